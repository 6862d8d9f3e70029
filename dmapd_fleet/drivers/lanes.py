"""What every driver needs to know of a lane graph."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.lane_graph import LaneGraph, Stretch
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.files.errors import InputError


def open_stretches(graph: LaneGraph, robot: RobotSpec) -> dict[Move, Stretch]:
    """Return the stretches that the layout allows to this robot's kind."""
    barred = set(graph.barred_moves(robot.kind))
    return {move: stretch for move, stretch in graph.stretches.items() if move not in barred}


def node_demands(graph: LaneGraph, cell: Cell, kind: str) -> Mapping[str, Any]:
    """Return the `theta` and the `actions` that the layout requires of this kind at a place."""
    node = graph.spot(cell).node
    return node.vda5050.get(kind, node.vda5050.get("", {})) if node else {}


def lane_slack(graph: LaneGraph, robot: RobotSpec) -> float:
    """Return the metres by which a robot may leave its lane, or raise `InputError` if none.

    Two robots that pass each other share the clearance. A small robot has its spare radius too.
    """
    radius = robot.radius or graph.radius
    if radius > graph.radius:
        cause = f"the lanes were laid out for at most {graph.radius:g} m; raise `map.radius`"
        raise InputError(f"robot {robot.id}", "radius", cause)
    slack = graph.clearance / 2 + graph.radius - radius
    if slack <= 0:
        cause = "it leaves the robot no room to stray from its lane; set it above 0"
        raise InputError(f"robot {robot.id}", "map.clearance", cause)
    return slack
