"""Makes a layout of an Open-RMF navigation graph, from its own file or from a building."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from dmapd_fleet.core.model.layout import Block, Doorway, Edge, Layout, Node, Point
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.fields import parse
from dmapd_fleet.files.layouts.entries import Coordinate, Foreign, Id
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.text import quoted

Index = Annotated[int, Field(ge=0)]
Orientation = Literal["forward", "backward"]
_DOCKING = "robots are not asked to dock"


class VertexOptions(Foreign):
    name: Id = ""
    is_charger: bool = False
    is_parking_spot: bool = False
    is_passthrough_point: bool = False
    dropoff_ingestor: str = ""
    workcell_name: str = ""
    pickup_dispenser: str = ""
    dock_name: str = ""
    mutex: Id = ""
    lift: Id = ""


class LaneOptions(Foreign):
    speed_limit: float = 0
    """Zero or less means that there is no limit."""
    orientation_constraint: Orientation | None = None
    mutex: Id = ""
    door_name: Id = ""
    dock_name: str = ""
    undock_name: str = ""
    demo_mock_lift_name: str = ""


class Vertex(NamedTuple):
    level: str
    number: int
    at: Point
    options: VertexOptions


class Lane(NamedTuple):
    """A lane in one direction, between two vertices that are given by their numbers."""

    level: str
    start: int
    end: int
    options: LaneOptions
    doors: tuple[str, ...] = ()


class _Level(Foreign):
    vertices: list[tuple[Coordinate, Coordinate, VertexOptions]] = Field(default_factory=list)
    lanes: list[tuple[Index, Index, LaneOptions]] = Field(default_factory=list)


class _Door(Foreign):
    endpoints: tuple[tuple[Coordinate, Coordinate], tuple[Coordinate, Coordinate]] | None = None


class _NavGraph(Foreign):
    levels: dict[Id, _Level]
    doors: dict[str, _Door] = Field(default_factory=dict)


def read_nav_graph(content: Any, findings: Findings) -> Layout:
    """Read a file that `building_map_generator nav` wrote. Its lanes each run one way."""
    file, vertices, lanes = parse(_NavGraph, content), list[Vertex](), list[Lane]()
    for name, level in file.levels.items():
        vertices += (Vertex(name, n, (x, y), its) for n, (x, y, its) in enumerate(level.vertices))
        for number, (start, end, its) in enumerate(level.lanes):
            check_vertices((start, end), len(level.vertices), name, "lanes", number)
            lanes.append(Lane(name, start, end, its, (its.door_name,) if its.door_name else ()))
    lines = {name: door.endpoints for name, door in file.doors.items() if door.endpoints}
    return layout_of(vertices, lanes, lines, findings)


def check_vertices(numbers: Sequence[int], count: int, level: str, key: str, at: int) -> None:
    if max(numbers) >= count:
        cause = f"there is no vertex {max(numbers)}: the level has {count}, numbered from 0"
        raise DocumentError(("levels", level, key, at), cause)


def layout_of(
    vertices: Sequence[Vertex],
    lanes: Sequence[Lane],
    door_lines: Mapping[str, tuple[Point, Point]],
    findings: Findings,
) -> Layout:
    """Build the layout. The vertices come level by level, from the lowest."""
    ids = _ids(vertices)
    lifts = _lifts(vertices, ids, findings)
    # A robot must not drive into a lift that nobody calls.
    kept = {ids[v[:2]]: v for v in vertices if not v.options.lift or v.options.lift in lifts}
    edges: list[Edge] = []
    mutexes: dict[str, tuple[list[str], list[str]]] = {}
    doors: dict[str, list[str]] = {}
    for lane in lanes:
        start, end, its = ids[lane.level, lane.start], ids[lane.level, lane.end], lane.options
        if start not in kept or end not in kept:
            continue
        name = f"{start}>{end}"
        is_backward = its.orientation_constraint == "backward"
        told = {"orientation": math.pi, "orientationType": "TANGENTIAL"} if is_backward else {}
        limit = its.speed_limit if its.speed_limit > 0 else None
        edges.append(Edge(name, start, end, (), limit, (), math.pi * is_backward, vda5050=told))
        for door in lane.doors:
            doors.setdefault(door, []).append(name)
        if its.mutex:
            mutexes.setdefault(its.mutex, ([], []))[1].append(name)
        if dock := its.dock_name or its.undock_name:
            findings.refuse("dock_name", _DOCKING, dock)
        if its.demo_mock_lift_name:
            findings.refuse("demo_mock_lift_name", "a lift needs a cabin on each level", name)
    for name, (_, _, _, options) in kept.items():
        if options.mutex:
            mutexes.setdefault(options.mutex, ([], []))[0].append(name)
        if options.dock_name:
            findings.refuse("dock_name", _DOCKING, options.dock_name)
        if options.pickup_dispenser:
            findings.note("dispensers are used once the scenario's skus name their places", name)
        if options.is_passthrough_point:
            findings.warn("robots never rest at a passthrough point, but may wait there", name)

    def having(*keys: str) -> tuple[str, ...]:
        return tuple(n for n, v in kept.items() if any(getattr(v.options, key) for key in keys))

    return Layout(
        tuple(
            Node(n, *v.at, v.level, v.options.name, v.level, (), not v.options.is_passthrough_point)
            for n, v in kept.items()
        ),
        tuple(edges),
        {name: name for name in having("dropoff_ingestor", "workcell_name")},
        having("is_charger"),
        having("is_parking_spot"),
        blocks={name: Block(tuple(its), tuple(ways)) for name, (its, ways) in mutexes.items()},
        doors={name: Doorway(tuple(ways), door_lines.get(name)) for name, ways in doors.items()},
        lifts=lifts,
    )


def _ids(vertices: Sequence[Vertex]) -> dict[tuple[str, int], str]:
    """A vertex is known by its name if no other has that, and else by its level and its number."""
    numbered = {each[:2]: f"{each.level}/{each.number}" for each in vertices}
    counts = Counter([*(each.options.name for each in vertices), *numbered.values(), ""])
    return numbered | {v[:2]: v.options.name for v in vertices if counts[v.options.name] == 1}


def _lifts(
    vertices: Sequence[Vertex], ids: Mapping[tuple[str, int], str], findings: Findings
) -> dict[str, tuple[str, ...]]:
    cabins: dict[str, dict[str, str]] = {}
    for vertex in (each for each in vertices if each.options.lift):
        lift, name = vertex.options.lift, ids[vertex[:2]]
        if (other := cabins.setdefault(lift, {}).setdefault(vertex.level, name)) != name:
            cause = f"{quoted(other)} and {quoted(name)} are both in it; a cabin has one place"
            raise findings.error(f"lift {lift}", cause)
    for lift in (name for name, its in cabins.items() if len(its) == 1):
        findings.warn("a lift that lanes enter on one level only is left out, with those", lift)
    return {lift: tuple(its.values()) for lift, its in cabins.items() if len(its) > 1}
