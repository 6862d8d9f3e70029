"""Converts zones and doors between a layout, which lists their cells, and a scenario file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import groupby
from typing import Any

from dmapd_fleet.core.model.floor_rules import Door
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.fields import parse, to_name
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.scenarios.editing.edit import Edit
from dmapd_fleet.files.scenarios.floor_rules import DoorEntry, ZoneEntry
from dmapd_fleet.files.scenarios.writer import zone_entry

AREAS: dict[str, type[ZoneEntry | DoorEntry]] = {"zones": ZoneEntry, "doors": DoorEntry}
"""The top-level keys whose entries cover cells, with the schema of an entry."""

_Entries = Mapping[str, dict[str, Any]]


def areas_of(site: Site) -> dict[str, _Entries]:
    """Return a layout's zones and doors. Of a zone's hours, it says only that there are some."""
    zones = {
        name: zone_entry(zone)
        | {"cells": sorted(zone.cells)}
        | ({"hours": True} if zone.hours else {})
        for name, zone in site.zones.items()
    }
    doors = {
        name: {"cells": sorted(door.cells), "opens_in": door.opens_in}
        | ({} if door.protocol is Door.protocol else {"protocol": door.protocol.value})
        for name, door in site.doors.items()
    }
    return {"zones": zones, "doors": doors}


def with_polygons(areas: _Entries, entries: Mapping[str, ZoneEntry | DoorEntry]) -> _Entries:
    """Replace the cells of each area that has a polygon with that polygon and its level."""
    shaped = {name: dict(area) for name, area in areas.items()}
    for name, area in shaped.items():
        if (entry := entries.get(name)) and entry.polygon:
            del area["cells"]
            area["polygon"] = list(map(list, entry.polygon))
            area |= {} if entry.level is None else {"level": entry.level}
    return shaped


class WrittenAreas:
    """The zones or the doors of a file, as their author wrote them."""

    def __init__(self, key: str, content: Mapping[str, Any], ruler: Ruler) -> None:
        self._written: _Entries = content.get(key) or {}
        self._keys = {to_name(name): name for name in self._written}
        self._entries = {
            name: parse(AREAS[key], self._written[written], ruler=ruler)
            for name, written in self._keys.items()
        }

    def under_polygons(self, ruler: Ruler) -> dict[str, list[Cell]]:
        """Return the free cells that each polygon covers on a grid, by the name of its area."""
        return {
            name: ruler.cells_under(each.polygon, each.level)
            for name, each in self._entries.items()
            if each.polygon
        }

    @property
    def unplaced(self) -> _Entries:
        """The entries that only change the settings of what a lane graph's file provides."""
        keys = (self._keys[name] for name, each in self._entries.items() if not each.is_placed)
        return {key: self._written[key] for key in keys}

    def edit(
        self, old: _Entries, new: _Entries, ruler: Ruler, place: Callable[[Cell], Any]
    ) -> Edit:
        """Describe a change of layout, so that only the values which differ are written again.

        A polygon stays while it covers the wanted cells of the new grid, which `ruler` measures.
        """
        covered, entries = self.under_polygons(ruler), dict(self.unplaced)
        for name, wanted in new.items():
            key, before = self._keys.get(name, name), old.get(name, {})
            entry = dict(self._written.get(key, {}))
            if "cells" in wanted and covered.get(name) != wanted["cells"]:
                entry.pop("polygon", None)
                entry["cells"] = self._cells(name, wanted["cells"], place)
            for term in before.keys() - wanted.keys():
                entry.pop(term, None)
            changed = (
                term for term in wanted if term != "cells" and wanted[term] != before.get(term)
            )
            entries[key] = entry | {term: wanted[term] for term in changed}
        return Edit(self._written or None, entries)

    def regridded(self, old: Ruler, new: Ruler) -> Edit:
        """Describe the move to a new grid, on which each list of cells covers the same ground."""
        entries = dict(self._written)
        for name, entry in self._entries.items():
            if entry.cells:
                cells = {cell for row in _rows(entry.cells, old) for cell in new.cells_under(row)}
                # An area that is left with no free cell keeps its place, where a check reports it.
                places = [*map(new.written, sorted(cells))] or [*map(old.written, entry.cells)]
                entries[self._keys[name]] = entries[self._keys[name]] | {"cells": places}
        return Edit(self._written, entries)

    def _cells(self, name: str, wanted: list[Cell], place: Callable[[Cell], Any]) -> list[Any]:
        """List the cells that stay as they are written, and then the new ones."""
        listed = (name in self._entries and self._entries[name].cells) or []
        written = self._written[self._keys[name]]["cells"] if listed else []
        stay, added = set(wanted), set(wanted).difference(listed)
        kept = [text for cell, text in zip(listed, written, strict=True) if cell in stay]
        return kept + [place(cell) for cell in wanted if cell in added]


def _rows(cells: Iterable[Cell], ruler: Ruler) -> Iterable[list[tuple[float, float]]]:
    """Yield a rectangle in metres for each run of neighbouring cells in a row."""
    by_row = enumerate(sorted({(y, x) for x, y in cells}))
    for (y, _), run in groupby(by_row, lambda each: (each[1][0], each[1][1] - each[0])):
        columns = [x for _, (_, x) in run]
        left, right = columns[0] - 0.5, columns[-1] + 0.5
        corners = (left, y - 0.5), (right, y - 0.5), (right, y + 0.5), (left, y + 0.5)
        yield [ruler.frame.to_world(ruler.grid, corner) for corner in corners]
