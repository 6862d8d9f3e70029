"""Says where a site's cells lie in a GIF, and paints them. It is the twin of floor/plan.js."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.polyline import length_of, part_of
from dmapd_fleet.web.replay.brush import Brush, Point
from dmapd_fleet.web.replay.timeline import Track

Line = Sequence[Point]


class Doorway(NamedTuple):
    centre: Point
    end: Point
    """The offset from the centre to one end of the door's leaves."""


class Plan(ABC):
    """A floor that is measured in units of about one robot."""

    width: float
    height: float
    body: tuple[float, float]
    """The side of a robot in units, and the radius of its corners as a share of that."""
    least_scale = 0
    """Symbols are painted as if a unit were at least this many pixels long."""

    @abstractmethod
    def at(self, cell: Cell) -> Point: ...

    @abstractmethod
    def way(self, start: Cell, end: Cell) -> Line:
        """Return the line of a move. That of a ride in a lift stays at its end."""

    @abstractmethod
    def paint_floor(self, brush: Brush) -> None: ...

    @abstractmethod
    def paint_lanes(self, brush: Brush) -> None: ...

    @abstractmethod
    def tint(self, brush: Brush, cells: Sequence[Cell], colour: str) -> None:
        """Fill the ground that some cells cover."""

    @abstractmethod
    def edges(self, cells: Sequence[Cell]) -> dict[Cell, list[Line]]:
        """Return the edges that mark some cells as one area, by the cell that each belongs to."""

    @abstractmethod
    def heading(self, cells: Sequence[Cell]) -> Point:
        """Return where the name of an area goes."""

    @abstractmethod
    def doorway(self, cells: Sequence[Cell]) -> Doorway: ...

    @abstractmethod
    def crowded(self, cells: Sequence[Cell], scale: float) -> set[Cell]:
        """Return those of the cells whose names would run into another of them."""

    def route(self, track: Track, step: float) -> list[Line]:
        """Return a line for each move that a robot has before it. The first begins where it is."""
        share, (start, end, *rest) = track.ahead(step)
        length = length_of(way := self.way(start, end))
        return [part_of(way, share * length, length), *map(self.way, [end, *rest], rest)]


def joined(lines: Sequence[Line]) -> list[list[Point]]:
    """Join each line to the one before it, unless a ride in a lift lies between them."""
    runs = [list(lines[0])]
    for before, line in pairwise(lines):
        if before[-1] == line[0]:
            runs[-1] += line[1:]
        else:
            runs.append(list(line))
    return runs
