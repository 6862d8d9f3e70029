"""Decides which orders' statuses are published in each update."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.orders.eta_estimator import EtaEstimator
from dmapd_fleet.core.coordinator.orders.hold_ups import HoldUps
from dmapd_fleet.core.coordinator.orders.reasons import Reasons
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent, OutlookChanged, RobotChanged
from dmapd_fleet.core.model.order import Order

_URGENT = OrderEvent.PLACED, OrderEvent.AMENDED, OrderEvent.DELIVERED
_BURST = 100
_REVIEWS_A_ROUND = 50


class Statuses:
    """Updates the ETA and the reason of each changed order, and lists it for publishing.

    One change, such as a pause, can affect the whole backlog. So orders that merely wait go into a
    rate-limited queue, where they delay neither robots nor requests. The reviews that the
    backlog has put off are made as their orders leave that queue.
    """

    def __init__(self, world: WorldModel, settings: Settings, hold_ups: HoldUps) -> None:
        self._rate, self._hold_ups = settings.waiting_statuses_a_step, hold_ups
        self.etas = EtaEstimator(world, None if self._rate is None else _BURST)
        self._reasons, self._clock = Reasons(world), world.log.clock
        self._halt, self._idle, self._many_charge = "", False, False
        # Each queue maps an order to its `_outlook` when it was queued, and it is published only if
        # that has changed. An order that maps to None is always published.
        self._fast_queue: dict[Order, object] = {}
        self._slow_queue: dict[Order, object] = {}
        self._credit, self._credited_at = float(_BURST), self._clock.now
        self._backlog = world.backlog
        self._renew_reviews()
        world.log.listen(OrderChanged, self._on_order)
        world.log.listen(OutlookChanged, lambda change: self.reconsider([change.subject]))
        world.log.listen(RobotChanged, self._on_robot)

    def set_fleet(self, halt: str, idle: bool, orders: Iterable[Order]) -> None:
        """Record why no robot may move, and whether all are idle. A change affects every order."""
        if halt != self._halt:
            self._hold_ups.note_halt(halt)
        fleet = halt, idle and not halt, self._hold_ups.many_charge
        if fleet != (self._halt, self._idle, self._many_charge):
            self._halt, self._idle, self._many_charge = fleet
            self.reconsider(orders)

    def reconsider(self, orders: Iterable[Order]) -> None:
        """Queue these orders, to be published only if their ETA or reason turns out to differ."""
        for order in orders:
            queue = self._fast_queue if order.crew else self._slow_queue
            if order not in queue:
                queue[order] = _outlook(order)

    def bring_up_to_date(self, order: Order) -> None:
        """Update an order now if it is waiting in the slow queue, since it is about to be read."""
        if order in self._slow_queue:
            self._refresh(order)

    def take(self) -> list[Order]:
        """Return the orders whose status should be published now."""
        changed = []
        for order in dict.fromkeys(
            [*self._fast_queue, *islice(self._slow_queue, self._slow_quota())]
        ):
            self._refresh(order)
            queues = (queue for queue in (self._fast_queue, self._slow_queue) if order in queue)
            if {queue.pop(order) for queue in queues} != {_outlook(order)}:
                changed.append(order)
        self._renew_reviews()
        return changed

    def _renew_reviews(self) -> None:
        if self._rate is not None:
            self._backlog.reviews_left = _REVIEWS_A_ROUND

    def _slow_quota(self) -> int | None:
        """Return how many orders may leave the slow queue now, by a token bucket. None is all."""
        if self._rate is None:
            return None
        passed, self._credited_at = self._clock.now - self._credited_at, self._clock.now
        self._credit = min(self._credit + passed * self._rate, _BURST)
        quota = min(int(self._credit), len(self._slow_queue))
        self._credit -= quota
        return quota

    def _refresh(self, order: Order) -> None:
        self._backlog.bring_up_to_date(order)
        reasons = self._reasons.of(order, self._halt, self._idle)
        order.reason = "; ".join(reason.text for reason in reasons)
        self._hold_ups.explain(order, reasons)
        self.etas.refresh(order)

    def _on_order(self, change: OrderChanged) -> None:
        order = change.subject
        is_urgent = order.crew or order.finished is not None or change.event in _URGENT
        (self._fast_queue if is_urgent else self._slow_queue)[order] = None
        # A finished order may be archived before the next round, so update it now.
        if order.finished is not None:
            self._refresh(order)

    def _on_robot(self, change: RobotChanged) -> None:
        for order in change.subject.orders:
            self._fast_queue.setdefault(order, _outlook(order))


def _outlook(order: Order) -> object:
    """Return the part of a status to compare. A waiting order's ETA drifts, so it is left out."""
    return order.reason, order.eta if order.crew else order.eta is None
