"""Reaches lifts through Open-RMF's lift supervisor, which gives each to one session at a time.

The supervisor drops the requests of other sessions, and has no timeout. Every server of a fleet
therefore asks under one name, so that each can go on with the sessions of the last, or end them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from dmapd_fleet.core.model.floor_rules import Lift
from dmapd_fleet.core.protocol.lifts import LiftCommand, LiftReport
from dmapd_fleet.nodes.token_server.doors.link import Link
from dmapd_fleet.nodes.token_server.doors.rmf_doors import ANSWERS
from dmapd_fleet.nodes.token_server.rmf_names import RmfNames, rmf_messages


@dataclass
class _Call:
    """What is known of one lift since it was last called to another level. Times are in steps."""

    command: LiftCommand
    since: float
    was_away: bool = False
    """Whether the lift has said that it is not ready, so a later "ready" is no earlier call's."""
    ready_since: float | None = None
    """Since when it has stood open for the fleet, in whatever mode."""


class RmfLifts(Link[LiftCommand, LiftReport]):
    """A lift is open if it says so at the right level, in AGV mode and in the fleet's session."""

    def __init__(
        self,
        hear: Callable[[LiftReport], None],
        node: Node,
        lifts: Mapping[str, Lift],
        names: RmfNames,
        now: Callable[[], float],
        silent_after: float,
    ) -> None:
        """`silent_after` is in steps. Raises `InputError` if rmf_lift_msgs is not installed."""
        super().__init__(hear)
        self._types = types = rmf_messages("lift", next(iter(lifts)))
        self._lifts, self._session, self._clock = lifts, names.requester, node.get_clock()
        self._now, self._silent_after = now, silent_after
        self._calls: dict[str, _Call] = {}
        self._left_over: set[str] = set()
        states = types.LiftState
        self._faults = {
            states.MODE_FIRE: "it is in fire mode",
            states.MODE_OFFLINE: "it is offline",
            states.MODE_EMERGENCY: "it is in emergency mode",
        }
        # The supervisor hears only a latched publisher. A short history spares it old calls.
        latched = QoSProfile(depth=len(lifts) + 1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        requests = names.topic("adapter_lift_requests")
        self.publisher = node.create_publisher(types.LiftRequest, requests, latched)
        node.create_subscription(states, names.topic("lift_states"), self._on_state, ANSWERS)

    def send(self, command: LiftCommand, now: float) -> None:
        self._request(command.lift, command.level)
        call = self._calls.get(command.lift)
        if call and call.command.level == command.level:
            call.command = command
        else:
            self._calls[command.lift] = _Call(command, now)

    def poll(self, now: float) -> None:
        """Ends the sessions of lifts that an earlier site file had, and this one does not."""
        while self._left_over:
            self._request(self._left_over.pop(), level="")

    def _request(self, lift: str, level: str) -> None:
        kind = self._types.LiftRequest
        request = kind(lift_name=lift, session_id=self._session, destination_floor=level)
        request.request_time = self._clock.now().to_msg()
        request.request_type = kind.REQUEST_AGV_MODE if level else kind.REQUEST_END_SESSION
        request.door_state = kind.DOOR_OPEN if level else kind.DOOR_CLOSED
        self.publisher.publish(request)

    def _on_state(self, state: Any) -> None:
        name, now = state.lift_name, self._now()
        if name not in self._lifts and state.session_id == self._session:
            self._left_over.add(name)
        if not (call := self._calls.get(name)):
            return
        command = call.command
        if is_ready := self._stands_open(state, command.level):
            call.ready_since = now if call.ready_since is None else call.ready_since
        else:
            call.was_away, call.ready_since = True, None
        # After a restart the lift may never move, so it is trusted once it could have reopened.
        is_fresh = call.was_away or now >= call.since + self._lifts[name].opens_in
        fault = self._fault(state, call, now)
        is_open = is_ready and is_fresh and state.current_mode == state.MODE_AGV and not fault
        self._hear(LiftReport(name, command.number, state.current_floor, is_open, fault))

    def _stands_open(self, state: Any, level: str) -> bool:
        return bool(
            level
            and state.session_id == self._session
            and state.current_floor == level
            and state.destination_floor in ("", level)
            and state.door_state == state.DOOR_OPEN
        )

    def _fault(self, state: Any, call: _Call, now: float) -> str:
        level, floors = call.command.level, state.available_floors
        if state.current_mode in self._faults:
            return self._faults[state.current_mode]
        if level and floors and level not in floors:
            return f"it has no floor '{level}' in Open-RMF"
        is_overdue = call.ready_since is not None and now - call.ready_since >= self._silent_after
        if is_overdue and state.current_mode != state.MODE_AGV:
            return "it is not in AGV mode, so its doors may close"
        return ""
