"""Turns the log of changes into the feed's events, which a host stores with the changes."""

from __future__ import annotations

from collections.abc import Mapping

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.orders.order_feed import OrderFeed
from dmapd_fleet.core.coordinator.recovery.records import Records
from dmapd_fleet.core.coordinator.requests.closures import Closures
from dmapd_fleet.core.coordinator.requests.operator_actions import action_data, action_type
from dmapd_fleet.core.model import changes
from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.feed_event import (
    FLEET_RESTORED,
    FeedEvent,
)
from dmapd_fleet.core.model.requests import CloseCells


class Feed(OrderFeed):
    """Adds an event for each operator's action to those of the orders and the faults."""

    def __init__(
        self, world: WorldModel, closures: Closures, faults: Mapping[str, Fault], records: Records
    ) -> None:
        super().__init__(world.log, lambda: world.ledger.timeline)
        self._closures = closures
        self._faults, self._changed_faults = faults, world.log.inbox(changes.FaultChanged)
        self._announced_faults = {name: each for name, each in records.faults.items() if each}
        world.log.listen(changes.OperatorActed, self._on_operator)
        world.log.listen(changes.Restored, lambda change: self.add(FLEET_RESTORED, change.cause))
        for order in records.redirected:
            self._on_order(changes.OrderChanged(order, order.history[-1][1], OrderEvent.AMENDED))

    def unsaved(self) -> list[FeedEvent]:
        # Faults are compared only now, because one may close and open again within a change.
        self.add_faults(self._changed_faults, self._faults, self._announced_faults)
        self._changed_faults.clear()
        return super().unsaved()

    def _on_operator(self, change: changes.OperatorActed) -> None:
        data = action_data(request := change.request)
        if isinstance(request, CloseCells):
            data["closure"] = self._closures.id_of(request)
        self.add(action_type(request), change.cause, data, is_action=True)
