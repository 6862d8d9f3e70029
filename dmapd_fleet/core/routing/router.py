"""The interface through which the rest of the core uses any router."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from dmapd_fleet import _kernel
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.itinerary import Stop
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.unrouted import Unrouted

FOREVER = _kernel.FOREVER
"""The ETA of stops that a robot cannot make."""


@dataclass
class Budget:
    """Counts a router's work in search states, not seconds, so that results are reproducible."""

    spent: int = 0
    searches: int = 0
    limit: float = math.inf

    @property
    def is_spent(self) -> bool:
        """Whether this round of planning should end, so that releases get their turn."""
        return self.spent >= self.limit


class Router(ABC):
    """Turns robots' itineraries into plans in the reservation table.

    After every call each robot has a safe plan, which ends in a cell where it can stay for ever.
    The queries (`finish`, `eta`, `can_pass` and `is_vacant`) change no plan. Each router decides
    for itself where robots rest and how they make way.
    """

    def __init__(self, unrouted: Unrouted, budget: Budget) -> None:
        self._unrouted, self.budget = unrouted, budget

    @property
    def is_trying(self) -> bool:
        """Whether the router needs more steps to pass, even if no robot has a move planned."""
        return False

    @property
    def is_crowded(self) -> bool:
        """Whether robots push each other about, so that even waiting costs them charge."""
        return False

    def give(self, robot: Robot) -> None:
        """Note that a robot's itinerary has changed. It makes no stop until it is routed again."""
        self._unrouted.add(robot)

    def forget(self, robot: Robot) -> None:
        """Stop trying to route a robot, because it has left or may stay where it is."""
        self._unrouted.pop(robot, None)

    def due(self) -> list[Robot]:
        """The robots that should be routed in this step, the most urgent first."""
        return self._unrouted.due()

    def failures(self, robot: Robot) -> int:
        """How many attempts in a row to route this robot have failed."""
        return self._unrouted.failures(robot)

    @abstractmethod
    def route(self, robot: Robot) -> bool:
        """Plan a route through the robot's stops, and return whether that succeeded.

        If it fails, the robot heads for a resting cell and is due again in the next step.
        """

    @abstractmethod
    def park(self, robot: Robot, cell: Cell, shunt: bool) -> bool:
        """Try to make this cell an idle robot's `destination`, and return whether it is.

        With `shunt`, other robots may be moved one at a time as a last resort.
        """

    def dock(self, robot: Robot, charger: Cell, shunt: bool) -> bool:
        """Like `park`, for a robot that may be low on charge. A failure moves no other robot."""
        return self.park(robot, charger, shunt)

    @abstractmethod
    def destination(self, robot: Robot) -> Cell:
        """The cell in which a robot that is idle, or on its way to a charger, will come to rest."""

    def is_blocked(self, robot: Robot) -> bool:
        """Whether a robot has long come no nearer to its goal, although it counts as routed."""
        return False

    @abstractmethod
    def avoid(self, cells: Iterable[Cell]) -> None:
        """Repair every plan that has yet to cross these cells, which are now closed or held.

        This also repairs every plan that enters a quota which no longer has room for it.
        """

    @abstractmethod
    def improve(self, effort: float, random: Random) -> None:
        """Look for better plans for the same stops. `effort` scales the search budget."""

    def advance(self) -> None:  # noqa: B027
        """Do any deferred planning. This is called at the end of a round, before the releases."""

    @abstractmethod
    def finish(self, robot: Robot) -> int | None:
        """The step at which the robot's last stop is over, or None if it is not routed."""

    @abstractmethod
    def eta(self, robot: Robot, stops: Sequence[Stop], before: int) -> int:
        """The step at which the robot would finish `stops`, if they replaced its itinerary.

        Returns `FOREVER` if it could not finish them before the step `before`.
        """

    def can_pass(self, robot: Robot, cells: Sequence[Cell]) -> bool | None:
        """Whether the robot could visit these cells if all others made way, or None if unknown."""
        return None

    @abstractmethod
    def is_vacant(self, cell: Cell) -> bool:
        """Whether a robot could rest in this cell and be in nobody's way."""
