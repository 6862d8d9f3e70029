"""Makes a site file's comments and events follow the things that the editor has moved.

This concerns parking cells, chargers and dispensers. They have no names of their own, so the page
has to say which old entry became which new one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.document_error import KeyPath
from dmapd_fleet.files.fields import CellField, Entry, NameField
from dmapd_fleet.files.scenarios.editing.edit import Moves
from dmapd_fleet.files.scenarios.editing.site_file import Layout, SiteFile

_EVENTS_WITH_SKU = "stock", "refill", "remove_dispenser"
_EVENTS_WITH_CELL = "jam", "clear_jam"


class Spot(Entry):
    """A parking cell, a charger or a dispenser, identified by its key in the file and its cell."""

    key: Literal["parking", "chargers", "skus"]
    sku: NameField = ""
    cell: CellField

    @property
    def identity(self) -> tuple[str, str, Cell]:
        return self.key, self.sku, self.cell


class Relocation(Entry):
    """A spot that was moved or given another SKU. `now` is None if it was removed."""

    was: Spot
    now: Spot | None = None


def entry_moves(moves: Sequence[Relocation], old: Layout, revised: Layout, new: Layout) -> Moves:
    """Map each moved entry's path in `revised` to its path in `new`, or to None if it is gone.

    `revised` is the layout `old` after the renames. The moves refer to `old`.
    """
    before = zip(_spots(old), _spots(revised), strict=True)
    sources = {identity: where for (identity, _), (_, where) in before}
    targets = dict(_spots(new))
    found: dict[KeyPath, KeyPath | None] = {}
    for move in moves:
        if where := sources.get(move.was.identity):
            found[where] = successor = targets.get(move.now.identity) if move.now else None
            if successor and where[0] == "skus" and where[1] not in new["skus"]:
                found[where[:2]] = successor[:2]
    return found


def _spots(layout: Layout) -> Iterator[tuple[tuple[str, str, Cell], KeyPath]]:
    for key in "parking", "chargers":
        yield from (((key, "", cell), (key, at)) for at, cell in enumerate(layout[key]))
    for sku, places in layout["skus"].items():
        for at, place in enumerate(places if isinstance(places, list) else [places]):
            cell = place["cell"] if isinstance(place, dict) else place
            yield ("skus", sku, cell), ("skus", sku, at)


def event_changes(moves: Sequence[Relocation], site: SiteFile) -> dict[int, dict[str, Any]]:
    """Return the new values for events that name a moved dispenser, by each event's index."""
    successors = {(m.was.sku, m.was.cell): m.now for m in moves if m.was.key == "skus"}
    scenario = site.inspection.scenario
    cells = _moved_cells(successors, scenario)
    changes: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    events = zip(site.file.content.get("events") or [], scenario.events, strict=True)
    for at, (written, event) in enumerate(events):
        what: Any = event.what
        for key in written.keys() & _EVENTS_WITH_CELL:
            if what.cell in cells:
                changes[at][key] = cells[what.cell]
        for key in written.keys() & _EVENTS_WITH_SKU:
            now = successors.get((what.sku, what.cell))
            if now and now.cell != what.cell:
                changes[at]["cell"] = now.cell
            if now and now.sku != what.sku:
                changes[at][key] = now.sku
    return changes


def _moved_cells(
    successors: dict[tuple[str, Cell], Spot | None], scenario: Scenario
) -> dict[Cell, Cell]:
    """Map old to new cells for jam events.

    A jam affects every dispenser in a cell, so the event moves only if none is left in that cell.
    """
    cells = {(sku, each.cell) for sku, its in scenario.site.skus.items() for each in its}
    moved = {cell: now.cell for (_, cell), now in successors.items() if now and now.cell != cell}
    staying = {cell for _, cell in cells - successors.keys()}
    return {cell: to for cell, to in moved.items() if cell not in staying}
