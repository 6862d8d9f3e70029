"""Builds the static part of a lane graph's world: a floor with the lanes painted on it.

Shapes are named by number, because a layout's names may be any text.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element

from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Point
from dmapd_fleet.core.model.polyline import direction
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.gazebo.scenery import (
    DISPENSER,
    LINE,
    STEEL,
    dispenser_cells,
    ground,
    pad_cells,
    static_model,
)
from dmapd_fleet.gazebo.sdf import box, cylinder, visual


def lane_scenery(scenario: Scenario, graph: LaneGraph) -> Element:
    """Returns all the scenery as one static model, in the layout's own coordinates."""
    links = {
        "floor": ground(*bounds(graph)),
        "lanes": _lanes(graph),
        "pads": _pads(scenario, graph.radius),
        "dispensers": _dispensers(scenario, 2.5 * graph.radius),
    }
    return static_model(links, (0, 0, 0, 0, 0, 0))


def bounds(graph: LaneGraph) -> tuple[Point, Point]:
    """Returns the centre, and the width and depth, of a floor that holds all the lanes."""
    curves = (point for edge in graph.layout.edges for point in edge.via)
    xs, ys = zip(*((spot.x, spot.y) for spot in graph.spots), *curves, strict=True)
    centre = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return centre, (max(xs) - min(xs) + 6 * graph.radius, max(ys) - min(ys) + 6 * graph.radius)


def _lanes(graph: LaneGraph) -> Iterator[Element]:
    nodes = {node.id: (node.x, node.y) for node in graph.layout.nodes}
    lines = ((nodes[edge.start], *edge.via, nodes[edge.end]) for edge in graph.layout.edges)
    pieces = {(min(a, b), max(a, b)) for line in lines for a, b in pairwise(line) if a != b}
    for number, (a, b) in enumerate(sorted(pieces)):
        paint, at = (
            box(math.dist(a, b), graph.radius / 5, 0.002),
            ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2, 0),
        )
        yield visual(f"lane_{number}", paint, at, LINE, direction(a, b))
    for number, point in enumerate(nodes.values()):
        yield visual(f"node_{number}", cylinder(graph.radius / 3, 0.008), (*point, 0), STEEL)


def _pads(scenario: Scenario, radius: float) -> Iterator[Element]:
    for cell, (kind, colour) in pad_cells(scenario).items():
        at = (*scenario.site.position(cell), 0)
        yield visual(f"{kind}_{cell[0]}", cylinder(radius, 0.006), at, colour)


def _dispensers(scenario: Scenario, size: float) -> Iterator[Element]:
    for cell in sorted(dispenser_cells(scenario)):
        x, y = scenario.site.position(cell)
        hopper, chute = box(size / 2, size / 2, size / 2), cylinder(size / 10, size / 2)
        yield visual(f"dispenser_{cell[0]}", hopper, (x, y, 1.75 * size), DISPENSER)
        yield visual(f"chute_{cell[0]}", chute, (x, y, 1.25 * size), STEEL)
