"""A scenario file that is being changed by the editor, a map import or a fleet sizing."""

from __future__ import annotations

import codecs
import copy
import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from dmapd_fleet.core.model.floor_rules import Kind
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.document_error import KeyPath
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import to_name
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.scenarios.editing.areas import AREAS, WrittenAreas, areas_of, with_polygons
from dmapd_fleet.files.scenarios.editing.edit import Edit, Moves
from dmapd_fleet.files.scenarios.editing.provided import provided, without
from dmapd_fleet.files.scenarios.editing.revision import Revision
from dmapd_fleet.files.scenarios.editing.scalars import ALIASED, replace_scalars
from dmapd_fleet.files.scenarios.editing.site_text import edited
from dmapd_fleet.files.scenarios.linked_sheets import Sheets, file_named_by
from dmapd_fleet.files.scenarios.reader import NAMING_FILES, Inspection, inspect_scenario
from dmapd_fleet.files.scenarios.times import calendar_of
from dmapd_fleet.files.scenarios.warehouse_parts import module_files
from dmapd_fleet.files.scenarios.writer import dispenser_entries, given, order_entry
from dmapd_fleet.files.text import decode, read_bytes
from dmapd_fleet.files.yaml_file import YamlFile

Layout = dict[str, Any]
"""The top-level keys that describe a site, as plain data in which a cell is a tuple.

On a lane graph, it leaves out the map and all that the map's file provides.
"""


def layout_of(inspection: Inspection, scenario: Scenario | None = None) -> Layout:
    """Return the layout of the inspected scenario, or of `scenario` with the inspected lanes."""
    scenario = scenario or inspection.scenario
    site = without(scenario.site, provided(inspection))
    floor: Layout = {
        "map": {"rows": site.grid.rows()},
        "step_seconds": scenario.step_seconds,
        "durations": given(site.durations),
        "battery": given(site.battery) if site.battery else None,
        "one_way": [{"from": lane.start, "to": lane.end} for lane in inspection.lanes],
    }
    areas = areas_of(site)
    if site.graph:
        del floor["map"], floor["one_way"]
        floor["top_speed"] = site.graph.top_speed
        areas = {key: with_polygons(areas[key], getattr(inspection.entry, key)) for key in AREAS}
    return floor | {
        "stations": {n: None for n, at in inspection.entry.stations.items() if not at}
        | dict(site.stations),
        "parking": list(site.parking),
        "chargers": list(site.chargers),
        "skus": {sku: dispenser_entries(places) for sku, places in site.skus.items()},
        **areas,
        "robots": [_own_keys(robot, site.kinds) for robot in scenario.robots],
    }


def _own_keys(robot: RobotSpec, kinds: Mapping[str, Kind]) -> dict[str, Any]:
    """Return the settings that a robot has neither from its kind nor by default."""
    shared = dict(kinds.get(robot.kind, Kind()).settings)
    inherited = shared.pop("driver_options", {}).items()
    own = given(robot) | {name: getattr(robot, name) for name in shared}
    own["driver_options"] = dict(p for p in robot.driver_options.items() if p not in inherited)
    shared["driver_options"] = {}
    return {name: value for name, value in own.items() if (name, value) not in shared.items()}


class SiteFile:
    """A snapshot of a scenario file.

    Its methods return new text or snapshots, and write nothing.
    """

    def __init__(self, path: Path, text: str | None = None) -> None:
        """Read the file at `path` or, if `text` is given, that text as if the file held it."""
        self.path, self.data = path, read_bytes(path) if text is None else text.encode()
        self.file = YamlFile(path, decode(self.data, path))
        self.inspection = inspect_scenario(self.file)
        self.layout = layout_of(self.inspection)
        site = self.inspection.scenario.site
        self.ruler = Ruler(site.frame, site.grid)

    def named_file(self, key: str) -> str | None:
        """Return the name of the file that a top-level key refers to, or None if it has none."""
        return file_named_by(self.file.content.get(key))

    def areas(self, key: str) -> WrittenAreas:
        """Return the file's `zones` or its `doors`."""
        return WrittenAreas(key, self.file.content, self.ruler)

    def inspect_with(self, keys: Mapping[str, Any]) -> Inspection:
        """Inspect the scenario with some top-level keys replaced by values in `YamlFile`'s form."""
        draft = copy.copy(self.file)
        draft.content = self.file.content | dict(keys)
        return inspect_scenario(draft)

    def revised(self, revision: Revision) -> SiteFile:
        """Apply a revision. If it changes orders in a sheet, they are copied into the file."""
        if revision.changes_nothing:
            return self
        file = self._with_own_orders(revision)
        return SiteFile(self.path, replace_scalars(file, revision.of_site(file.content)))

    def script_after(self, revision: Revision) -> dict[str, Any]:
        """Return the keys beside the layout that `revised` may rename in, for `inspect_with`."""
        if revision.changes_nothing:
            return {}
        content = revision.of_site(self._with_own_orders(revision).content)
        return {key: content.get(key) for key in ("orders", "events", "station_hours", "kinds")}

    def _with_own_orders(self, revision: Revision) -> YamlFile:
        if not self.named_file("orders"):
            return self.file
        orders = self._with_sheet_copied.content.get("orders")
        return self.file if revision.of_script(orders) == orders else self._with_sheet_copied

    @cached_property
    def _with_sheet_copied(self) -> YamlFile:
        # The sheet is read again, because the loaded orders have steps in place of clock times.
        sheets = Sheets(self.file, calendar_of(self.file.content), self.ruler, None)
        orders = [order_entry(order) for order in sheets.orders]
        return YamlFile(self.path, edited(self.file, {"orders": Edit(None, orders)}))

    def with_events(self, changes: Mapping[int, Mapping[str, Any]]) -> SiteFile:
        """Change some keys of some events. `changes` maps an event's index to its new values."""
        if not changes:
            return self
        old = self.file.content["events"]
        new = [event | self._written(changes.get(at, {})) for at, event in enumerate(old)]
        moves: Moves = {("events", at): ("events", at) for at in range(len(old))}
        site = SiteFile(self.path, edited(self.file, {"events": Edit(old, new, moves)}))
        meant = [event | self.exactly(changes.get(at, {})) for at, event in enumerate(old)]
        if site.inspection.scenario.events != self.inspect_with({"events": meant}).scenario.events:
            raise InputError(self.path, "", ALIASED)
        return site

    def with_layout(
        self, layout: Layout, moves: Moves | None = None, ruler: Ruler | None = None
    ) -> str:
        """Return the file's text with a new layout.

        A dispenser's path in `moves` always ends in a list index, even if its SKU has only one.
        `ruler` measures the new layout's lane graph, if other robots have it cut in another way.
        """
        old, new = self._with_sku_lists(self.layout), self._with_sku_lists(layout)
        moves = {
            _dispenser_path(old, a): b and _dispenser_path(new, b) for a, b in (moves or {}).items()
        }
        changed = [key for key, value in layout.items() if value != self.layout[key]]
        old["robots"] = self._with_idle_keys(old["robots"], new["robots"])
        ruler = ruler or self.ruler
        if not ruler.graph:
            ruler = Ruler(self.ruler.frame, Grid.from_rows(layout["map"]["rows"]))
        # The file's names are looked up on the new lane graph, where places may have new numbers.
        reader, write = ruler if ruler.graph else self.ruler, partial(self._written, ruler=ruler)
        # New walls can change what a polygon covers, so these are edited even if they are the same.
        areas = {
            key: WrittenAreas(key, self.file.content, reader).edit(old[key], new[key], ruler, write)
            for key in AREAS
        }
        # Merging fails if other entries are aliases of a changed one, so then rewrite the keys.
        for rewrite in False, True:
            edits = {
                key: Edit(
                    self._written(old[key]) if self._is_inline(key) else None,
                    write(new[key]) or [],
                    moves,
                    rewrite,
                )
                for key in changed
                if key not in AREAS
            }
            edits |= {k: replace(e, rewrite=rewrite) for k, e in areas.items() if e.old or e.new}
            text = edited(self.file, edits)
            if self._reads_as(text, layout):
                return text
        raise InputError(self.path, "", ALIASED)

    def exactly(self, value: Any) -> Any:
        """Return a value with its cells as `inspect_with` takes them: by name on a lane graph."""
        return self._written(value) if self.ruler.graph else value

    def _written(self, value: Any, ruler: Ruler | None = None) -> Any:
        """Name a value's cells on a lane graph, or give them in metres over a Nav2 backdrop."""
        ruler = ruler or self.ruler
        return placed(value, ruler.written if ruler.graph or self.named_file("backdrop") else tuple)

    def _with_idle_keys(self, old: list[Any], new: list[Any]) -> list[Any]:
        """Add the keys that only repeat a default to each robot that gets another kind.

        The edit then removes them. Left in the file, they would override the new kind's settings.
        """
        kinds = {robot["id"]: robot.get("kind") for robot in new}
        written = {to_name(robot["id"]): robot for robot in self.file.content.get("robots") or []}
        return [
            robot if kinds.get(robot["id"]) == robot.get("kind") else written[robot["id"]] | robot
            for robot in old
        ]

    def _with_sku_lists(self, layout: Layout) -> Layout:
        """Keep a SKU's single dispenser in a list, if the file writes that SKU as a list."""
        written = self._is_inline("skus") and self.file.content.get("skus")
        lists = {
            sku
            for sku, value in (written or {}).items()
            if isinstance(value, list) and not any(isinstance(each, str) for each in value)
        }
        skus = {
            sku: [value] if sku in lists and not isinstance(value, list) else value
            for sku, value in layout["skus"].items()
        }
        return layout | {"skus": skus}

    def _is_inline(self, key: str) -> bool:
        value = self.file.content.get(key)
        return "rows" in value if key == "map" else not self.named_file(key)

    def _reads_as(self, text: str, layout: Layout) -> bool:
        """Tell whether the text has this layout and leaves all the file's other keys unchanged."""
        file = YamlFile(self.path, text)
        others = self.file.content.keys() - layout.keys()
        is_kept = all(file.content.get(key) == self.file.content[key] for key in others)
        return is_kept and layout_of(inspect_scenario(file)) == layout


def _dispenser_path(layout: Layout, where: KeyPath) -> KeyPath:
    """Drop the list index from a dispenser's path if its SKU is not written as a list."""
    is_alone = where[0] == "skus" and not isinstance(layout["skus"][where[1]], list)
    return where[:2] if is_alone else where


def placed(value: Any, place: Callable[[Cell], Any]) -> Any:
    """Return a part of a layout with the function `place` applied to each of its cells."""
    if isinstance(value, dict):
        return {key: placed(each, place) for key, each in value.items()}
    if isinstance(value, list):
        return [placed(each, place) for each in value]
    return place(value) if isinstance(value, tuple) else value


def relative_name(path: Path, site: Path | None) -> str:
    """Return a path relative to a scenario file or, if `site` is None, to the current folder."""
    folder = os.path.realpath(site.parent if site else Path())
    return Path(os.path.relpath(Path(os.path.realpath(path.parent), path.name), folder)).as_posix()


def moved(file: YamlFile, to: Path | None) -> str:
    """Return a scenario's text with its relative file names adjusted for saving it as `to`."""
    edits = {}
    for key in NAMING_FILES:
        value = file.content.get(key)
        if (name := file_named_by(value)) and not os.path.isabs(name):
            new = relative_name(file.path_of(name), to)
            is_bare = isinstance(value, str)
            edits[key] = Edit(name, new) if is_bare else Edit({"file": name}, {"file": new})
    if modules := module_files(file):
        old = {name: {"scenario": file.content["modules"][name]["scenario"]} for name in modules}
        relative = (name for name in modules if not os.path.isabs(old[name]["scenario"]))
        renamed = {name: {"scenario": relative_name(modules[name], to)} for name in relative}
        edits["modules"] = Edit(old, old | renamed)
    return edited(file, edits)


def encoded(text: str, like: bytes) -> bytes:
    """Encode text as UTF-8, with the line endings and any byte-order mark of the bytes `like`."""
    text = text.replace("\n", "\r\n") if b"\r\n" in like.replace(b"\0", b"") else text
    return text.encode("utf-8-sig" if like.startswith(codecs.BOM_UTF8) else "utf-8")


def replace_file(path: Path, text: str, like: bytes = b"") -> None:
    """Replace a file atomically with text in the style of `like`, or raise `OSError`."""
    target = Path(os.path.realpath(path))
    if not os.access(target, os.W_OK):
        raise PermissionError(f"{path} is read-only")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name}-") as folder:
        draft = Path(folder, target.name)
        with draft.open("wb") as file:
            file.write(encoded(text, like))
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(target, draft)
        draft.replace(target)
