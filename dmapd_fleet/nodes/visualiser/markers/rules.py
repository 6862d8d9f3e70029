"""Draws the rules of the floor: zones, doors, lifts, errands and the alarm."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from visualization_msgs.msg import Marker

from dmapd_fleet import msg
from dmapd_fleet.bringup.rviz_sheet import Position
from dmapd_fleet.core.model.floor_rules import DoorState, Zone
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.nodes.visualiser.markers import palette
from dmapd_fleet.nodes.visualiser.markers.canvas import Canvas, Line
from dmapd_fleet.nodes.visualiser.markers.palette import Colour
from dmapd_fleet.nodes.visualiser.markers.robots import NO_CELL, cells_of, drawable

_DOORS: dict[str, Colour] = {
    DoorState.CLOSED: palette.DOOR,
    DoorState.OPENING: palette.WARNING,
    DoorState.OPEN: palette.CHARGE,
}
"""A door or lift in any other state is drawn in the colour of trouble."""
_SIDES = (1, 0), (-1, 0), (0, 1), (0, -1)


class ShownRules(NamedTuple):
    """What a `FleetState` says about the rules."""

    alarm: bool = False
    zones: tuple[str, ...] = ()
    doors: tuple[tuple[str, str], ...] = ()
    errands: tuple[tuple[str, Cell], ...] = ()
    lifts: tuple[tuple[str, str, str], ...] = ()

    @classmethod
    def of(cls, state: msg.FleetState) -> ShownRules:
        """Raises `ValueError` if the arrays differ in length."""
        errands = zip(state.robots, cells_of(state.errand_cells), strict=bool(state.errand_cells))
        return cls(
            state.heartbeat.alarm,
            tuple(state.zones),
            tuple(zip(state.doors, state.door_states, strict=True)),
            tuple((robot, cell) for robot, cell in errands if cell != NO_CELL),
            tuple(zip(state.lifts, state.lift_states, state.lift_levels, strict=True)),
        )


def rule_markers(site: Site, shown: ShownRules) -> list[Marker]:
    canvas, states = Canvas(site), dict(shown.doors)
    letters = 0.8 * canvas.text_size(few=False)
    at = canvas.sheet.at
    if shown.alarm:
        canvas.overlay("alarm", palette.TROUBLE, 0.22, height=0.007)
    for name, zone in site.zones.items():
        is_on = name in shown.zones
        colour = palette.FAINT if not is_on else palette.EXIT if zone.keep_clear else palette.ZONE
        if is_on:
            canvas.paint("zones", zone.cells, colour, 1.0, 0.009, alpha=0.25)
        area = list(map(at, zone.cells))
        canvas.lines("zones", _outline(area, colour), 0.07 if is_on else 0.02, 0.045)
        caption = f"{name}: {_rules_of(zone) if is_on else 'off'}"
        canvas.text("zone_names", _top_of(area), caption, colour, letters)
    for name, door in site.doors.items():
        state = states.get(name, DoorState.CLOSED)
        colour = _DOORS.get(state, palette.TROUBLE)
        if state != DoorState.OPEN:
            canvas.paint("doors", door.cells, colour, 0.9, 0.035)
        area = list(map(at, door.cells))
        canvas.lines("doors", _outline(area, colour), 0.1, 0.05)
        canvas.text("door_names", _top_of(area), f"{name}: {state}", colour, letters)
    calls = {name: (state, level) for name, state, level in shown.lifts}
    for name, lift in site.lifts.items():
        phase, called_to = calls.get(name, (DoorState.CLOSED, ""))
        for level, cabin in lift.cabins.items():
            state = phase if level == called_to or phase == DoorState.FAULT else DoorState.CLOSED
            colour = _DOORS.get(state, palette.TROUBLE)
            canvas.lines("lifts", _outline([at(cabin)], colour), 0.16, 0.05)
            canvas.text("lift_names", _top_of([at(cabin)]), f"{name}: {state}", colour, letters)
    for robot, (x, y) in ((r, at(cell)) for r, cell in shown.errands if drawable(site, [cell])):
        canvas.lines("errands", _outline([(x, y)], palette.ERRAND), 0.08, 0.055)
        canvas.text("errands", (x, y + 0.7), f"for {robot}", palette.ERRAND, letters)
    return canvas.markers


def _rules_of(zone: Zone) -> str:
    rules = (
        f"speed {zone.speed:.0%}" if zone.speed < 1 else "",
        f"at most {zone.max_robots}" if zone.max_robots else "",
        f"no {' or '.join(zone.barred)}" if zone.barred else "",
        "keep clear" if zone.keep_clear else "",
    )
    return ", ".join(filter(None, rules))


def _top_of(cells: Collection[Position]) -> Position:
    top = min(y for _, y in cells)
    row = sorted(x for x, y in cells if y == top)
    return (row[0] + row[-1]) / 2, top - 0.7


def _outline(cells: Collection[Position], colour: Colour) -> Iterator[Line]:
    inside = set(cells)
    for x, y in cells:
        for dx, dy in _SIDES:
            if (x + dx, y + dy) not in inside:
                start = x + (dx - dy) / 2, y + (dy - dx) / 2
                yield start, (x + (dx + dy) / 2, y + (dy + dx) / 2), colour
