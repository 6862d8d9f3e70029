"""Decides when a scripted run is over."""

from __future__ import annotations

import math
import time

from dmapd_fleet import msg
from dmapd_fleet.core.model.hours import DAY_SECONDS
from dmapd_fleet.core.model.scenario import Scenario, ScriptedEvent, Stick
from dmapd_fleet.core.model.site import Site

_WHEN_DONE = 0.5
"""A run with no work left ends after this many seconds at rest, as heartbeats can be stale."""
_WHEN_STUCK = 3.0
"""A run with unfinished work ends after this many seconds at rest."""
_WHEN_ROBOTS_ARE_AWAY = 30.0
"""If robots are also missing or silent, it waits this many seconds for them to come back."""


class EndDetector:
    """Says that a run is over once every event has been played and the fleet has come to rest."""

    def __init__(self, scenario: Scenario) -> None:
        events = [event for each in (scenario, *scenario.sites) for event in each.events]
        self._last_event = max(map(_last_event, (scenario, *scenario.sites)))
        self._step_limit = max(map(_step_limit, scenario.sites))
        requests = [*(order.request for order in scenario.orders), *(e.what for e in events)]
        holds = (getattr(each, "hold_until", None) or 0 for each in requests)
        self._last_hold = max((step for step in holds if step < math.inf), default=0)
        zones = (zone for each in scenario.sites for zone in each.site.zones.values())
        hours = [*scenario.site.station_hours.values(), *(z.hours for z in zones if z.hours)]
        ends = (each.end for its in hours for each in (*its.open, *its.breaks))
        self._last_hold = max([self._last_hold, *(end for end in ends if isinstance(end, int))])
        self._night = DAY_SECONDS * any(its.is_daily for its in hours)
        """Orders may have to wait this many seconds for a station or a zone to open."""
        self._step_seconds = scenario.step_seconds
        self._resting_since: float | None = None
        self._progress_at: float | None = None

    def note_progress(self) -> None:
        """Restarts the wait. Call this when a request is answered or an item changes state."""
        self._resting_since = self._progress_at = None

    def reached(self, heartbeat: msg.Heartbeat, script_spent: bool, returns_on_board: bool) -> bool:
        """Whether the run is over. Call this on each heartbeat."""
        if not script_spent or heartbeat.step < self._last_event:
            self.note_progress()
            return False
        if self._progress_at is None:
            self._progress_at = heartbeat.step
        if not heartbeat.at_rest:
            self._resting_since = None
            limit = self._step_limit + self._night * max(heartbeat.speed, 1 / self._step_seconds)
            return bool(heartbeat.step - max(self._progress_at, self._last_hold) > limit)
        self._resting_since = self._resting_since or time.monotonic()
        rest = _WHEN_DONE
        if heartbeat.open_orders or returns_on_board:
            rest = _WHEN_ROBOTS_ARE_AWAY if heartbeat.robots_away else _WHEN_STUCK
        return time.monotonic() - self._resting_since >= rest


def _last_event(scenario: Scenario) -> int:
    """Returns the first step at which every event is over, and what was stuck can be open again."""

    def end(event: ScriptedEvent) -> int:
        what = event.what
        opening = _opening_times(scenario.site)[what.door] + 1 if isinstance(what, Stick) else 0
        return event.at + int(getattr(what, "steps", 0)) + opening + 1

    return max(map(end, scenario.events), default=0)


def _opening_times(site: Site) -> dict[str, int]:
    """Returns the most steps that each door or lift takes to open."""
    lifts = {n: each.opens_in + each.per_level * len(each.cabins) for n, each in site.lifts.items()}
    return lifts | {name: door.opens_in for name, door in site.doors.items()}


def _step_limit(scenario: Scenario) -> float:
    """Returns the steps without progress after which a fleet that never rests is given up on."""
    site = scenario.site
    slowest = min((robot.speed for robot in scenario.robots), default=1.0)
    slowest = min([slowest, *(zone.speed for zone in site.zones.values())])
    stretches = site.graph.stretches.items() if site.graph else ()
    longest = max((site.steps_of(*move) / each.speed for move, each in stretches), default=1)
    move = longest / slowest + 2 * site.durations.turn
    charging = site.battery.charge_time * len(scenario.robots) if site.battery else 0
    standing = site.durations.pick + site.durations.unload
    standing += sum(_opening_times(site).values())
    return float(2000 + 4 * site.grid.free.size * move + standing + charging)
