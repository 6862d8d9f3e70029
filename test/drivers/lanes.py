"""Small lane graphs for the drivers' tests."""

import itertools
import math

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.lane_cutting import lane_graph
from dmapd_fleet.core.model.layout import Edge, Layout, Node
from dmapd_fleet.core.model.site import Site
from test.drivers.bench import move


def site_of(nodes, edges, lifts=None, top_speed=1.0, **cutting):
    """`nodes` maps ids to (x, y) or to nodes. An edge may be given as "AB", from A to B."""
    layout = Layout(
        tuple(at if isinstance(at, Node) else Node(name, *at) for name, at in nodes.items()),
        tuple(Edge(each, *each) if isinstance(each, str) else each for each in edges),
        lifts=lifts or {},
    )
    return Site(lane_graph(layout, top_speed=top_speed, **cutting), frame=Frame(top_speed))


def arc(centre, radius, begin, end, pieces):
    """The inner points of an arc between two angles in degrees."""
    angles = (math.radians(begin + (end - begin) * n / pieces) for n in range(1, pieces))
    return tuple(
        (centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles
    )


def moves(site, names):
    """Every move along the nodes with these one-letter names, with its lane's speed limit."""
    graph, steps = site.graph, []
    for start, end in itertools.pairwise(map(graph.named, names)):
        paths = [[start]]
        while (path := paths.pop(0))[-1] != end:
            if len(path) == 1 or not graph.spot(path[-1]).node:
                paths += [[*path, b] for a, b in graph.stretches if a == path[-1] and b not in path]
        steps += [
            move(*b) | {"speed": graph.stretches[a, b].speed} for a, b in itertools.pairwise(path)
        ]
    return steps
