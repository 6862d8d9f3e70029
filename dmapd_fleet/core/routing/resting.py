"""Decides where robots rest, by giving each cell a cost for ending a plan there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet._kernel import LAST_RESORT, NO_REST
from dmapd_fleet.core.model.changes import ChangeLog, FloorChanged, OrderChanged, RobotChanged
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.order import ItemState, Order
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState, FloorView
from dmapd_fleet.core.routing.lanes import lane_rest_costs


@dataclass(frozen=True)
class _RestTuning:
    """A cost is the number of steps that a robot will drive to avoid resting in such a cell."""

    off_lattice_cost: int = 24
    """The cost of a cell in an odd row or column. Robots on the other cells cannot form a wall."""
    beside_station_cost: int = 3
    """The cost of a cell next to a station."""
    equipment_cost: int = 8
    """The cost of a cell with a dispenser, a station or a charger."""
    aisle_cost: int = 40
    """The cost of a cell in an aisle that is one cell wide."""
    needed_cost: int = 60
    """The cost of a cell where an open order has a pick or a delivery to come."""
    not_parking_cost: int = 60
    """The cost of every other cell, on a site that names parking cells."""
    waiting_distance: int = 4
    """A robot whose delivery is put off waits this many moves from its station."""
    waiting_cost: int = 2
    """The cost of each move nearer or further than that. It must exceed 1, the cost of a move."""


_TUNING = _RestTuning()


def region_labels(site: Site, kind: str = "") -> NDArray[np.int32]:
    """Label each cell, at `[y, x]`, with its strongly connected component of the floor.

    A robot that drives into another region cannot come back. Closures are ignored, as they end.
    """
    if not (site.grid.wrong_way or site.graph):
        return np.zeros(site.grid.free.shape, dtype=np.int32)
    areas = FloorView(site, kind=kind).kernel.areas()
    return np.unique(areas, return_inverse=True)[1].reshape(areas.shape).astype(np.int32)


def _beside(marked: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], ...]:
    """Whether the cell to the east, west, south and north is marked."""
    padded = np.pad(marked, 1)
    return padded[1:-1, 2:], padded[1:-1, :-2], padded[2:, 1:-1], padded[:-2, 1:-1]


def _static_costs(site: Site) -> NDArray[np.int32]:
    """The part of the rest costs that depends only on the site, and not on orders or walls."""

    def marked(cells: Iterable[Cell]) -> NDArray[np.bool_]:
        mask = np.zeros(site.grid.free.shape, dtype=np.bool_)
        for x, y in cells:
            mask[y, x] = True
        return mask

    dispensers = (each.cell for places in site.skus.values() for each in places)
    equipment, graph = [*site.stations.values(), *dispensers, *site.chargers], site.graph
    if graph:
        costs = lane_rest_costs(site, graph, equipment)
    else:
        costs = _grid_rest_costs(site.grid, marked(site.stations.values()))
    costs[marked(site.grid.with_near(equipment))] += _TUNING.equipment_cost
    if site.parking:
        costs += _TUNING.not_parking_cost
        costs[marked(site.parking)] = 0
    if graph:
        unfit = [[not graph.may_rest((number, 0)) for number in range(graph.width)]]
        costs[np.array(unfit) & ~marked(site.parking)] = NO_REST
    return costs


def _grid_rest_costs(grid: Grid, stations: NDArray[np.bool_]) -> NDArray[np.int32]:
    costs = np.full(grid.free.shape, _TUNING.off_lattice_cost, dtype=np.int32)
    costs[::2, ::2] = 0
    east, west, south, north = _beside(grid.free)
    costs[(east & west & ~south & ~north) | (south & north & ~east & ~west)] += _TUNING.aisle_cost
    costs[np.any(_beside(stations), axis=0)] += _TUNING.beside_station_cost
    return costs


class RestCosts:
    """Keeps `array`, each cell's rest cost at `[y, x]`, up to date as orders and walls change."""

    def __init__(self, site: Site, floor: FloorState, log: ChangeLog) -> None:
        self._site, self._floor = site, floor
        self.has_parking = bool(site.parking)
        self._static = _static_costs(site)
        self.array = self._static.copy()
        kinds = site.graph.layout.kinds if site.graph else ()
        self._regions = {kind: region_labels(site, kind) for kind in ("", *kinds)}
        regions, edges = self._regions[""], site.grid.wrong_way
        self._has_traps = bool(kinds) or any(regions[a[::-1]] != regions[b[::-1]] for a, b in edges)
        self._needs: dict[str, set[Cell]] = {}
        self._needed: Counter[Cell] = Counter()
        log.listen(OrderChanged, lambda change: self._note_needs(change.subject))
        log.listen(FloorChanged, lambda change: self._refresh(change.cells))
        if site.parking:
            log.listen(RobotChanged, lambda change: self._add_home(change.subject.spec.start))

    def after(self, cell: Cell, kind: str = "") -> NDArray[np.int32]:
        """The rest costs for a tail from this cell. Cells with no way back to it are forbidden."""
        if not self._has_traps:
            return self.array
        costs, regions = self.array.copy(), self._regions.get(kind, self._regions[""])
        costs[regions != regions[cell[1], cell[0]]] = NO_REST
        return costs

    def near_station(self, station: Cell, costs: NDArray[np.int32]) -> NDArray[np.int32]:
        """Adjust the costs so that a loaded robot waits near its station, without blocking it."""
        moves = self._floor.field(station).reshape(costs.shape)
        offset = np.where(moves < UNREACHABLE, np.abs(moves - _TUNING.waiting_distance), 0)
        return costs + _TUNING.waiting_cost * offset.astype(np.int32)

    def is_free_of_cost(self, cell: Cell) -> bool:
        """Whether a cell's rest cost is zero."""
        return not self.array.item(cell[1], cell[0])

    @contextmanager
    def avoiding(self, cells: Collection[Cell]) -> Iterator[None]:
        """Forbid new plans to end in these cells, for the duration of the `with` block."""
        for x, y in cells:
            self.array[y, x] = NO_REST
        try:
            yield
        finally:
            self._refresh(cells)

    def _add_home(self, cell: Cell | None) -> None:
        """Make a robot's start cell a parking cell, on a site that names any."""
        # On a lane graph, a robot may well start in the middle of a lane that others need.
        if cell and not self._site.graph:
            self._static[cell[1], cell[0]] = 0
            self._refresh([cell])

    def _note_needs(self, order: Order) -> None:
        """Update the costs of the cells where this order still has picks or a delivery."""
        cells = {item.cell for item in order.items_in(ItemState.WAITING, ItemState.ASSIGNED)}
        if order.station and (cells or order.crew):
            cells.add(order.station)
        if self._site.graph:
            cells = set(self._site.graph.with_near(cells))
        before = self._needs.pop(order.id, set())
        if cells:
            self._needs[order.id] = cells
        if cells != before:
            self._needed.update(cells - before)
            self._needed.subtract(before - cells)
            # An edit of the site may have left an item's cell off the grid.
            self._refresh(filter(self._site.grid.contains, cells ^ before))

    def _refresh(self, cells: Iterable[Cell]) -> None:
        restrictions = self._floor.restrictions
        for cell in cells:
            x, y = cell
            cost = self._static.item(y, x) + (_TUNING.needed_cost if self._needed[cell] else 0)
            # A robot that rested in a quota would keep another out.
            cost += LAST_RESORT * any(cell in each.cells for each in restrictions.quotas)
            is_forbidden = cell in self._floor.walls or cell in restrictions.no_rest
            self.array[y, x] = NO_REST if is_forbidden else cost
