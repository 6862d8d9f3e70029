"""Reads the GeoJSON graphs of Nav2's route server."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from dmapd_fleet.core.model.layout import Edge, Layout, Node, Point
from dmapd_fleet.core.model.polyline import distance_to
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.fields import parse
from dmapd_fleet.files.layouts.entries import Coordinate, Foreign, Id
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.text import quoted, unknown

_OFF_THE_LINE = 0.05
"""An edge's drawing may be this many metres from the line between its nodes without a note."""
_COSTS = "penalty", "abs_time_taken"


def _without_fraction(text: str) -> str:
    """A GIS program writes the id 3 as 3.0 if its column holds real numbers."""
    whole, point, fraction = text.partition(".")
    return whole if point and whole.isdigit() and not fraction.strip("0") else text


_Number = Annotated[Id, AfterValidator(_without_fraction)]


class _Metadata(Foreign):
    name: Any = None
    speed_limit: Annotated[float, Field(ge=0, le=100)] = 0
    abs_speed_limit: Annotated[float, Field(ge=0)] = 0


class _Properties(Foreign):
    id: _Number
    startid: _Number | None = None
    endid: _Number | None = None
    name: Any = None
    frame: str = "map"
    cost: Any = None
    metadata: _Metadata = Field(default_factory=_Metadata)
    operations: Any = None


class _Geometry(Foreign):
    type: str = ""
    coordinates: Any = None


class _Feature(Foreign):
    properties: Any = None
    geometry: _Geometry = Field(default_factory=_Geometry)


class _Graph(Foreign):
    features: list[_Feature]


class _Position(Foreign):
    coordinates: Annotated[list[Coordinate], Field(max_length=4)]


def read_nav2_graph(content: Any, findings: Findings, top_speed: float) -> Layout:
    nodes: dict[str, Node] = {}
    lines: list[tuple[KeyPath, _Properties, Any]] = []
    frames: dict[str, None] = {}
    for number, feature in enumerate(parse(_Graph, content).features):
        where: KeyPath = "features", number
        shape = feature.geometry
        if shape.type not in ("Point", "LineString", "MultiLineString", ""):
            findings.warn("features that are neither points nor lines are not used", shape.type)
            continue
        its = parse(_Properties, feature.properties or {}, (*where, "properties"))
        if shape.type == "Point":
            node = _node(its, shape, where)
            first = nodes.setdefault(node.id, node)
            if (first.x, first.y) != (node.x, node.y):
                raise DocumentError(where, f"another node has the id {quoted(node.id)} too")
            frames[its.frame.lstrip("/")] = None
        else:
            lines.append((where, its, shape.coordinates))
        _check(its, f"{'node' if shape.type == 'Point' else 'edge'} {its.id}", findings)
    if len(frames) > 1:
        raise findings.error("", f"its nodes must be in one frame, not {first_few(list(frames))}")
    findings.frame_id = next(iter(frames), findings.frame_id)
    edges: dict[str, Edge] = {}
    for where, its, drawing in lines:
        start, end = (_end(its, key, nodes, where) for key in ("startid", "endid"))
        if start is not end and _strays(drawing, ((start.x, start.y), (end.x, end.y))):
            text = "as in Nav2, edges run straight between their nodes, however they are drawn"
            findings.note(text, its.id)
        name = its.id
        while name in edges:
            findings.note("a repeated id of an edge gets a ' after it", its.id)
            name += "'"
        edges[name] = Edge(name, start.id, end.id, max_speed=_limit(its, top_speed, findings))
    return Layout(tuple(nodes.values()), tuple(edges.values()))


def _node(its: _Properties, shape: _Geometry, where: KeyPath) -> Node:
    at = parse(_Position, {"coordinates": shape.coordinates}, (*where, "geometry")).coordinates
    if len(at) < 2:
        raise DocumentError((*where, "geometry", "coordinates"), "expected x and y")
    name = its.name or its.metadata.name
    return Node(its.id, at[0], at[1], name=str(name) if isinstance(name, str) else "")


def _end(its: _Properties, key: str, nodes: dict[str, Node], where: KeyPath) -> Node:
    if (name := getattr(its, key)) in nodes:
        return nodes[name]
    cause = unknown("node", name, ()) if name else "is missing"
    raise DocumentError((*where, "properties", key), cause)


def _check(its: _Properties, subject: str, findings: Findings) -> None:
    if its.operations:
        names = first_few(list(its.operations)) if isinstance(its.operations, dict) else "a list"
        why = "only Nav2's route server can perform them"
        findings.refuse("operations", why, f"{subject}: {names}")
    if its.cost or any(key in its.metadata.others for key in _COSTS):
        findings.warn("costs and penalties are not used, as routes are chosen by time", subject)
    for key in ("speed_limit", "abs_speed_limit"):
        if key in its.others:
            findings.refuse(key, "Nav2 reads it only under metadata", subject)


def _limit(its: _Properties, top_speed: float, findings: Findings) -> float | None:
    """In Nav2, a limit of zero means that there is none."""
    percent = its.metadata.speed_limit
    if 0 < percent <= 1:
        findings.warn("speed_limit is a percentage, so 1 or less is a crawl", f"edge {its.id}")
    return min(
        filter(None, (percent / 100 * top_speed, its.metadata.abs_speed_limit)), default=None
    )


def _strays(drawing: Any, line: tuple[Point, Point]) -> bool:
    def points(part: Any) -> Iterator[Point]:
        if isinstance(part[0], list):
            yield from (point for each in part for point in points(each))
        else:
            yield float(part[0]), float(part[1])

    with suppress(LookupError, TypeError, ValueError):
        drawn = list(points(drawing))
        gaps = math.dist(drawn[0], line[0]), math.dist(drawn[-1], line[1])
        return max(*gaps, *(distance_to(each, line) for each in drawn)) > _OFF_THE_LINE
    return False
