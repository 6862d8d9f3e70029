"""A lift with no hardware behind it."""

from __future__ import annotations

from dmapd_fleet.core.model.floor_rules import Lift
from dmapd_fleet.core.protocol.lifts import LiftCommand, LiftReport


class MockLift:
    """Starts on its lowest level, and takes as long as the site says. Times are in steps."""

    def __init__(self, name: str, lift: Lift) -> None:
        self._command, self._lift = LiftCommand(name, 0, ""), lift
        self._left = self._target = next(iter(lift.cabins))
        self._opens_at = self._stuck_until = 0.0

    def receive(self, command: LiftCommand, now: float) -> None:
        """Take in a command, unless a later one has been seen. A trip is never cut short."""
        before = self._command
        if (command.term, command.number) <= (before.term, before.number):
            return
        self._command = command
        if command.level in self._lift.cabins and command.level != before.level:
            start = max(now, self._opens_at, self._stuck_until)
            self._left, self._target = self._target, command.level
            self._opens_at = start + self._lift.steps_between(self._left, self._target)

    def stick(self, now: float, steps: float) -> None:
        """Keep the lift from moving or opening for so long. Doors that are open stay so."""
        self._stuck_until = max(self._stuck_until, now + steps)
        if now < self._opens_at:
            self._opens_at += steps

    def report(self, now: float) -> LiftReport:
        command, is_there = self._command, now >= self._opens_at
        level = self._target if is_there else self._left
        return LiftReport(command.lift, command.number, level, is_there and command.level == level)
