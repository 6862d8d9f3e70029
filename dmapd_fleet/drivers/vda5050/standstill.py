"""Tells a routine stop from one that lasts."""

from __future__ import annotations

from dmapd_fleet.drivers.base import Clock


class Standstill:
    """Times what holds a vehicle up. A fault cancels its order, so a short stop must not be one."""

    def __init__(self, clock: Clock, timeout: float) -> None:
        self._clock, self._timeout = clock, timeout
        self._since: float | None = None

    def lasting(self, cause: str, matters: bool) -> str:
        """The cause, once it has lasted; else empty.

        Time counts from when it first `matters`, and goes on counting when the fleet then takes
        the vehicle's work away.
        """
        now = self._clock.now()
        if not cause:
            self._since = None
        elif matters and self._since is None:
            self._since = now
        return cause if self._since is not None and now >= self._since + self._timeout else ""
