"""Large-neighbourhood search over reserved paths: replan a delayed robot with those in its way.

After Li, Chen, Harabor, Stuckey and Koenig 2021, "Anytime Multi-Agent Path Finding via Large
Neighborhood Search".
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise, starmap
from random import Random

from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.token import Token, goals_of


@dataclass(frozen=True)
class _PolishTuning:
    """The budget and the neighbourhood size of the search."""

    states_per_step: int = 12_000
    """At an effort of 1, polishing may use this many search states in each step."""
    states_per_search: int = 150
    """The fixed cost of starting a search is counted as this many states."""
    max_blockers: int = 6
    """A delayed robot is replanned together with at most this many robots in its way."""
    tries_per_delay: int = 8
    """At an effort of 1, a robot whose delay stays the same is tried this many times in a row."""
    retry_period: int = 8
    """After those tries, it is tried again once in this many times that it is checked."""
    sample_size: int = 64
    """At most this many robots, drawn at random, are checked for delay in one step."""


_TUNING = _PolishTuning()


class Polisher:
    """Shortens the plans of the robots that traffic delays most, within a budget for each step."""

    def __init__(
        self, token: Token, floor: FloorState, plans: Reservations, unrouted: Container[Robot]
    ) -> None:
        self._token, self._floor, self._plans, self._unrouted = token, floor, plans, unrouted
        self._table = plans.table
        self._step = -1
        self._credit = 0.0
        """The search states left to spend. An overrun is paid off in the following steps."""
        self._tries: dict[Robot, tuple[int, int]] = {}
        """Each robot's last delay, and how often it has been checked with that same delay."""

    def polish(self, effort: float, random: Random) -> None:
        """Spend this step's budget, on the most delayed robots first."""
        if self._table.now == self._step:
            return
        self._step, budget = self._table.now, self._token.budget
        allowance = _TUNING.states_per_step * effort
        self._credit = min(self._credit + allowance, allowance)
        if self._credit <= 0:
            return
        robots = sorted(self._plans.robots.items())
        movable = {index: robot for index, robot in robots if self._is_movable(robot)}
        working = (robot for robot in movable.values() if robot.order)
        sample = sorted(working, key=lambda _: random.random())[: _TUNING.sample_size]
        for robot in sorted(sample, key=lambda each: -self.delay(each)):
            while self._credit > 0 and not budget.is_spent and self._should_try(robot, effort):
                spent, searches = budget.spent, budget.searches
                self._replan([robot, *self._blockers(robot, movable, random)])
                overhead = _TUNING.states_per_search * (budget.searches - searches + 1)
                self._credit -= budget.spent - spent + overhead
        self._tries = {robot: tries for robot, tries in self._tries.items() if robot.order}

    def _is_movable(self, robot: Robot) -> bool:
        is_committed = robot.unloading or robot.charger or (robot.errand and robot.is_sent)
        return not is_committed and robot.in_service and robot not in self._unrouted

    def delay(self, robot: Robot) -> int:
        """The steps by which a robot's plan takes longer than it would on an empty floor."""
        if not robot.order:
            return 0
        (start, ready), goals = self._plans.origin(robot), goals_of(robot.itinerary)
        legs = pairwise([start, *(cell for cell, _ in goals)])
        moves = sum(starmap(self._floor.of(robot).distance, legs))
        least = ready + robot.spec.steps_for(moves) + sum(dwell for _, dwell in goals)
        return self._table.finish(robot.index) - least

    def _should_try(self, robot: Robot, effort: float) -> bool:
        """Count a check of this robot, and return whether it is worth replanning now."""
        delay = self.delay(robot)
        before, tries = self._tries.get(robot, (delay, 0))
        tries = tries + 1 if before == delay else 1
        self._tries[robot] = delay, tries
        has_tries_left = tries <= _TUNING.tries_per_delay * effort
        return delay > 0 and (has_tries_left or tries % _TUNING.retry_period == 0)

    def _blockers(self, robot: Robot, movable: dict[int, Robot], random: Random) -> list[Robot]:
        """Draw some of the robots that this one would meet on its shortest path."""
        if self._tries[robot][1] == 1:
            return []  # Try it alone first: whatever delayed it may have gone.
        ready, met = self._plans.origin(robot)[1], []
        path = self._token.shortest_path(robot.index, goals_of(robot.itinerary))
        for moves, cell in enumerate(path or ()):
            there = ready + robot.spec.steps_for(moves)
            met += self._table.visitors(cell, False, there - 1, there + 1)
        others = [movable[each] for each in dict.fromkeys(met) if each in movable]
        count = 1 + int(random.random() * _TUNING.max_blockers)
        return sorted((o for o in others if o is not robot), key=lambda _: random.random())[:count]

    def _replan(self, robots: list[Robot]) -> None:
        """Replan the robots in this order, and keep the result only if their total delay falls."""
        table = self._table
        old = {robot.index: table.snapshot(robot.index) for robot in robots}
        delays = [self.delay(robot) for robot in robots]
        slack = sum(delays)
        for index in old:
            table.withdraw(index)
        for robot, delay in zip(robots, delays, strict=True):
            least, goals = old[robot.index].finish - delay, goals_of(robot.itinerary)
            # `slack` is the old total delay, less the delay of the new paths so far.
            if path := self._token.search(robot.index, goals, before=least + slack):
                table.commit(path)
            if not (path and self._token.is_well_charged(robot.index)):
                self._token.restore(old)
                return
            slack -= path.finish - least
