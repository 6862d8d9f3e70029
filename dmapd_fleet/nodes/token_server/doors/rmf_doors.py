"""Reaches doors through Open-RMF's door supervisor, which shares each among several fleets.

The supervisor holds a door open while any requester has a session, and has no timeout. Every
server of a fleet therefore asks under one name, so that each can end the sessions of the last.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from dmapd_fleet.core.model.floor_rules import Door
from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport
from dmapd_fleet.nodes.token_server.doors.link import Link
from dmapd_fleet.nodes.token_server.rmf_names import RmfNames, rmf_messages

_REQUESTS = QoSProfile(depth=100)
# Open-RMF leaves its QoS to the middleware, and a best-effort subscriber matches any publisher.
ANSWERS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)


@dataclass
class _Session:
    """What is known of one door since its command last changed. Times are in steps."""

    command: DoorCommand
    since: float
    first_stamp: int
    """The `request_time` of the command's first request, in nanoseconds."""
    listed_at: float | None = None
    """When the supervisor last listed the session, or None if it does not."""
    was_shut: bool = False
    """Whether the door has said that it is not open, so a later "open" is no earlier opening's."""


class RmfDoors(Link[DoorCommand, DoorReport]):
    """A door is open if it says so after the supervisor has listed this opening's request."""

    def __init__(
        self,
        hear: Callable[[DoorReport], None],
        node: Node,
        doors: Mapping[str, Door],
        names: RmfNames,
        now: Callable[[], float],
        silent_after: float,
    ) -> None:
        """`silent_after` is in steps. Raises `InputError` if rmf_door_msgs is not installed."""
        super().__init__(hear)
        self._types = types = rmf_messages("door", next(iter(doors)))
        self._doors, self._requester, self._clock = doors, names.requester, node.get_clock()
        self._now, self._silent_after = now, silent_after
        self._sessions: dict[str, _Session] = {}
        self._left_over: set[str] = set()
        self._stamp = 0
        requests = names.topic("adapter_door_requests")
        self.publisher = node.create_publisher(types.DoorRequest, requests, _REQUESTS)
        for kind, topic, callback in (
            (types.DoorState, "door_states", self._on_state),
            (types.SupervisorHeartbeat, "door_supervisor_heartbeat", self._on_heartbeat),
        ):
            node.create_subscription(kind, names.topic(topic), callback, ANSWERS)

    def send(self, command: DoorCommand, now: float) -> None:
        self._request(command.door, command.open)
        session = self._sessions.get(command.door)
        if session and session.command.open == command.open:
            session.command = command
        else:
            was_shut = bool(session and command.open and session.was_shut)
            self._sessions[command.door] = _Session(command, now, self._stamp, was_shut=was_shut)

    def _request(self, door: str, is_open: bool) -> None:
        # The supervisor ignores a request to close that is older than the last one to open.
        self._stamp = max(self._clock.now().nanoseconds, self._stamp + 1)
        request = self._types.DoorRequest(door_name=door, requester_id=self._requester)
        request.request_time = Time(nanoseconds=self._stamp).to_msg()
        modes = self._types.DoorMode
        request.requested_mode.value = modes.MODE_OPEN if is_open else modes.MODE_CLOSED
        self.publisher.publish(request)

    def _on_heartbeat(self, heartbeat: Any) -> None:
        ours = {
            door.door_name: each.request_time.sec * 10**9 + each.request_time.nanosec
            for door in heartbeat.all_sessions
            for each in door.sessions
            if each.requester_id == self._requester
        }
        # An earlier server's clock may have been ahead of this one's.
        self._stamp = max([self._stamp, *ours.values()])
        now = self._now()
        for name, session in self._sessions.items():
            session.listed_at = now if ours.get(name, -1) >= session.first_stamp else None
        self._left_over = ours.keys() - self._doors.keys()

    def _on_state(self, state: Any) -> None:
        if not (session := self._sessions.get(state.door_name)):
            return
        modes, mode, now = self._types.DoorMode, state.current_mode.value, self._now()
        session.was_shut |= mode in (modes.MODE_CLOSED, modes.MODE_MOVING)
        # A door that another fleet holds never shuts, so it is trusted once it could have reopened.
        is_fresh = session.was_shut or now >= session.since + self._doors[state.door_name].opens_in
        is_listed = session.listed_at is not None and now - session.listed_at < self._silent_after
        command, fault = session.command, ""
        if mode == modes.MODE_OFFLINE:
            fault = "it is offline"
        elif command.open and not is_listed and now - session.since >= self._silent_after:
            fault = "Open-RMF's door supervisor does not list the fleet's session"
        is_open = command.open and mode == modes.MODE_OPEN and is_listed and is_fresh
        self._hear(DoorReport(command.door, command.number, is_open, fault))

    def poll(self, now: float) -> None:
        """Ends the sessions of doors that an earlier site file had, and this one does not."""
        while self._left_over:
            self._request(self._left_over.pop(), is_open=False)
