"""Paints zones, doors and errands in a GIF, with the shapes of static/common/floor/rules.js."""

from __future__ import annotations

from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.web.api.views import SiteView, ZoneView
from dmapd_fleet.web.replay.brush import COLOURS, Brush, Point, around, faded

_SIDES = (0, -1), (1, 0), (0, 1), (-1, 0)
_HATCHING = ((-0.5, 0.5), (0.5, -0.5)), ((-0.5, 0), (0, -0.5)), ((0, 0.5), (0.5, 0))
_FLAG = (-0.2, 0.34), (-0.2, -0.34), (0.3, -0.16), (-0.2, 0.02)
_CROSS = (-1, -1), (1, 1), (0, 0), (1, -1), (-1, 1)
_LEAVES = {
    DoorState.CLOSED: (1, COLOURS["door"]),
    DoorState.OPENING: (0.6, COLOURS["warning"]),
    DoorState.OPEN: (0.2, COLOURS["charger"]),
    DoorState.FAULT: (1, COLOURS["fault"]),
}
"""For each state of a door, the share of the doorway that its leaves cover, and their colour."""


def tint_zone(brush: Brush, zone: ZoneView) -> None:
    for cell in zone.cells:
        brush.square(cell, 1, faded(COLOURS["zone"], 0.125), rounded=0)


def outline_zone(brush: Brush, zone: ZoneView, *, is_on: bool) -> None:
    """Paint a solid edge round a zone in force, and a dashed one round a zone that is off."""
    cells = set(zone.cells)
    for x, y in zone.cells:
        for line in _HATCHING if is_on and zone.keep_clear else ():
            brush.line(around((x, y), line), faded(COLOURS["zone"], 0.5), 0)
        for dx, dy in _SIDES:
            if (x + dx, y + dy) not in cells:
                edge = around((x, y), [(dx - dy, dy + dx), (dx + dy, dy - dx)], 0.5)
                paint = brush.line if is_on else brush.dashes
                paint(edge, COLOURS["zone" if is_on else "faint"], 0.04)


def name_zone(brush: Brush, name: str, zone: ZoneView, *, is_on: bool) -> None:
    top = min(y for _, y in zone.cells)
    columns = [x for x, y in zone.cells if y == top]
    text, colour = (name[:16], "zone") if is_on else (f"{name[:16]} (off)", "faint")
    brush.text(((min(columns) + max(columns)) / 2, top - 0.24), text, 0.34, COLOURS[colour])


def paint_door(brush: Brush, site: SiteView, name: str, state: DoorState) -> None:
    xs, ys = zip(*site.doors[name].cells, strict=True)
    left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
    centre, width, height = ((left + right) / 2, (top + bottom) / 2), right - left, bottom - top
    # A square doorway's leaves run between the walls beside it.
    row = f"@{site.rows[top]}@"
    is_across = row[left] == row[right + 2] == "@" if width == height else width > height
    dx, dy = ((width + 1) / 2, 0.0) if is_across else (0.0, (height + 1) / 2)
    share, colour = _LEAVES[state]
    for end in -1, 1:
        leaf = [(dx, dy), (dx * (1 - share), dy * (1 - share))]
        brush.line(around(centre, leaf, end), colour, 0.2)
    if state is DoorState.FAULT:
        brush.line(around(centre, _CROSS, 0.36), colour, 0.09)


def paint_errand(brush: Brush, robot: Point, cell: Cell) -> None:
    brush.line([robot, cell], faded(COLOURS["text"], 0.25), 0)
    brush.square(cell, 1.04, None, COLOURS["text"])
    brush.line(around(cell, _FLAG), COLOURS["text"])
    brush.draw.polygon([brush.at(corner) for corner in around(cell, _FLAG[1:])], COLOURS["text"])
