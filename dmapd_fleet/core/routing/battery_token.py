"""The token for sites with batteries, which books no path that could leave a robot flat."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

from dmapd_fleet._kernel import STAY, Path
from dmapd_fleet.core.model.grid import Move
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.token import Goal, Token


class BatteryToken(Token):
    """Checks every new plan with `Reach`, including those of robots that only make way."""

    def __init__(
        self, floor: FloorState, plans: Reservations, rest: RestCosts, reach: Reach
    ) -> None:
        super().__init__(floor, plans, rest)
        self._reach = reach
        self.refused: set[int] = set()
        """The robots that were denied a path since `begin`, because their charge is too low."""
        self._replaced: dict[int, Path] = {}
        self._is_docking = False
        self._refusals: dict[Hashable, list[int]] = {}
        """For each refused shunt, the robots that lacked charge.

        This saves repeating the search.
        """
        self._refused_at: Hashable = None

    def begin(self, docking: bool = False) -> None:
        """Start an attempt that `undo` can take back. Set `docking` if its goal is a charger."""
        self.refused, self._replaced, self._is_docking = set(), {}, docking

    def undo(self) -> None:
        """Give back every plan that was replaced since `begin`."""
        self.restore(self._replaced)

    def end(self) -> None:
        """End an attempt, so that later plans must leave the usual slack again."""
        self._is_docking = False

    def is_well_charged(self, robot: int) -> bool:
        return self._reach.is_ample(self._on_floor[robot])

    def book(self, robot: int, goals: Sequence[Goal], keep_stops: bool = False) -> bool:
        """Book a path if the robot's charge allows it, with a shorter tail if need be.

        Otherwise the robot keeps its old plan, and is added to `refused`.
        """
        costs = self._rest_costs(robot, goals, keep_stops)
        if not (path := self._run(robot, goals, costs, keep_stops)):
            return False
        # 1. Book the path, and keep it if it leaves ample charge.
        reach, table, state = self._reach, self.table, self._on_floor[robot]
        old, least = table.snapshot(robot), self._least_slack(state, goals)
        old_moves, old_slack = reach.moves_planned(state), reach.slack(state)
        self._replaced.setdefault(robot, old)
        table.commit(path)
        if reach.is_ample(state):
            return True
        # 2. Search again for a tail that spends less charge.
        if not _ends_at_goal(goals):
            self.restore({robot: old})
            cells = [cell for cell, _ in goals]
            spare = old_slack if keep_stops else reach.slack_through(state, cells)
            spare -= reach.after_giving_way
            costs = reach.low_charge_rest_costs(state, costs, spare)
            table.commit(self._run(robot, goals, costs, keep_stops) or path)
        # 3. Keep that if it leaves enough slack, or is a new tail that is no worse than the old.
        moves = reach.moves_planned(state)
        is_no_worse = not goals and moves <= old_moves and reach.slack(state) >= old_slack
        if is_no_worse or reach.allows(state, moves, table.end(robot), least):
            return True
        self.restore({robot: old})
        self.refused.add(robot)
        return False

    def _least_slack(self, robot: Robot, goals: Sequence[Goal]) -> float:
        """The slack, in moves, that a robot's new plan must leave."""
        reach = self._reach
        if not goals and self.table.end(robot.index) in self._floor.of(robot).walls:
            return -math.inf  # It must leave a closed cell at any cost: people may work there.
        if self._is_docking:
            return 0
        if goals:
            return reach.after_work
        # A robot that is already below the usual slack may still make way if it loses none, which
        # means by moving towards a charger.
        return min(reach.after_giving_way, max(reach.slack(robot), 0))

    def _shunting_moves(self, robot: int, goals: Sequence[Goal]) -> list[Move] | None:
        """Find a shunt that every robot has the charge for.

        Robots that lack the charge for their part are fixed in place, and the search is repeated.
        """
        attempt, position = (robot, *goals), self._position()
        if position != self._refused_at:
            self._refused_at, self._refusals = position, {}
        if attempt in self._refusals:
            self.refused.update(self._refusals[attempt])
            return None
        moves, staying = super()._shunting_moves(robot, goals), list[int]()
        while moves and (short := self._short_of_charge(robot, goals, moves)):
            staying += short
            cells = [cell for cell, _ in goals]
            moves = None if robot in short else self.shunter.solve_around(robot, cells, staying)
        if staying and moves is None:
            self._refusals[attempt] = staying
            self.refused.update(staying)
        return moves

    def _position(self) -> Hashable:
        """Everything that a refused shunt depended on. Refusals are forgotten when it changes."""
        reach, table = self._reach, self.table
        return self._floor.version, *(
            (index, table.end(index), table.frozen(index), reach.slack(robot))
            for index, robot in self._on_floor.items()
        )

    def _short_of_charge(self, robot: int, goals: Sequence[Goal], moves: list[Move]) -> list[int]:
        """The robots that lack the charge for their share of these moves."""
        resting = {self.table.end(each): each for each in self._on_floor}
        counts = defaultdict[int, float](float)
        for source, target in moves:
            resting[target] = resting.pop(source)
            counts[resting[target]] += self._floor.site.steps_of(source, target)
        short = []
        for end, each in resting.items():
            if counts[each]:
                state = self._on_floor[each]
                least = self._least_slack(state, goals if each == robot else ())
                total = self._reach.moves_planned(state) + math.ceil(counts[each])
                if not self._reach.allows(state, total, end, least):
                    short.append(each)
        return short


def _ends_at_goal(goals: Sequence[Goal]) -> bool:
    return bool(goals) and goals[-1][1] == STAY
