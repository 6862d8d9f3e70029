"""What the rest of the fleet may ask of a way of routing."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from dmapd_fleet import _kernel
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.itinerary import Stop
from dmapd_fleet.model.robot import Robot

FOREVER = _kernel.FOREVER
"""The ETA of what cannot be done."""


@dataclass
class Budget:
    """Counts a router's work in states searched, so that every machine gives the same result."""

    spent: int = 0
    searches: int = 0
    limit: float = math.inf

    @property
    def is_spent(self) -> bool:
        """Whether this round of planning should end, so that releases get their turn."""
        return self.spent >= self.limit


class Router(ABC):
    """Turns robots' itineraries into plans in the reservation table.

    After every call, each robot has a safe plan, which ends where it can stay for ever. A question
    changes no plan. Where robots rest, and how they make way, is the router's own business.
    """

    budget: Budget

    @abstractmethod
    def give(self, robot: Robot) -> None:
        """The robot's itinerary has changed. Its plan makes no stop until it has been routed."""

    @abstractmethod
    def forget(self, robot: Robot) -> None:
        """The robot needs no route: it has left, or may stay where it is."""

    @abstractmethod
    def route(self, robot: Robot) -> bool:
        """Plan the robot's stops now. If that fails it heads for safety, and is due again."""

    @abstractmethod
    def park(self, robot: Robot, cell: Cell, shunt: bool) -> bool:
        """Make an idle robot's plan end in this very cell, if there is a way."""

    @abstractmethod
    def avoid(self, cells: Iterable[Cell]) -> None:
        """These cells have been closed or taken: mend every plan that was yet to cross them."""

    @abstractmethod
    def improve(self, effort: float, random: Random) -> None:
        """Spend some work on better plans for the same stops."""

    @abstractmethod
    def due(self) -> list[Robot]:
        """The robots that should be routed in this step, the most urgent first."""

    @abstractmethod
    def failures(self, robot: Robot) -> int:
        """How many times in a row it could not be routed."""

    @abstractmethod
    def finish(self, robot: Robot) -> int | None:
        """When its last stop is over; None if its plan does not make its stops."""

    @abstractmethod
    def eta(self, robot: Robot, stops: Sequence[Stop], before: int) -> int:
        """When it would be done with these stops instead, or `FOREVER` if not before `before`."""

    @abstractmethod
    def is_vacant(self, cell: Cell) -> bool:
        """Whether a robot could rest in this cell and be in nobody's way."""
