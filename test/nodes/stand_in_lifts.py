"""Two stand-in lifts: one on the hardware topics, and one behind Open-RMF's supervisor."""

from dmapd_fleet import msg
from dmapd_fleet.nodes.common import topics
from test.nodes.stand_in_doors import messages


def _constants(prefix, names):
    return [f"uint8 {prefix}_{name}={value}" for value, name in enumerate(names.split())]


_RMF_FIELDS = {
    "LiftRequest": [
        "string lift_name",
        "builtin_interfaces/Time request_time",
        "string session_id",
        "uint8 request_type",
        *_constants("REQUEST", "END_SESSION AGV_MODE HUMAN_MODE"),
        "string destination_floor",
        "uint8 door_state",
        *_constants("DOOR", "CLOSED MOVING OPEN")[::2],
    ],
    "LiftState": [
        "builtin_interfaces/Time lift_time",
        "string lift_name",
        "string[] available_floors",
        "string current_floor",
        "string destination_floor",
        "uint8 door_state",
        *_constants("DOOR", "CLOSED MOVING OPEN"),
        "uint8 motion_state",
        "uint8[] available_modes",
        "uint8 current_mode",
        *_constants("MODE", "UNKNOWN HUMAN AGV FIRE OFFLINE EMERGENCY"),
        "string session_id",
    ],
}


def rmf_lift_msgs(scratch, monkeypatch):
    return messages("rmf_lift_msgs", _RMF_FIELDS, scratch, monkeypatch)


class HardwareLift:
    """It arrives at once. It has followed a server with a high term before."""

    def __init__(self, process, name):
        self.command = msg.LiftCommand(lift=name, term=7)
        self._reports = topics.LIFT_REPORTS.publisher(process.node)
        topics.LIFT_COMMANDS.subscribe(process.node, self._on_command)

    def _on_command(self, command):
        if (command.term, command.number) > (self.command.term, self.command.number):
            self.command = command
        fields = {name: getattr(self.command, name) for name in ("lift", "number", "level", "term")}
        self._reports.publish(msg.LiftReport(**fields, open=bool(self.command.level)))


class RmfLift:
    """It serves one session, and drops the requests of others. Sessions never time out."""

    def __init__(self, process, types, name, floors):
        self.state = types.LiftState(lift_name=name, available_floors=floors)
        self.state.current_floor, self.state.current_mode = floors[0], self.state.MODE_AGV
        self.stuck_before = ""
        """It does not arrive at this floor."""
        self.sessions_ended = 0
        node = process.node
        self._states = node.create_publisher(types.LiftState, "/lift_states", 10)
        requests = topics.Topic("/adapter_lift_requests", types.LiftRequest, topics.REPLAYED)
        requests.subscribe(node, self._on_request)
        process.every(0.05, self._move)

    def _on_request(self, request):
        state = self.state
        if request.lift_name != state.lift_name or state.session_id not in ("", request.session_id):
            return
        if request.request_type == request.REQUEST_END_SESSION:
            self.sessions_ended += bool(state.session_id)
            state.session_id = state.destination_floor = ""
        elif request.request_type == request.REQUEST_AGV_MODE:
            state.session_id = request.session_id
            state.destination_floor = request.destination_floor

    def _move(self):
        state = self.state
        is_there = state.current_floor == state.destination_floor
        state.door_state = state.DOOR_OPEN if is_there else state.DOOR_CLOSED
        self._states.publish(state)
        if state.destination_floor not in ("", self.stuck_before):
            state.current_floor = state.destination_floor
