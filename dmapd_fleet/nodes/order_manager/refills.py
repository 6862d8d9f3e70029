"""Plays a scenario's refill crew on the ROS graph."""

from __future__ import annotations

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.requests import Request
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.by_name import from_message
from dmapd_fleet.sim.script import Script

_STALE_BEATS = 3
"""The list of faults may not show a refill until this many heartbeats after its answer."""


class LiveRefills:
    """Shows the published faults to the crew. Without a crew it does nothing."""

    def __init__(self, node: Node, scenario: Scenario) -> None:
        self._script = Script(Scenario(scenario.site, (), refill_crew=scenario.refill_crew))
        self._faults: list[Fault] = []
        self._sent: set[str] = set()
        self._stale_beats = 0
        if scenario.refill_crew:
            topics.FAULTS.subscribe(node, self._hear_faults)

    @property
    def is_busy(self) -> bool:
        """Whether a refill is being made, or the crew has yet to see what is left to do."""
        return self._script.next_at is not None or bool(self._sent or self._stale_beats)

    def due(self, step: float) -> list[Request]:
        """Returns the refills to confirm now. Call this on each heartbeat."""
        self._stale_beats = max(self._stale_beats - 1, 0)
        if not self._stale_beats:
            self._script.see(self._faults, step)
        refills = [each for each in self._script.due(step) if isinstance(each, Request)]
        self._sent.update(each.key for each in refills)
        return refills

    def answered(self, request: Request) -> None:
        if request.key in self._sent:
            self._sent.remove(request.key)
            self._script.answered(request)
            self._stale_beats = _STALE_BEATS

    def _hear_faults(self, message: msg.Faults) -> None:
        self._faults = [from_message(Fault, each) for each in message.faults]
