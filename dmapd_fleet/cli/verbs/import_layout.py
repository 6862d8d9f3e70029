"""The part of `dmapd import` that starts a scenario for a lane graph."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from dmapd_fleet.cli.output import write_file
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.layouts.site import largest_region, load_layout
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.scenarios.writer import dump_scenario, flow


def import_layout(
    path: Path, graph: int | None, radius: float, ignore: Sequence[str], output: Path | None
) -> None:
    """Write a scenario that names the layout, with comments that show what to add."""
    if output and output.is_file() and output.stat().st_size:
        cause = "exists already. A scenario reads its layout anew each time, so import it only once"
        raise InputError(output, "", cause)
    site = load_layout(path, graph=graph, radius=radius, ignore=ignore, report=tell)
    assert site.graph
    title = f"A site on the lanes of {path.name}. Add what stands there, or use `dmapd edit`."
    text = dump_scenario(Scenario(site, robots=()), title, output.parent if output else Path())
    write_file(output, text + _examples(site, site.graph))
    tell(*_summary(site, site.graph))


def _examples(site: Site, graph: LaneGraph) -> str:
    region, cabins = largest_region(graph), {n for its in graph.layout.lifts.values() for n in its}
    nodes = [
        node
        for number, node in enumerate(graph.layout.nodes)
        if graph.region((number, 0)) == region and node.id not in cabins
    ] or graph.layout.nodes
    start, kinds = nodes[0], nodes[0].kinds or graph.layout.kinds
    robot = {"id": "r1", "start": start.id, "radius": graph.radius}
    keys = {
        **({} if site.stations else {"stations": {"pack": nodes[-1].id}}),
        "skus": {"tea": nodes[len(nodes) // 2].id},
        "robots": [robot | ({"kind": kinds[0]} if kinds else {})],
        "orders": [{"id": "o1", "items": ["tea"]}],
    }
    return "".join(f"# {key}: {flow(value)}\n" for key, value in keys.items())


def _summary(site: Site, graph: LaneGraph) -> list[str]:
    nodes, edges = graph.layout.nodes, {(each.id, each.start) for each in graph.layout.edges}
    named = {
        "levels": graph.levels if len(graph.levels) > 1 else (),
        "vehicle types": graph.layout.kinds,
        "stations": site.stations,
        "chargers": map(graph.label, site.chargers),
        "parking places": map(graph.label, site.parking),
        "zones for one robot": site.zones,
        "doors": site.doors,
        "lifts": site.lifts,
    }
    lists = {what: first_few(list(names)) for what, names in named.items()}
    return [
        f"The layout has {plural(len(nodes), 'node')} and {plural(len(edges), 'edge')}.",
        *(f"Its {what}: {names}" for what, names in lists.items() if names),
    ]
