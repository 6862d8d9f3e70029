"""Sends idle robots to chargers, the emptiest first, and frees chargers for those who need them."""

from __future__ import annotations

from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.model.site import Battery
from dmapd_fleet.planning.board import Board

_FULL = 0.99
_WELL_CHARGED = 0.8
"""A robot that ran low works again from here on, and any robot may be asked to make room."""
_LOW = 0.1
"""Above the margin."""


class Charging:
    """Keeps `Robot.charge` as an estimate for robots that do not measure it."""

    def __init__(self, board: Board, battery: Battery) -> None:
        self._board, self._battery = board, battery
        self._failed_at: dict[Robot, int] = {}
        """A search that fails is dear. Tried in every round, it would keep a step from ending."""

    @property
    def in_progress(self) -> bool:
        """Whether some robot is gaining charge."""
        return any(
            _plugged_in(each) and each.charge < _FULL for each in self._board.robots.values()
        )

    def elapse(self, steps: float) -> None:
        """Credit the robots that stand on their chargers."""
        for robot in self._board.robots.values():
            if _plugged_in(robot):
                robot.charge = min(1.0, robot.charge + steps / self._battery.charge_time)

    def grade(self) -> None:
        """Mark the robots that must charge before they work, and those that are full."""
        for robot in self._board.robots.values():
            if robot.charger and robot.charger != self._board.token.table.end(robot.index):
                robot.charger = None  # It was moved out of somebody's way.
            if robot.charge >= _WELL_CHARGED or not self._board.site.chargers:
                robot.depleted = False
            elif robot.charge < self._battery.margin + _LOW:
                robot.depleted = True
            full = robot.charge >= _FULL or not self._board.site.chargers
            robot.topped_up = full or (robot.topped_up and robot.charge >= _WELL_CHARGED)

    def plan(self) -> None:
        """Find a charger for each idle robot that is not full."""
        board = self._board
        users = {robot.charger: robot for robot in board.robots.values() if robot.charger}
        idle = [each for each in board.robots.values() if each.in_service and not each.order]
        needy = [robot for robot in idle if not robot.charger and not robot.topped_up]
        step = board.token.table.now
        self._failed_at = {robot: at for robot, at in self._failed_at.items() if at == step}
        for robot in sorted(needy, key=lambda robot: robot.charge):
            if robot in self._failed_at:
                continue
            charger = self._choose(robot, users)
            # Two robots that may shunt each other off their chargers would do so until flat.
            shunt = all(_yields(user, robot) for user in users.values())
            if charger and board.park(robot, charger, shunt):
                robot.charger = charger
                if charger in users:
                    users[charger].charger = None
                users[charger] = robot
            elif charger:
                self._failed_at[robot] = step

    def _choose(self, robot: Robot, users: dict[Cell, Robot]) -> Cell | None:
        board, here = self._board, self._board.origin(robot)
        reach = robot.charge * self._battery.range - board.distance(robot.cell or here, here)
        options = [
            (charger in users, steps, charger)
            for charger in board.site.chargers
            if charger not in board.token.walls
            and (charger not in users or _yields(users[charger], robot))
            and (steps := board.distance(here, charger)) <= max(reach, 0)
        ]
        return min(options)[2] if options else None


def _plugged_in(robot: Robot) -> bool:
    return robot.charger is not None and robot.cell == robot.charger


def _yields(user: Robot, other: Robot) -> bool:
    return user.topped_up or (other.depleted and user.charge >= _WELL_CHARGED)
