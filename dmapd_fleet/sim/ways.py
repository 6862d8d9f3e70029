"""Views of a floor for one kind of robot, or with robots standing on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix

from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.maps.regions import cells_of


def for_kind(grid: Grid, kind: str) -> Grid:
    """Return the floor without the moves that its layout does not allow to this kind."""
    if not (isinstance(grid, LaneGraph) and (barred := set(grid.barred_moves(kind)))):
        return grid
    stretches = {move: its for move, its in grid.stretches.items() if move not in barred}
    one_way = frozenset((end, start) for start, end in stretches if (end, start) not in stretches)
    return replace(grid, stretches=stretches, wrong_way=one_way)


def without(grid: Grid, cells: Iterable[Cell]) -> Grid:
    free = grid.free.copy()
    for x, y in filter(grid.is_free, cells):
        free[y, x] = False
    return replace(grid, free=free)


def covered(grid: Grid, cells: Iterable[Cell]) -> Iterator[Cell]:
    """Yield the cells that robots in these cells keep others out of."""
    return (each for cell in cells for each in (cell, *grid.near(cell)))


def main_part(grid: Grid) -> set[Cell]:
    """Return the most cells that can all be reached from each other."""
    cells = cells_of(grid.free)
    sizes = Counter(map(grid.region, cells))
    main = max(sizes, key=sizes.__getitem__, default=None)
    return {cell for cell in cells if grid.region(cell) == main}


def move_matrix(grid: Grid) -> csr_matrix:
    """Return the legal moves for `scipy.sparse.csgraph`, with cells numbered `y * width + x`."""
    ends, size = grid.moves(), grid.free.size
    return csr_matrix((np.ones(len(ends[0])), ends), shape=(size, size))


def ruled_cells(site: Site) -> set[Cell]:
    """Return the doorways, the lifts, and the cells in which a zone keeps a robot from resting."""
    zones = (
        zone for zone in site.zones.values() if zone.keep_clear or zone.max_robots or zone.barred
    )
    return set[Cell]().union(
        *(zone.cells for zone in zones),
        *(door.cells for door in site.doors.values()),
        site.lift_at,
    )
