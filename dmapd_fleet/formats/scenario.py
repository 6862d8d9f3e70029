"""Reads a scenario file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dmapd_fleet.formats.consistency import flaws
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.events import parse_event
from dmapd_fleet.formats.fields import parse
from dmapd_fleet.formats.flaw import Flaw, Where
from dmapd_fleet.formats.linked_sheets import Sheets, file_named_by
from dmapd_fleet.formats.maps import grid_from_rows, read_map, unknown_marks
from dmapd_fleet.formats.notes import Note
from dmapd_fleet.formats.scenario_times import calendar_of, in_steps
from dmapd_fleet.formats.schema import LaneEntry, MapEntry, ScenarioEntry
from dmapd_fleet.formats.yaml_file import YamlFile
from dmapd_fleet.model.frame import Frame
from dmapd_fleet.model.grid import Cell, Grid, label
from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.model.site import Battery, Dispenser, Durations, Site
from dmapd_fleet.paths import bundled


class Inspection(NamedTuple):
    """A scenario as it is written, each thing in it that does not fit, and how it was read."""

    scenario: Scenario
    errors: Iterator[InputError]
    notes: list[Note]


def default_scenario_path() -> Path:
    """The scenario that runs when none is named."""
    return bundled("config") / "demo.yaml"


def load_scenario(path: str | Path, report: Callable[[str], object] | None = None) -> Scenario:
    """Read and validate a scenario. Bad input raises `InputError`, with file, place and cause.

    `report` is given each line that says how its map and its sheets were read.
    """
    scenario, errors, notes = inspect_scenario(path)
    for error in errors:
        # A warning, such as of a map's character, is often what explains the error.
        warnings = "".join(f" ({note})" for note in notes if note.is_warning)
        raise InputError(error.source, error.place, error.cause + warnings)
    if report:
        for note in notes:
            report(str(note))
    return scenario


def inspect_scenario(path: str | Path) -> Inspection:
    """Read a scenario without stopping at what does not fit."""
    file = YamlFile(path)
    if not isinstance(file.content, dict):
        raise InputError(path, "", "is not a scenario: expected keys such as map and robots")
    with file.blamed():
        calendar = calendar_of(file.content)
        sheets = Sheets(file, calendar)
        entry = parse(ScenarioEntry, sheets.rest)
        grid, map_notes = _grid(entry.map, file)
        scenario = Scenario(
            _site(entry, grid, sheets),
            tuple(entry.robots),
            sheets.orders or tuple(entry.orders),
            tuple(parse_event(event, ("events", n)) for n, event in enumerate(entry.events)),
            entry.step_seconds,
            calendar.now,
            entry.time_zone,
        )
    try:
        scenario = in_steps(scenario)
    except Flaw as flaw:
        raise sheets.column_error(flaw) from None
    if scenario.start_time and not calendar.now:
        text = f"step 0 is the earliest release, {scenario.start_time.isoformat()}"
        sheets.notes.append(Note(file.path, text))
    return Inspection(scenario, map(sheets.error, flaws(scenario)), map_notes + sheets.notes)


def files_of(path: Path) -> list[Path]:
    """A valid scenario's own file, and the map and the sheets that it names."""
    file = YamlFile(path)
    names = [file_named_by(file.content.get(key)) for key in ("map", "skus", "orders")]
    return [path, *(file.beside(name, ()) for name in names if name)]


def _site(entry: ScenarioEntry, grid: Grid, sheets: Sheets) -> Site:
    return Site(
        grid=_with_lanes(grid, entry.one_way),
        stations=entry.stations,
        skus=sheets.skus
        or {
            sku: tuple(Dispenser(place.cell, place.quantity) for place in places)
            for sku, places in entry.skus.items()
        },
        parking=tuple(entry.parking),
        chargers=tuple(entry.chargers),
        battery=Battery(**dict(entry.battery)) if entry.battery else None,
        durations=Durations(**dict(entry.durations)),
        frame=Frame(**dict(entry.frame)),
    )


def _grid(entry: MapEntry, file: YamlFile) -> tuple[Grid, list[Note]]:
    if entry.width and entry.height:
        return Grid.open(entry.width, entry.height), []
    if entry.rows:
        return grid_from_rows(entry.rows, ("map", "rows")), unknown_marks(entry.rows, file.path)
    return read_map(file.beside(entry.file or "", ("map", "file")))


def _with_lanes(grid: Grid, lanes: Sequence[LaneEntry]) -> Grid:
    wrong_way: set[tuple[Cell, Cell]] = set()
    for index, lane in enumerate(lanes):
        where = "one_way", index
        for here, there in pairwise(_lane_cells(grid, lane, where)):
            if (here, there) in wrong_way:
                raise Flaw(where, f"runs against an earlier lane at {label(here)}")
            wrong_way.add((there, here))
    return Grid(grid.free, frozenset(wrong_way))


def _lane_cells(grid: Grid, lane: LaneEntry, where: Where) -> Iterator[Cell]:
    (x, y), (end_x, end_y) = lane.start, lane.end
    if (x == end_x) == (y == end_y):
        raise Flaw(where, "a lane joins two different cells of one row or one column")
    length = abs(end_x - x) + abs(end_y - y)
    for step in range(length + 1):
        cell = x + (end_x - x) // length * step, y + (end_y - y) // length * step
        if not grid.is_free(cell):
            cause = "blocked" if grid.contains(cell) else "off the map"
            raise Flaw(where, f"{label(cell)} is {cause}")
        yield cell
