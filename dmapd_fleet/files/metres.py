"""Converts between cells and how users write them: in metres, or by name on a lane graph."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.text import quoted, unknown

_LENGTH = re.compile(r"([-+]?(?:\d{1,9}(?:[.,]\d*)?|\.\d+))\s*m")
_BOUNDARY_BIAS = 0.013
"""A fraction of a cell that is added to every position.

It puts all positions on a boundary between cells on the same side, however they were rounded.
"""
_SAMPLES = (-0.4, -0.2, 0.0, 0.2, 0.4)
"""A polygon is tested at these offsets from a cell's centre, so a sliver of overlap is ignored."""
_REACH = 5.0
"""A position that is more metres than this from every node is taken for a mistake."""
_LANE_SAMPLES = 0.1
"""A polygon is tested at points along a lane that are this many metres apart."""


def metres_in(value: object) -> float | None:
    """Return the number in a text such as `3.2 m`, or None if the value is not a length."""
    length = isinstance(value, str) and _LENGTH.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
    return float(length[1].replace(",", ".")) if length else None


@dataclass(frozen=True)
class Ruler:
    """Converts between one site's cells and positions in metres in its map frame.

    On a lane graph it knows names too, and raises `ValueError` for what stands for no place.
    """

    frame: Frame
    grid: Grid

    @property
    def graph(self) -> LaneGraph | None:
        return self.grid if isinstance(self.grid, LaneGraph) else None

    @cached_property
    def _names(self) -> dict[str, Cell]:
        names = self.graph.names if self.graph else {}
        return {unicodedata.normalize("NFC", name): at for name, at in names.items()} | names

    def find(self, name: str) -> Cell | None:
        """Return the place of a lane graph that has this name, if there is one."""
        return self._names.get(name)

    def named(self, name: str) -> Cell:
        """Do as `find` does, but raise `ValueError` if there is no such place."""
        if cell := self.find(name):
            return cell
        nodes = self.graph.layout.nodes if self.graph else ()
        if ids := [node.id for node in nodes if name and node.name == name]:
            raise ValueError(f"several nodes are called {quoted(name)}; write {first_few(ids)}")
        known = filter(None, (each for node in nodes for each in (node.id, node.name)))
        raise ValueError(unknown("node", name, known))

    def level(self, name: str | None) -> str:
        """Check the name of a lane graph's level, which may be left out if there is only one."""
        levels = self.graph.levels if self.graph else ("",)
        if name in levels or (name is None and len(levels) == 1):
            return name or levels[0]
        cause = "needs a level" if name is None else f"unknown level {quoted(name)}"
        raise ValueError(f"{cause}; the layout has {first_few([quoted(each) for each in levels])}")

    def cell_at(self, x: float, y: float, level: str | None = None) -> Cell:
        """Return the cell that contains a position, even off the map, or else the nearest node."""
        if graph := self.graph:
            near = graph.within((x, y), self.level(level), _REACH)
            if node := next((cell for cell in near if graph.spot(cell).node), None):
                return node
            raise ValueError(f"no node is within {_REACH:g} m of [{x:g} m, {y:g} m]")
        column, row = self.frame.to_grid(self.grid, x, y)
        return math.floor(column + 0.5 + _BOUNDARY_BIAS), math.floor(row + 0.5 + _BOUNDARY_BIAS)

    def cells_under(
        self, polygon: Sequence[tuple[float, float]], level: str | None = None
    ) -> list[Cell]:
        """Return the free cells that a polygon in metres reaches into, by the even-odd rule."""
        if graph := self.graph:
            return _places_under(graph, np.array(polygon), self.level(level))
        corners = np.array([self.frame.to_grid(self.grid, x, y) for x, y in polygon])
        cells = np.argwhere(self.grid.free)[:, ::-1]
        is_near = (cells >= corners.min(axis=0) - 0.5) & (cells <= corners.max(axis=0) + 0.5)
        cells = cells[is_near.all(axis=1)]
        x = cells[:, 0, None, None] + np.array(_SAMPLES)[:, None]
        y = cells[:, 1, None, None] + np.array(_SAMPLES)
        inside = _is_inside(corners, x, y)
        return sorted((column, row) for column, row in cells[inside.any(axis=(1, 2))].tolist())

    def written(self, cell: Cell) -> tuple[str, ...] | str:
        """Return a place's name, or a cell's centre in metres, exact to a thousandth of a cell."""
        if self.graph:
            return self.graph.label(cell)
        digits = max(3 - math.floor(math.log10(self.frame.cell_size) + 0.5), 1)
        position = (round(value, digits) + 0 for value in self.frame.to_world(self.grid, cell))
        return tuple(f"{n:.{digits}f}".rstrip("0").removesuffix(".") + " m" for n in position)


def _is_inside(
    corners: NDArray[np.float64], x: NDArray[np.float64], y: NDArray[np.float64]
) -> NDArray[np.bool_]:
    inside = np.zeros(np.broadcast_shapes(x.shape, y.shape), dtype=np.bool_)
    for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        if y1 != y2:
            inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside


def _places_under(graph: LaneGraph, corners: NDArray[np.float64], level: str) -> list[Cell]:
    """List the places in a polygon, and the end of each move that only passes through it."""
    is_in = _is_inside(corners, *np.array([(spot.x, spot.y) for spot in graph.spots]).T)
    inside = {(n, 0) for n in np.flatnonzero(is_in).tolist() if graph.spots[n].level == level}
    ends, points = [], []
    for move, stretch in graph.stretches.items():
        if inside.isdisjoint(move) and not stretch.lift and graph.spot(move[0]).level == level:
            count = math.ceil(stretch.length / _LANE_SAMPLES) + 1
            ends += [move[1]] * count
            points += [stretch.at(at / count) for at in range(count)]
    crossing = _is_inside(corners, *np.array(points).reshape(-1, 2).T)
    return sorted(inside.union(ends[at] for at in np.flatnonzero(crossing)))
