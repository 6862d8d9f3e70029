"""Keeps track of the level that a robot is localised on, which its pose does not say."""

from __future__ import annotations

import math
from collections.abc import Callable

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.drivers.base import Context, Pose
from dmapd_fleet.drivers.lanes import cabins_with

CHANGE_TIMEOUT = 30.0
"""A robot reports a fault if it has not changed its level this many seconds after being asked."""


class Levels:
    """Takes the robot's word for its level. On a site with one level, it needs none."""

    def __init__(self, context: Context, slack: float) -> None:
        self._site, self._slack = context.site, slack
        self._names = context.site.graph.levels if context.site.graph else ("",)
        self._said: str | None = None
        self._asked: tuple[str, float] | None = None
        self.ask: Callable[[str], None] = lambda level: None
        """Asks the robot to localise itself on a level. It is called until the robot has."""

    def hear(self, level: str) -> None:
        self._said = level

    @property
    def current(self) -> str | None:
        """The robot's level, or None if it is not known."""
        if len(self._names) == 1:
            return self._names[0]
        return self._said if self._said in self._names else None

    @property
    def trouble(self) -> str:
        """Why the robot's level is not known, or an empty string."""
        if self.current is not None:
            return ""
        if self._said is None:
            return "it has not said which level it is on: check level_topic"
        return f"it says that it is on level '{self._said[:80]}', which the layout does not have"

    def cabin_at(self, cell: Cell | None, pose: Pose) -> Cell | None:
        """If a cell is a lift's cabin, return the cabin of that lift which holds this pose.

        A robot in a lift may change its level and its pose at any time, and in either order.
        """
        cabins = cabins_with(self._site.graph, cell) if self._site.graph and cell else ()
        holding = (each for each in cabins if self._holds(each, pose))
        return min(holding, key=lambda each: self._site.level(each) != self.current, default=None)

    def is_on(self, cell: Cell) -> bool:
        return self._site.level(cell) == self.current

    def has_changed_to(self, cabin: Cell, pose: Pose, now: float) -> bool:
        """Return whether the robot is localised in this cabin, and ask it to be if it is not."""
        if self.is_on(cabin) and self._holds(cabin, pose):
            self._asked = None
            return True
        level = self._site.level(cabin)
        if not self._asked or self._asked[0] != level:
            self._asked = level, now
        self.ask(level)
        return False

    def overdue(self, now: float) -> str:
        """Return a fault if the robot has not done as it was asked, or else an empty string."""
        if self._asked and now > self._asked[1] + CHANGE_TIMEOUT:
            return f"it does not localise itself in the lift on level '{self._asked[0]}'"
        return ""

    def stop_asking(self) -> None:
        self._asked = None

    def _holds(self, cell: Cell, pose: Pose) -> bool:
        return math.dist(pose[:2], self._site.position(cell)) <= self._slack
