"""Searches for one robot's path at a time, around the reserved paths of all the others.

The name is from token passing (see `whole_routes`), where the token is the set of all reserved
paths. Every path ends in a cell where its robot can stay for ever, also after a failed search.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet._kernel import FOREVER, LAST_RESORT, NO_REST, NOBODY, STAY, Path, Search
from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.itinerary import Stop
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts
from dmapd_fleet.core.routing.router import Budget
from dmapd_fleet.core.routing.shunting import Shunter

Goal = tuple[Cell, int]
"""A goal is a cell and the number of steps to stand there, or `STAY` to end the plan there."""


@dataclass(frozen=True)
class _SearchTuning:
    """The limits of the safe-interval search in `src/routing/search.hpp`."""

    exact_states: int = 20_000
    """After this many states a search turns greedy. An open 60 x 60 floor rarely needs so many."""
    base_states: int = 150_000
    """Every search may use this many states before it gives up."""
    states_per_move: int = 40
    """For each goal, a search may use this many more states times the floor's span."""
    resting_robot_toll: int = 10
    """A detour of up to this many steps is preferred to sending one resting robot aside."""


_TUNING = _SearchTuning()


def goals_of(stops: Iterable[Stop]) -> list[Goal]:
    """The goals that a new path must serve: the picks and deliveries not released or put off."""
    return [
        (s.cell, s.dwell) for s in stops if s.order and s.cell and not (s.released or s.put_off)
    ]


class Token:
    """Finds and books paths, and sends resting robots aside. Robots are given by their index."""

    def __init__(self, floor: FloorState, plans: Reservations, rest: RestCosts) -> None:
        self._floor, self._plans = floor, plans
        self._on_floor, self.table = plans.robots, plans.table
        self.rest, self.budget = rest, Budget()
        self._search, self._counted = Search(self.table), 0
        self.shunter = Shunter(floor, plans, self.budget)

    def search(
        self, robot: int, goals: Sequence[Goal], before: int = FOREVER, keep_stops: bool = False
    ) -> Path | None:
        """Find a path through the goals to a resting cell, without booking it.

        Its last goal must be served before the step `before`. With `keep_stops`, it starts at the
        robot's last planned stop instead of its last released cell.
        """
        return self._run(
            robot, goals, self._rest_costs(robot, goals, keep_stops), keep_stops, before
        )

    def book(self, robot: int, goals: Sequence[Goal], keep_stops: bool = False) -> bool:
        """Search, and make the result the robot's plan."""
        if path := self.search(robot, goals, keep_stops=keep_stops):
            self.table.commit(path)
        return path is not None

    def is_well_charged(self, robot: int) -> bool:
        """Whether a robot's plan leaves ample charge. Without batteries it always does."""
        return True

    def eta(self, robot: int, goals: Sequence[Goal], before: int) -> int:
        """The step at which `route` would serve the last goal, or `FOREVER`. No plan changes."""
        cells = [cell for cell, _ in goals]
        old = {other: self.table.snapshot(other) for other in self._residents(robot, cells)}
        moved = self.vacate(robot, cells)
        path = self.search(robot, goals, before)
        if moved:
            self.restore(old)
        return path.finish if path else FOREVER

    def restore(self, paths: dict[int, Path]) -> None:
        """Undo a trial, given a snapshot of each robot's plan from before it."""
        for robot in paths:
            self.table.withdraw(robot)
        for path in paths.values():
            self.table.commit(path)

    def vacate(self, robot: int, cells: Collection[Cell]) -> bool:
        """Move the tails of other robots that would rest in these cells. True if any was moved."""
        if not (others := self._residents(robot, cells)):
            return False
        count = len(others)
        with self.rest.avoiding(self._floor.grid.with_near(cells)):
            # Repeat while it helps: a robot that is boxed in may get out after its neighbours.
            while (left := [each for each in others if not self.replan_tail(each)]) != others:
                others = left
        return len(others) < count

    def replan_tail(self, robot: int) -> bool:
        """Keep a robot's stops, and choose its resting cell anew."""
        return self.book(robot, (), keep_stops=True)

    def route(self, robot: int, goals: Sequence[Goal]) -> bool:
        """The paper's `Path1`: reserve a path through the goals."""
        self.vacate(robot, [cell for cell, _ in goals])
        return self.book(robot, goals)

    def retreat(self, robot: int) -> bool:
        """The paper's `Path2`: give up the goals, and head for a resting cell."""
        self.table.drop_stops(robot)
        is_booked = self.book(robot, ())
        if is_booked and not self._must_leave(robot, self.table.end(robot)):
            return True
        return (self.vacate(robot, self._ways_out(robot)) and self.book(robot, ())) or is_booked

    def shortest_path(
        self, robot: int, goals: Sequence[Goal], toll: int = _TUNING.resting_robot_toll
    ) -> list[Cell] | None:
        """The cells of a shortest path through the goals, if resting robots were to make room.

        Moving robots are ignored, and passing a resting one counts as `toll` extra steps. Returns
        None if walls or frozen robots bar every path.
        """
        cells = [self.table.origin(robot)[0]]
        for goal, _ in goals:
            if not (leg := self._leg(robot, cells[-1], goal, toll)):
                return None
            cells += leg[1:]
        return cells

    def shunt(self, robot: int, goals: Sequence[Goal]) -> bool:
        """Reach the goals by shunting other robots, once all have finished what they do now."""
        moves = self._shunting_moves(robot, goals)
        if moves is None:
            return False
        table, ahead = self.table, iter(moves)
        for goal, dwell in goals:
            while table.end(robot) != goal:
                source, target = next(ahead)
                table.append_move(table.resident(source), target)
            if dwell != STAY:
                table.append_stop(robot, dwell)
        if goals[-1][1] != STAY:
            # On a lane graph, the last moves lead on to a place in which the robot may rest.
            for source, target in ahead:
                table.append_move(table.resident(source), target)
            self.replan_tail(robot)
        return True

    def _rest_costs(self, robot: int, goals: Sequence[Goal], keep_stops: bool) -> NDArray[np.int32]:
        if goals:
            last = goals[-1][0]
        else:
            last = self.table.end(robot) if keep_stops else self.table.origin(robot)[0]
        # A robot in a closed area may leave it even for a cell from which there is no way back.
        state = self._on_floor[robot]
        is_shut_in = last in self._floor.walls
        costs = self.rest.array if is_shut_in else self.rest.after(last, state.spec.kind)
        if last in (barred := self._floor.restrictions.barred.get(state.spec.kind, ())):
            costs = self.rest.array.copy()
            for x, y in barred:
                costs[y, x] = NO_REST
        if (stops := state.itinerary) and stops[-1].put_off and stops[-1].cell:
            costs = self.rest.near_station(stops[-1].cell, costs)
        return costs

    def _run(
        self,
        robot: int,
        goals: Sequence[Goal],
        costs: NDArray[np.int32],
        keep_stops: bool,
        before: int = FOREVER,
    ) -> Path | None:
        span = self._floor.grid.span
        max_states = _TUNING.base_states + _TUNING.states_per_move * span * len(goals)
        path = self._search.run(
            robot, goals, costs, keep_stops, _TUNING.exact_states, max_states, before
        )
        self._count_work()
        self.budget.searches += 1
        return path

    def _shunting_moves(self, robot: int, goals: Sequence[Goal]) -> list[Move] | None:
        return self.shunter.solve(robot, [cell for cell, _ in goals])

    def _ways_out(self, robot: int) -> list[Cell]:
        """The cells by which a robot can get out of an area that it may not rest in."""
        start = self.table.origin(robot)[0]
        cells = [start] if self._must_leave(robot, start) else []
        seen = set(cells)
        for cell in cells:
            if self._must_leave(robot, cell):
                cells += (fresh := [at for at in self._neighbours(robot, cell) if at not in seen])
                seen.update(fresh)
        return cells

    def _must_leave(self, robot: int, cell: Cell) -> bool:
        walls = self._floor.of(self._on_floor[robot]).walls
        return cell in walls or self.rest.array.item(cell[1], cell[0]) >= LAST_RESORT

    def _residents(self, robot: int, cells: Collection[Cell]) -> list[int]:
        """The other movable robots that rest in these cells, or fill a quota that they are in."""
        filled = (sorted(each) for each in self._plans.full_quotas() if not each.isdisjoint(cells))
        others = dict.fromkeys(
            map(self.table.resident, chain(self._floor.grid.with_near(cells), *filled))
        )
        return [
            each for each in others if each not in (NOBODY, robot) and not self.table.frozen(each)
        ]

    def _neighbours(self, robot: int, cell: Cell) -> list[Cell]:
        """The cells that can be entered from this one, except those that frozen robots hold."""
        return [
            each
            for each in self._floor.of(self._on_floor[robot]).neighbours(cell)
            if (other := self.table.resident(each)) == NOBODY or not self.table.frozen(other)
        ]

    def _leg(self, robot: int, start: Cell, goal: Cell, toll: int) -> list[Cell]:
        cells = self._search.way(robot, start, goal, toll)
        self._count_work()
        return cells

    def _count_work(self) -> None:
        self.budget.spent += self._search.expanded - self._counted
        self._counted = self._search.expanded
