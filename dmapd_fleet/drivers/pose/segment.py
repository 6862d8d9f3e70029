"""The line that a robot drives without stopping, and the legs that it is made of."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.layout import Point
from dmapd_fleet.core.model.polyline import direction, length_of
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.pose.geometry import composed, relative, wrapped

MAX_BEND = math.radians(20)
"""A robot stops and turns on the spot where its lane bends by more than this at one point."""
_SAME_POINT = 1e-3
"""Points that are closer than this many metres give no direction."""
_STRAIGHT = 1e-6
_ROUNDED_OVER = 2.5
"""A bend is spread over this many times the slack to each side, which keeps within the slack."""


class Leg(NamedTuple):
    """A move, or the part of one between two sharp corners of its lane."""

    start: Cell
    cell: Cell
    points: tuple[Point, ...]
    """A leg of no length has only one."""
    is_backwards: bool
    is_last: bool
    """The move is over at the end of this leg."""

    @property
    def length(self) -> float:
        return length_of(self.points)

    def directions(self, before: float) -> tuple[float, float]:
        """Return its direction at each end. One of no length keeps the direction `before` it."""
        if len(self.points) < 2:
            return before, before
        return direction(*self.points[:2]), direction(*self.points[-2:])


def legs_of(site: Site, kind: str, start: Cell, end: Cell) -> Iterator[Leg]:
    """Cut a move at the sharp corners of its lane."""
    stretch = site.stretch(start, end)
    edge = stretch.edge_for(kind)
    is_backwards = bool(edge and abs(wrapped(edge.orientation)) > math.pi / 2)
    points = [stretch.points[0]]
    for point in stretch.points[1:]:
        if math.dist(point, points[-1]) < _SAME_POINT:
            continue
        if len(points) > 1 and is_sharp(direction(*points[-2:]), direction(points[-1], point)):
            yield Leg(start, end, tuple(points), is_backwards, is_last=False)
            points = points[-1:]
        points.append(point)
    yield Leg(start, end, tuple(points), is_backwards, is_last=True)


def is_sharp(before: float, after: float) -> bool:
    """Return whether a robot must stop to change from one direction to the other."""
    return abs(wrapped(after - before)) > MAX_BEND


class Segment:
    """A line with no sharp corner, from the centre of one cell to the centre of another.

    Distances along it may be negative or beyond its length, where it goes straight on.
    """

    def __init__(self, start: Pose, points: Sequence[Point], slack: float, is_round: bool) -> None:
        """`start.yaw` is the direction of a segment that has no further `points`."""
        self.slack = slack
        """The metres by which the robot's centre can stray before its body is in others' way."""
        self._is_round = is_round
        lines = [pair for pair in pairwise([start[:2], *points]) if math.dist(*pair) >= _SAME_POINT]
        marks = list(accumulate(starmap(math.dist, lines), initial=0.0))
        self.length = marks[-1]
        # Each straight piece has its first pose, and the distance along at which it begins. The
        # yaws are not wrapped, so that they can be averaged.
        self._pieces = [Pose(*lines[0][0], direction(*lines[0])) if lines else start]
        self._begins = [0.0]
        for line, mark in zip(lines, marks, strict=False):
            if abs(bend := wrapped(direction(*line) - self._pieces[-1].yaw)) > _STRAIGHT:
                self._pieces.append(Pose(*line[0], self._pieces[-1].yaw + bend))
                self._begins.append(mark)
        self._ends = [*self._begins[1:], self.length]
        self.rounding = _ROUNDED_OVER * slack
        """The metres before and after a bend over which the robot turns."""

    @property
    def bends(self) -> Sequence[float]:
        """The distances along the segment at which its direction changes."""
        return self._begins[1:]

    def at(self, along: float) -> Pose:
        """Return the pose that is so far along the segment."""
        index = max(bisect_right(self._begins, along) - 1, 0)
        return composed(self._pieces[index], Pose(along - self._begins[index], 0.0, 0.0))

    def course(self, along: float) -> float:
        """Return the direction in which to drive at this distance, with the bends rounded off."""
        turned = sum(
            bend * min(max((along - at) / (2 * self.rounding) + 0.5, 0), 1)
            for at, bend in self._turns()
        )
        return self._pieces[0].yaw + turned

    def curvature(self, along: float) -> float:
        """Return the radians a metre by which `course` turns to the left at this distance."""
        near = (bend for at, bend in self._turns() if abs(at - along) < self.rounding)
        return sum(near) / (2 * self.rounding)

    def locate(self, pose: Pose) -> Pose:
        """Return a pose as its distance along the segment, distance to the left, and angle."""
        _, along, left = self._nearest(pose)
        return Pose(along, left, wrapped(pose.yaw - self.course(along)))

    def holds(self, pose: Pose) -> bool:
        """Return whether a robot at this pose is wholly inside the segment's cells."""
        gap, along, left = self._nearest(pose)
        if self._is_round:
            return gap <= self.slack
        return -self.slack <= along <= self.length + self.slack and abs(left) <= self.slack

    def _turns(self) -> Iterator[tuple[float, float]]:
        bends = (after.yaw - before.yaw for before, after in pairwise(self._pieces))
        return zip(self.bends, bends, strict=True)

    def _nearest(self, pose: Pose) -> tuple[float, float, float]:
        """Return the gap to the line, and the distances along it and to its left."""
        best = math.inf, 0.0, 0.0
        for piece, begin, end in zip(self._pieces, self._begins, self._ends, strict=True):
            x, left, _ = relative(piece, pose)
            gap = math.hypot(x - min(max(x, 0), end - begin), left)
            if gap < best[0]:
                best = gap, begin + x, left
            elif best[0] <= self.slack < gap:
                # A lane may cross itself, and the robot is on the part that comes first.
                break
        return best
