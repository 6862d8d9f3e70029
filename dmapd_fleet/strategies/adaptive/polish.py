"""Large-neighbourhood search over reserved paths: replan a delayed robot with those in its way."""

from __future__ import annotations

from random import Random

from dmapd_fleet._kernel import Path
from dmapd_fleet.model.robot import Robot
from dmapd_fleet.planning.board import Board
from dmapd_fleet.strategies.adaptive.crews import time_to_deliver

_STATES_PER_STEP = 12_000
_OVERHEAD = 150
"""What a search costs beside its states."""
_MOST_BLOCKERS = 6
_TRIES = 8
_SAMPLE = 64
"""Robots that are checked for delay in one step."""


class Polisher:
    """Its budget is counted in states searched, so every machine gives the same result."""

    def __init__(self, board: Board, effort: float, random: Random) -> None:
        self._board, self._effort, self._random = board, effort, random
        self._step = -1
        self._credit = 0.0
        self._tries: dict[Robot, tuple[int, int]] = {}

    def plan(self) -> None:
        """Spend this step's budget, on the most delayed robots first."""
        board, token = self._board, self._board.token
        if token.table.now == self._step:
            return
        self._step = token.table.now
        allowance = _STATES_PER_STEP * self._effort
        self._credit = min(self._credit + allowance, allowance)
        if self._credit <= 0:
            return
        movable = {each.index: each for each in board.robots.values() if self._is_movable(each)}
        working = (robot for robot in movable.values() if robot.order)
        sample = sorted(working, key=lambda _: self._random.random())[:_SAMPLE]
        delays = {robot: self._delay(robot) for robot in sample}
        for robot in sorted(sample, key=lambda each: -delays[each]):
            while self._credit > 0 and not board.out_of_time and self._deserves_a_try(robot):
                work, searches = token.work, token.searches
                self._replan([robot, *self._blockers(robot, movable)])
                self._credit -= token.work - work + _OVERHEAD * (token.searches - searches + 1)
        self._tries = {robot: tries for robot, tries in self._tries.items() if robot.order}

    def _is_movable(self, robot: Robot) -> bool:
        is_tied = robot.unloading or robot.charger
        return not is_tied and robot.in_service and robot.id not in self._board.unrouted

    def _delay(self, robot: Robot) -> int:
        if not robot.order:
            return 0
        table = self._board.token.table
        least = table.now + time_to_deliver(self._board, robot, robot.order, robot.picks)
        return table.finish(robot.index) - least

    def _deserves_a_try(self, robot: Robot) -> bool:
        """A delay that has withstood some tries is left alone until it changes."""
        delay = self._delay(robot)
        before, tries = self._tries.get(robot, (delay, 0))
        tries = tries + 1 if before == delay else 1
        self._tries[robot] = delay, tries
        return delay > 0 and (tries <= _TRIES * self._effort or tries % 8 == 0)

    def _blockers(self, robot: Robot, movable: dict[int, Robot]) -> list[Robot]:
        """Some of those whom it would meet on its shortest way."""
        board, table = self._board, self._board.token.table
        if self._tries[robot][1] == 1:
            return []  # What held it up may be gone.
        ready, steps_for = table.origin(robot.index)[1], robot.spec.steps_for
        way = board.token.way(robot.index, board.goals(robot, robot.order, robot.picks)) or []
        met = {
            index: None
            for moves, cell in enumerate(way)
            for index in table.visitors(
                cell, False, ready + steps_for(moves) - 1, ready + steps_for(moves) + 1
            )
            if index != robot.index and index in movable
        }
        count = 1 + int(self._random.random() * _MOST_BLOCKERS)
        return [
            movable[index] for index in sorted(met, key=lambda _: self._random.random())[:count]
        ]

    def _replan(self, robots: list[Robot]) -> None:
        """Give them the token in this order, and keep the result if they finish sooner in all."""
        board, token, table = self._board, self._board.token, self._board.token.table
        old: list[Path] = [table.snapshot(robot.index) for robot in robots]
        delays = [self._delay(robot) for robot in robots]
        slack = sum(delays)
        for robot in robots:
            table.withdraw(robot.index)
        for robot, before, delay in zip(robots, old, delays, strict=True):
            least = before.finish - delay
            goals = board.goals(robot, robot.order, robot.picks)
            if not (path := token.search(robot.index, goals, before=least + slack)):
                break
            table.commit(path)
            slack -= path.finish - least
        else:
            return
        for robot in robots:
            table.withdraw(robot.index)
        for path in old:
            table.commit(path)
