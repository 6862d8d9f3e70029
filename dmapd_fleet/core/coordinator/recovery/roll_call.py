"""Keeps the fleet still after a restart, until it is clear where the robots are."""

from __future__ import annotations

import math
from collections.abc import Iterable


class RollCall:
    """Tracks which robots have reported since a restart, and which could be anywhere.

    The records may be older than the robots' state, as those of a restored backup are. The recorded
    cells then mean nothing, so every robot must say where it stands before any robot moves.
    Sometimes only a robot's report shows that the records are stale, so after every restart the
    fleet waits up to `timeout` steps for the robots to report.
    """

    def __init__(self, timeout: float) -> None:
        self.unlocated: set[str] = set()
        """The ids of the robots that could be anywhere."""
        self.records_are_stale = False
        self._unheard: set[str] = set()
        self._unanswered: set[str] = set()
        self._timeout, self._ends_at = timeout, math.inf

    def begin(self, recalled: Iterable[str], listed: Iterable[str]) -> None:
        """Start the roll call. A robot that is `listed` but not `recalled` had never reported."""
        self._unheard = set(recalled)
        self._unanswered = self._unheard.union(listed)

    def doubt(self) -> None:
        """Mark the records as stale. Only robots that have answered a recall since stay located."""
        self.records_are_stale = True
        self.unlocated |= self._unanswered

    def heard(self, robot: str, now: float) -> None:
        """Note that a robot has reported. The first report starts the timeout."""
        self._unheard.discard(robot)
        self._ends_at = min(self._ends_at, now + self._timeout)

    def located(self, robot: str) -> None:
        """Note that a robot has answered its recall, or is off the floor."""
        for robots in self._unheard, self._unanswered, self.unlocated:
            robots.discard(robot)

    def is_listening(self, now: float) -> bool:
        """Whether the fleet is still waiting, within the timeout, for robots to report."""
        # Stale records may not name every robot, so with those the whole timeout is waited.
        return (bool(self._unheard) or self.records_are_stale) and now < self._ends_at < math.inf

    def halt_reason(self, now: float) -> str:
        """Return why no robot may move, or an empty string if robots may."""
        if self.unlocated:
            names = ", ".join(sorted(self.unlocated)[:20])
            return f"the fleet was restored, and these robots could be anywhere: {names}"
        return "the fleet has just been restarted" if self.is_listening(now) else ""
