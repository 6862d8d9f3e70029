"""Which items can be fetched, from which dispenser, by which robot, and to which station."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence
from functools import partial
from itertools import takewhile

import numpy as np

from dmapd_fleet.core.assignment.kinds import Kinds
from dmapd_fleet.core.assignment.stock import Stock
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Visit
from dmapd_fleet.core.model.order import Item, ItemState, Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Shelf, Site
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState, FloorView
from dmapd_fleet.core.routing.reservations import Reservations


class Sourcing:
    """Chooses dispensers and stations, from distances and stock counts alone.

    It writes its choices into a waiting item's `cell`, and into the `station` of an order that
    named none. It changes no item's or order's `state`.
    """

    def __init__(
        self, site: Site, floor: FloorState, plans: Reservations, stock: Stock, kinds: Kinds
    ) -> None:
        self._site, self._floor, self._plans, self._stock = site, floor, plans, stock
        self._kinds, self._distance = kinds, floor.distance
        self.barred: dict[Robot, set[tuple[Cell, Cell]]] = {}
        """For each robot, these are the (dispenser, station) trips on which it can never pass the
        other robots.
        """

    def offer(self, order: Order) -> list[Item]:
        """Return the waiting items that are in stock at a dispenser with a way to the station."""
        waiting = order.items_in(ItemState.WAITING)
        if waiting and order.any_station and not order.crew:
            self.reconsider_station(order, [self._stock.cells(item) for item in waiting])
        if order.station is None or order.station in self._floor.walls:
            return []
        taken: Counter[Shelf] = Counter()
        has_source = partial(
            self._source, floor=self._floor, start=None, end=order.station, taken=taken
        )
        if order.in_order:
            return list(takewhile(has_source, order.as_listed(waiting)))
        return list(filter(has_source, waiting))

    def choose_station(self, order: Order, cells: Sequence[Cell], robot: Robot) -> None:
        """Take the station nearest to the robot's last pick, if the order has yet to be begun."""
        if order.any_station and not order.crew and not _has_deliveries(order):
            self._take_best_station(order, [cells], robot)

    def reconsider_station(self, order: Order, sources: Sequence[Sequence[Cell]]) -> bool:
        """Give the order another station if its own is cut off. Return whether it changed.

        Each source lists the cells from which one load may come: a robot's cell, or an item's
        dispensers.
        """
        before, sources = order.station, [cells for cells in sources if cells]
        if before and _has_deliveries(order):
            return False
        is_of_use = before and self._kinds.can_serve(order, before)
        if not (before and is_of_use) or any(self._is_cut_off(before, each) for each in sources):
            self._take_best_station(order, sources)
        return order.station != before

    def other_stations(self, order: Order, cell: Cell) -> list[tuple[str, Cell]]:
        """Return the other stations that the order may still turn to, nearest to the cell first."""
        if not order.any_station or len(order.crew) > 1 or _has_deliveries(order):
            return []
        others = (each for each in self._site.stations.items() if each[1] != order.station)
        others = (each for each in others if self._kinds.can_serve(order, each[1]))
        return sorted(others, key=lambda each: self._distance(cell, each[1]))

    def _is_cut_off(self, station: Cell, cells: Sequence[Cell]) -> bool:
        if station in self._floor.walls:
            return True
        return all(self._distance(cell, station) >= UNREACHABLE for cell in cells)

    def _take_best_station(
        self, order: Order, sources: Sequence[Sequence[Cell]], robot: Robot | None = None
    ) -> None:
        """Choose the station that most sources can reach, and then by distance plus queue."""
        floor = self._floor
        stations = {n: cell for n, cell in self._site.stations.items() if cell not in floor.walls}
        served = {n: at for n, at in stations.items() if self._kinds.can_serve(order, at, robot)}
        if not (stations := served or ({} if order.station else stations)) or not sources:
            return
        cells = list(stations.values())
        steps = np.array([floor.distances(each, cells).min(axis=0) for each in sources])
        cut_off = (steps >= UNREACHABLE).sum(axis=0)
        if (
            order.crew
            and order.station
            and self._kinds.can_serve(order, order.station)
            and cut_off.min() >= sum(self._is_cut_off(order.station, each) for each in sources)
        ):
            return
        queues = [len(self._plans.visitors(cell)) for cell in cells]
        best = int(np.lexsort((steps.min(axis=0) + queues, cut_off))[0])
        order.station_name, order.station = list(stations.items())[best]

    def may_choose_station(self, order: Order, robot: Robot | None) -> bool:
        """Return whether the order's station may still change if this is its only robot."""
        is_own = not order.crew
        if robot and order.crew == [robot.id]:
            is_own = not robot.is_unloading(order)
        return order.any_station and is_own and not _has_deliveries(order)

    def obtainable(self, robot: Robot, visits: Sequence[Visit], room: float) -> list[Visit]:
        """Return the visits without the picks that the robot cannot reach, or has no room for."""
        orders = {visit.id: visit for visit in visits if isinstance(visit, Order)}
        here, barred = self._plans.origin(robot)[0], self.barred.get(robot, ())
        floor = self._floor.of(robot)
        taken: Counter[Shelf] = Counter()
        kept: list[Visit] = []
        for visit in visits:
            if isinstance(visit, Order):
                kept.append(visit)
                here = visit.station if visit.station and len(orders) > 1 else here
                continue
            order = orders[visit.order]
            if room < 1 or not (station := order.station):
                continue
            if visit.state is ItemState.WAITING:
                may_join = order.split or order.crew in ([], [robot.id])
                usable = may_join and not robot.off_duty
                usable = usable and self._kinds.may_carry(robot.spec.kind, order, visit)
                usable = usable and self._source(visit, floor, here, station, taken, barred)
            else:
                usable = _through(floor, here, visit.cell, station) < UNREACHABLE
                usable &= (visit.cell, station) not in barred
            if usable:
                kept.append(visit)
                here, room = visit.cell, room - 1
        return kept

    def _source(
        self,
        item: Item,
        floor: FloorView,
        start: Cell | None,
        end: Cell,
        taken: Counter[Shelf],
        barred: Container[tuple[Cell, Cell]] = (),
    ) -> bool:
        """Give the item the stocked dispenser with the least detour, or else return False."""
        stocked = [
            (_through(floor, start, cell, end), cell)
            for cell in self._stock.cells(item)
            if self._stock.spare(item.sku, cell) > taken[item.sku, cell]
            and (cell, end) not in barred
        ]
        if not stocked or min(stocked)[0] >= UNREACHABLE:
            return False
        item.cell = min(stocked)[1]
        taken[item.sku, item.cell] += 1
        return True


def _through(floor: FloorView, start: Cell | None, cell: Cell, end: Cell) -> int:
    if cell in floor.walls:
        return UNREACHABLE
    return (floor.distance(start, cell) if start else 0) + floor.distance(cell, end)


def _has_deliveries(order: Order) -> bool:
    return bool(order.items_in(ItemState.DELIVERED, ItemState.RETURNED))
