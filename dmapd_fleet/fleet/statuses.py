"""Decides which orders are published."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice

from dmapd_fleet.assignment.warehouse import Warehouse
from dmapd_fleet.fleet.eta_estimator import EtaEstimator
from dmapd_fleet.fleet.reasons import Reasons
from dmapd_fleet.model.changes import OrderChanged, OutlookChanged, RobotChanged
from dmapd_fleet.model.order import Order


class Statuses:
    """Brings the ETA and the reason of each changed order up to date, a limited number a round.

    So a change that concerns a whole backlog, such as a pause, holds no release up.
    """

    def __init__(self, warehouse: Warehouse) -> None:
        self.etas = EtaEstimator(warehouse)
        self._reasons = Reasons(warehouse)
        self._halt, self._idle = "", False
        self._changed = warehouse.log.inbox(OrderChanged)
        self._doubted = warehouse.log.inbox(OutlookChanged)
        warehouse.log.listen(OrderChanged, self._on_order)
        warehouse.log.listen(RobotChanged, self._on_robot)

    @property
    def behind(self) -> bool:
        """Whether some orders have had to be left for the next round."""
        return bool(self._changed or self._doubted)

    def set_fleet(self, halt: str, idle: bool, orders: Iterable[Order]) -> None:
        """Say why no robot may move, and whether none has anything to do."""
        if (halt, idle and not halt) != (self._halt, self._idle):
            self._halt, self._idle = halt, idle and not halt
            self._doubted.update(dict.fromkeys(orders))

    def reconsider(self, orders: Iterable[Order]) -> None:
        """Look at these again, though nothing is known to have changed in them."""
        self._doubted.update(dict.fromkeys(orders))

    def take(self, most: int | None) -> list[Order]:
        """The orders of which there is something new to say."""
        news = []
        for order in dict.fromkeys(islice(chain(self._changed, self._doubted), most)):
            before = _outlook(order)
            self._refresh(order)
            if order in self._changed or _outlook(order) != before:
                news.append(order)
            self._changed.pop(order, None)
            self._doubted.pop(order, None)
        return news

    def _refresh(self, order: Order) -> None:
        order.reason = self._reasons.of(order, self._halt, self._idle)
        self.etas.refresh(order)

    def _on_order(self, change: OrderChanged) -> None:
        if change.subject.finished is not None:  # It may be archived before the next round.
            self._refresh(change.subject)

    def _on_robot(self, change: RobotChanged) -> None:
        if change.subject.order:
            self._doubted[change.subject.order] = None


def _outlook(order: Order) -> object:
    """The ETA of an order that waits moves at every step, which is no news."""
    return order.reason, order.eta if order.crew else order.eta is None
