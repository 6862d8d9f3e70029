"""Cuts a layout's edges into stretches that are at least one robot long."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import combinations, pairwise, permutations

import numpy as np

from dmapd_fleet.core.model import lane_conflicts
from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.lane_graph import LaneGraph, Spot, Stretch
from dmapd_fleet.core.model.layout import Block, Doorway, Edge, Layout, Point
from dmapd_fleet.core.model.polyline import direction, length_of, part_of, point_at

DEFAULT_RADIUS = 0.4
"""The radius in metres that is assumed for a robot on a lane graph that gives none."""
DEFAULT_CLEARANCE = 0.1
_SLACK = 1.01
"""Stretches are this much longer than needed, so that neighbours along a lane never conflict."""
_NO_LENGTH = 1e-3
"""A robot need not turn for a stretch that is shorter than this many metres."""


@dataclass(eq=False)
class _Lane:
    """The edges that join two nodes along the same line."""

    start: Cell
    end: Cell
    points: tuple[Point, ...]
    forward: list[Edge] = field(default_factory=list)
    backward: list[Edge] = field(default_factory=list)
    least: int = 1
    """The fewest stretches that it may be cut into."""


def lane_graph(
    layout: Layout,
    radius: float = DEFAULT_RADIUS,
    clearance: float = DEFAULT_CLEARANCE,
    top_speed: float = 1.0,
    whole_edges: bool = False,
) -> LaneGraph:
    """Build the floor for robots of at most this radius.

    Each edge must join two different nodes of the layout, which are on one level or in one lift.
    """
    gap = 2 * radius + clearance
    cutter = _Cutter(layout, gap, top_speed, whole_edges)
    cutter.cut()
    conflicts = lane_conflicts.too_close(cutter.spots, cutter.stretches, gap)
    # A short edge that passes something gets a place of its own, which spares its nodes.
    if short := [
        cutter.uncut[m] for m in lane_conflicts.unresolved(conflicts) if m in cutter.uncut
    ]:
        for lane in short:
            lane.least = 2
        cutter.cut()
        conflicts = lane_conflicts.too_close(cutter.spots, cutter.stretches, gap)
    pairs = lane_conflicts.widened(lane_conflicts.exclusions(cutter.spots, conflicts), cutter.ends)
    for cabins in cutter.lifts.values():
        pairs.update(map(frozenset, combinations(cabins, 2)))
    near: dict[Cell, list[Cell]] = {}
    for one, other in (each for pair in pairs for each in permutations(pair)):
        near.setdefault(one, []).append(other)
    stretches = cutter.stretches
    return LaneGraph(
        np.ones((1, len(cutter.spots)), dtype=np.bool_),
        frozenset((end, start) for start, end in stretches if (end, start) not in stretches),
        layout=layout,
        spots=tuple(cutter.spots),
        stretches=stretches,
        neighbourhoods={cell: tuple(sorted(near[cell])) for cell in sorted(near)},
        radius=radius,
        clearance=clearance,
        top_speed=top_speed,
        whole_edges=whole_edges,
    )


class _Cutter:
    def __init__(self, layout: Layout, gap: float, top_speed: float, whole_edges: bool) -> None:
        self._layout, self._gap, self._top_speed = layout, gap, top_speed
        self._whole_edges = whole_edges
        self._cells = {node.id: (number, 0) for number, node in enumerate(layout.nodes)}
        self.lifts = {name: [self._cells[n] for n in ids] for name, ids in layout.lifts.items()}
        self._lift_at = {cell: name for name, cabins in self.lifts.items() for cell in cabins}
        self._rides: dict[Move, list[Edge]] = {}
        self._lanes = self._find_lanes()
        self.spots: list[Spot] = []
        self.stretches: dict[Move, Stretch] = {}
        self.uncut: dict[tuple[Cell, ...], _Lane] = {}
        self.ends: dict[Cell, Move] = {}
        """With whole edges, the two nodes of the edge that each other place is the middle of."""

    def cut(self) -> None:
        """Work out the places and stretches anew."""
        self.spots = [
            Spot(node.id, node.x, node.y, node.level, node, node.may_rest)
            for node in self._layout.nodes
        ]
        self.stretches, self.uncut, self.ends = {}, {}, {}
        self._names = set(self._cells)
        for lane in self._lanes:
            count = self._count(lane)
            if self._whole_edges and count > 1:
                # Each direction has a middle of its own, so that no plan turns back there.
                self._lay(lane, count, lane.forward, ())
                self._lay(lane, count, (), lane.backward)
            else:
                self._lay(lane, count, lane.forward, lane.backward)
        for name, cabins in self.lifts.items():
            rides = list(permutations(cabins, 2))
            for ride in [each for each in rides if each in self._rides] or rides:
                points = tuple((self.spots[n].x, self.spots[n].y) for n, _ in ride)
                edges = tuple(self._rides.get(ride, ()))
                self.stretches[ride] = Stretch((points[1], points[1]), edges, lift=name)

    def _find_lanes(self) -> list[_Lane]:
        layout, lanes = self._layout, dict[Move, list[_Lane]]()
        areas: list[Block | Doorway] = [*layout.blocks.values(), *layout.doors.values()]
        in_an_area = {edge for area in areas for edge in area.edges}
        for edge in layout.edges:
            start, end = self._cells[edge.start], self._cells[edge.end]
            if start in self._lift_at and self._lift_at[start] == self._lift_at.get(end):
                self._rides.setdefault((start, end), []).append(edge)
                continue
            a, b = (layout.nodes[number] for number, _ in (start, end))
            points = (a.x, a.y), *edge.via, (b.x, b.y)
            if is_backward := end < start:
                start, end, points = end, start, points[::-1]
            parallel = lanes.setdefault((start, end), [])
            lane = next((each for each in parallel if _is_same_line(each.points, points)), None)
            if not lane:
                parallel.append(lane := _Lane(start, end, points, least=2 if parallel else 1))
            (lane.backward if is_backward else lane.forward).append(edge)
            if edge.id in in_an_area:
                lane.least = 2
        return [lane for parallel in lanes.values() for lane in parallel]

    def _count(self, lane: _Lane) -> int:
        if self._whole_edges or self._enters_a_lift(lane):
            return lane.least
        return max(lane.least, math.floor(length_of(lane.points) / (self._gap * _SLACK)))

    def _enters_a_lift(self, lane: _Lane) -> bool:
        """No robot should stop on such a lane, as it could be between the lift's doors."""
        return lane.start in self._lift_at or lane.end in self._lift_at

    def _lay(
        self, lane: _Lane, count: int, forward: Collection[Edge], backward: Collection[Edge]
    ) -> None:
        if not (forward or backward):
            return
        length = length_of(lane.points)
        marks = [length * at / count for at in range(count + 1)]
        inner = [self._add_spot(lane, at, marks[at]) for at in range(1, count)]
        for (a, b), part in zip(
            pairwise([lane.start, *inner, lane.end]), pairwise(marks), strict=True
        ):
            points = part_of(lane.points, *part)
            if forward:
                self.stretches[a, b] = self._stretch(points, forward)
            if backward:
                self.stretches[b, a] = self._stretch(points[::-1], backward)
        if self._whole_edges:
            self.ends.update(dict.fromkeys(inner, (lane.start, lane.end)))
        if count == 1 and not self._enters_a_lift(lane):
            self.uncut[lane.start, lane.end] = self.uncut[lane.end, lane.start] = lane

    def _add_spot(self, lane: _Lane, number: int, along: float) -> Cell:
        start, end = self.spots[lane.start[0]], self.spots[lane.end[0]]
        name = f"{start.name}~{end.name}:{number}"
        while name in self._names:
            name += "'"
        self._names.add(name)
        x, y = point_at(lane.points, along)
        self.spots.append(Spot(name, x, y, start.level, None, not self._whole_edges))
        return len(self.spots) - 1, 0

    def _stretch(self, points: tuple[Point, ...], edges: Collection[Edge]) -> Stretch:
        limit = min(edge.max_speed or math.inf for edge in edges)
        first, facing = next(iter(edges)), None
        if length_of(points) > _NO_LENGTH:
            ends = (0, 0) if first.is_global else (direction(*points[:2]), direction(*points[-2:]))
            start, end = (math.remainder(each + first.orientation, math.tau) for each in ends)
            facing = start, end
        return Stretch(points, tuple(edges), min(limit / self._top_speed, 1), facing)


def _is_same_line(one: tuple[Point, ...], other: tuple[Point, ...]) -> bool:
    return len(one) == len(other) and max(map(math.dist, one, other)) < _NO_LENGTH
