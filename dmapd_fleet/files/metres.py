"""Converts between grid cells and positions written in metres, such as `[3.2 m, -1.5 m]`."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell, Grid

_LENGTH = re.compile(r"([-+]?(?:\d{1,9}(?:[.,]\d*)?|\.\d+))\s*m")
_BOUNDARY_BIAS = 0.013
"""A fraction of a cell that is added to every position.

It puts all positions on a boundary between cells on the same side, however they were rounded.
"""
_SAMPLES = (-0.4, -0.2, 0.0, 0.2, 0.4)
"""A polygon is tested at these offsets from a cell's centre, so a sliver of overlap is ignored."""


def metres_in(value: object) -> float | None:
    """Return the number in a text such as `3.2 m`, or None if the value is not a length."""
    length = isinstance(value, str) and _LENGTH.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
    return float(length[1].replace(",", ".")) if length else None


@dataclass(frozen=True)
class Ruler:
    """Converts between one site's grid cells and positions in metres in its map frame."""

    frame: Frame
    grid: Grid

    def cell_at(self, x: float, y: float) -> Cell:
        """Return the cell that contains a position. The cell may be off the map."""
        column, row = self.frame.to_grid(self.grid, x, y)
        return math.floor(column + 0.5 + _BOUNDARY_BIAS), math.floor(row + 0.5 + _BOUNDARY_BIAS)

    def cells_under(self, polygon: Sequence[tuple[float, float]]) -> list[Cell]:
        """Return the free cells that a polygon in metres reaches into, by the even-odd rule."""
        corners = np.array([self.frame.to_grid(self.grid, x, y) for x, y in polygon])
        cells = np.argwhere(self.grid.free)[:, ::-1]
        is_near = (cells >= corners.min(axis=0) - 0.5) & (cells <= corners.max(axis=0) + 0.5)
        cells = cells[is_near.all(axis=1)]
        x = cells[:, 0, None, None] + np.array(_SAMPLES)[:, None]
        y = cells[:, 1, None, None] + np.array(_SAMPLES)
        inside = np.zeros((len(cells), len(_SAMPLES), len(_SAMPLES)), dtype=np.bool_)
        for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            if y1 != y2:
                inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
        return sorted((column, row) for column, row in cells[inside.any(axis=(1, 2))].tolist())

    def written(self, cell: Cell) -> tuple[str, ...]:
        """Return a cell's centre as texts such as `3.2 m`, exact to a thousandth of a cell."""
        digits = max(3 - math.floor(math.log10(self.frame.cell_size) + 0.5), 1)
        position = (round(value, digits) + 0 for value in self.frame.to_world(self.grid, cell))
        return tuple(f"{n:.{digits}f}".rstrip("0").removesuffix(".") + " m" for n in position)
