"""Records what happens to customers' orders, as the coordinator's ledger does to a module's."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.core.coordinator.orders.archive import Archive
from dmapd_fleet.core.model.changes import (
    Amendment,
    ChangeLog,
    OrderChanged,
    OrderEvent,
    OrderNoted,
)
from dmapd_fleet.core.model.order import Item, ItemState, OrderState
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.core.warehouse.parts import CustomerOrder


class Accounts:
    """Holds the orders that are in hand, and keeps their states, histories and totals."""

    def __init__(self, archive: Archive) -> None:
        self.archive, self.log, self.totals = archive, ChangeLog(), Totals()
        self.timeline: Timeline | None = None
        self.is_paused = False
        """After a restore, nothing is sent to a module until a person resumes the book."""
        self.in_hand: dict[str, CustomerOrder] = {}
        """The open orders, and finished ones of which some module has yet to be told."""
        self.open: dict[str, CustomerOrder] = {}
        self.to_review: dict[CustomerOrder, None] = {}
        self.to_store: dict[CustomerOrder, None] = {}

    @property
    def now(self) -> float:
        return self.log.clock.now

    def find(self, name: str) -> CustomerOrder | None:
        order = self.in_hand.get(name) or self.archive.find(name)
        return order if isinstance(order, CustomerOrder) else None

    def touch(self, order: CustomerOrder) -> None:
        """Have an order stored, and looked at in the next round."""
        self.in_hand[order.id] = order
        self.to_review[order] = self.to_store[order] = None
        if order.finished is None:
            self.open[order.id] = order
        else:
            self.open.pop(order.id, None)

    def put_away(self, order: CustomerOrder) -> None:
        del self.in_hand[order.id]
        self.to_store.pop(order, None)
        self.archive.keep(order)

    def record(
        self,
        order: CustomerOrder,
        event: OrderEvent,
        cause: str,
        items: Sequence[Item] = (),
        amendment: Amendment | None = None,
        robot: str = "",
    ) -> None:
        """Add a line to the order's history, and so an event to the feed."""
        if order.finished is None:
            order.state = state_of(order)
        self.touch(order)
        order.note(self.now, cause, self.log.user)
        change = OrderChanged(order, cause, event, robot, items, amendment)
        self.log.add(OrderNoted(order, cause, change))

    def complete(self, order: CustomerOrder, at: float) -> None:
        earlier, order.finished, order.state = order.completion, at, OrderState.COMPLETED
        order.completion = order.outcome(at)
        order.late = order.completion.late
        self.totals.count(order.completion, earlier)
        counted = order.release + (earlier.flowtime if earlier else 0)
        timeline = self.timeline
        self.totals.flowtime_seconds += (
            timeline.seconds_between(counted, at) if timeline else at - counted
        )
        self.record(order, OrderEvent.COMPLETED, "completed")


def state_of(order: CustomerOrder) -> OrderState:
    """Return the state of an open order."""
    if not order.items_in(ItemState.WAITING):
        return OrderState.DELIVERING
    return OrderState.PICKING if order.crew else OrderState.WAITING
