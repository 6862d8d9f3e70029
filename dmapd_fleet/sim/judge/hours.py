"""The rule for stations' hours: a hand-over begins and ends while its station is open."""

from __future__ import annotations

import math
from datetime import UTC, time, timedelta

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.scenario import Disconnect, Scenario
from dmapd_fleet.sim.judge.motion import scripted

_ROUNDING = 1e-3
LIVE_SLACK = 3
"""The stamps in a trace from a ROS graph may be this many steps from the server's clock."""


class Closings:
    """Checks hand-overs against the hours. Times of day can be checked only with a start time."""

    def __init__(self, scenario: Scenario, is_live: bool) -> None:
        self._scenario, self._site, self._is_live = scenario, scenario.site, is_live
        self._outages = scripted(scenario, Disconnect)

    def fault(self, robot: str, cell: Cell, end: float) -> str:
        """Return "" if a hand-over may end at this step, and otherwise say why not."""
        for name, hours in self._site.station_hours.items():
            can_tell = self._scenario.start_time or not hours.is_daily
            if self._site.stations[name] == cell and can_tell and not self._fits(hours, robot, end):
                return f"station {name} is closed"
        return ""

    def _fits(self, hours: Hours, robot: str, end: float) -> bool:
        begin = end - self._site.durations.unload
        # A robot that cannot be reached makes the delivery that was released to it before.
        if any(it.robot == robot and at <= begin <= at + it.steps for at, it in self._outages):
            return True
        if self._is_live:
            return any(self._is_open(hours, end + off) for off in (-LIVE_SLACK, 0, LIVE_SLACK))
        steps = begin + _ROUNDING, *range(math.floor(begin) + 1, math.ceil(end))
        last = max(end - _ROUNDING, begin + _ROUNDING)
        return all(self._is_open(hours, step) for step in (*steps, last))

    def _is_open(self, hours: Hours, step: float) -> bool:
        is_staffed = not hours.open or any(self._holds(each, step) for each in hours.open)
        return is_staffed and not any(self._holds(each, step) for each in hours.breaks)

    def _holds(self, period: Period, step: float) -> bool:
        start, end, scenario = period.start, period.end, self._scenario
        if not (isinstance(start, time) or isinstance(end, time)):
            return start <= step < end
        assert isinstance(start, time) and isinstance(end, time) and scenario.start_time
        moment = scenario.start_time.astimezone(UTC) + timedelta(
            seconds=step * scenario.step_seconds
        )
        now = moment.astimezone(start.tzinfo).time()
        first, last = start.replace(tzinfo=None), end.replace(tzinfo=None)
        return first <= now < last if first < last else not last <= now < first
