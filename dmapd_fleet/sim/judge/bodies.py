"""The rule that no two bodies overlap on a lane graph, checked by geometry alone."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.sim.judge.motion import IllegalTrace, Motion

_ROUNDING = 1e-6
_SQUARE = 8
"""The side, in radii, of the squares by which robots that may meet are found."""


class _Leg(NamedTuple):
    """A time for which a robot stands, or drives straight and evenly. Points are x + yj."""

    since: float
    until: float
    robot: str
    place: Cell
    start: complex
    end: complex

    def at(self, step: float) -> complex:
        if self.start == self.end or self.since == self.until:
            return self.start
        return self.start + (self.end - self.start) * (step - self.since) / (
            self.until - self.since
        )


def check_bodies(graph: LaneGraph, motion: Motion) -> None:
    """Raise `IllegalTrace` if two robots on one level come closer than their radii."""
    radii = {name: spec.radius or graph.radius for name, spec in motion.robots.items()}
    side = _SQUARE * graph.radius
    present: defaultdict[tuple[str, int, int], list[_Leg]] = defaultdict(list)
    legs = (leg for robot in motion.robots for leg in _legs(graph, motion, robot))
    for leg in sorted(legs, key=lambda each: each.since):
        radius, a, b = radii[leg.robot], leg.start, leg.end
        spans = (
            range(
                math.floor((min(ends) - radius) / side), math.floor((max(ends) + radius) / side) + 1
            )
            for ends in ((a.real, b.real), (a.imag, b.imag))
        )
        for column, row in product(*spans):
            others = present[graph.spot(leg.place).level, column, row]
            others[:] = [other for other in others if other.until > leg.since]
            for other in (other for other in others if other.robot != leg.robot):
                gap, needed = _least_gap(leg, other), radius + radii[other.robot]
                if gap < needed - _ROUNDING:
                    raise IllegalTrace(
                        f"{other.robot} and {leg.robot} collide near {graph.label(leg.place)} at "
                        f"{max(leg.since, 0):g}: they come within {gap:.2f} m, and need {needed:g}"
                    )
            others.append(leg)


def _least_gap(later: _Leg, earlier: _Leg) -> float:
    steps = later.since, min(later.until, earlier.until)
    first, last = (later.at(step) - earlier.at(step) for step in steps)
    share = min(max((first / (first - last)).real, 0), 1) if first != last else 0
    return abs(first + share * (last - first))


def _legs(graph: LaneGraph, motion: Motion, robot: str) -> Iterator[_Leg]:
    if not (claims := list(motion.claims(robot))):
        return

    def standing(cell: Cell, since: float, until: float) -> _Leg:
        point = complex(graph.spot(cell).x, graph.spot(cell).y)
        return _Leg(since, until, robot, cell, point, point)

    since = claims[0][1].since
    for move in motion.paths[robot]:
        if since < move.begin:
            yield standing(move.source, since, move.begin)
        since, points = move.begin, graph.stretches[move.source, move.target].points
        lines = list(pairwise(complex(*point) for point in points))
        length = sum(abs(b - a) for a, b in lines)
        for a, b in lines:
            until = since + (move.end - move.begin) * (abs(b - a) / length if length else 1)
            yield _Leg(since, min(until, move.end), robot, move.target, a, b)
            since = until
        since = move.end
    yield standing(claims[-1][0], since, claims[-1][1].until)
