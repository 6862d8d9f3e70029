"""Refuses a lane graph that asks more of a robot than a driver which only steers it can give."""

from __future__ import annotations

import math
from collections.abc import Iterator

from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Edge
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.lanes import lane_slack, node_demands, open_stretches
from dmapd_fleet.drivers.pose.geometry import wrapped
from dmapd_fleet.drivers.pose.segment import legs_of
from dmapd_fleet.files.errors import InputError

_HONOURED = {"trajectory", "length", "orientation", "orientationType", "rotationAllowed"}
"""The fields of an edge that following its line either honours, or that are checked one by one."""
_SAME_ANGLE = 0.02
"""Layouts round their angles, so those within this many radians count as the same."""


def check_lanes(site: Site, robot: RobotSpec, can_reverse: bool) -> None:
    """Raise `InputError` if the floor is a lane graph that this robot's driver cannot follow."""
    if not (graph := site.graph):
        return
    lane_slack(graph, robot)
    source = f"robot {robot.id}"
    if len(graph.levels) > 1:
        cause = f"the layout has the levels {', '.join(graph.levels)}, and a pose does not say"
        raise InputError(source, "driver", f"{cause} which one the robot is on")
    if demand := next(_demands(site, graph, robot, can_reverse), None):
        advice = "take that out of the layout, or bar the robot's vehicle type from there"
        raise InputError(source, "driver", f"{demand}, which this driver cannot honour; {advice}")


def _demands(site: Site, graph: LaneGraph, robot: RobotSpec, can_reverse: bool) -> Iterator[str]:
    for (start, end), stretch in open_stretches(graph, robot).items():
        for key, value in node_demands(graph, end, robot.kind).items():
            yield from _described(f"node '{graph.label(end)}'", key, value)
        if not (edge := stretch.edge_for(robot.kind)):
            continue
        name = f"edge '{edge.id}'"
        for key in sorted(edge.vda5050.keys() - _HONOURED):
            yield from _described(name, key, edge.vda5050[key])
        if not _can_face(edge, can_reverse):
            axis = "the x axis" if edge.is_global else "the direction of travel"
            yield f"{name} has an orientation of {math.degrees(edge.orientation):.0f}° to {axis}"
        may_rotate = edge.vda5050.get("rotationAllowed", True)
        if not (may_rotate or next(legs_of(site, robot.kind, start, end)).is_last):
            yield f"{name} has a sharp corner and allows no rotation"


def _described(name: str, key: str, value: object) -> Iterator[str]:
    if key == "actions" and isinstance(value, list | tuple):
        yield from (f"{name} requires the action {action['actionType']}" for action in value)
    else:
        yield f"{name} sets {key}"


def _can_face(edge: Edge, can_reverse: bool) -> bool:
    angle = abs(wrapped(edge.orientation))
    is_backwards = angle > math.pi - _SAME_ANGLE
    return not edge.is_global and (angle < _SAME_ANGLE or (is_backwards and can_reverse))
