"""Raises the alarm when Open-RMF's topics say so. They never end it, since only a person does."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from dmapd_fleet.core.model.requests import RaiseAlarm
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.token_server.rmf_names import FLEET, RmfNames

USER = "Open-RMF"
_DEPTH = 100
_PROFILES = (
    QoSProfile(depth=_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL),
    # A publisher that does not latch would not match the first, and its alarm would be lost.
    QoSProfile(depth=_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT),
)
_REMEMBERED = 4 * _DEPTH
"""The stamps of this many messages are stored, which is more than publishers replay."""
_FACT = "fire_alarm"


class FireAlarm:
    """Each message raises the alarm once, and is known by the time at which it was published.

    So a latched message that a restarted server hears again does not undo a person's all-clear,
    while one that was published when no server ran is not missed.
    """

    def __init__(
        self, process: Process, names: RmfNames, fleet: DurableFleet, ask: Callable[[], float]
    ) -> None:
        """`ask` is called before a request, and returns the current step."""
        self._fleet, self._ask, self._names = fleet, ask, names
        self._log = process.node.get_logger()
        self._handled = (fleet.recall(_FACT) or "").split()
        self._waiting: dict[str, str] = {}
        """The topic of each message that has yet to raise the alarm, by its stamp."""
        self._heard = 0
        node, self._spin_once = process.add_polled_node("_fire_alarm")
        sources: list[tuple[Any, str, Callable[[Any], bool]]]
        sources = [(Bool, "fire_alarm_trigger", lambda message: message.data)]
        with suppress(ImportError, AttributeError):
            signal = importlib.import_module("rmf_fleet_msgs.msg").EmergencySignal
            sources.append((signal, "emergency_signal", self._is_our_emergency))
        for kind, name, is_alarm in sources:
            topic, hear = names.topic(name), partial(self._hear, name, is_alarm)
            try:
                for profile in _PROFILES:
                    node.create_subscription(kind, topic, hear, profile)
            except RuntimeError:
                self._log.warning(f"cannot listen for the alarm on {topic}: does SROS2 allow it?")

    def poll(self) -> None:
        """Acts on the messages that have come. What the store cannot take is tried again."""
        for _ in range(_DEPTH):
            before = self._heard
            self._spin_once()
            if self._heard == before:
                break
        if not self._waiting:
            return
        if not self._fleet.coordinator.alarm:
            reason = f"Open-RMF's {next(iter(self._waiting.values()))}"
            if not self._fleet.request(RaiseAlarm(reason, user=USER), self._ask()).accepted:
                return
            self._log.warning(f"{reason} has raised the alarm")
        self._handled = [*self._handled, *self._waiting][-_REMEMBERED:]
        self._waiting.clear()
        self._fleet.remember(_FACT, " ".join(self._handled))

    def _hear(self, topic: str, is_alarm: Callable[[Any], bool], message: Any, info: Any) -> None:
        self._heard += 1
        # If the middleware gives no stamp, every message counts as new.
        stamp = info["source_timestamp"]
        if is_alarm(message) and not (stamp and str(stamp) in self._handled):
            self._waiting[str(stamp)] = topic

    def _is_our_emergency(self, signal: Any) -> bool:
        fleets = set(signal.fleet_names)
        return bool(signal.is_emergency and (not fleets or fleets & {FLEET, self._names.requester}))
