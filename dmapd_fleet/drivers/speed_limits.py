"""Turns the limits of released moves into metres a second for the cells that a robot is in."""

from __future__ import annotations

import math
from collections.abc import Iterable

from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.messages import Action, Instruction
from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.lanes import open_stretches

_ROUNDING = 1e-6
"""A limit may have changed by this much on its way through a message."""


def slow_zones(context: Context) -> dict[str, Zone]:
    """Return the zones in which the robot may have to drive below its own speed."""
    spec, zones = context.spec, context.site.zones.items()
    return {n: its for n, its in zones if its.speed < spec.speed and spec.kind not in its.barred}


def slow_lane(context: Context) -> str:
    """Name an edge on which the robot must drive below its own speed, or return nothing."""
    graph, spec = context.site.graph, context.spec
    for stretch in open_stretches(graph, spec).values() if graph else ():
        if stretch.speed < spec.speed and (edge := stretch.edge_for(spec.kind)):
            return f"edge '{edge.id}'"
    return ""


class SpeedLimits:
    """Remembers each cell's limit, since the move out of a zone carries none."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._limits: dict[Cell, float] = {}
        # A robot may start in a zone, and cannot know then whether that is in force.
        for zone in sorted(slow_zones(context).values(), key=lambda zone: -zone.speed):
            self._limits |= dict.fromkeys(zone.cells, zone.speed)

    def note(self, start: Cell | None, instructions: Iterable[Instruction]) -> None:
        """Take in the instructions from `start`. Of two moves into one cell, the slower counts."""
        limits: dict[Cell, float] = {}
        for move in (each for each in instructions if each.action is Action.MOVE):
            lane, start = self._lane(start, move.cell) if start else 1, move.cell
            limit, known = move.speed, self._limits.get(move.cell, 1)
            if limit >= lane - _ROUNDING:
                # A lane's limit ends with the lane, but it hides any higher limit of a zone.
                limit = known if known >= lane else 1
            limits[move.cell] = min(limits.get(move.cell, 1), limit)
        self._limits |= limits

    def of(self, cell: Cell) -> float:
        """Return a cell's limit, or infinity if it has none below the robot's own speed."""
        return self._in_metres(self._limits.get(cell, 1))

    def of_lane(self, start: Cell, end: Cell) -> float:
        """Return the limit of the lane between two cells, in the manner of `of`."""
        return self._in_metres(self._lane(start, end))

    def _lane(self, start: Cell, end: Cell) -> float:
        graph = self._context.site.graph
        return graph.stretches[start, end].speed if graph else 1

    def _in_metres(self, limit: float) -> float:
        return limit * self._context.top_speed if limit < self._context.spec.speed else math.inf
