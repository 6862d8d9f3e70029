"""Reads one navigation graph of an Open-RMF building, whose positions are usually in pixels."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from dmapd_fleet.core.model.layout import Layout, Point
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.fields import parse, to_name
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.layouts.rmf_building_schema import Building, Level, Shaft
from dmapd_fleet.files.layouts.rmf_graph import Lane, Vertex, check_vertices, layout_of
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.text import quoted, unknown

_OPPOSITE = {"forward": "backward", "backward": "forward", None: None}
_SHAFT_GAP = 0.05
"""Open-RMF takes a shaft to be this many metres wider than its cabin on each side."""


def is_building(content: Any) -> bool:
    """Tell a building from a navigation graph, whose vertices have no height before their keys."""
    levels = content["levels"].values() if isinstance(content["levels"], dict) else ()
    listed = (level.get("vertices") for level in levels if isinstance(level, dict))
    vertices = (vertex for each in listed if isinstance(each, list) for vertex in each)
    return not any(
        isinstance(v, list) and v and isinstance(v[2:3] and v[2], dict) for v in vertices
    )


def read_building(content: Any, graph: int | None, findings: Findings) -> Layout:
    if "format_version" in content:
        raise findings.error("", "is a file of RMF's site editor; export its navigation graph")
    return _Reader(parse(Building, content), findings).layout(graph)


class _Reader:
    """Positions are complex numbers here, so that one product both scales and turns them."""

    def __init__(self, building: Building, findings: Findings) -> None:
        self._building, self._levels, self._findings = building, building.levels, findings
        self._reference = building.reference_level_name or next(iter(self._levels), "")
        self._transforms: dict[str, tuple[complex, complex]] = {}
        for name, level in self._levels.items():
            for key in ("lanes", "doors", "measurements"):
                for number, (start, end, _) in enumerate(getattr(level, key)):
                    check_vertices((start, end), len(level.vertices), name, key, number)

    def layout(self, graph: int | None) -> Layout:
        graph = self._chosen(graph)
        vertices, lanes, lines = list[Vertex](), list[Lane](), dict[str, tuple[Point, Point]]()
        for name, level in sorted(self._levels.items(), key=lambda each: each[1].elevation):
            its_lanes = list(self._lanes(name, level, graph, lines))
            used = sorted({number for lane in its_lanes for number in (lane.start, lane.end)})
            found = {number: self._vertex(name, number) for number in used}
            vertices += filter(None, found.values())
            lanes += (lane for lane in its_lanes if found[lane.start] and found[lane.end])
        return layout_of(vertices, lanes, lines, self._findings)

    def _chosen(self, graph: int | None) -> int:
        counts = Counter(
            its.graph_idx for level in self._levels.values() for *_, its in level.lanes
        )
        if not counts:
            raise self._findings.error("", "has no lanes")
        if graph in counts or (graph is None and len(counts) == 1):
            return next(iter(counts)) if graph is None else graph
        there = first_few([f"{n} ({plural(count, 'lane')})" for n, count in sorted(counts.items())])
        cause = "has several graphs" if graph is None else f"has no graph {graph}"
        advice = "write graph: N under the scenario's map, or give --graph N"
        raise self._findings.error("", f"{cause}; {advice}, where N is one of {there}")

    def _lanes(
        self, name: str, level: Level, graph: int, lines: dict[str, tuple[Point, Point]]
    ) -> Iterator[Lane]:
        """Yield a level's lanes, and add the doors that they lead through to `lines`."""
        for start, end, its in (lane for lane in level.lanes if lane[2].graph_idx == graph):
            doors = []
            for number, (one, other, door) in enumerate(level.doors):
                a, b, c, d = (self._position(name, each) for each in (start, end, one, other))
                if _do_cross(a, b, c, d):
                    line, where = (_point(c), _point(d)), ("levels", name, "doors", number)
                    if not door.name:
                        raise DocumentError(where, "a lane leads through this door, so name it")
                    if lines.setdefault(door.name, line) != line:
                        raise DocumentError(where, f"another door is called {quoted(door.name)}")
                    doors.append(door.name)
            ways = [(start, end, its.orientation), (end, start, _OPPOSITE[its.orientation])]
            for one, other, facing in ways[: 1 + its.bidirectional]:
                options = its.model_copy(update={"orientation_constraint": facing})
                yield Lane(name, one, other, options, tuple(doors))

    def _vertex(self, level: str, number: int) -> Vertex | None:
        *_, name, its = self._levels[level].vertices[number]
        at, shafts = self._position(level, number), self._building.lifts
        around = (lift for lift, shaft in shafts.items() if self._holds(lift, shaft, level, at))
        lift = next(around, its.lift_cabin)
        if lift in shafts and not shafts[lift].level_doors.get(level):
            text = "a lift's cabin is left out on a level where it has no door"
            self._findings.warn(text, f"{lift} on {level}")
            return None
        try:
            name = to_name(name) if name and name.strip() else ""
        except ValueError as error:
            raise DocumentError(("levels", level, "vertices", number), str(error)) from None
        return Vertex(
            level, number, _point(at), its.model_copy(update={"name": name, "lift": lift})
        )

    def _holds(self, lift: str, shaft: Shaft, level: str, at: complex) -> bool:
        for key in ("reference_floor_name", "lowest_floor", "highest_floor"):
            if (name := getattr(shaft, key)) and name not in self._levels:
                raise DocumentError(("lifts", lift, key), unknown("level", name, self._levels))
        low = self._levels[shaft.lowest_floor].elevation if shaft.lowest_floor else -math.inf
        high = self._levels[shaft.highest_floor].elevation if shaft.highest_floor else math.inf
        if not (shaft.level_doors and low <= self._levels[level].elevation <= high):
            return False
        centre = self._in_metres(shaft.reference_floor_name or self._reference, shaft.x, shaft.y)
        offset = (at - centre) * cmath.rect(1, -shaft.yaw)
        beyond = max(abs(offset.real) - shaft.width / 2, abs(offset.imag) - shaft.depth / 2)
        return beyond <= _SHAFT_GAP

    def _position(self, level: str, number: int) -> complex:
        return self._in_metres(level, *self._levels[level].vertices[number][:2])

    def _in_metres(self, level: str, x: float, y: float) -> complex:
        match self._building.coordinate_system:
            case "cartesian_meters":
                return complex(x, y)
            case "reference_image":
                if level not in self._transforms:
                    self._transforms[level] = self._transform(level)
                factor, shift = self._transforms[level]
                return factor * complex(x, -y) + shift
        cause = f"{quoted(self._building.coordinate_system)} needs a map projection; name the"
        cause += " navigation graph that Open-RMF generates from this building instead"
        raise DocumentError(("coordinate_system",), cause)

    def _transform(self, name: str) -> tuple[complex, complex]:
        """Return the factor and the shift that turn a level's pixels into metres."""
        if self._reference not in self._levels:
            cause = unknown("level", self._reference, self._levels)
            raise DocumentError(("reference_level_name",), cause)
        if name == self._reference:
            return self._scale(name), 0
        theirs = {mark: (x, y) for x, y, mark in self._levels[self._reference].fiducials}
        pairs = [
            (complex(x, -y), self._in_metres(self._reference, *theirs[mark]))
            for x, y, mark in self._levels[name].fiducials
            if mark in theirs
        ]
        if len({pixel for pixel, _ in pairs}) < 2:
            text = (
                f"levels that share no two fiducials with {self._reference} are not aligned to it"
            )
            self._findings.warn(text, name)
            return self._scale(name), 0
        # This is the least-squares fit of the level's fiducials to those of the reference level.
        source, target = (sum(side) / len(pairs) for side in zip(*pairs, strict=True))
        products = sum((b - target) * (a - source).conjugate() for a, b in pairs)
        factor = products / sum(abs(a - source) ** 2 for a, _ in pairs)
        return factor, target - factor * source

    def _scale(self, name: str) -> float:
        level = self._levels[name]
        scales = [
            its.distance / pixels
            for start, end, its in level.measurements
            if (pixels := math.dist(level.vertices[start][:2], level.vertices[end][:2]))
        ]
        if not scales:
            raise DocumentError(("levels", name), "has no measurement, so its scale is not known")
        return fmean(scales)


def _point(at: complex) -> Point:
    return round(at.real, 6), round(at.imag, 6)


def _do_cross(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether the line from `a` to `b` meets that from `c` to `d`."""

    def cross(one: complex, other: complex) -> float:
        return (one.conjugate() * other).imag

    if not (area := cross(b - a, d - c)):
        return False
    shares = cross(c - a, d - c) / area, cross(c - a, b - a) / area
    return all(-1e-9 <= share <= 1 + 1e-9 for share in shares)
