"""A door with no hardware behind it."""

from __future__ import annotations

from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport


class MockDoor:
    """Opens a fixed time after it is asked to, and starts to close at once. Times are in steps."""

    def __init__(self, name: str, opens_in: float) -> None:
        self._command, self._opens_in = DoorCommand(name, 0, open=False), opens_in
        self._opens_at = self._stuck_until = 0.0

    def receive(self, command: DoorCommand, now: float) -> None:
        """Take in a command, unless a later one has been seen."""
        before = self._command
        if (command.term, command.number) > (before.term, before.number):
            self._command = command
            if not before.open:
                self._opens_at = max(now, self._stuck_until) + self._opens_in

    def stick(self, now: float, steps: float) -> None:
        """Keep the door from opening for so long. If it is open, it stays so until it is let go."""
        self._stuck_until = max(self._stuck_until, now + steps)
        if now < self._opens_at:
            self._opens_at = self._stuck_until + self._opens_in

    def report(self, now: float) -> DoorReport:
        command = self._command
        return DoorReport(command.door, command.number, command.open and now >= self._opens_at)
