"""Converts a vehicle's position into cells, and into progress along a path of cells."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from dmapd_fleet.core.model.frame import OffMapError
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.vda5050.locator import Locator
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Position, State

_NOISE = 0.02
"""Even a vehicle that fills its cell may be off centre by this fraction of a cell's side."""


class CellLocator(Locator):
    """Places a vehicle on the site's grid, within the margins that it is allowed."""

    def __init__(self, context: Context, options: Vda5050Options) -> None:
        self._grid, self._frame = context.site.grid, context.site.frame
        size = self._frame.cell_size
        room = max(size / 2 - (context.spec.radius or 0), _NOISE * size)
        self._radius = size / 2 - room
        tolerance = min(options.tolerance or 0.2 * size, room)
        super().__init__(context.site, tolerance, [options.map_id] if options.map_id else [])
        # The vehicle may stray this many metres from an edge. It is more than the tolerance, so
        # that noise does not put a vehicle that stopped just within that off its path.
        self._max_offset = max(1.5 * self.tolerance, 0.25 * size)

    def node_id(self, cell: Cell) -> str:
        return f"{cell[0]}_{cell[1]}"

    def why_in_no_cell(self, position: Position) -> str:
        return f"at ({position.x:.2f}, {position.y:.2f}) m it is not centred in a free cell"

    def cell_at(self, position: Position, state: State) -> Cell | None:
        try:
            cell = self._frame.to_cell(self._grid, position.x, position.y)
        except OffMapError:
            return None
        return cell if self._grid.is_free(cell) and self.is_in(position, cell) else None

    def moves_made(self, position: Position, path: Sequence[Cell], claimed: int) -> int | None:
        """Return the fewest moves along a path that reach this position, or None if none do."""
        for made, (start, end) in enumerate(itertools.pairwise(path)):
            if self._distance_from_edge(position, start, end) <= self._max_offset:
                if self._has_left(position, start, end):
                    return made + 1
                # A vehicle that cuts a corner can be on this edge while its body still overlaps the
                # cell before `start`. The move out of that cell is then not finished.
                return made - 1 if made and self._overhangs(position, path[made - 1]) else made
        return 0 if self.distance(position, path[0]) <= self._max_offset else None

    def _overhangs(self, position: Position, cell: Cell) -> bool:
        return cell in self._frame.cells_within(self._grid, position.x, position.y, self._radius)

    def _has_left(self, position: Position, start: Cell, end: Cell) -> bool:
        """Return whether the vehicle is clear of `start`, by its progress along the edge alone."""
        column, row = self._frame.to_grid(self._grid, position.x, position.y)
        short = (end[0] - column) * (end[0] - start[0]) + (end[1] - row) * (end[1] - start[1])
        return short * self._frame.cell_size <= self.tolerance

    def _distance_from_edge(self, position: Position, start: Cell, end: Cell) -> float:
        column, row = self._frame.to_grid(self._grid, position.x, position.y)
        nearest = [sorted((start[0], column, end[0]))[1], sorted((start[1], row, end[1]))[1]]
        return math.dist((column, row), nearest) * self._frame.cell_size
