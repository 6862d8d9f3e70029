"""Handles a restore from a backup, whose records are older than the state of the real floor."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.faults import Faults
from dmapd_fleet.core.coordinator.orders.order_book import OrderBook
from dmapd_fleet.core.coordinator.recovery.roll_call import RollCall
from dmapd_fleet.core.coordinator.requests.operator_requests import OperatorRequests
from dmapd_fleet.core.coordinator.robots.loads import Loads
from dmapd_fleet.core.model.changes import Notice, OrderEvent, Restored
from dmapd_fleet.core.model.requests import Pause
from dmapd_fleet.core.model.words import plural


class Restores:
    """Pauses the fleet, since closures may have been lost, and lists what a person must check."""

    def __init__(
        self,
        world: WorldModel,
        roll_call: RollCall,
        orders: OrderBook,
        operator: OperatorRequests,
        loads: Loads,
        faults: Faults,
    ) -> None:
        self._world, self._roll_call, self._orders = world, roll_call, orders
        self._operator, self._loads, self._faults = operator, loads, faults
        self._has_acted = False

    def check(self) -> None:
        """Pause the fleet and list the faults, the first time that the records prove stale."""
        if self._has_acted or not self._roll_call.records_are_stale:
            return
        self._has_acted, world = True, self._world
        orders = list(self._orders.open.values())
        news = "the state file is a backup: what happened since it was made is lost"
        world.log.add(Restored(None, f"{news}, and the fleet is paused"))
        self._operator.pause(Pause())
        risk = f"its {plural(len(orders), 'open order')} may have been picked already"
        world.log.add(Notice(None, f"{news}, and {risk}; the fleet is paused"))
        self._faults.note_restore(orders)
        for order in orders:
            self._orders.stamp(order)
            cause = "restored from a backup: it may have been picked already"
            world.ledger.record(order, OrderEvent.SET_BACK, cause)
        for robot in world.robots.values():
            if robot.id in self._roll_call.unlocated:
                self._loads.doubt(robot)
