"""Turns the limits of released moves into metres a second for the cells that a robot is in."""

from __future__ import annotations

import math
from collections.abc import Iterable

from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.messages import Action, Instruction
from dmapd_fleet.drivers.base import Context


def slow_zones(context: Context) -> dict[str, Zone]:
    """Return the zones in which the robot may have to drive below its own speed."""
    spec, zones = context.spec, context.site.zones.items()
    return {n: its for n, its in zones if its.speed < spec.speed and spec.kind not in its.barred}


class SpeedLimits:
    """Remembers each cell's limit, since the move out of a zone carries none."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._limits: dict[Cell, float] = {}
        # A robot may start in a zone, and cannot know then whether that is in force.
        for zone in sorted(slow_zones(context).values(), key=lambda zone: -zone.speed):
            self._limits |= dict.fromkeys(zone.cells, zone.speed)

    def note(self, instructions: Iterable[Instruction]) -> None:
        """Take in the released instructions. Of two moves into one cell, the slower counts."""
        moves = (each for each in instructions if each.action is Action.MOVE)
        self._limits |= {each.cell: each.speed for each in sorted(moves, key=lambda m: -m.speed)}

    def of(self, cell: Cell) -> float:
        """Return a cell's limit, or infinity if it has none below the robot's own speed."""
        limit = self._limits.get(cell, 1)
        return limit * self._context.top_speed if limit < self._context.spec.speed else math.inf
