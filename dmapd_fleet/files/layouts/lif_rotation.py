"""Checks LIF's limits on rotation against every turn that a route could make."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from dmapd_fleet.core.model.layout import Edge, Node
from dmapd_fleet.core.model.polyline import direction
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.layouts.lif_schema import EdgeProperties

_NO_TURN = math.radians(10)
"""A smaller change of heading counts as none. A sampled curve's ends are a few degrees off."""
_WHY = "a route may need a turn that it forbids"

_Way = tuple[Edge, EdgeProperties]


def check_rotations(nodes: Mapping[str, Node], ways: Sequence[_Way], findings: Findings) -> None:
    """Refuse a limit that some route would break. The planner may join any two edges at a node."""
    leaving: dict[tuple[str, str], list[_Way]] = {}
    for edge, its in ways:
        leaving.setdefault((edge.start, its.vehicleTypeId), []).append((edge, its))
    for edge, its in ways:
        if not (arrival := _headings(edge, nodes)):
            continue
        for onward, next_its in leaving.get((edge.end, its.vehicleTypeId), ()):
            if not (departure := _headings(onward, nodes)):
                continue
            turn = math.remainder(departure[0] - arrival[1], math.tau)
            if abs(turn) < _NO_TURN:
                continue
            # Vehicles turn the shorter way, and either way for a half turn.
            way = "BOTH" if abs(turn) > math.pi - _NO_TURN else "CCW" if turn > 0 else "CW"
            subject = f"from edge {edge.id} to {onward.id}"
            if its.rotationAtEndNodeAllowed not in ("BOTH", way):
                findings.refuse("rotationAtEndNodeAllowed", _WHY, subject)
            if next_its.rotationAtStartNodeAllowed not in ("BOTH", way):
                findings.refuse("rotationAtStartNodeAllowed", _WHY, subject)
            if onward.end == edge.start and False in (
                its.rotationAllowed,
                next_its.rotationAllowed,
            ):
                # A robot that turned back along this lane would have to rotate on it.
                findings.whole_edges_for["rotationAllowed"] = None


def _headings(edge: Edge, nodes: Mapping[str, Node]) -> tuple[float, float] | None:
    """Return a vehicle's heading at each end of an edge, or None if it does not drive."""
    start, end = nodes[edge.start], nodes[edge.end]
    points = (start.x, start.y), *edge.via, (end.x, end.y)
    if edge.is_global:
        return edge.orientation, edge.orientation
    if start.level != end.level or points[0] == points[1]:
        return None
    return direction(*points[:2]) + edge.orientation, direction(*points[-2:]) + edge.orientation
