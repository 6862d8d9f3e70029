"""A simulation's doors, which follow the coordinator's commands and record when they are open."""

from __future__ import annotations

from collections.abc import Iterable

from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.model.scenario import Stick
from dmapd_fleet.core.protocol.doors import DoorCommand
from dmapd_fleet.drivers.mock_door import MockDoor
from dmapd_fleet.files.traces.trace import Trace


class SimulatedDoors:
    def __init__(self, fleet: Coordinator, trace: Trace | None) -> None:
        self._fleet, self._trace, self._site = fleet, trace, fleet.site
        self._doors = {n: MockDoor(n, door.opens_in) for n, door in self._site.doors.items()}
        self._is_open = dict.fromkeys(self._doors, False)
        self.recovered_at: dict[str, float] = {}
        """For each door that has stuck, the step by which it can be open again."""

    def exchange(self, commands: Iterable[DoorCommand], now: float) -> bool:
        """Pass commands to the doors, and their reports back. Return whether one has opened."""
        for command in commands:
            self._doors[command.door].receive(command, now)
        has_opened = False
        for name, door in self._doors.items():
            self._fleet.door_report(report := door.report(now), now)
            if report.open != self._is_open[name]:
                self._is_open[name], has_opened = report.open, has_opened or report.open
                if self._trace:
                    self._trace.door(now, name, report.open)
        return has_opened

    def stick(self, mishap: Stick, now: float) -> float:
        """Make a door stick, and return the step by which it can be open again."""
        self._doors[mishap.door].stick(now, mishap.steps)
        until = now + mishap.steps + self._site.doors[mishap.door].opens_in
        self.recovered_at[mishap.door] = max(self.recovered_at.get(mishap.door, 0), until)
        return until
