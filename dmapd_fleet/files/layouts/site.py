"""Makes a site of a layout alone, before a scenario adds anything to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from pathlib import Path

from dmapd_fleet.core.model.floor_rules import Door, Kind, Lift, Zone
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_cutting import DEFAULT_CLEARANCE, DEFAULT_RADIUS, lane_graph
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.fields import to_name
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.layouts.lifts import with_lifts
from dmapd_fleet.files.layouts.reader import FiledLayout, Source, read_layout
from dmapd_fleet.files.notes import Note

DOOR_OPENS_IN = 4
"""The steps that a layout's door is taken to need, since no format says."""


def load_layout(
    path: str | Path,
    *,
    graph: int | None = None,
    radius: float = DEFAULT_RADIUS,
    clearance: float = DEFAULT_CLEARANCE,
    top_speed: float = 1.0,
    whole_edges: bool = False,
    ignore: Collection[str] = (),
    report: Callable[[str], object] | None = None,
) -> Site:
    """Read a layout's file as a site whose steps last a second. Bad input raises `InputError`.

    The options are those of a scenario's `map`. If `report` is given, it is called with each note.
    """
    layout = with_lifts(read_layout(path, graph, ignore, top_speed), {})
    whole_edges = whole_edges or bool(layout.source.whole_edges_for)
    floor = lane_graph(layout, radius, clearance, top_speed, whole_edges)
    site, notes = usable(site_on(floor, Frame(top_speed, frame_id=layout.source.frame_id)), ())
    if report:
        for note in (*layout.source.notes, *notes):
            report(str(note))
    return site


def source_of(graph: LaneGraph) -> Source:
    """Return the file that a lane graph was read from, or raise `ValueError` if there is none."""
    if not isinstance(graph.layout, FiledLayout):
        raise ValueError("this lane graph was not read from a file")
    return graph.layout.source


def site_on(graph: LaneGraph, frame: Frame) -> Site:
    """Return a site with all that the layout itself has."""
    layout, cells, protocol = graph.layout, graph.names, source_of(graph).protocol
    blocks = {name: graph.block_cells(block) for name, block in layout.blocks.items()}
    doorways = {name: graph.doorway_cells(door) for name, door in layout.doors.items()}
    return Site(
        graph,
        {to_name(name): cells[node] for name, node in layout.stations.items()},
        parking=tuple(cells[node] for node in layout.parking),
        chargers=tuple(cells[node] for node in layout.chargers),
        frame=frame,
        zones={name: Zone(its, max_robots=1) for name, its in blocks.items() if its},
        doors={
            n: Door(its, DOOR_OPENS_IN, protocol=protocol) for n, its in doorways.items() if its
        },
        kinds={name: Kind() for name in layout.kinds},
        lifts={
            name: Lift({graph.spot(cells[n]).level: cells[n] for n in cabins}, protocol=protocol)
            for name, cabins in layout.lifts.items()
        },
    )


def usable(site: Site, starts: Iterable[Cell]) -> tuple[Site, tuple[Note, ...]]:
    """Leave out the layout's stations, chargers and parking that robots cannot use, and say so.

    If no start is known, the robots are taken to be in the largest connected part.
    """
    graph = site.graph
    assert graph
    findings = Findings(source_of(graph).path)
    sizes = Counter(graph.region((number, 0)) for number in range(graph.width))
    regions = set(map(graph.region, starts)) or {sizes.most_common(1)[0][0]}
    cabins = {cell for lift in site.lifts.values() for cell in lift.cabins.values()}
    doorways = {cell for door in site.doors.values() for cell in door.cells}

    def keeps(cell: Cell, subject: str, is_for_resting: bool = True) -> bool:
        if graph.region(cell) not in regions:
            findings.warn("places that no robot can drive to and back from are left out", subject)
        elif cell in cabins or (is_for_resting and cell in doorways):
            findings.warn("places in a lift or a doorway are left out", subject)
        else:
            return True
        return False

    kept = replace(
        site,
        stations={n: at for n, at in site.stations.items() if keeps(at, f"station {n}", False)},
        chargers=tuple(at for at in site.chargers if keeps(at, f"charger {graph.label(at)}")),
        parking=tuple(at for at in site.parking if keeps(at, f"parking {graph.label(at)}")),
    )
    return kept, findings.conclude()
