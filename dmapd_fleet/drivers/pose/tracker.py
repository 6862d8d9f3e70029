"""Where a base is: its smoothed pose, carried forward by the commands sent since."""

from __future__ import annotations

import itertools
import math
from collections import deque

from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.pose.geometry import ORIGIN, STILL, Velocity, advanced, relative
from dmapd_fleet.drivers.pose.reading import Part
from dmapd_fleet.drivers.pose.smoothing import Smoother

_OTHER_CLOCK = 60.0
"""Seconds. No transport delays a pose this long."""
_NOISE_ANGLE = 0.1


class PoseTracker:
    """Keeps a base's pose, and says when it cannot be trusted."""

    def __init__(self, timeout: float, noise: float) -> None:
        """A robot that stays within `noise` metres counts as standing."""
        self.measured: Pose | None = None
        """At `stamp`, with jitter and outliers taken out."""
        self.passed: Pose | None = None
        """A place that several poses show it to have reached. No command counts towards it."""
        self.stamp = -math.inf
        self.velocity = STILL
        """As last commanded."""
        self._timeout = timeout
        self._noise = noise
        self._smoother = Smoother(precision=noise / 6)
        self._oldest: Part | None = None
        self._rejection = ""
        self._commands: deque[tuple[float, Velocity]] = deque()
        self._resting_at: Pose | None = None
        self._moved = self._driven = -math.inf

    def observe(self, pose: Pose, stamp: float, now: float, oldest: Part | None = None) -> None:
        """Take in a measurement, unless it is unusable or a newer one is known.

        It is stale once it, or the `oldest` part that went into it, is older than the timeout.
        """
        if not all(map(math.isfinite, pose)):
            self.reject("its pose is not a number")
        elif not -self._timeout <= now - stamp <= _OTHER_CLOCK:
            self.reject(
                "its pose is stamped by another clock than the agent's: "
                "check use_sim_time and that the computers' clocks agree"
            )
        elif stamp >= self.stamp or self.stamp > now + self._timeout:  # The clock was set back.
            unbroken = 0 <= stamp - self.stamp <= self._timeout
            self._smoother.add(pose, stamp, self._carried(ORIGIN, stamp) if unbroken else None)
            self.measured, self.passed = self._smoother.present(), self._smoother.passed()
            self.stamp, self._oldest, self._rejection = stamp, oldest, ""
            self._note_motion(self._smoother.steady())

    def reject(self, reason: str) -> None:
        """A measurement could not be used. That is the reason given if none follows in time."""
        self._rejection = reason

    def command(self, velocity: Velocity, now: float) -> None:
        """This is what the base does from now on."""
        if velocity != STILL or self.velocity != STILL:
            self._driven = now
        self.velocity = velocity
        if self._commands and self._commands[-1][0] > now:
            self._commands.clear()
        self._commands.append((now, velocity))
        while len(self._commands) > 1 and self._commands[1][0] < now - self._timeout:
            self._commands.popleft()

    def trouble(self, now: float) -> str:
        """Why there is no pose to steer by, or nothing."""
        if self.measured is None:
            return self._rejection or "no pose has arrived"
        if abs(now - self.stamp) > self._timeout:
            return self._rejection or f"its pose is older than {self._timeout:g} s"
        if self._oldest and now - self._oldest.stamp > self._timeout:
            return self._rejection or f"{self._oldest.name} is older than {self._timeout:g} s"
        return ""

    def estimate(self, now: float) -> Pose:
        """The pose at this moment. Only while there is no `trouble`."""
        assert self.measured
        return self._carried(self.measured, now)

    @property
    def unmoved_for(self) -> float:
        """Seconds for which the measurements have shown it in one place."""
        return self.stamp - self._moved

    @property
    def undriven_for(self) -> float:
        """Seconds from the last command to move until the last measurement."""
        return self.stamp - self._driven if self.velocity == STILL else 0.0

    def _carried(self, pose: Pose, end: float) -> Pose:
        """A pose at `stamp`, moved by the commands from then until `end`."""
        for (since, velocity), (until, _) in itertools.pairwise([*self._commands, (end, STILL)]):
            if (seconds := min(until, end) - max(since, self.stamp)) > 0:
                pose = advanced(pose, velocity, seconds)
        return pose

    def _note_motion(self, pose: Pose) -> None:
        self._driven = min(self._driven, self.stamp + self._timeout)
        if self._resting_at and self._moved <= self.stamp:
            x, y, yaw = relative(self._resting_at, pose)
            if math.hypot(x, y) <= self._noise and abs(yaw) <= _NOISE_ANGLE:
                return
        self._resting_at, self._moved = pose, self.stamp
