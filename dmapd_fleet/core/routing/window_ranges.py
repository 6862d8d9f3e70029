"""Keeps the window's routes within each robot's charge.

The window cannot tell how far a robot will drive in all, since traffic may push it about for any
length of time. So the check is repeated as the robot drives. Its stops are refused as soon as it
can no longer afford them, and no route may take it out of reach of a charger.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from dmapd_fleet._kernel import FOREVER, STAY, Window
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.token import Goal


@dataclass(frozen=True)
class _RangeTuning:
    """Decides how a robot that is short of charge spends what it has left."""

    tight_moves: int = 6
    """A robot with fewer moves than this to spare may have to spend its last reserve."""
    jam_radius: int = 3
    """A robot spends its last reserve only if a robot this near cannot get to its charger."""
    jam_steps: int = 100
    """It may spend that reserve bit by bit, and all of it once the jam has lasted so long."""


_TUNING = _RangeTuning()
_IMMOVABLE = -1
"""With this range a robot can make no move at all."""


class Ranges:
    """Tells the kernel how far each robot may drive. Only those that run low are looked at."""

    def __init__(
        self, floor: FloorState, plans: Reservations, reach: Reach, window: Window
    ) -> None:
        self._floor, self._plans, self._reach, self._window = floor, plans, reach, window
        self._limits: dict[int, int] = {}
        """The range of each robot that has so little charge that the window could exceed it."""
        self._safe_above: dict[Robot, float] = {}
        """Each robot needs no check until its charge has fallen to this level."""
        self._valid_for: object = None
        self._length = 0
        around = range(-_TUNING.jam_radius, _TUNING.jam_radius + 1)
        self._nearby = [
            (dx, dy) for dx, dy in product(around, around) if abs(dx) + abs(dy) <= around[-1]
        ]

    def check_again(self, robot: Robot) -> None:
        """Note that a robot has new goals."""
        self._safe_above.pop(robot, None)

    def affords(self, robot: Robot, goals: list[Goal]) -> bool:
        """Whether a robot can take the shortest path through these goals, and then still charge."""
        return not goals or self._spare(robot, goals) >= 0

    def due(self, length: int) -> list[Robot]:
        """Begin a round with a window of this length, and list the robots that need a `limit`."""
        state = self._floor.version, self._reach.dead_chargers, self._plans.fleet_version, length
        if state != self._valid_for:
            self._valid_for, self._length, self._safe_above = state, length, {}
        self._limits = {}
        robots, level = self._plans.robots.values(), self._safe_above.get
        return [robot for robot in robots if robot.charge <= level(robot, math.inf)]

    def limit(self, robot: Robot, goals: list[Goal]) -> None:
        """Work out how far a robot with these goals may drive from its last released cell."""
        reach, here = self._reach, self._plans.origin(robot)[0]
        slack = reach.slack_through(robot, [cell for cell, _ in goals])
        # A move costs at most two of slack. Allow for a window of moves, and as many released.
        ample = slack - max(reach.after_work + 4 * self._length, reach.low_moves)
        ample -= _TUNING.tight_moves
        if ample > 0:
            self._safe_above[robot] = robot.charge - ample / 2 / reach.battery.range
            return
        left = reach.moves_left(robot) - self._plans.moves_released(robot)
        if self._needs_no_charger(robot):
            self._limits[robot.index] = FOREVER if left > 0 else _IMMOVABLE
            return
        reserve = 0 if here in self._floor.of(robot).walls else reach.after_giving_way
        if left - reach.to_charger(here, robot) < reserve + _TUNING.tight_moves:
            reserve = int(reserve * (1 - self._jam_near(here) / _TUNING.jam_steps))
        self._limits[robot.index] = left - max(min(reserve, slack), 0)

    def apply(self) -> None:
        """Give the kernel this round's limits."""
        ranges = [FOREVER] * (max(self._plans.robots, default=-1) + 1)
        for index, moves in self._limits.items():
            ranges[index] = moves
        views = self._floor, *self._floor.views.values()
        self._window.set_ranges(ranges, list(map(self._reach.to_chargers, views)))

    def overdrawn(self, robots: Iterable[Robot]) -> list[Robot]:
        """Those of these robots that cannot afford the part of their plans that is not released.

        Such a plan was made before a cell closed or the charge dropped, or had no limit.
        """
        reach, plans = self._reach, self._plans
        return [
            robot
            for robot in robots
            if robot.index in self._limits
            and (moves := reach.moves_planned(robot)) > plans.moves_released(robot)
            and not reach.allows(
                robot, moves, plans.end(robot), -math.inf if self._needs_no_charger(robot) else 0
            )
        ]

    def _spare(self, robot: Robot, goals: list[Goal]) -> int:
        """The moves that a robot could add to the shortest path through its goals."""
        reach, last = self._reach, goals[-1]
        slack = reach.slack_through(robot, [cell for cell, _ in goals])
        if reach.cannot_reach_charger(robot):
            return slack + reach.to_charger(last[0], robot)
        return slack if last[1] == STAY else slack - reach.after_work

    def _needs_no_charger(self, robot: Robot) -> bool:
        """Whether a robot can reach none anyway, or must leave a closed cell at any cost."""
        is_caught = self._plans.origin(robot)[0] in self._floor.of(robot).closed
        is_short = is_caught and self._reach.slack_through(robot, []) < _TUNING.tight_moves
        return is_short or self._reach.cannot_reach_charger(robot)

    def _jam_near(self, cell: Cell) -> int:
        """For how many steps a robot near this cell has been stuck on its way to a charger."""
        cells = ((cell[0] + dx, cell[1] + dy) for dx, dy in self._nearby)
        robots = (robot for each in cells for robot in self._plans.holders(each))
        return max([0, *(self._window.stuck(each.index) for each in robots if each.charger)])
