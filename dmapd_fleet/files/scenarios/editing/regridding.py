"""Moves a site to a new grid, and keeps each of its places at the same position in metres."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import is_dataclass, replace
from operator import eq
from typing import Any

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.scenarios.editing.areas import AREAS
from dmapd_fleet.files.scenarios.editing.edit import Edit
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile, layout_of, placed
from dmapd_fleet.files.scenarios.editing.site_text import edited
from dmapd_fleet.files.scenarios.reader import inspect_scenario
from dmapd_fleet.files.scenarios.writer import given
from dmapd_fleet.files.yaml_file import YamlFile

_PLACES = "one_way", "stations", "parking", "chargers", "skus", "robots"


def regridded(site: SiteFile, grid: Grid, frame: Frame, backdrop: str) -> str:
    """Return the site's text for a new grid, with its cells rewritten as positions in metres."""
    old = site.ruler
    frame = replace(frame, frame_id=old.frame.frame_id)
    has_rows = "rows" in site.file.content["map"]
    edits = {
        "map": Edit(site.layout["map"] if has_rows else None, {"rows": grid.rows()}),
        "frame": Edit(given(old.frame) if old.frame == frame else None, given(frame)),
        "backdrop": Edit(site.named_file("backdrop"), backdrop),
    }
    if (old.frame, old.grid.height) != (frame, grid.height):
        fixed = _keys_in_cells(site)
        if unmovable := [key for key in fixed if key not in _PLACES or site.named_file(key)]:
            cause = "has cells of the old grid; write them in metres, or import to another file"
            raise InputError(site.path, unmovable[0], cause)
        for key in fixed:
            edits[key] = Edit(site.layout[key], placed(site.layout[key], old.written))
        edits |= {key: site.areas(key).regridded(old, Ruler(frame, grid)) for key in AREAS}
    text = edited(site.file, edits)
    inspect_scenario(YamlFile(site.path, text))
    return text


def _keys_in_cells(site: SiteFile) -> list[str]:
    """List the top-level keys that give at least one place as a cell rather than in metres.

    The test is to shift the grid by one cell: a place in metres then lands in another cell.
    """
    frame, grid = site.ruler.frame, site.ruler.grid
    origin = frame.to_world(grid, (0.5, grid.height - 0.5))
    # A shifted polygon might cover no free cell, which is an error.
    no_areas: dict[str, Any] = {key: {} for key in AREAS}
    shifted = site.inspect_with({"frame": given(frame) | {"origin": origin}} | no_areas)
    before, after = (
        {key: layout_of(each)[key] for key in _PLACES}
        | {"orders": list(each.scenario.orders), "events": list(each.scenario.events)}
        for each in (site.inspection, shifted)
    )
    return [key for key in before if any(map(eq, _cells(before[key]), _cells(after[key])))]


def _cells(value: Any) -> Iterator[Cell]:
    match value:
        case tuple((int(x), int(y))):
            yield x, y
        case dict():
            yield from _cells(list(value.values()))
        case list() | tuple():
            for each in value:
                yield from _cells(each)
        case _ if is_dataclass(value):
            yield from _cells(vars(value))
