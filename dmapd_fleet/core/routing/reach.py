"""Works out how far each robot may drive on its remaining charge."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet import _kernel
from dmapd_fleet._kernel import NO_REST
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Battery, Site
from dmapd_fleet.core.routing.floor import UNREACHABLE, FloorState, FloorView
from dmapd_fleet.core.routing.lanes import kernel_floor
from dmapd_fleet.core.routing.reservations import Reservations
from dmapd_fleet.core.routing.token import goals_of

_RESERVED_MOVES = 1
"""Plans leave charge for this many moves, since a robot that cannot move counts as flat."""
_ROUNDING = 1e-6
"""This fraction of a move is added before rounding down, to absorb floating-point error."""


@dataclass(frozen=True)
class _LowChargeTuning:
    """Decides where a robot that is low on charge rests."""

    charger_clearance: int = 3
    """Resting nearer to a charger than this many moves gains nothing, as it could block it."""
    high_rest_cost: int = 120
    """Rest costs are scaled so that this cost, in steps, equals half the robot's spare moves."""


_TUNING = _LowChargeTuning()


class Reach:
    """Checks plans against robots' charge.

    A plan's *slack* is the number of moves that the robot would have charge left for, if it drove
    the plan and then on to the nearest charger.
    """

    def __init__(
        self, site: Site, battery: Battery, floor: FloorState, plans: Reservations
    ) -> None:
        self.battery, self._chargers = battery, site.chargers
        self._floor, self._plans = floor, plans
        self._unwalled = self._nearest(kernel_floor(site), site.chargers)
        self.dead_chargers: frozenset[Cell] = frozenset()
        """The chargers that have been found to give no charge."""
        self._fields: dict[FloorView, NDArray[np.int32]] = {floor: self._unwalled}
        self._version = floor.version, self.dead_chargers
        margin = battery.margin * battery.range
        self.after_work = int(margin / 2)
        """A plan with stops must leave this slack, so that the robot can still make way later."""
        self.after_giving_way = int(margin / 4)
        """A plan that makes way must leave this slack, which allows a detour to the charger."""
        self.low_moves = battery.low_level * battery.range
        """The moves that a battery at its low level has left."""
        self.refused: set[Robot] = set()
        """The robots whose last route was found, but was too long for their charge."""

    def usable_chargers(self) -> list[Cell]:
        """The chargers that are neither walls nor dead.

        If only dead ones are left, those are returned, since one of them may work again.
        """
        chargers = [each for each in self._chargers if each not in self._floor.walls]
        return [each for each in chargers if each not in self.dead_chargers] or chargers

    def to_charger(self, cell: Cell, robot: Robot | None = None) -> int:
        """The moves from a cell to the nearest usable charger, ignoring walls if they bar all."""
        view = self._floor.of(robot) if robot else self._floor
        return self.to_chargers(view).item(cell[1], cell[0])

    def to_chargers(self, view: FloorView) -> NDArray[np.int32]:
        """What `to_charger` gives for every cell, at `[y, x]`."""
        if self._version != (version := (self._floor.version, self.dead_chargers)):
            self._fields, self._version = {}, version
        if view not in self._fields:
            usable = self.usable_chargers()
            field = self._nearest(view.kernel, usable) if usable else self._unwalled
            self._fields[view] = np.where(field < UNREACHABLE, field, self._unwalled)
        return self._fields[view]

    def moves_left(self, robot: Robot) -> int:
        """The moves that a robot has charge for, from the cell that it last reported."""
        return math.floor(robot.charge * self.battery.range + _ROUNDING) - _RESERVED_MOVES

    def usable(self, charge: float) -> float:
        """The moves of work that may be assigned at this charge, keeping the battery's margin."""
        margin = self.battery.margin * self.battery.range
        kept = max(margin, self.after_work + _RESERVED_MOVES)
        return charge * self.battery.range - kept + _ROUNDING

    def moves_planned(self, robot: Robot) -> int:
        return self._floor.site.moves_along(self._plans.cells(robot))

    def slack(self, robot: Robot) -> int:
        """The slack of a robot's current plan."""
        return self._slack(robot, self.moves_planned(robot), self._plans.end(robot))

    def slack_through(self, robot: Robot, cells: Sequence[Cell]) -> int:
        """The slack if a robot drove its released cells, then a shortest path through these."""
        origin = self._plans.origin(robot)[0]
        way = [robot.cell or origin, origin, *cells]
        moves = sum(starmap(self._floor.of(robot).moves, pairwise(way[1:])))
        return self._slack(robot, self._floor.moves(way[0], origin) + moves, way[-1])

    def slack_after_stops(self, robot: Robot) -> int:
        """The slack if a robot took the shortest path through its remaining stops."""
        return self.slack_through(robot, [cell for cell, _ in goals_of(robot.itinerary)])

    def is_ample(self, robot: Robot) -> bool:
        """Whether a robot's plan leaves at least the battery's low level as slack."""
        return self.slack(robot) >= self.low_moves

    def allows(self, robot: Robot, moves: int, end: Cell, least: float) -> bool:
        """Whether a robot can make `moves` moves, end in `end`, and keep a slack of `least`.

        A robot that can reach no charger anyway only needs the charge for the moves themselves.
        """
        if moves > max(self.moves_left(robot), 0):
            return False
        return self._slack(robot, moves, end) >= least or self.cannot_reach_charger(robot)

    def cannot_reach_charger(self, robot: Robot) -> bool:
        """Whether a robot has too little charge to reach any charger, even with no walls."""
        x, y = robot.cell or self._plans.origin(robot)[0]
        return self._unwalled.item(y, x) > max(self.moves_left(robot), 0)

    def low_charge_rest_costs(
        self, robot: Robot, costs: NDArray[np.int32], spare: float
    ) -> NDArray[np.int32]:
        """Scale rest costs down for a robot that has only `spare` moves to spend on its tail.

        It then uses at most about half of them, and prefers cells near a charger.
        """
        scale = min(max(spare, 1) / (2 * _TUNING.high_rest_cost), 1)
        way_back = np.maximum(self.to_chargers(self._floor.of(robot)), _TUNING.charger_clearance)
        scaled = np.minimum(np.ceil(costs * scale) + way_back, NO_REST // 2)
        return np.where(costs < NO_REST, scaled, NO_REST).astype(np.int32)

    def _slack(self, robot: Robot, moves: int, end: Cell) -> int:
        return self.moves_left(robot) - moves - self.to_charger(end, robot)

    def _nearest(self, floor: _kernel.Floor, chargers: Iterable[Cell]) -> NDArray[np.int32]:
        shape = self._floor.grid.free.shape
        if not self._chargers:
            return np.zeros(shape, dtype=np.int32)
        return reduce(np.minimum, map(floor.field, chargers)).reshape(shape)
