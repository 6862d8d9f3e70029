"""What a lane graph's layout adds to the nodes and edges of an order, and what rules it out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Edge, Point
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.drivers.lanes import lane_slack, node_demands, open_stretches
from dmapd_fleet.files.errors import InputError


def edge_fields(edge: Edge, start: Point, end: Point) -> dict[str, Any]:
    """Return what an order says of a layout's edge, besides its speed, in version 2.1's keys."""
    fields: dict[str, Any] = {"edgeId": edge.id}
    if edge.via:
        points = start, *edge.via, end
        knots = [at / (len(points) - 1) for at in range(len(points))]
        fields["trajectory"] = {
            "degree": 1,
            "knotVector": [0.0, *knots, 1.0],
            "controlPoints": [{"x": x, "y": y} for x, y in points],
        }
    if edge.orientation or edge.is_global:
        fields["orientation"] = math.remainder(edge.orientation, math.tau)
        fields["orientationType"] = "GLOBAL" if edge.is_global else "TANGENTIAL"
    return fields | dict(edge.vda5050)


def map_ids(graph: LaneGraph, chosen: str) -> dict[Cell, str]:
    """Return each node's `mapId`, or nothing if any one map will do. `chosen` is the option."""
    nodes = {(n, 0): spot.node for n, spot in enumerate(graph.spots) if spot.node}
    has_levels = len(graph.levels) > 1
    names = {cell: chosen or n.map_id or n.level * has_levels for cell, n in nodes.items()}
    return {cell: name for cell, name in names.items() if name}


def check_layout(graph: LaneGraph, robot: RobotSpec, map_id: str) -> None:
    """Raise `InputError` if a vehicle cannot be run on this graph."""
    source = f"robot {robot.id}"
    if not graph.whole_edges:
        cause = "a VDA 5050 vehicle stops only at nodes; set `whole_edges: true` under `map`"
        raise InputError(source, "driver", cause)
    lane_slack(graph, robot)
    maps = map_ids(graph, "")
    if map_id and len(set(maps.values())) > 1:
        cause = "the layout has several maps and names them itself, so leave this out"
        raise InputError(source, "driver_options.map_id", cause)
    levels: dict[str, str] = {}
    for cell, name in maps.items():
        level = graph.spot(cell).level
        if (other := levels.setdefault(name, level)) != level:
            cause = f"levels '{other}' and '{level}' both have the map id '{name}'"
            raise InputError(source, "driver", f"{cause}, so a vehicle's level cannot be told")
    for where, action in _required_actions(graph, robot):
        if (kind := action.get("actionType")) in ("pick", "drop"):
            cause = f"{where} requires a {kind} on every visit, but only orders may move loads"
            raise InputError(source, "driver", f"{cause}; make that action conditional")


def _required_actions(
    graph: LaneGraph, robot: RobotSpec
) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for (_, end), stretch in open_stretches(graph, robot).items():
        for action in node_demands(graph, end, robot.kind).get("actions", ()):
            yield f"node '{graph.label(end)}'", action
        if edge := stretch.edge_for(robot.kind):
            yield from ((f"edge '{edge.id}'", each) for each in edge.vda5050.get("actions", ()))
