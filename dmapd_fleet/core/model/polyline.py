"""Measures along a line through a list of points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise, starmap

from dmapd_fleet.core.model.layout import Point


def length_of(points: Sequence[Point]) -> float:
    return sum(starmap(math.dist, pairwise(points)))


def point_at(points: Sequence[Point], along: float) -> Point:
    """Return the point that is so far along the line, or its end."""
    for a, b in pairwise(points):
        if along < (length := math.dist(a, b)):
            return _between(a, b, max(along, 0) / length) if length else a
        along -= length
    return points[-1]


def part_of(points: Sequence[Point], begin: float, end: float) -> tuple[Point, ...]:
    """Return the line between two distances along it."""
    marks = accumulate(starmap(math.dist, pairwise(points)), initial=0.0)
    inner = (p for p, at in zip(points, marks, strict=True) if begin + 1e-6 < at < end - 1e-6)
    return point_at(points, begin), *inner, point_at(points, end)


def distance_to(point: Point, points: Sequence[Point]) -> float:
    """Return the distance from a point to the nearest point of the line."""

    def to_segment(a: Point, b: Point) -> float:
        dx, dy = b[0] - a[0], b[1] - a[1]
        dot = (point[0] - a[0]) * dx + (point[1] - a[1]) * dy
        share = min(max(dot / (dx * dx + dy * dy), 0), 1) if dx or dy else 0
        return math.dist(point, _between(a, b, share))

    return min(starmap(to_segment, pairwise(points)))


def direction(a: Point, b: Point) -> float:
    """Return the angle in radians from the x axis to the way from `a` to `b`."""
    return math.atan2(b[1] - a[1], b[0] - a[0])


def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])
