"""Decides when a robot that Nav2 fails to move should report a fault."""

from __future__ import annotations

import math
from collections.abc import Callable

from dmapd_fleet.drivers.nav2.controller import GoalDecision, GoalEnding

_FAULT_DURATION = 5.0
"""The fault ends this many seconds after the fleet has taken the robot's moves away.

The fleet gives no moves to a robot with a fault, so only ending it can show if the way is clear.
"""
_NO_REASON = "Nav2 has its path, but it does not move: does the base get Nav2's cmd_vel?"


class ProgressMonitor:
    """Times how long a robot has failed to move, and keeps the last reason that Nav2 gave."""

    def __init__(self, timeout: float, warn: Callable[[str], None]) -> None:
        self.fault = ""
        self._timeout, self._warn = timeout, warn
        self._reason = ""
        self._waited = 0.0
        self._overdue = False
        """This is true if the robot has timed out and has not moved since.

        The next failed goal then raises the fault at once, without another timeout.
        """
        self._updated = self._wanted_at = -math.inf

    def note(self, ending: GoalEnding) -> None:
        """Record that a goal has ended for a temporary reason, such as an obstacle."""
        if ending.reason != self._reason:
            self._warn(f"waiting: {ending.reason}")
        self._reason = ending.reason
        if self._overdue or ending.decision is GoalDecision.REFUSED:
            self.fault = self._reason

    def update(self, now: float, should_move: bool, moved: bool, grace: float = 0.0) -> None:
        """Raise or clear the fault.

        `moved` says whether the robot has moved since the last call. `grace` is added to the
        timeout, in seconds.
        """
        seconds, self._updated = min(max(now - self._updated, 0.0), 1.0), now
        if moved or (not should_move and now - self._wanted_at > _FAULT_DURATION + self._timeout):
            self.fault, self._reason, self._waited, self._overdue = "", "", 0.0, False
        elif should_move:
            self._wanted_at = now
            self._waited += seconds
            if self._waited > self._timeout + grace:
                self.fault, self._overdue = self._reason or _NO_REASON, True
        elif self.fault and now - self._wanted_at > _FAULT_DURATION:
            self.fault, self._waited = "", 0.0
