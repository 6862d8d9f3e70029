"""Lays a site's floor out flat for rviz2, in squares of about a robot's size."""

from __future__ import annotations

import math
from functools import lru_cache

from dmapd_fleet.core.model.frame import Frame, OffMapError
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Point
from dmapd_fleet.core.model.site import Site

Position = tuple[float, float]
"""Coordinates on the sheet's grid. Whole numbers are the centre of a square."""

_BORDER = 2
"""This many squares are left round each level of a lane graph."""
_ASPECT = 1.5
"""Levels are tiled to fill a window that is about this many times as wide as it is high."""


class Sheet:
    """A grid is its own sheet."""

    body = 0.7
    """The diameter with which a robot is drawn, in squares."""

    def __init__(self, grid: Grid, frame: Frame) -> None:
        self.grid, self.frame = grid, frame
        self.titles: dict[str, Position] = {}
        """Where each level's name goes, if there are several levels."""

    def at(self, cell: Cell) -> Position:
        return cell

    def way(self, start: Cell, end: Cell) -> list[Position]:
        """Returns the line from one cell to the next. A ride in a lift has none."""
        return [start, end]

    def cell_at(self, x: float, y: float) -> Cell:
        """Returns the cell that is drawn at a position in metres, or raises `OffMapError`."""
        return self.frame.to_cell(self.grid, x, y)


class LaneSheet(Sheet):
    """The first level lies where it is in the site's frame, and the others lie beside it."""

    def __init__(self, graph: LaneGraph, frame: Frame) -> None:
        self._graph, self._origin, size = graph, frame.origin, 2 * graph.radius + graph.clearance
        curves = (point for stretch in graph.stretches.values() for point in stretch.points)
        xs, ys = zip(*((spot.x, spot.y) for spot in graph.spots), *curves, strict=True)
        width, height = (math.ceil((max(v) - min(v)) / size) + 2 * _BORDER for v in (xs, ys))
        count = len(graph.levels)
        columns = min(
            range(1, count + 1),
            key=lambda n: max(n * width, _ASPECT * math.ceil(count / n) * height),
        )
        left, bottom = min(xs) - _BORDER * size, min(ys) - _BORDER * size
        grid = Grid.open(columns * width, math.ceil(count / columns) * height)
        corner = frame.origin[0] + left, frame.origin[1] + bottom
        super().__init__(grid, Frame(size, corner, 0.0, frame.frame_id))
        self.body = 2 * graph.radius / size
        self._shifts: dict[str, Point] = {}
        for number, level in enumerate(graph.levels):
            row, column = divmod(number, columns)
            self._shifts[level] = column * width * size, row * height * size
            if count > 1:
                self.titles[level] = (column + 0.5) * width, grid.height - (row + 1) * height
        self._places = [self._flat((spot.x, spot.y), spot.level) for spot in graph.spots]

    def at(self, cell: Cell) -> Position:
        return self._places[cell[0]]

    def way(self, start: Cell, end: Cell) -> list[Position]:
        level, stretch = self._graph.spot(start).level, self._graph.stretches.get((start, end))
        if level != self._graph.spot(end).level:
            return []
        bends = stretch.points[1:-1] if stretch else ()
        return [self.at(start), *(self._flat(each, level) for each in bends), self.at(end)]

    def cell_at(self, x: float, y: float) -> Cell:
        position = self.frame.to_grid(self.grid, x, y)
        gap, number = min((math.dist(position, at), n) for n, at in enumerate(self._places))
        if not gap <= 1:
            raise OffMapError(f"no place is near ({x:.2f}, {y:.2f}) m")
        return number, 0

    def _flat(self, point: Point, level: str) -> Position:
        x, y = map(sum, zip(point, self._shifts[level], self._origin, strict=True))
        return self.frame.to_grid(self.grid, x, y)


def sheet_of(site: Site) -> Sheet:
    return _lane_sheet(site.graph, site.frame) if site.graph else Sheet(site.grid, site.frame)


_lane_sheet = lru_cache(LaneSheet)
