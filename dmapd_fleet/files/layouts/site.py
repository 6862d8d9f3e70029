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
    frame = Frame(top_speed, frame_id=layout.source.frame_id)
    site, notes = usable_places(site_on(floor, frame), floor, ())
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
    """Return a site with the layout's zones, doors, lifts and kinds. See also `usable_places`."""
    layout, cells, protocol = graph.layout, graph.names, source_of(graph).protocol
    blocks = {name: graph.block_cells(block) for name, block in layout.blocks.items()}
    doorways = {name: graph.doorway_cells(door) for name, door in layout.doors.items()}
    return Site(
        graph,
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


def usable_places(
    site: Site, graph: LaneGraph, starts: Iterable[Cell]
) -> tuple[Site, tuple[Note, ...]]:
    """Give a site the layout's stations, chargers and parking in place of its own.

    Those that robots cannot use are left out, with a warning. If no start is known, the robots are
    taken to be in the largest connected part.
    """
    layout, cells, findings = graph.layout, graph.names, Findings(source_of(graph).path)
    regions = set(map(graph.region, starts)) or {largest_region(graph)}
    cabins = set(site.lift_at)
    clear = (zone for zone in site.zones.values() if zone.keep_clear and zone.active)
    areas = [
        *(door.cells for door in site.doors.values()),
        *(z.cells for z in clear if not z.hours),
    ]
    restless = {cell for area in areas for cell in area}

    def keeps(node: str, subject: str, is_for_resting: bool = True) -> bool:
        cell = cells[node]
        if graph.region(cell) not in regions:
            findings.warn("places that no robot can drive to and back from are left out", subject)
        elif cell in cabins or (
            is_for_resting and (cell in restless or not graph.spot(cell).may_rest)
        ):
            findings.warn("places where no robot may stay are left out", subject)
        else:
            return True
        return False

    stations = {
        n: node for n, node in layout.stations.items() if keeps(node, f"station {n}", False)
    }
    return replace(
        site,
        stations={to_name(name): cells[node] for name, node in stations.items()},
        chargers=tuple(cells[node] for node in layout.chargers if keeps(node, f"charger {node}")),
        parking=tuple(cells[node] for node in layout.parking if keeps(node, f"parking {node}")),
    ), findings.conclude()


def largest_region(graph: LaneGraph) -> int:
    """Return the label of the largest part in which robots can drive everywhere and back."""
    return Counter(graph.region((n, 0)) for n in range(graph.width)).most_common(1)[0][0]
