"""The drivers' clock, on ROS time."""

from __future__ import annotations

import heapq
import itertools
import math
import threading
from collections.abc import Callable

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration

from dmapd_fleet.nodes.process import Process

_LONGEST_SLEEP = 1.0
"""Seconds; the system's clock may be set meanwhile."""


class RosClock:
    """Implements `drivers.base.Clock`. A process needs only one.

    One alarm serves all calls, because a ROS timer for each would be slow.
    """

    def __init__(self, process: Process) -> None:
        self._process = process
        self._calls: list[tuple[float, int, Callable[[], None]]] = []
        self._tiebreak = itertools.count()
        self._alarm = math.inf
        self._alarm_changed = threading.Condition()
        self._closed = False
        if process.sim_time:
            self._follow_simulated_time()
        else:
            self._follow_real_time()

    def now(self) -> float:
        """Seconds on the ROS clock, simulated or not."""
        return self._process.now()

    def call_at(self, when: float, callback: Callable[[], None]) -> None:
        """Call back once, at that ROS time or later."""
        heapq.heappush(self._calls, (when, next(self._tiebreak), callback))
        self._set_alarm(when)

    def call_soon(self, callback: Callable[[], None]) -> None:
        """Call back on the process's thread. Safe from any thread."""
        self._process.call_soon(callback)

    def _call_due(self) -> None:
        now = self.now()
        while self._calls and self._calls[0][0] <= now:
            heapq.heappop(self._calls)[2]()
        if self._calls:
            self._set_alarm(self._calls[0][0])

    def _set_alarm(self, when: float) -> None:
        with self._alarm_changed:
            if when < self._alarm:
                self._alarm = when
                self._ring_if_due()
                self._alarm_changed.notify()

    def _ring_if_due(self) -> None:
        if self._alarm <= self.now():
            self._alarm = math.inf
            self.call_soon(self._call_due)

    def _follow_simulated_time(self) -> None:
        any_tick = JumpThreshold(min_forward=Duration(nanoseconds=1), min_backward=None)
        handle = self._process.node.get_clock().create_jump_callback(
            any_tick, post_callback=lambda _: self._ring_if_due()
        )
        self._process.on_close(handle.unregister)

    def _follow_real_time(self) -> None:
        sleeper = threading.Thread(target=self._sleep_and_ring, name="alarm", daemon=True)
        sleeper.start()
        self._process.on_close(sleeper.join)
        self._process.on_close(self._close)

    def _sleep_and_ring(self) -> None:
        with self._alarm_changed:
            while not self._closed:
                self._ring_if_due()
                self._alarm_changed.wait(min(self._alarm - self.now(), _LONGEST_SLEEP))

    def _close(self) -> None:
        with self._alarm_changed:
            self._closed = True
            self._alarm_changed.notify()
