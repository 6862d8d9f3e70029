"""Which items can be fetched, from which dispenser, by which robot, and to which station."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence

import numpy as np

from dmapd_fleet.assignment.stock import Stock
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Item, ItemState, Order
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Shelf, Site
from dmapd_fleet.routing.floor import UNREACHABLE, Floor
from dmapd_fleet.routing.reservations import Reservations


class Sourcing:
    """Chooses dispensers and stations, from distances and counts alone.

    It writes those choices into a waiting item's `cell`, and the `station` of an order that named
    none. It changes no state.
    """

    def __init__(self, site: Site, floor: Floor, plans: Reservations, stock: Stock) -> None:
        self._site, self._floor, self._plans, self._stock = site, floor, plans, stock
        self._distance = floor.distance
        self.barred: dict[Robot, set[tuple[Cell, Cell]]] = {}
        """Trips, from a dispenser to a station, for which a robot can never pass the others."""

    def offer(self, order: Order) -> list[Item]:
        """The waiting items that are in stock at a dispenser from which the station is in reach."""
        waiting = order.items_in(ItemState.WAITING)
        if waiting and order.any_station and not order.crew:
            self.reconsider_station(order, [self._stock.cells(item) for item in waiting])
        if order.station is None or order.station in self._floor.walls:
            return []
        taken: Counter[Shelf] = Counter()
        return [item for item in waiting if self._source(item, None, order.station, taken)]

    def choose_station(self, order: Order, cells: Sequence[Cell]) -> None:
        """Take the station nearest to the robot's last pick, if the order has yet to be begun."""
        if order.any_station and not order.crew and not _has_deliveries(order):
            self._take_best_station(order, [cells])

    def reconsider_station(self, order: Order, sources: Sequence[Sequence[Cell]]) -> bool:
        """Take another station if the order's own is cut off. Returns whether it has changed.

        Each source is a robot, or an item with its choice of cells.
        """
        before, sources = order.station, [cells for cells in sources if cells]
        if before and _has_deliveries(order):
            return False
        if not before or any(self._is_cut_off(before, cells) for cells in sources):
            self._take_best_station(order, sources)
        return order.station != before

    def other_stations(self, order: Order, cell: Cell) -> list[tuple[str, Cell]]:
        """Those that the order's one robot may still turn to, the nearest to this cell first."""
        if not order.any_station or len(order.crew) > 1 or _has_deliveries(order):
            return []
        others = (each for each in self._site.stations.items() if each[1] != order.station)
        return sorted(others, key=lambda each: self._distance(cell, each[1]))

    def _is_cut_off(self, station: Cell, cells: Sequence[Cell]) -> bool:
        if station in self._floor.walls:
            return True
        return all(self._distance(cell, station) >= UNREACHABLE for cell in cells)

    def _take_best_station(self, order: Order, sources: Sequence[Sequence[Cell]]) -> None:
        """The one that most sources can reach and, of those, the nearest with its queue."""
        floor = self._floor
        stations = {n: cell for n, cell in self._site.stations.items() if cell not in floor.walls}
        if not stations or not sources:
            return
        cells = list(stations.values())
        steps = np.array([floor.distances(each, cells).min(axis=0) for each in sources])
        cut_off = (steps >= UNREACHABLE).sum(axis=0)
        if (
            order.crew
            and order.station
            and cut_off.min() >= sum(self._is_cut_off(order.station, each) for each in sources)
        ):
            return
        queues = [len(self._plans.visitors(cell)) for cell in cells]
        best = int(np.lexsort((steps.min(axis=0) + queues, cut_off))[0])
        order.station_name, order.station = list(stations.items())[best]

    def fit(self, robot: Robot, order: Order, items: Sequence[Item]) -> list[Item]:
        """Those of the items, in their order, that the robot can reach, carry and afford."""
        station = order.station
        if station is None:
            return []
        start = here = self._plans.origin(robot)[0]
        room, barred = self.room(robot), self.barred.get(robot, ())
        taken: Counter[Shelf] = Counter()
        fitting: list[Item] = []
        for item in items:
            if len(fitting) >= room:
                break
            if item.state is ItemState.WAITING:
                usable = not robot.draining and self._source(item, here, station, taken, barred)
            else:
                usable = self._through(here, item.cell, station) < UNREACHABLE
                usable &= (item.cell, station) not in barred
            if usable:
                fitting.append(item)
                here = item.cell
        return self._affordable(robot, start, fitting, station) if self._site.battery else fitting

    def nearest_charger(self, cell: Cell) -> int:
        """Moves to it; none on a site that has no charger."""
        return min((self._distance(cell, charger) for charger in self._site.chargers), default=0)

    def range(self, robot: Robot, station: Cell) -> float:
        """Moves that the robot can afford from its released end, if they end at this station."""
        battery = self._site.battery
        if not battery:
            return float("inf")
        origin = self._plans.origin(robot)[0]
        spoken_for = self._distance(robot.cell or origin, origin) + self.nearest_charger(station)
        return (robot.charge - battery.margin) * battery.range - spoken_for

    def room(self, robot: Robot) -> float:
        """How many more items it can carry."""
        if robot.spec.capacity is None:
            return float("inf")
        on_board = len(robot.load) - len(robot.unloading) + (robot.picking is not None)
        return robot.spec.capacity - on_board

    def _through(self, start: Cell | None, cell: Cell, end: Cell) -> int:
        if cell in self._floor.walls:
            return UNREACHABLE
        return (self._distance(start, cell) if start else 0) + self._distance(cell, end)

    def _source(
        self,
        item: Item,
        start: Cell | None,
        end: Cell,
        taken: Counter[Shelf],
        barred: Container[tuple[Cell, Cell]] = (),
    ) -> bool:
        """Give the item the stocked dispenser that is least out of the way, if there is one."""
        stocked = [
            (self._through(start, cell, end), cell)
            for cell in self._stock.cells(item)
            if self._stock.spare(item.sku, cell) > taken[item.sku, cell]
            and (cell, end) not in barred
        ]
        if not stocked or min(stocked)[0] >= UNREACHABLE:
            return False
        item.cell = min(stocked)[1]
        taken[item.sku, item.cell] += 1
        return True

    def _affordable(self, robot: Robot, here: Cell, items: list[Item], end: Cell) -> list[Item]:
        moves = self.range(robot, end)
        affordable = []
        for item in items:
            if self._through(here, item.cell, end) <= moves:
                moves -= self._distance(here, item.cell)
                here = item.cell
                affordable.append(item)
        # A robot sets out for only part of an order if no amount of charging would do for it all.
        partial_trip = robot.order is None and len(affordable) < len(items)
        return [] if partial_trip and not robot.topped_up else affordable


def _has_deliveries(order: Order) -> bool:
    return bool(order.items_in(ItemState.DELIVERED, ItemState.RETURNED))
