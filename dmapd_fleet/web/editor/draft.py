"""Applies the edits that the editor's page sends to a site file, without saving them."""

from __future__ import annotations

from typing import Any

from pydantic import Field

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import NameField, parse, to_name
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.scenarios.editing.areas import AREAS
from dmapd_fleet.files.scenarios.editing.revision import Revision
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile, layout_of
from dmapd_fleet.files.scenarios.linked_sheets import file_named_by
from dmapd_fleet.files.scenarios.reader import NAMING_FILES
from dmapd_fleet.files.scenarios.times import ClockEntry
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.web.editor.moves import Relocation, entry_moves, event_changes


class _RevisionEntry(ClockEntry):
    renames: dict[str, dict[NameField, NameField]] = Field(default_factory=dict)
    moves: list[Relocation] = Field(default_factory=list)


class Draft:
    """A site with the page's unsaved edits applied. The constructor raises `InputError`.

    The page sends JSON with all the keys of a layout, which is the part of a site file that the
    editor shows. It may add `renames` and `moves`, so that orders, events and comments can follow
    what they refer to.
    """

    def __init__(self, site: SiteFile, text: str) -> None:
        file = YamlFile("", text)
        keys = file.content
        if not isinstance(keys, dict) or keys.keys() - {"renames", "moves"} != site.layout.keys():
            raise InputError("", "", f"a layout has the keys {', '.join(site.layout)}")
        if any(file_named_by(keys.get(key)) for key in NAMING_FILES):
            raise InputError("", "", "a layout names no file")
        asked = {key: keys.pop(key, None) for key in ("renames", "moves")}
        try:
            with file.locating_errors():
                entry = parse(
                    _RevisionEntry, asked | {"step_seconds": keys["step_seconds"]}, ruler=site.ruler
                )
            stretch = site.inspection.scenario.step_seconds / entry.step_seconds
            self._site, self._revision = site, Revision(entry.renames, stretch)
            self._moves, self._events = entry.moves, event_changes(entry.moves, site)
            script = site.script_after(self._revision)
            if self._events:
                events = enumerate((site.file.content | script)["events"])
                script["events"] = [
                    event | site.exactly(self._events.get(at, {})) for at, event in events
                ]
            self._restore_hours(keys["zones"])
            for key in AREAS:
                if (unplaced := site.areas(key).unplaced) and isinstance(keys[key], dict):
                    keys[key] = {**unplaced, **keys[key]}
            self.inspection = site.inspect_with(keys | script)
        except InputError as error:
            # Drop the line number, which refers to JSON that the user has never seen.
            raise InputError("", error.place.partition(", ")[2], error.cause) from None

    def _restore_hours(self, zones: Any) -> None:
        """Put in the file's hours for each zone of which the page says that it has some."""
        written = self._revision.of_site({"zones": self._site.file.content.get("zones") or {}})
        hours = {to_name(name): zone.get("hours") for name, zone in written["zones"].items()}
        for name, zone in zones.items() if isinstance(zones, dict) else ():
            if isinstance(zone, dict) and "hours" in zone:
                if not hours.get(name):
                    cause = "its hours are no longer in the file: remove it, and draw it again"
                    raise InputError("", "", f"zone {name}: {cause}")
                zone["hours"] = hours[name]

    def text(self) -> str:
        """Return the text of the site file as it would be with these edits saved."""
        revised, layout = self._site.revised(self._revision), layout_of(self.inspection)
        moves = entry_moves(self._moves, self._site.layout, revised.layout, layout)
        site = self.inspection.scenario.site
        ruler = Ruler(site.frame, site.grid)
        return revised.with_events(self._events).with_layout(layout, moves, ruler)
