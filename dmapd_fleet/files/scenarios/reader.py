"""Reads a scenario file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from itertools import chain
from pathlib import Path

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.requests import AddRobot
from dmapd_fleet.core.model.scenario import RefillCrew, Scenario, ScriptedEvent
from dmapd_fleet.core.model.site import Battery, Dispenser, Durations, Site
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import parse
from dmapd_fleet.files.layouts.formats import is_layout
from dmapd_fleet.files.layouts.site import site_on
from dmapd_fleet.files.maps.text_maps import grid_from_rows, read_map, unknown_marks
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.other_formats import refuse_layout
from dmapd_fleet.files.paths import bundled
from dmapd_fleet.files.scenarios.consistency import document_errors
from dmapd_fleet.files.scenarios.day import hours_of, vans_of
from dmapd_fleet.files.scenarios.events import parse_event
from dmapd_fleet.files.scenarios.floor_rules import doors_of, kinds_of, with_kind, zones_of
from dmapd_fleet.files.scenarios.graph_floor import (
    graph_floor,
    lifts_of,
    refuse_graph_keys,
    with_places_of_layout,
)
from dmapd_fleet.files.scenarios.lanes import with_lanes
from dmapd_fleet.files.scenarios.linked_sheets import NamedSheet, Sheets, file_named_by
from dmapd_fleet.files.scenarios.named_places import with_named_places
from dmapd_fleet.files.scenarios.schema import FrameKeys, LaneEntry, MapEntry, ScenarioEntry
from dmapd_fleet.files.scenarios.times import calendar_of, in_steps
from dmapd_fleet.files.yaml_file import YamlFile

NAMING_FILES = "map", "backdrop", "skus", "orders"
"""The top-level keys of a scenario whose value may be the name of another file."""


@dataclass(frozen=True)
class Inspection:
    """A scenario that has been parsed but may be inconsistent, as the editor needs to show it."""

    scenario: Scenario
    notes: list[Note]
    lanes: list[LaneEntry]
    lane_errors: list[DocumentError]
    blame: Callable[[DocumentError], InputError]
    """Turns a `DocumentError` into an `InputError` that names the file and the line at fault."""
    entry: ScenarioEntry
    """The scenario's own keys, without what a layout's file adds to them."""

    def document_errors(self) -> Iterator[DocumentError]:
        return chain(self.lane_errors, document_errors(self.scenario))

    def errors(self) -> Iterator[InputError]:
        """Yield each inconsistency as an `InputError` with its file and line."""
        return map(self.blame, self.document_errors())

    def valid(self) -> Scenario:
        """Return the scenario if it is consistent, and otherwise raise its first error."""
        for error in self.errors():
            # A warning, such as one about an unknown map character, often explains the error.
            warnings = "".join(f" ({note})" for note in self.notes if note.is_warning)
            raise InputError(error.source, error.place, error.cause + warnings)
        return self.scenario


def default_scenario_path() -> Path:
    """Return the path of the demo scenario, which runs when the user names no other."""
    return bundled("config") / "demo.yaml"


def load_scenario(path: str | Path, report: Callable[[str], object] | None = None) -> Scenario:
    """Read and validate a scenario file. Bad input raises `InputError`.

    If `report` is given, it is called with each note on how the map and the sheets were read.
    """
    return read_scenario(YamlFile(path), report)


def read_scenario(file: YamlFile, report: Callable[[str], object] | None = None) -> Scenario:
    """Do as `load_scenario` does with a file that has been parsed already."""
    inspection = inspect_scenario(file)
    scenario = inspection.valid()
    if report:
        for note in inspection.notes:
            report(str(note))
    return scenario


def inspect_scenario(file: YamlFile, orders_from: NamedSheet | None = None) -> Inspection:
    """Parse a scenario, and leave its inconsistencies for the caller to list.

    A schema error still raises `InputError`. `orders_from` is a sheet that replaces the scenario's
    own orders.
    """
    _refuse_other_kinds(file)
    with file.locating_errors():
        calendar = calendar_of(file.content)
        ruler, map_notes = _floor(file)
        sheets = Sheets(file, calendar, ruler, orders_from)
        entry = parse(ScenarioEntry, sheets.rest, ruler=ruler)
        grid, lane_errors = with_lanes(ruler.grid, entry.one_way)
        bare = site_on(ruler.graph, ruler.frame) if ruler.graph else Site(grid, frame=ruler.frame)
        site = _site(entry, ruler, bare, sheets, calendar.zone if calendar.now else entry.time_zone)
        if ruler.graph:
            starts = [robot.start for robot in entry.robots if robot.start]
            site, left_out = with_places_of_layout(site, ruler.graph, starts)
            map_notes += left_out
        events = (parse_event(each, ("events", n), ruler) for n, each in enumerate(entry.events))
        scenario = Scenario(
            site,
            tuple(with_kind(robot, site.kinds) for robot in entry.robots),
            sheets.orders or tuple(entry.orders),
            tuple(_outfitted(event, site) for event in events),
            entry.step_seconds,
            calendar.now,
            entry.time_zone,
            RefillCrew(**dict(entry.refill_crew)) if entry.refill_crew else None,
        )
    if ruler.graph:
        scenario = with_named_places(scenario, ruler)
    try:
        scenario = in_steps(scenario)
    except DocumentError as error:
        raise sheets.column_error(error) from None
    if scenario.start_time and not calendar.now:
        text = f"step 0 is the earliest release, {scenario.start_time.isoformat()}"
        sheets.notes.append(Note(file.path, text))
    return Inspection(
        scenario, map_notes + sheets.notes, entry.one_way, lane_errors, sheets.error, entry
    )


def files_of(path: Path) -> list[Path]:
    """List a valid scenario's own file, and the maps and the sheets that it names."""
    file = YamlFile(path)
    names = (file_named_by(file.content.get(key)) for key in NAMING_FILES)
    return [path, *(file.path_of(name) for name in names if name)]


def _refuse_other_kinds(file: YamlFile) -> None:
    if not isinstance(file.content, dict):
        refuse_layout(file.path, file.text)
        raise InputError(file.path, "", "is not a scenario: expected keys such as map and robots")
    if "map" not in file.content:
        if "modules" in file.content:
            raise InputError(
                file.path, "", "is a warehouse of several modules: name one module's file"
            )
        refuse_layout(file.path, file.content)
        if {"image", "resolution"} <= file.content.keys():
            raise InputError(file.path, "", "is a Nav2 map; dmapd import makes a site of it")
        if "mapFile" in file.content:
            cause = "is a League problem; dmapd bench league plays it, and dmapd import reads it"
            raise InputError(file.path, "", cause)


def _floor(file: YamlFile) -> tuple[Ruler, list[Note]]:
    # If `map` is missing, the full schema is used, because it can point out a misspelt key.
    entry = parse(FrameKeys if "map" in file.content else ScenarioEntry, file.content)
    if entry.map.file and is_layout(path := file.existing_path(entry.map.file, ("map", "file"))):
        return graph_floor(path, entry, file.content)
    refuse_graph_keys(entry, file.content)
    grid, notes = _grid(entry.map, file)
    return Ruler(Frame(**dict(entry.frame)), grid), notes


def _outfitted(event: ScriptedEvent, site: Site) -> ScriptedEvent:
    if not isinstance(event.what, AddRobot):
        return event
    return replace(event, what=replace(event.what, spec=site.outfit(event.what.spec)))


def _site(
    entry: ScenarioEntry, ruler: Ruler, bare: Site, sheets: Sheets, zone: tzinfo | None
) -> Site:
    """Build the site. `bare` has the floor, and a layout's zones, doors, lifts and kinds."""
    return Site(
        grid=bare.grid,
        stations=entry.stations,
        skus=sheets.skus
        or {
            sku: tuple(Dispenser(**dict(place)) for place in places)
            for sku, places in entry.skus.items()
        },
        parking=tuple(entry.parking),
        chargers=tuple(entry.chargers),
        battery=Battery(**dict(entry.battery)) if entry.battery else None,
        durations=Durations(**dict(entry.durations)),
        frame=bare.frame,
        vans=vans_of(entry.vans, zone),
        station_hours=hours_of(entry.station_hours, zone),
        zones=zones_of(entry.zones, ruler, zone, bare.zones),
        doors=doors_of(entry.doors, ruler, bare.doors),
        kinds={**bare.kinds, **kinds_of(entry.kinds)},
        lifts=lifts_of(entry.lifts, bare.lifts),
    )


def _grid(entry: MapEntry, file: YamlFile) -> tuple[Grid, list[Note]]:
    if entry.width and entry.height:
        return Grid.open(entry.width, entry.height), []
    if entry.rows:
        return grid_from_rows(entry.rows, ("map", "rows")), unknown_marks(entry.rows, file.path)
    return read_map(file.existing_path(entry.file or "", ("map", "file")))
