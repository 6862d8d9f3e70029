"""Turns ROS time into steps that never run backwards, across restarts too."""

from __future__ import annotations

import json
import time
from collections.abc import Callable

from dmapd_fleet.model.limits import MAX_STEP

_JUMP = 2.0
"""Seconds by which the system's clock must leap to count as having been set."""


class StepClock:
    """It stands still until `start`."""

    def __init__(
        self,
        ros_time: Callable[[], float],
        speed: float,
        sim_time: bool,
        steady_time: Callable[[], float] = time.monotonic,
    ) -> None:
        self.speed, self.sim_time = speed, sim_time
        self.started = False
        self.origin = 0.0
        """The ROS time of step 0."""
        self._ros_time, self._steady_time = ros_time, steady_time
        self._step = 0.0
        self._last_reading = 0.0, 0.0

    @property
    def has_time(self) -> bool:
        """False on simulated time until the first message on /clock."""
        return self._ros_time() > 0

    def start(self, at_least: float = 0.0, saved: str | None = None) -> None:
        """Run on from a step or, if an earlier server's clock was like this one, by that clock."""
        now = self._ros_time()
        self.started, self._step = True, at_least
        self._last_reading = now, self._steady_time()
        self.origin = now - at_least / self.speed
        if saved:
            origin, speed, sim_time = json.loads(saved)
            alike = (speed, sim_time) == (self.speed, self.sim_time)
            if alike and at_least <= (now - origin) * speed < MAX_STEP / 2:
                self.origin = origin

    def saved(self) -> str:
        """For the next server's `start`."""
        return json.dumps([self.origin, self.speed, self.sim_time])

    def now(self) -> float:
        """The present step."""
        if self.started:
            reading = self._ros_time(), self._steady_time()
            self.origin += self._leap(*reading)
            self._last_reading = reading
            self._step = max(self._step, (reading[0] - self.origin) * self.speed)
        return self._step

    def time_of(self, step: float) -> float:
        """The ROS time of a step."""
        return self.origin + step / self.speed

    def _leap(self, ros_time: float, steady_time: float) -> float:
        """By how much the ROS clock has been set, or a simulation reset, since the last reading."""
        passed = ros_time - self._last_reading[0]
        if self.sim_time:
            return min(passed, 0.0)
        leap = passed - (steady_time - self._last_reading[1])
        return leap if abs(leap) > _JUMP else 0.0
