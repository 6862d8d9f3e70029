"""Routes each robot all the way through its stops, round the plans of all the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from random import Random

from dmapd_fleet._kernel import STAY
from dmapd_fleet.model.changes import ChangeLog, OutlookChanged
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.itinerary import Stop
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Site
from dmapd_fleet.routing.floor import Floor
from dmapd_fleet.routing.polish import Polisher
from dmapd_fleet.routing.reservations import Reservations
from dmapd_fleet.routing.resting import RestCosts
from dmapd_fleet.routing.router import Router
from dmapd_fleet.routing.token import Token, goals_of

_FIRST_SHUNT = 4
"""Failures after which robots are shunted though the floor is not still."""


@dataclass
class RouteFailure:
    """The record of a robot whose plan does not make its stops."""

    count: int = 0
    tried_at: int | None = None


class WholeRouteRouter(Router):
    """Token passing (Ma, Li, Kumar and Koenig 2017), with ways out for when a route fails."""

    def __init__(self, site: Site, floor: Floor, plans: Reservations, log: ChangeLog) -> None:
        self._plans, self._table, self._log = plans, plans.table, log
        self._token = Token(floor, plans, RestCosts(site, floor, log))
        self._unrouted: dict[Robot, RouteFailure] = {}
        self._polisher = Polisher(self._token, floor, plans, self._unrouted)
        self.budget = self._token.budget

    def give(self, robot: Robot) -> None:
        self._table.drop_stops(robot.index)
        self._unrouted.setdefault(robot, RouteFailure()).tried_at = None

    def forget(self, robot: Robot) -> None:
        self._unrouted.pop(robot, None)

    def route(self, robot: Robot) -> bool:
        failure = self._unrouted.setdefault(robot, RouteFailure())
        if routed := self._reserve(robot, failure.count) and _has_every_cell(robot):
            del self._unrouted[robot]
        else:
            failure.count, failure.tried_at = failure.count + 1, self._table.now
        self._rerouted(robot)
        return routed

    def park(self, robot: Robot, cell: Cell, shunt: bool) -> bool:
        token, goals = self._token, [(cell, STAY)]
        parked = token.route(robot.index, goals) or (
            shunt and self._table.all_at_end() and token.shunt(robot.index, goals)
        )
        if parked:
            self.forget(robot)
        return parked

    def avoid(self, cells: Iterable[Cell]) -> None:
        """One that finds no other way heads for safety.

        One that cannot even do that stays at its released end, which breaks the plans that cross
        there in turn.
        """
        token, cells = self._token, list(cells)
        while crossing := {robot for cell in cells for robot in self._plans.visitors(cell)}:
            cells = []
            for robot in sorted(crossing, key=attrgetter("urgency")):
                self._rerouted(robot)
                path = token.search(robot.index, goals_of(robot.itinerary))
                if path and _has_every_cell(robot):
                    self._table.commit(path)
                    self.forget(robot)
                    continue
                self.give(robot)
                if not token.retreat(robot.index):
                    self._plans.cut(robot, frozen=False)
                    cells.append(self._plans.end(robot))

    def improve(self, effort: float, random: Random) -> None:
        self._polisher.polish(effort, random)

    def due(self) -> list[Robot]:
        now = self._table.now
        untried = (robot for robot, each in self._unrouted.items() if each.tried_at != now)
        return sorted((robot for robot in untried if robot.in_service), key=attrgetter("urgency"))

    def failures(self, robot: Robot) -> int:
        return self._unrouted[robot].count if robot in self._unrouted else 0

    def finish(self, robot: Robot) -> int | None:
        is_routed = robot.in_service and robot not in self._unrouted
        return self._table.finish(robot.index) if is_routed else None

    def eta(self, robot: Robot, stops: Sequence[Stop], before: int) -> int:
        return self._token.try_out(robot.index, goals_of(stops), before)

    def is_vacant(self, cell: Cell) -> bool:
        return self._token.rest.is_free_of_cost(cell) and not self._plans.resident(cell)

    def _reserve(self, robot: Robot, failures: int) -> bool:
        token, index, goals = self._token, robot.index, goals_of(robot.itinerary)
        if not goals:
            return token.retreat(index)
        # 1. The paper's Path1. After a failure, a cheap check first shows whether there is hope.
        hopeless = failures and token.way(index, goals) is None
        if not hopeless and token.route(index, goals):
            return True
        # 2. Its Path2, and another try once those that rest along the way have been sent aside.
        token.retreat(index)
        if hopeless or (way := token.way(index, goals)) is None:
            return False
        if token.vacate(index, way) and token.route(index, goals):
            return True
        # 3. Shunting, which is slow to drive and to find. Traffic that still moves may clear.
        overdue = failures >= _FIRST_SHUNT and failures.bit_count() == 1
        return (overdue or self._table.all_at_end()) and token.shunt(index, goals)

    def _rerouted(self, robot: Robot) -> None:
        if robot.order:
            self._log.add(OutlookChanged(robot.order, "its robot was routed"))


def _has_every_cell(robot: Robot) -> bool:
    return all(stop.cell for stop in robot.itinerary)
