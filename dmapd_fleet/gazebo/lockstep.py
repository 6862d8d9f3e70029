"""Decides when Gazebo may go on: a busy computer then slows the world, and blinds no driver."""

from __future__ import annotations

import math

from dmapd_fleet.drivers.pose.geometry import STILL, Velocity

FIRST_PATIENCE = 60.0
"""Real seconds to wait for agents to start."""
PATIENCE = 2.0
"""Real seconds to wait for a driver that has been answering."""

_ROUNDING = 1e-6


class Lockstep:
    """Collects each robot's answer to the present sample. Robots are numbered from 0.

    A robot whose answer does not come is stopped, as a real base's watchdog would stop it, and is
    not waited for until it is heard again.
    """

    def __init__(self, robots: int) -> None:
        self.velocities = [STILL] * robots
        self.awaited: set[int] = set()
        self._heard = set(range(robots))
        self._time = math.inf
        self._give_up_at: float | None = None

    def begin(self, time: float, real_time: float) -> None:
        """A sample of this simulated time has gone out."""
        patience = FIRST_PATIENCE if self._give_up_at is None else PATIENCE
        self._time, self._give_up_at = time, real_time + patience
        self.velocities = [STILL] * len(self.velocities)
        self.awaited = set(self._heard)

    def hear(self, robot: int, stamp: float, velocity: Velocity) -> None:
        """Take in a command. One that answers an earlier sample is not obeyed."""
        self._heard.add(robot)
        if stamp >= self._time - _ROUNDING and all(map(math.isfinite, velocity)):
            self.velocities[robot] = velocity
            self.awaited.discard(robot)

    def give_up_on_the_late(self, real_time: float) -> list[int]:
        """The robots that are waited for no longer."""
        if self._give_up_at is None or real_time < self._give_up_at:
            return []
        late, self.awaited = sorted(self.awaited), set()
        self._heard.difference_update(late)
        return late
