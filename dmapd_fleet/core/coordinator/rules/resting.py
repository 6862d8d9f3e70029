"""Sends away robots that have come to rest where they may not."""

from __future__ import annotations

from collections.abc import Iterator

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.evacuation import Evacuation
from dmapd_fleet.core.routing.restrictions import Restrictions


class Resting(Rule):
    """No plan is made to end in such a cell. A robot may still start there, or be shunted there."""

    def __init__(self, world: WorldModel, roster: Roster) -> None:
        super().__init__(world, roster)
        self._evacuation = Evacuation(world.floor, world.plans, world.reach)
        self._restrictions: Restrictions | None = None
        self._counted: set[Cell] = set()
        self._steered_at = -1

    def steer(self) -> None:
        if self._steered_at == self._plans.step or not (strays := list(self._strays())):
            return
        self._steered_at, router = self._plans.step, self._world.router
        for robot in strays:
            if not router.failures(robot):
                router.give(robot)
                router.route(robot)
        # Robots that are boxed in get out only if many others move up.
        if self._plans.all_at_end() and not router.is_crowded:
            self._evacuation.clear(self._strays(), self._must_leave)

    @property
    def is_busy(self) -> bool:
        robots = self._plans.robots.values() if self._has_restrictions() else ()
        return any(
            any(self._must_leave(robot, cell) for cell in self._plans.cells(robot))
            for robot in robots
            if robot.in_service
        )

    def _has_restrictions(self) -> bool:
        if (now := self._floor.restrictions) is not self._restrictions:
            self._restrictions, self._counted = now, now.counted
        return bool(now.no_rest or now.barred or now.closed or self._counted)

    def _strays(self) -> Iterator[Robot]:
        for robot in self._plans.robots.values() if self._has_restrictions() else ():
            if robot.in_service and self._must_leave(robot, self._world.router.destination(robot)):
                has_stops = robot.order and not robot.itinerary[0].put_off
                if not has_stops or self._world.router.failures(robot):
                    yield robot

    def _must_leave(self, robot: Robot, cell: Cell) -> bool:
        if cell in self._floor.restrictions.no_rest or cell in self._floor.of(robot).closed:
            return True
        # A robot takes up a quota's room only to charge there, or for an errand.
        has_business = cell == robot.charger or (robot.errand and cell == robot.errand.cell)
        return cell in self._counted and not has_business
