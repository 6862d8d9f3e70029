"""Remembers which robots are to charge or park where, since the window's plans end too soon."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet._kernel import LAST_RESORT
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState
from dmapd_fleet.core.routing.reach import Reach
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.resting import RestCosts


@dataclass(frozen=True)
class _ParkingTuning:
    """Limits the search for a parking cell."""

    choices: int = 4
    """A robot chooses among this many free cells, the nearest as the crow flies."""
    charger_clearance: int = 3
    """Idle robots keep this many moves from a charger, so that they cannot wall it in."""
    max_attempts: int = 3
    """Once the work is done, a robot sets out at most this often. Others may push it off again."""


_TUNING = _ParkingTuning()


def ordered_stay(robot: Robot) -> Cell | None:
    """The cell in which a robot has been told to charge or to park, if there is one."""
    if robot.order:
        return robot.pit_stop or (robot.errand.cell if robot.errand and robot.is_sent else None)
    return robot.itinerary[0].cell if robot.itinerary else None


class Stays:
    """Maps robots to the cells that they drive to and remain in. No two have the same cell."""

    def __init__(self) -> None:
        self.cells: dict[Robot, Cell] = {}
        self.robots: dict[Cell, Robot] = {}

    def add(self, robot: Robot, cell: Cell) -> Robot | None:
        """Give a robot this cell, and return the robot that has lost it."""
        self.drop(robot)
        if loser := self.robots.get(cell):
            self.drop(loser)
        self.cells[robot], self.robots[cell] = cell, robot
        return loser

    def drop(self, robot: Robot) -> None:
        if cell := self.cells.pop(robot, None):
            del self.robots[cell]


class Parking:
    """Sends idle robots to the site's parking cells, or if it has none, away from its chargers."""

    def __init__(
        self, floor: FloorState, plans: Reservations, rest: RestCosts, reach: Reach | None
    ) -> None:
        self._floor, self._plans, self._rest, self._reach = floor, plans, rest, reach
        self._attempts: Counter[Robot] = Counter()

    def choose(self, robots: Iterable[Robot], stays: Stays) -> Iterator[tuple[Robot, Cell]]:
        """Yield a near, free parking cell for each of these robots that is idle and has none."""
        plans = self._plans
        strays = [
            robot
            for robot in robots
            if not (robot.itinerary or robot in stays.cells)
            and robot.in_service
            and not self._may_rest(plans.end(robot))
        ]
        if not strays:
            return
        if any(robot.order for robot in plans.robots.values()):
            self._attempts.clear()
        is_free = self._places()
        resting = (plans.end(robot) for robot in plans.robots.values() if not robot.order)
        for x, y in (*resting, *stays.robots):
            is_free[y, x] = False
        free = np.argwhere(is_free)[:, ::-1]
        for robot in strays:
            if self._attempts[robot] >= _TUNING.max_attempts:
                continue
            here = plans.origin(robot)[0]
            nearest = np.abs(free - here).sum(axis=1).argsort(kind="stable")[: _TUNING.choices]
            cells = {(free.item(at, 0), free.item(at, 1)): at for at in nearest}
            if options := [cell for cell in cells if self._is_worth_the_drive(robot, here, cell)]:
                cell = min(options, key=lambda each: self._floor.distance(here, each))
                free = np.delete(free, cells[cell], axis=0)
                self._attempts[robot] += 1
                yield robot, cell

    def _may_rest(self, cell: Cell) -> bool:
        if self._rest.has_parking or not self._reach:
            return self._rest.is_free_of_cost(cell)
        return self._reach.to_charger(cell) >= _TUNING.charger_clearance

    def _places(self) -> NDArray[np.bool_]:
        """Mark, at `[y, x]`, the open cells in which robots may rest."""
        if self._rest.has_parking or not self._reach:
            return np.equal(self._rest.array, 0)
        is_clear = self._reach.to_chargers(self._floor) >= _TUNING.charger_clearance
        return is_clear & self._floor.grid.free & (self._rest.array < LAST_RESORT)

    def _is_worth_the_drive(self, robot: Robot, here: Cell, cell: Cell) -> bool:
        """Whether a cell is near enough, leaves a way back, and leaves the battery's margin."""
        moves, grid, reach = self._floor.of(robot).moves(here, cell), self._floor.grid, self._reach
        worth = self._rest.array.item(here[1], here[0]) if self._rest.has_parking else UNREACHABLE
        if moves >= min(worth, UNREACHABLE):
            return False
        if grid.wrong_way and grid.region(cell) != grid.region(here):
            return False
        return not reach or reach.slack_through(robot, [cell]) >= 2 * reach.after_work
