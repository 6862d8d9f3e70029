"""Turns a sequence of picks and deliveries into a robot's stops. Nothing here changes state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import takewhile

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop, StopKind, Visit
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Durations


def with_picks(robot: Robot, order: Order, picks: Sequence[Item]) -> list[Visit]:
    """Return the robot's visits with these as its only picks for the order, and others kept."""
    if len(robot.orders) <= (order in robot.orders):
        return [*picks, order]
    visits, own = robot.visits, set(robot.picks_for(order))
    if order not in visits:
        visits.append(order)
    kept = [visit for visit in visits if visit not in own or visit in picks]
    if [visit for visit in kept if visit in own] == list(picks):
        return kept
    others = [visit for visit in visits if visit not in own]
    delivery = others.index(order)
    return [*others[:delivery], *picks, *others[delivery:]]


def in_sequence(robot: Robot, visits: Sequence[Visit]) -> list[Visit]:
    """Return the visits with the picks of each `in_order` order in the sequence of its list.

    Such an order's picks end before its first unpicked item that is not among the visits.
    """
    due = {}
    for order in visits:
        if isinstance(order, Order) and order.in_order:
            unpicked = order.as_listed(order.items_in(ItemState.WAITING, ItemState.ASSIGNED))
            ahead = (item for item in unpicked if item is not robot.picking)
            due[order.id] = takewhile(set(visits).__contains__, ahead)
    sequence = (
        next(due[visit.order], None) if isinstance(visit, Item) and visit.order in due else visit
        for visit in visits
    )
    return list(filter(None, sequence) if due else visits)


def stops_for(
    robot: Robot,
    visits: Sequence[Visit],
    durations: Durations,
    keeps_load: Callable[[Order], bool],
    focus: Order | None = None,
) -> list[Stop]:
    """Return the robot's released stop, if it has one, and then a stop for each visit.

    A delivery with no items is left out. A delivery is put off to the end while its order must
    keep its load, while another order is the `focus`, or for an errand that comes first.
    """
    stops = [stop for stop in robot.itinerary[:1] if stop.released]
    later: list[Stop] = []
    orders = {visit.id: visit for visit in visits if isinstance(visit, Order)}
    totes: defaultdict[str, list[Item]] = defaultdict(list)
    for item in (*robot.load, robot.picking):
        if item and item not in robot.unloading:
            totes[item.order].append(item)

    def dwell(cell: Cell | None, steps: int) -> int:
        is_in_place = cell == (stops[-1].cell if stops else robot.cell)
        return max(steps, durations.in_place) if is_in_place else steps

    for visit in visits:
        if isinstance(visit, Item):
            totes[visit.order].append(visit)
            order, steps = orders[visit.order], dwell(visit.cell, durations.pick)
            stops.append(Stop(StopKind.PICK, visit.cell, order, (visit,), steps))
        elif cargo := tuple(totes.pop(visit.id, ())):
            waits = keeps_load(visit) or focus not in (None, visit)
            waits |= robot.errand is not None and robot.errand.now
            steps = dwell(visit.station, durations.unload)
            stop = Stop(StopKind.DELIVER, visit.station, visit, cargo, steps, False, waits)
            (later if waits else stops).append(stop)
    return stops + later
