"""Finds room on a floor for more stations, chargers and robots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from scipy import ndimage

from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.maps.regions import cells_of
from dmapd_fleet.sim.survey import is_in_narrow_aisle

_STATION_GAP = 3
"""The radius around a station, in cells, that is kept clear for its queue."""


def places_to_stand(scenario: Scenario, near: Sequence[Cell]) -> Iterator[Cell]:
    """Yield cells where robots can all rest and block no aisle, closest to `near` first."""
    site = scenario.site
    resting = set(_resting(scenario))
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

    A cell by a wall is preferred, since that is where most real stations are.
    """
    grid, resting = scenario.site.grid, _resting(scenario)

    def ways_in(cell: Cell) -> int:
        return sum(each not in resting for each in grid.beside(cell))

    roomy = (
        cell
        for cell in _candidates(scenario, near)
        if ways_in(cell) >= 3 and not is_in_narrow_aisle(grid, cell)
    )
    nearest = [cell for _, cell in zip(range(12), roomy, strict=False)]
    return min(nearest, key=ways_in, default=None)


def ruled_cells(site: Site) -> set[Cell]:
    """Return the doorways, and the cells in which some zone keeps some robot from resting."""
    zones = (
        zone for zone in site.zones.values() if zone.keep_clear or zone.max_robots or zone.barred
    )
    return set[Cell]().union(
        *(zone.cells for zone in zones), *(d.cells for d in site.doors.values())
    )


def _resting(scenario: Scenario) -> list[Cell]:
    starts = (robot.start for robot in scenario.robots if robot.start)
    return [*scenario.site.parking, *scenario.site.chargers, *starts, *scenario.later_starts]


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
