"""Two stand-in doors: one on the hardware topics, and one behind Open-RMF's supervisor."""

import importlib
import importlib.util
import sys
import time

from dmapd_fleet import msg
from dmapd_fleet.bringup.interfaces import generate, load_libraries
from dmapd_fleet.nodes.common import topics

_TIME = "builtin_interfaces/Time"
_MODES = "CLOSED", "MOVING", "OPEN", "OFFLINE", "UNKNOWN"
_RMF_FIELDS = {
    "DoorMode": ["uint32 value", *(f"uint32 MODE_{name}={n}" for n, name in enumerate(_MODES))],
    "DoorRequest": [
        f"{_TIME} request_time",
        "string requester_id",
        "string door_name",
        "DoorMode requested_mode",
    ],
    "DoorState": [f"{_TIME} door_time", "string door_name", "DoorMode current_mode"],
    "Session": [f"{_TIME} request_time", "string requester_id"],
    "DoorSessions": ["string door_name", "Session[] sessions"],
    "SupervisorHeartbeat": ["DoorSessions[] all_sessions"],
}


def rmf_door_msgs(scratch, monkeypatch):
    return messages("rmf_door_msgs", _RMF_FIELDS, scratch, monkeypatch)


def messages(package, fields, scratch, monkeypatch):
    """The installed types, or else generated ones that the test's nodes can import too."""
    if not importlib.util.find_spec(package):
        files = {f"msg/{n}.msg": "\n".join([*f, ""]).encode() for n, f in fields.items()}
        load_libraries(folder := generate(package, files))
        (scratch / package).symlink_to(folder)
        monkeypatch.setattr(sys, "path", [*sys.path, str(scratch)])
        monkeypatch.setenv("PYTHONPATH", str(scratch), prepend=":")
        monkeypatch.setenv("LD_LIBRARY_PATH", str(folder), prepend=":")
    return importlib.import_module(f"{package}.msg")


class HardwareDoor:
    """It opens at once. It has followed a server with a high term before."""

    def __init__(self, process, name):
        self.command = msg.DoorCommand(door=name, term=7)
        self._reports = topics.DOOR_REPORTS.publisher(process.node)
        topics.DOOR_COMMANDS.subscribe(process.node, self._on_command)

    def _on_command(self, command):
        if (command.term, command.number) > (self.command.term, self.command.number):
            self.command = command
        fields = {name: getattr(self.command, name) for name in ("door", "number", "open", "term")}
        self._reports.publish(msg.DoorReport(**fields))


class RmfDoor:
    """It is open while it has a session. Sessions never time out, and an old request ends none."""

    def __init__(self, process, types, name):
        self.sessions = {}
        """The time of each session's latest request, by its door and its requester."""
        self.is_deaf = self.is_propped_open = self.is_jammed = False
        self._types, self._name, node = types, name, process.node
        self._states = node.create_publisher(types.DoorState, "/door_states", 10)
        topic = "/door_supervisor_heartbeat"
        self._heartbeats = node.create_publisher(types.SupervisorHeartbeat, topic, 10)
        node.create_subscription(types.DoorRequest, "/adapter_door_requests", self._on_request, 10)
        process.every(0.1, self._say_state)

    def leave_session(self, door, requester):
        """As a server whose clock was an hour ahead would."""
        self.sessions[door, requester] = int(time.time()) + 3600, 0

    def _on_request(self, request):
        if self.is_deaf:
            return
        types, key = self._types, (request.door_name, request.requester_id)
        at = request.request_time.sec, request.request_time.nanosec
        if request.requested_mode.value == types.DoorMode.MODE_OPEN:
            self.sessions[key] = max(at, self.sessions.get(key, at))
        elif at >= self.sessions.get(key, at):
            self.sessions.pop(key, None)
        heartbeat = types.SupervisorHeartbeat()
        for (door, requester), at in list(self.sessions.items()):
            session = types.Session(requester_id=requester)
            session.request_time.sec, session.request_time.nanosec = at
            heartbeat.all_sessions.append(types.DoorSessions(door_name=door, sessions=[session]))
        self._heartbeats.publish(heartbeat)

    def _say_state(self):
        state, modes = self._types.DoorState(door_name=self._name), self._types.DoorMode
        is_open = self.is_propped_open or any(door == self._name for door, _ in list(self.sessions))
        is_open = is_open and not self.is_jammed
        state.current_mode.value = modes.MODE_OPEN if is_open else modes.MODE_CLOSED
        self._states.publish(state)
