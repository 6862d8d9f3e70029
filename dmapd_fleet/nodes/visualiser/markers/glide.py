"""Moves a robot's marker smoothly between the cells that it reports a few times a second."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Sequence

from dmapd_fleet.bringup.rviz_sheet import Position, Sheet
from dmapd_fleet.core.model.grid import Cell

_MAX_GLIDE = 40
"""A marker that is more than this many cells behind its robot jumps there instead of gliding."""
_MIN_SPEED_SHARE = 0.8
"""A gliding marker moves at no less than this share of the fleet's speed."""


class Glide:
    """Interpolates one robot's position, and never runs ahead of its last reported cell."""

    def __init__(self, cell: Cell, sheet: Sheet) -> None:
        self._sheet, self.position = sheet, sheet.at(cell)
        self.facing: Position = (1, 0)
        self.way: deque[Position] = deque()
        """The points that the robot has already reached and its marker has not."""
        self._cell = cell
        self._route: Sequence[Cell] = ()
        self._pace = 0.0

    def hear(self, cell: Cell, route: Sequence[Cell], speed: float, gap: float) -> None:
        """Takes a report. `speed` is in cells a second, and `gap` the seconds since the last."""
        if cell != self._cell:
            passed = self._route[: self._route.index(cell)] if cell in self._route else ()
            for start, end in itertools.pairwise([self._cell, *passed, cell]):
                if way := self._sheet.way(start, end):
                    self.way += way[1:]
                else:
                    self._jump(end)
        self._cell, self._route = cell, route
        behind = sum(itertools.starmap(math.dist, itertools.pairwise([self.position, *self.way])))
        if behind > _MAX_GLIDE or not speed:
            self._jump(cell)
        else:
            # The marker arrives about when the next report does, so it does not stop in between.
            self._pace = max(behind / (gap + 1 / speed), _MIN_SPEED_SHARE * speed)
        if not self.way and (ahead := next((each for each in route if each != cell), None)):
            self._face(next(iter(self._sheet.way(cell, ahead)[1:]), self.position))

    def advance(self, seconds: float) -> None:
        cells = self._pace * seconds
        while self.way and cells > 0:
            left = math.dist(self.position, self.way[0])
            self._face(self.way[0])
            if cells >= left:
                self.position = self.way.popleft()
            else:
                (x, y), (dx, dy) = self.position, self.facing
                self.position = x + dx * cells, y + dy * cells
            cells -= left

    def _jump(self, cell: Cell) -> None:
        self.position = self._sheet.at(cell)
        self.way.clear()

    def _face(self, target: Position) -> None:
        if distance := math.dist(self.position, target):
            x, y = self.position
            self.facing = (target[0] - x) / distance, (target[1] - y) / distance
