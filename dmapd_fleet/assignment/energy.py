"""What robots' batteries allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, starmap

from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Item
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Site
from dmapd_fleet.routing.floor import Floor
from dmapd_fleet.routing.reservations import Reservations


class Energy:
    """Says how far a robot may drive, and still reach a charger. It changes nothing."""

    def __init__(self, site: Site, floor: Floor, plans: Reservations) -> None:
        self._site, self._plans, self._distance = site, plans, floor.distance

    def nearest_charger(self, cell: Cell) -> int:
        """Moves to it; none on a site that has no charger."""
        return min((self._distance(cell, charger) for charger in self._site.chargers), default=0)

    def range(self, robot: Robot, station: Cell) -> float:
        """Moves that the robot can afford from its released end, if they end at this station."""
        battery = self._site.battery
        if not battery:
            return math.inf
        origin = self._plans.origin(robot)[0]
        spoken_for = self._distance(robot.cell or origin, origin) + self.nearest_charger(station)
        return (robot.charge - battery.margin) * battery.range - spoken_for

    def affords(self, robot: Robot, cells: Sequence[Cell]) -> bool:
        """Whether it can drive through these cells, of which the last is a station."""
        if not self._site.battery or not cells:
            return True
        legs = pairwise([self._plans.origin(robot)[0], *cells])
        return sum(starmap(self._distance, legs)) <= self.range(robot, cells[-1])

    def affordable(self, robot: Robot, items: list[Item], station: Cell) -> list[Item]:
        """Those of one order's items, in their order, that it can bring to the station."""
        if not self._site.battery:
            return items
        here, moves, affordable = self._plans.origin(robot)[0], self.range(robot, station), []
        for item in items:
            leg = self._distance(here, item.cell)
            if leg + self._distance(item.cell, station) <= moves:
                here, moves = item.cell, moves - leg
                affordable.append(item)
        # A robot sets out for only part of an order if no amount of charging would do for it all.
        partial_trip = robot.order is None and len(affordable) < len(items)
        return [] if partial_trip and not robot.topped_up else affordable
