"""Sends idle robots to chargers, the emptiest first, and frees chargers for those who need them."""

from __future__ import annotations

from dmapd_fleet.assignment.warehouse import Warehouse
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.itinerary import Stop, StopKind
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Battery

_FULL = 0.99
_WELL_CHARGED = 0.8
"""A robot that ran low works again from here on, and any robot may be asked to make room."""
_LOW = 0.1
"""Above the margin."""


class Charging:
    """Plans charging, and estimates `Robot.charge` for robots that do not measure it."""

    def __init__(self, warehouse: Warehouse, battery: Battery) -> None:
        self._warehouse, self._battery = warehouse, battery
        self._robots, self._chargers = warehouse.robots.values(), warehouse.site.chargers
        self._failed_at: dict[Robot, int] = {}
        """A search that fails is dear. Tried in every round, it would keep a step from ending."""

    @property
    def in_progress(self) -> bool:
        """Whether some robot is gaining charge."""
        return any(_plugged_in(each) and each.charge < _FULL for each in self._robots)

    def elapse(self, steps: float) -> None:
        """Credit the robots that stand on their chargers."""
        for robot in self._robots:
            if _plugged_in(robot):
                robot.charge = min(1.0, robot.charge + steps / self._battery.charge_time)

    def grade(self) -> None:
        """Mark the robots that must charge before they work, and those that are full."""
        for robot in self._robots:
            if robot.charge >= _WELL_CHARGED or not self._chargers:
                robot.depleted = False
            elif robot.charge < self._battery.margin + _LOW:
                robot.depleted = True
            full = robot.charge >= _FULL or not self._chargers
            robot.topped_up = full or (robot.topped_up and robot.charge >= _WELL_CHARGED)

    def plan(self) -> None:
        """Find a charger for each idle robot that is not full."""
        warehouse = self._warehouse
        users = {robot.charger: robot for robot in self._robots if robot.charger}
        idle = [each for each in self._robots if each.in_service and not each.order]
        needy = [robot for robot in idle if not robot.charger and not robot.topped_up]
        step = warehouse.plans.step
        self._failed_at = {robot: at for robot, at in self._failed_at.items() if at == step}
        for robot in sorted(needy, key=lambda robot: robot.charge):
            if robot in self._failed_at:
                continue
            charger = self._choose(robot, users)
            # Two robots that may shunt each other off their chargers would do so until flat.
            shunt = all(_yields(user, robot) for user in users.values())
            if charger and warehouse.router.park(robot, charger, shunt):
                warehouse.ledger.stay(robot, Stop(StopKind.CHARGE, charger))
                if charger in users:
                    warehouse.ledger.stay(users[charger], None)
                users[charger] = robot
            elif charger:
                self._failed_at[robot] = step

    def _choose(self, robot: Robot, users: dict[Cell, Robot]) -> Cell | None:
        floor, here = self._warehouse.floor, self._warehouse.plans.origin(robot)[0]
        reach = robot.charge * self._battery.range - floor.distance(robot.cell or here, here)
        options = [
            (charger in users, steps, charger)
            for charger in self._chargers
            if charger not in floor.walls
            and (charger not in users or _yields(users[charger], robot))
            and (steps := floor.distance(here, charger)) <= max(reach, 0)
        ]
        return min(options)[2] if options else None


def _plugged_in(robot: Robot) -> bool:
    return robot.charger is not None and robot.cell == robot.charger


def _yields(user: Robot, other: Robot) -> bool:
    return user.topped_up or (other.depleted and user.charge >= _WELL_CHARGED)
