"""Publishes the floor, the stock and the totals for displays."""

from __future__ import annotations

import time
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from itertools import chain, islice

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.coordinator.orders.order_taker import OrderTaker
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item, ItemState
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.places import names_of
from dmapd_fleet.nodes.common.convert.stock import stock_message
from dmapd_fleet.nodes.common.convert.values import NO_CELL

_PERIOD = 0.19
"""The least seconds between two fleet states. Just under 0.2 means every second heartbeat."""
_MAX_CPU_SHARE = 0.05
"""Publishing for displays takes at most this share of the time, so a large fleet is sent less."""
_MAX_ITEMS = 5_000
"""A fleet state lists at most this many unpicked items."""


class Display:
    """Publishes on latched topics, so that a display that starts late is up to date at once."""

    def __init__(self, node: Node) -> None:
        self._state = topics.FLEET_STATE.publisher(node)
        self._stock = topics.STOCK.publisher(node)
        self._shown_stock: Mapping[str, tuple[Dispenser, ...]] | None = None
        self._totals = topics.TOTALS.publisher(node)
        self._shown_totals: msg.OrderTotals | None = None
        self._due = 0.0

    def repeat(self) -> None:
        """Has the next `refresh` publish everything, whether or not it has changed."""
        self._shown_stock = self._shown_totals = None

    def refresh(
        self, fleet: Coordinator, heartbeat: msg.Heartbeat, notes: Mapping[str, str]
    ) -> None:
        """Publishes what is due. `notes` holds extra text, by robot, to show beside its state."""
        totals = totals_message(fleet)
        if totals != self._shown_totals:
            self._shown_totals = totals
            self._totals.publish(totals)
        began, effort = time.monotonic(), time.thread_time()
        if began < self._due:
            return
        self._state.publish(_state_message(fleet, heartbeat, notes))
        if (stock := dict(fleet.dispensers())) != self._shown_stock:
            self._shown_stock = stock
            cells = (each.cell for its in stock.values() for each in its)
            self._stock.publish(stock_message(stock, names_of(cells, fleet.site)))
        self._due = began + max(_PERIOD, (time.thread_time() - effort) / _MAX_CPU_SHARE)


def totals_message(fleet: OrderTaker) -> msg.OrderTotals:
    late = (order for order in fleet.orders.values() if order.late) if fleet.open_late else ()
    reopened = sum(end.had_deadline and not end.late for each in late if (end := each.completion))
    totals = asdict(fleet.totals)
    return msg.OrderTotals(**totals, open_late=fleet.open_late, reopened_late=reopened)


def _state_message(
    fleet: Coordinator, heartbeat: msg.Heartbeat, notes: Mapping[str, str]
) -> msg.FleetState:
    robots = list(fleet.robots.values())
    cells = list(map(fleet.known_cells, robots))
    routes = [each[1:] for each in cells]
    items = list(islice(_unpicked(fleet), _MAX_ITEMS))
    doors, lifts = fleet.doors, fleet.lifts
    standing = [each[0] if each else NO_CELL for each in cells]
    return msg.FleetState(
        heartbeat=heartbeat,
        robots=[robot.id for robot in robots],
        states=[robot.state for robot in robots],
        reasons=["; ".join(filter(None, (each.reason, notes.get(each.id)))) for each in robots],
        orders=[robot.order.id if robot.order else "" for robot in robots],
        helpers=[robot.is_helper for robot in robots],
        draining=[robot.draining for robot in robots],
        cells=_flat(standing),
        charges=array("f", (robot.charge for robot in robots)),
        loads=array("H", (len(robot.load) for robot in robots)),
        route_lengths=array("I", map(len, routes)),
        routes=_flat(chain.from_iterable(routes)),
        item_orders=[item.order for item in items],
        item_robots=[item.robot for item in items],
        item_batches=array("H", (min(item.batch, 0xFFFF) for item in items)),
        item_cells=_flat(item.cell for item in items),
        closed=_flat(sorted(fleet.closed)),
        jammed=_flat(sorted(fleet.jammed)),
        order_counts=array("H", (len(robot.orders) for robot in robots)),
        robot_orders=[order.id for robot in robots for order in robot.orders],
        robot_totes=array("H", (tote for robot in robots for tote in robot.orders.values())),
        waits_for=[robot.waits_for for robot in robots],
        closures=[
            msg.Closure(id=each.id, reason=each.reason, cells=_flat(each.cells), robots=each.robots)
            for each in fleet.closures()
        ],
        kinds=[robot.spec.kind for robot in robots],
        errand_cells=_flat(robot.errand.cell if robot.errand else NO_CELL for robot in robots),
        errands_now=[bool(robot.errand and robot.errand.now) for robot in robots],
        errands_arrived=[robot.stationed for robot in robots],
        zones=list(fleet.zones),
        doors=list(doors),
        door_states=[state.value for state in doors.values()],
        lifts=list(lifts),
        lift_states=[state.phase.value for state in lifts.values()],
        lift_levels=[state.level for state in lifts.values()],
        places=names_of(standing, fleet.site),
    )


def _unpicked(fleet: Coordinator) -> Iterator[Item]:
    """Yields the items that are still to be picked, starting with those of orders under way."""
    begun = dict.fromkeys(order for robot in fleet.robots.values() for order in robot.orders)
    for order in chain(begun, (each for each in fleet.orders.values() if each not in begun)):
        yield from order.items_in(ItemState.WAITING, ItemState.ASSIGNED)


def _flat(cells: Iterable[Cell]) -> array[int]:
    return array("h", chain.from_iterable(cells))
