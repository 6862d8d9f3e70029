"""Paints zones, doors, lifts and errands in a GIF, with the shapes of floor/rules.js."""

from __future__ import annotations

from dmapd_fleet.core.model.floor_rules import DoorState, LiftState
from dmapd_fleet.web.api.views import ZoneView
from dmapd_fleet.web.replay.brush import COLOURS, Brush, Point, around, faded
from dmapd_fleet.web.replay.plan import Doorway, Plan

_UP = (-0.2, -0.06), (0, -0.34), (0.2, -0.06)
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


def outline_zone(brush: Brush, plan: Plan, zone: ZoneView, *, is_on: bool) -> None:
    """Paint a solid edge round a zone in force, and a dashed one round a zone that is off."""
    for cell, edges in plan.edges(zone.cells).items():
        for line in _HATCHING if is_on and zone.keep_clear else ():
            brush.line(around(plan.at(cell), line), faded(COLOURS["zone"], 0.5), 0)
        for edge in edges:
            paint = brush.line if is_on else brush.dashes
            paint(edge, COLOURS["zone" if is_on else "faint"], 0.04)


def name_zone(brush: Brush, at: Point, name: str, *, is_on: bool) -> None:
    text, colour = (name[:16], "zone") if is_on else (f"{name[:16]} (off)", "faint")
    brush.text(at, text, 0.34, COLOURS[colour])


def paint_door(brush: Brush, doorway: Doorway, state: DoorState) -> None:
    centre, (dx, dy) = doorway
    share, colour = _LEAVES[state]
    for end in -1, 1:
        leaf = [(dx, dy), (dx * (1 - share), dy * (1 - share))]
        brush.line(around(centre, leaf, end), colour, 0.2)
    if state is DoorState.FAULT:
        brush.line(around(centre, _CROSS, 0.36), colour, 0.09)


def paint_cabin(brush: Brush, at: Point, level: str, lift: LiftState | None) -> None:
    """Paint a lift's cabin on one level. It is filled while the lift is open there."""
    is_here = lift and (lift.level == level or lift.phase is DoorState.FAULT)
    state = lift.phase if lift and is_here else DoorState.CLOSED
    _, colour = _LEAVES[state]
    fill = faded(colour, 0.5) if state is DoorState.OPEN else COLOURS["dispenser"]
    brush.square(at, 1.4, fill, colour, 0.08)
    if state is DoorState.FAULT:
        brush.line(around(at, _CROSS, 0.42), colour, 0.09)
        return
    for size in 1.4, -1.4:
        brush.draw.polygon([brush.at(corner) for corner in around(at, _UP, size)], colour)


def paint_errand(brush: Brush, robot: Point, cell: Point) -> None:
    brush.line([robot, cell], faded(COLOURS["text"], 0.25), 0)
    brush.square(cell, 1.04, None, COLOURS["text"])
    brush.line(around(cell, _FLAG), COLOURS["text"])
    brush.draw.polygon([brush.at(corner) for corner in around(cell, _FLAG[1:])], COLOURS["text"])
