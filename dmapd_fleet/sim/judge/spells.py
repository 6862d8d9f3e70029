"""Says when each zone, alarm, pause, errand and mishap of a scenario held."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, time, timedelta
from typing import Any, NamedTuple

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.hours import Period
from dmapd_fleet.core.model.scenario import Disconnect, Fail, Repair, Scenario, Stall, Stick


class Spell(NamedTuple):
    """The steps from `since`, up to but not including `until`."""

    since: float
    until: float

    def overlaps(self, since: float, until: float) -> bool:
        return self.since <= until and since < self.until


def spells_of(changes: Iterable[Sequence[Any]]) -> list[Spell]:
    """Turn (step, whether it is on) pairs into spells. Of several at one step, the last counts."""
    spells, since = [], None
    for at, is_on in sorted({each[0]: each[1] for each in changes}.items()):
        if is_on and since is None:
            since = at
        elif not is_on and since is not None:
            spells.append(Spell(since, at))
            since = None
    return spells if since is None else [*spells, Spell(since, math.inf)]


def any_overlaps(spells: Iterable[Spell], since: float, until: float) -> bool:
    return any(each.overlaps(since, until) for each in spells)


class Spells:
    """Follows a scenario's events, except those that the trace says were refused."""

    def __init__(self, scenario: Scenario, events: Iterable[Mapping[str, Any]], end: float) -> None:
        """Daily hours are worked out up to the step `end`."""
        self._scenario, self._end = scenario, end
        refused = {each.get("event") for each in events if each["type"] == "refused"}
        taken = (each for number, each in enumerate(scenario.events) if number not in refused)
        self._script = [(each.at, each.what) for each in sorted(taken, key=lambda each: each.at)]
        self.zones = {name: self._in_force(name, its) for name, its in scenario.site.zones.items()}
        self.alarms = self._between(requests.RaiseAlarm, requests.EndAlarm)
        self.pauses = self._pauses()
        """By robot. The empty name is the whole fleet, whose pause an alarm overrides."""
        self.mishaps = self._mishaps(events)
        """By robot. The empty name is for doors that stick."""

    def is_unknown(self, zone: Zone) -> bool:
        """Whether a zone goes by times of day which the scenario does not tie to steps."""
        return bool(zone.hours and zone.hours.is_daily and not self._scenario.start_time)

    def errands(self) -> Iterator[tuple[Spell, requests.SendRobot]]:
        ends = requests.SendRobot | requests.CallBackRobot | requests.RemoveRobot
        for number, (at, what) in enumerate(self._script):
            if isinstance(what, requests.SendRobot):
                later = self._script[number + 1 :]
                steps = (t for t, it in later if isinstance(it, ends) and it.robot == what.robot)
                yield Spell(at, next(steps, math.inf)), what

    def _between(self, begins: Any, ends: Any, robot: str = "") -> list[Spell]:
        return spells_of(
            (at, isinstance(what, begins))
            for at, what in self._script
            if isinstance(what, begins | ends) and getattr(what, "robot", "") == robot
        )

    def _pauses(self) -> dict[str, list[Spell]]:
        ends = requests.Resume | requests.UnpauseRobot | requests.RemoveRobot
        paused = {what.robot for _, what in self._script if isinstance(what, requests.Pause)}
        pauses = {robot: self._between(requests.Pause, ends, robot) for robot in sorted(paused)}
        return pauses | {"": _less(pauses.get("", []), self.alarms)}

    def _mishaps(self, events: Iterable[Mapping[str, Any]]) -> dict[str, list[Spell]]:
        spells: defaultdict[str, list[Spell]] = defaultdict(list)
        for at, what in self._script:
            if isinstance(what, Stall | Disconnect | Stick):
                spells[getattr(what, "robot", "")].append(Spell(at, at + what.steps))
        for robot in {what.robot for _, what in self._script if isinstance(what, Fail)}:
            spells[robot] += self._between(Fail, Repair, robot)
        for event in events:
            if event["type"] == "flat":
                spells[event["robot"]].append(Spell(event["t"], math.inf))
        return dict(spells)

    def _in_force(self, name: str, zone: Zone) -> list[Spell]:
        if self.is_unknown(zone):
            return []
        changes: list[tuple[float, bool]] = [(-math.inf, zone.active and not zone.hours)]
        if zone.active and zone.hours:
            always = [Spell(-math.inf, math.inf)]
            opened = self._steps(zone.hours.open) if zone.hours.open else always
            for since, until in _less(opened, self._steps(zone.hours.breaks)):
                changes += (since, True), (until, False)
        for at, what in self._script:
            if isinstance(what, requests.SwitchZone) and what.zone == name:
                changes.append((at, what.active))
        # No move is released before step 0, so a zone that is on by then allows no leeway.
        return [
            Spell(at if at > 0 else -math.inf, end) for at, end in spells_of(changes) if end > 0
        ]

    def _steps(self, periods: Iterable[Period]) -> list[Spell]:
        spells, zero, seconds = [], self._scenario.start_time, self._scenario.step_seconds
        for each in periods:
            start, end = each.start, each.end
            if not (isinstance(start, time) or isinstance(end, time)):
                spells.append(Spell(start, end))
                continue
            assert isinstance(start, time) and isinstance(end, time) and zero
            first = zero.astimezone(start.tzinfo).date()
            for days in range(-1, int(self._end * seconds / 86_400) + 2):
                day = first + timedelta(days)
                last = day + timedelta(end <= start)
                moments = datetime.combine(day, start), datetime.combine(last, end)
                gone = (at.astimezone(UTC) - zero.astimezone(UTC) for at in moments)
                spells.append(Spell(*(each.total_seconds() / seconds for each in gone)))
        return spells


def _less(spells: Sequence[Spell], gaps: Sequence[Spell]) -> list[Spell]:
    """Join the spells that overlap or touch, and cut the gaps out of them."""
    edges = {at for each in (*spells, *gaps) for at in each if at < math.inf}
    return spells_of(
        (at, any_overlaps(spells, at, at) and not any_overlaps(gaps, at, at)) for at in edges
    )
