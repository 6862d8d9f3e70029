"""Finds room on a floor for more stations, chargers and robots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, product

import numpy as np
from scipy import ndimage

from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.maps.regions import cells_of
from dmapd_fleet.sim.lane_room import LaneRoom
from dmapd_fleet.sim.survey import is_in_narrow_aisle
from dmapd_fleet.sim.ways import covered, ruled_cells

_STATION_GAP = 3
"""The radius around a station, in cells, that is kept clear for its queue."""


def places_to_stand(scenario: Scenario, near: Sequence[Cell]) -> Iterator[Cell]:
    """Yield cells where robots can all rest and block no aisle, closest to `near` first.

    On a lane graph, they are nodes that every kind can reach, and the quietest come first.
    """
    site = scenario.site
    resting = set(_resting(scenario))
    if site.graph:
        yield from _lane_room(scenario, near).places_to_rest(_work(scenario), resting)
        return
    free = site.grid.free.copy()
    for x, y in resting:
        free[y, x] = False
    for cell in _candidates(scenario, near):
        beside = {(cell[0] + dx, cell[1] + dy) for dx, dy in product((-1, 0, 1), repeat=2)}
        if resting.isdisjoint(beside) and not is_in_narrow_aisle(Grid(free), cell):
            resting.add(cell)
            free[cell[1], cell[0]] = False
            yield cell


def place_for_a_station(scenario: Scenario, near: Sequence[Cell]) -> Cell | None:
    """Choose a cell for a new station close to `near`, with open floor around it.

    A cell by a wall is preferred, since that is where most real stations are. On a lane
    graph, it is the quietest node.
    """
    grid, resting = scenario.site.grid, _resting(scenario)
    if scenario.site.graph:
        room, used = _lane_room(scenario, near), set(covered(grid, _work(scenario)))
        vacant = (cell for cell in room.open_nodes(resting) if cell not in used)
        return min(vacant, key=room.rank_for_a_station, default=None)

    def ways_in(cell: Cell) -> int:
        return sum(each not in resting for each in grid.beside(cell))

    roomy = (
        cell
        for cell in _candidates(scenario, near)
        if ways_in(cell) >= 3 and not is_in_narrow_aisle(grid, cell)
    )
    nearest = [cell for _, cell in zip(range(12), roomy, strict=False)]
    return min(nearest, key=ways_in, default=None)


def _resting(scenario: Scenario) -> list[Cell]:
    starts = (robot.start for robot in scenario.robots if robot.start)
    return [*scenario.site.parking, *scenario.site.chargers, *starts, *scenario.later_starts]


def _lane_room(scenario: Scenario, near: Sequence[Cell]) -> LaneRoom:
    region = scenario.site.grid.region
    own = (r for r in scenario.robots if r.start and region(r.start) == region(near[0]))
    return LaneRoom(scenario.site, {robot.kind for robot in own} or {""}, near[0])


def _work(scenario: Scenario) -> set[Cell]:
    """Return the dispensers and the stations that orders may need."""
    site, requests = scenario.site, [order.request for order in scenario.orders]
    added = (each.items for order in scenario.orders for each in order.additions)
    asked = chain(*added, *(each.items for each in requests), (each.station for each in requests))
    places = set(asked)
    work = {cell for name, cell in site.stations.items() if places & {name, None}}
    work.update(one.cell for some in site.skus.values() for one in some)
    return work | {place for place in places if isinstance(place, tuple)}


def _candidates(scenario: Scenario, near: Sequence[Cell]) -> list[Cell]:
    """List the unused cells that are connected to the first cell of `near`, closest first."""
    site, grid = scenario.site, scenario.site.grid
    requests = [order.request for order in scenario.orders]
    stations = {
        *site.stations.values(),
        *(r.station for r in requests if isinstance(r.station, tuple)),
    }
    used = {*_resting(scenario), *(cell for move in grid.wrong_way for cell in move)}
    used.update(ruled_cells(site))
    used.update(one.cell for some in site.skus.values() for one in some)
    used.update(item for each in requests for item in each.items if isinstance(item, tuple))
    # Keep no room for queues if the stations are so many that it would cover the floor.
    gap = _STATION_GAP if len(stations) * (2 * _STATION_GAP + 1) ** 2 < grid.free.sum() else 0
    clear = grid.free & (_distances(grid, list(stations)) > gap)
    away, region = _distances(grid, near), grid.region(near[0])
    cells = [cell for cell in cells_of(clear) if cell not in used and grid.region(cell) == region]
    return sorted(cells, key=lambda cell: away[cell[1], cell[0]])


def _distances(grid: Grid, cells: Sequence[Cell]) -> np.ndarray:
    """Return the straight-line distance, in cells, from every cell to the nearest of `cells`."""
    others = np.ones(grid.free.shape, dtype=np.bool_)
    for x, y in cells:
        others[y, x] = False
    return np.asarray(ndimage.distance_transform_edt(others))
