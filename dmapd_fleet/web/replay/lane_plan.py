"""The plan of a lane graph. A unit is the width of a robot, and the levels lie side by side."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.polyline import direction, length_of, part_of
from dmapd_fleet.web.api.graph_views import GraphView
from dmapd_fleet.web.replay.brush import COLOURS, OVERSAMPLING, Brush, Point, around
from dmapd_fleet.web.replay.plan import Doorway, Line, Plan

_MARGIN, _GAP = 2, 2
"""The units of floor round a level's lanes, and those between two levels."""
_SHAPE = 1.5
"""Levels are arranged to fill a picture that is this many times as wide as it is high."""
_BAND = 1.2
"""The width of a zone along a lane, in units."""
_CHEVRON = -0.5 - 0.7j, 0.5, -0.5 + 0.7j
_ARROW_SPACING = 36 * OVERSAMPLING
_RING = [(math.cos(math.tau * at / 12), math.sin(math.tau * at / 12)) for at in range(13)]


class LanePlan(Plan):
    body = 1, 0.5
    least_scale = 18

    def __init__(self, graph: GraphView) -> None:
        self._places, unit, count = graph.places, 2 * graph.radius, len(graph.levels)
        spots = [(each.x, each.y) for each in graph.places]
        everything = np.array([*spots, *(p for each in graph.stretches for p in each.points)])
        left, top = everything[:, 0].min().item(), everything[:, 1].max().item()
        self._panel = wide, high = (np.ptp(everything, axis=0) / unit + 2 * _MARGIN).tolist()

        def size_with(columns: int) -> Point:
            return columns * (wide + _GAP) - _GAP, math.ceil(count / columns) * (high + _GAP) - _GAP

        columns = min(
            range(1, count + 1), key=lambda n: max(size_with(n)[0] / _SHAPE, size_with(n)[1])
        )
        self.width, self.height = size_with(columns)
        self._corners = {
            name: (at % columns * (wide + _GAP) - 0.5, at // columns * (high + _GAP) - 0.5)
            for at, name in enumerate(graph.levels)
        }

        def project(point: Point, place: int) -> Point:
            x, y = self._corners[graph.places[place].level]
            return x + _MARGIN + (point[0] - left) / unit, y + _MARGIN + (top - point[1]) / unit

        self._points = [project(spot, number) for number, spot in enumerate(spots)]
        self._lanes = {
            (each.start, each.end): [project(point, each.start) for point in each.points]
            for each in graph.stretches
            if not each.lift
        }

    def at(self, cell: Cell) -> Point:
        return self._points[cell[0]]

    def way(self, start: Cell, end: Cell) -> Line:
        return self._lanes.get((start[0], end[0])) or [self.at(end)] * 2

    def paint_floor(self, brush: Brush) -> None:
        for name, corner in self._corners.items():
            (left, top), far = map(brush.at, around(corner, [(0, 0), self._panel]))
            brush.draw.rectangle((left, top, *far), COLOURS["floor"], COLOURS["wall"], OVERSAMPLING)
            if len(self._corners) > 1:
                pixels = Brush(brush.picture, (left, top), OVERSAMPLING)
                pixels.text((10, 14), name[:24], 14, COLOURS["text"], anchor="lm")

    def paint_lanes(self, brush: Brush) -> None:
        for lane in self._lanes.values():
            brush.line(lane, COLOURS["fixture"], max(0.1, 1.5 * OVERSAMPLING / brush.scale))
        # Two directions that have places of their own still make one two-way lane.
        driven = {(lane[0], lane[-1]) for lane in self._lanes.values()}
        arrows = {}
        for lane in self._lanes.values():
            if (lane[-1], lane[0]) not in driven and (length := length_of(lane)):
                middle, *_, ahead = part_of(lane, 0.5 * length, 0.51 * length)
                angle = direction(middle, ahead)
                square = (value * brush.scale // _ARROW_SPACING for value in middle)
                arrows[*square, round(2 * angle / math.pi)] = middle, angle
        for middle, angle in arrows.values():
            turn = cmath.rect(max(0.2, 4 * OVERSAMPLING / brush.scale), angle)
            corners = [((each * turn).real, (each * turn).imag) for each in _CHEVRON]
            brush.line(around(middle, corners), COLOURS["faint"])
        for point, place in zip(self._points, self._places, strict=True):
            if place.is_node:
                side = max(0.32, 4 * OVERSAMPLING / brush.scale)
                brush.square(point, side, COLOURS["idle"], rounded=0.5)

    def tint(self, brush: Brush, cells: Sequence[Cell], colour: str) -> None:
        own = {number for number, _ in cells}
        for cell in cells:
            brush.square(self.at(cell), _BAND, colour, rounded=0.5)
        for ends, lane in self._lanes.items():
            if own.issuperset(ends):
                brush.line(lane, colour, _BAND)

    def edges(self, cells: Sequence[Cell]) -> dict[Cell, list[Line]]:
        """Follow both sides of the lanes among the cells, and ring a cell that is on none."""
        edges: dict[Cell, list[Line]] = {cell: [] for cell in cells}
        for (start, end), lane in self._lanes.items():
            if (start, 0) in edges and (end, 0) in edges:
                across = cmath.rect(_BAND / 2, direction(lane[0], lane[-1]) + math.pi / 2)
                sides = [around((a.real, a.imag), lane) for a in (across, -across)]
                edges[start, 0] += sides
                edges[end, 0] += sides
        return {at: its or [around(self.at(at), _RING, _BAND / 2)] for at, its in edges.items()}

    def heading(self, cells: Sequence[Cell]) -> Point:
        x, y = min(map(self.at, cells), key=lambda point: point[1])
        return x, y - _BAND / 2 - 0.24

    def doorway(self, cells: Sequence[Cell]) -> Doorway:
        x, y = np.mean([self.at(cell) for cell in cells], axis=0).tolist()
        own = {number for number, _ in cells}
        ends = max(self._lanes, key=lambda ends: len(own.intersection(ends)), default=None)
        angle = direction(*self._lanes[ends][-2:]) if ends else 0
        return Doorway((x, y), (-0.8 * math.sin(angle), 0.8 * math.cos(angle)))

    def crowded(self, cells: Sequence[Cell], scale: float) -> set[Cell]:
        points = np.array([self.at(cell) for cell in cells]).reshape(-1, 2) * scale / OVERSAMPLING
        near = ((abs(points - point) < (48, 24)).all(axis=1).sum() for point in points)
        return {cell for cell, count in zip(cells, near, strict=True) if count > 1}
