"""Shunting, the last resort for a robot that other robots have boxed in.

It ignores time, starts from where all plans end, and moves one robot at a time, as in a sliding
puzzle. The search itself is in `src/routing/shunt.hpp`, and for lane graphs in `sidings.hpp`.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from dmapd_fleet import _kernel
from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.routing.floor import FloorState
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import region_labels
from dmapd_fleet.core.routing.router import Budget


@dataclass(frozen=True)
class ShuntTuning:
    """The limits of the shunting search. A search that reaches its budget proves nothing."""

    base_states: int = 300_000
    """Every search may use this many states."""
    states_per_goal: int = 10_000
    """A search may use this many more states for each of its goals."""
    max_remembered_failures: int = 4096
    """Beyond this many failed searches, the oldest is forgotten."""


TUNING = ShuntTuning()


@dataclass(frozen=True)
class _FailedSearch:
    """Records a search that found no solution."""

    proved: bool
    """True if there is no solution, and False if the search ran out of budget."""
    layout: int
    """A proof holds for as long as `Shunter._layout` gives this hash."""
    position: int
    """A hash of the robots' resting cells. A search that gave up is repeated once they change."""


class Shunter:
    """Runs the kernel's complete search, and never repeats one that has failed."""

    def __init__(
        self, floor: FloorState, plans: Reservations, budget: Budget, thaw: bool = False
    ) -> None:
        """With `thaw`, frozen robots count as movable unless they have become walls."""
        self._floor, self._plans = floor, plans
        self._robots, self._table = plans.robots, plans.table
        self._budget, self._thaw = budget, thaw
        self._regions = region_labels(floor.site)
        self._failures: dict[Hashable, _FailedSearch] = {}
        self._areas, self._version = floor.kernel.areas(), floor.version

    def solve(self, robot: int, goals: Sequence[Cell]) -> list[Move] | None:
        """Find moves of all robots, in order, that take one through its goals. No plan changes."""
        ends, fixed = self._position()
        position = hash((*ends.items(), *fixed))
        failure = self._known_failure(robot, goals)
        if robot not in ends or (failure and (failure.proved or failure.position == position)):
            return None
        moves, proved = self._search(robot, goals, ends, fixed)
        self._failures.pop((robot, *goals), None)
        if moves is None:
            self._failures[robot, *goals] = _FailedSearch(proved, self._layout(), position)
            if len(self._failures) > TUNING.max_remembered_failures:
                del self._failures[next(iter(self._failures))]
        return moves

    def solve_around(
        self, robot: int, goals: Sequence[Cell], staying: Collection[int]
    ) -> list[Move] | None:
        """Like `solve`, but the `staying` robots may not be moved. A failure is not remembered."""
        ends, fixed = self._position()
        fixed += [ends.pop(each) for each in staying]
        return self._search(robot, goals, ends, fixed)[0]

    def has_failed(self, robot: int, goals: Sequence[Cell]) -> bool:
        """Whether `solve` has failed, and the layout has not changed since."""
        return self._known_failure(robot, goals) is not None

    def is_unsolvable(self, robot: int, goals: Sequence[Cell]) -> bool:
        """Whether `solve` has proved that there is no way, and that still holds."""
        failure = self._known_failure(robot, goals)
        return failure is not None and failure.proved

    def _search(
        self, robot: int, goals: Sequence[Cell], ends: dict[int, Cell], fixed: list[Cell]
    ) -> tuple[list[Move] | None, bool]:
        """The kernel takes all robots to be alike. One that it moves against a restriction is
        fixed in place, and the search is repeated. A failure is then no proof.
        """
        floor, start = self._floor.of(self._robots[robot]), ends.pop(robot)
        is_complete = floor.walls == self._floor.walls
        max_states = TUNING.base_states + TUNING.states_per_goal * len(goals)
        while True:
            limits = fixed, self._regions, max_states
            if self._floor.site.graph:
                found = _kernel.shunt_on_lanes(self._table, [robot, *ends], goals, *limits)
            else:
                found = _kernel.shunt(floor.kernel, start, goals, list(ends.values()), *limits)
            moves, proved, work = found
            self._budget.spent += work
            self._budget.searches += 1
            if not (moves and (offender := self._plans.offender(moves))):
                return moves, proved and is_complete
            if offender.index == robot:
                return None, False
            fixed, is_complete = [*fixed, ends.pop(offender.index)], False

    def _known_failure(self, robot: int, goals: Sequence[Cell]) -> _FailedSearch | None:
        failure = self._failures.get((robot, *goals))
        return failure if failure and failure.layout == self._layout() else None

    def _position(self) -> tuple[dict[int, Cell], list[Cell]]:
        """Where each movable robot will rest, and the cells that the others hold."""
        table, ends, fixed = self._table, {}, []
        for robot in self._robots:
            end = table.end(robot)
            if table.frozen(robot) and (not self._thaw or end in self._floor.walls):
                fixed += table.cells(robot)
            else:
                ends[robot] = end
        return ends, fixed

    def _layout(self) -> int:
        """Hash everything that decides whether a solution exists.

        A move within a strongly connected area can be undone, so only each robot's area counts, and
        not its cell.
        """
        if self._version != self._floor.version:
            self._areas, self._version = self._floor.kernel.areas(), self._floor.version
        ends, fixed = self._position()
        # A frozen robot may block a one-way loop. Moves then cannot be undone, so cells count.
        exact = fixed and self._floor.grid.wrong_way
        places = ends.values() if exact else (self._areas.item(y, x) for x, y in ends.values())
        return hash((self._version, *ends, *places, *fixed))
