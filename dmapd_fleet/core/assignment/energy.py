"""Works out which trips a robot's battery allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, starmap

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations

_DETOURS = 0.1
"""Traffic is expected to lengthen a trip by this fraction of its moves."""


class Energy:
    """Says how far a robot may drive, and still reach a charger. It changes nothing."""

    def __init__(self, floor: FloorState, plans: Reservations, reach: Reach | None) -> None:
        self._floor, self._plans, self._reach = floor, plans, reach

    def range(self, robot: Robot, station: Cell) -> float:
        """Return the moves the robot can afford from its last released cell to this station."""
        if not self._reach:
            return math.inf
        origin = self._plans.origin(robot)[0]
        released = self._floor.moves(robot.cell or origin, origin)
        moves = self._reach.usable(robot.charge) - released - self._reach.to_charger(station, robot)
        # A robot that is under way, or can charge no further, keeps no margin for detours.
        return moves if robot.order or robot.topped_up else moves / (1 + _DETOURS)

    def shortfall(self, robot: Robot) -> str:
        """Return a phrase that says why the robot's battery holds up its work, or an empty one."""
        if robot.pit_stop:
            return "must charge before it goes on"
        is_short = self._reach is not None and robot in self._reach.refused
        return "has too little charge to go on" if is_short else ""

    def affords(self, robot: Robot, cells: Sequence[Cell]) -> bool:
        """Return whether the robot can drive through these cells, which end at a station."""
        if not self._reach or not cells:
            return True
        legs = pairwise([self._plans.origin(robot)[0], *cells])
        return sum(starmap(self._floor.of(robot).moves, legs)) <= self.range(robot, cells[-1])

    def affordable(self, robot: Robot, items: list[Item], station: Cell) -> list[Item]:
        """Return those of an order's items, in sequence, that the robot can get to the station."""
        if not self._reach:
            return items
        here, moves, affordable = self._plans.origin(robot)[0], self.range(robot, station), []
        distance = self._floor.of(robot).moves
        for item in items:
            leg = distance(here, item.cell)
            if leg + distance(item.cell, station) <= moves:
                here, moves = item.cell, moves - leg
                affordable.append(item)
        # An idle robot that can afford only part of the order takes none of it and charges first,
        # unless it is already full.
        partial_trip = robot.order is None and len(affordable) < len(items)
        return [] if partial_trip and not robot.topped_up else affordable
