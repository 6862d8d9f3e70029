"""A simulation's doors and lifts, which follow their commands and record when they are open."""

from __future__ import annotations

from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.coordinator.update import Update
from dmapd_fleet.core.model.scenario import Stick
from dmapd_fleet.drivers.mock_door import MockDoor
from dmapd_fleet.drivers.mock_lift import MockLift
from dmapd_fleet.files.traces.trace import Trace


class SimulatedDoors:
    def __init__(self, fleet: Coordinator, trace: Trace | None) -> None:
        self._fleet, self._trace, self._site = fleet, trace, fleet.site
        self._doors = {n: MockDoor(n, door.opens_in) for n, door in self._site.doors.items()}
        self._lifts = {name: MockLift(name, lift) for name, lift in self._site.lifts.items()}
        self._is_open = dict.fromkeys(self._doors, False)
        self._open_on = dict.fromkeys(self._lifts, "")
        self.recovered_at: dict[str, float] = {}
        """For each door or lift that has stuck, the step by which it can be open again."""

    def exchange(self, update: Update | None, now: float) -> bool:
        """Pass an update's commands on, and the reports back. Return whether anything opened."""
        if update:
            for command in update.doors:
                self._doors[command.door].receive(command, now)
            for call in update.lifts:
                self._lifts[call.lift].receive(call, now)
        has_opened = False
        for name, door in self._doors.items():
            self._fleet.door_report(report := door.report(now), now)
            if report.open != self._is_open[name]:
                self._is_open[name], has_opened = report.open, has_opened or report.open
                if self._trace:
                    self._trace.door(now, name, report.open)
        for name, lift in self._lifts.items():
            self._fleet.lift_report(state := lift.report(now), now)
            if (level := state.level if state.open else "") != self._open_on[name]:
                self._open_on[name], has_opened = level, has_opened or state.open
                if self._trace:
                    self._trace.lift(now, name, level)
        return has_opened

    def stick(self, mishap: Stick, now: float) -> float:
        """Make a door or a lift stick, and return the step by which it can be open again."""
        name = mishap.door
        if lift := self._site.lifts.get(name):
            self._lifts[name].stick(now, mishap.steps)
            opens_in = 2 * lift.longest_trip
        else:
            self._doors[name].stick(now, mishap.steps)
            opens_in = self._site.doors[name].opens_in
        until = now + mishap.steps + opens_in
        self.recovered_at[name] = max(self.recovered_at.get(name, 0), until)
        return until
