"""Short ways to write a scenario on a lane graph."""

from dmapd_fleet import RobotSpec, Scenario
from dmapd_fleet.core.model.floor_rules import Lift
from dmapd_fleet.core.model.lane_cutting import lane_graph
from dmapd_fleet.core.model.layout import Edge, Layout, Node
from dmapd_fleet.core.model.scenario import ScriptedEvent
from dmapd_fleet.core.model.site import Dispenser, Site


def drawn(nodes, lanes, edges=(), **layout):
    """`nodes` maps ids to (x, y) or (x, y, level). `a-b` is a two-way lane, and `a>b` one-way."""
    edges = list(edges)
    for lane in lanes.split():
        ends = lane.replace(">", "-").split("-")
        edges += [Edge(f"{a}>{b}", a, b) for a, b in (ends, ends[::-1])[: 1 + ("-" in lane)]]
    return Layout(tuple(Node(name, *at) for name, at in nodes.items()), tuple(edges), **layout)


def on_lanes(layout, robots, orders=(), events=(), whole_edges=False, **site):
    """Each node is a station and a SKU. A robot is its start node, or that and its other keys."""
    graph = lane_graph(layout, radius=0.35, whole_edges=whole_edges)
    nodes = {node.id: graph.names[node.id] for node in layout.nodes}
    lifts = {
        name: Lift({graph.spot(nodes[n]).level: nodes[n] for n in ids}, timeout=10)
        for name, ids in layout.lifts.items()
    }
    starts = [(each, {}) if isinstance(each, str) else each for each in robots]
    specs = [
        RobotSpec(f"r{number}", nodes[start], radius=0.35, **keys)
        for number, (start, keys) in enumerate(starts)
    ]
    skus = {name: (Dispenser(cell),) for name, cell in nodes.items()}
    built = Site(graph, stations=nodes, skus=skus, lifts=lifts, **site)
    return Scenario(built, specs, list(orders), [ScriptedEvent(*each) for each in events])


def places(simulation, robot):
    label = simulation.fleet.site.grid.label
    return [label((x, y)) for _, _, x, y in simulation.trace.moves(robot)]
