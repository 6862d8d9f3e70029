"""Doors, errands, zones and the alarm on the real graph."""

import contextlib
import json
import os
import subprocess
import sys

import httpx
from std_msgs.msg import Bool

from dmapd_fleet.nodes.common import topics
from test.nodes.graph import PATIENCE, wait_for
from test.nodes.stand_in_doors import HardwareDoor, RmfDoor, rmf_door_msgs
from test.ports import own_port

SITE = {
    "format": 1,
    "map": {"rows": ["...@...@...", "...........", "...@...@..."]},
    "stations": {"pack": [0, 2]},
    "skus": {"tea": [10, 0]},
    "kinds": {"tall": {"totes": 2}},
    "robots": [{"id": "r1", "start": [0, 0], "kind": "tall"}],
    "zones": {
        "wet/floor": {"cells": [[5, 1]], "speed": 0.5, "active": False},
        "exit": {"cells": [[6, 0]], "keep_clear": True, "active": False},
    },
    "doors": {
        "ours": {"cells": [[3, 1]], "opens_in": 2},
        "shared": {"cells": [[7, 1]], "opens_in": 2, "protocol": "rmf"},
    },
}
ALARM = topics.Topic("/fire_alarm_trigger", Bool, topics.LATCHED)
SESSION = "shared", "dmapd_fleet"


def test_the_rules_reach_real_doors_and_outlast_a_killed_server(graph, watcher, monkeypatch):
    types, port = rmf_door_msgs(graph.folder, monkeypatch), own_port()
    ours = watcher.on_thread(lambda: HardwareDoor(watcher.process, "ours"))
    shared = watcher.on_thread(lambda: RmfDoor(watcher.process, types, "shared"))
    graph.write(SITE)
    state = str(graph.folder / "fleet.db")
    server = graph.start("token_server", state=state, silent_after=3.0)
    graph.start("agent")
    graph.start("gateway", port=port)
    http = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=PATIENCE)

    def get(path):
        with contextlib.suppress(httpx.HTTPError):
            return http.get(path).raise_for_status().json()
        return {}

    def ask(method, path, **body):
        headers = {"Idempotency-Key": os.urandom(8).hex()}

        def answer():
            reply = http.request(method, path, json=body or None, headers=headers)
            return reply.status_code != 503 and reply

        assert (reply := wait_for(answer, f"an answer to {path}")).is_success, reply.text

    def until(path, **wanted):
        wait_for(lambda: wanted.items() <= get(path).items(), f"{wanted} in {path}")

    def send(x, y):
        ask("POST", "/robots/r1/send", to=[x, y])
        until("/robots/r1", errand={"cell": [x, y], "now": False, "arrived": True}, kind="tall")

    with http:
        until("/fleet", started=True, alarm=False, zones=[])
        assert get("/site")["doors"]["ours"] == {"cells": [[3, 1]], "opens_in": 2}
        assert http.post("/zones/dry/switch", json={"active": True}).status_code == 404
        ask("POST", "/zones/wet%2Ffloor/switch", active=True)
        send(5, 0)

        # A door that stands open for somebody else may close at any moment.
        shared.is_deaf = shared.is_propped_open = True
        ask("POST", "/robots/r1/send", to=[9, 0])
        until("/fleet", doors={"ours": "closed", "shared": "fault"})
        assert get("/robots/r1")["cell"][0] < 7
        assert 'dmapd_door_fault{door="shared"} 1.0' in http.get("/metrics").text
        shared.is_deaf = shared.is_propped_open = False
        until("/robots/r1", cell=[9, 0])
        wait_for(lambda: not shared.sessions, "the session to end")

        ask("POST", "/alarm")
        until("/fleet", alarm=True)
        ask("DELETE", "/alarm")
        until("/fleet", alarm=False)
        trigger = watcher.publisher(ALARM)
        trigger.publish(Bool(data=True))
        until("/fleet", alarm=True)
        ask("DELETE", "/alarm")
        until("/fleet", alarm=False)

        # The new server hears the latched alarm again, and finds sessions that nobody needs.
        server.kill()
        shared.leave_session(*SESSION)
        shared.leave_session("renamed", SESSION[1])
        server = graph.start("token_server", state=state, silent_after=3.0)
        wait_for(lambda: not shared.sessions, "the old sessions to end")
        ask("POST", "/robots/r1/call_back")
        ask("POST", "/orders", id="o1", items=["tea"], kind="tall")
        until("/orders/o1", state="completed", kind="tall")
        until("/fleet", alarm=False, zones=["wet/floor"])

        # A door at fault is still being asked to open when the server stops.
        shared.is_deaf = True
        ask("POST", "/robots/r1/send", to=[9, 0])
        until("/fleet", doors={"ours": "closed", "shared": "fault"})
        trigger.publish(Bool(data=True))
        trigger.publish(Bool(data=False))
        until("/fleet", alarm=True)
        users = [each["user"] for each in get("/actions") if "Raised" in each["text"]]
        assert users == ["Open-RMF", "Open-RMF", None]
    shared.is_jammed, shared.is_deaf = True, False
    wait_for(lambda: shared.sessions, "a session")
    assert server.interrupt() == 0
    wait_for(lambda: not shared.sessions, "the server to let go")
    assert ours.command.term > 7 and not ours.command.open


def test_a_simulation_plays_every_event_with_mock_doors(graph, watcher):
    commands = watcher.collect(topics.DOOR_COMMANDS)
    events = [
        {"at": 0, "stick": "ours", "steps": 30},
        {"at": 0, "zone": "wet/floor", "active": True},
        {"at": 5, "alarm": True},
        {"at": 10, "alarm": False},
        {"at": 20, "send": "r1", "to": [1, 0]},
        {"at": 21, "call_back": "r1"},
        {"at": 22, "send": "r1", "to": [9, 2]},
    ]
    graph.write(SITE | {"orders": [{"id": "o1", "items": ["tea"]}], "events": events})
    words = f"scenario:={graph.scenario}", f"trace:={graph.trace}", "exit_when_done:=true"
    command = sys.executable, "-m", "dmapd_fleet.bringup", "sim", "speed:=30", "port:=0"
    subprocess.run([*command, "rviz:=false", *words], check=True, timeout=PATIENCE)
    trace = json.loads(graph.trace.read_text())
    assert trace["moves"]["r1"][-1][2:] == [9, 2]
    for name, door in SITE["doors"].items():
        passes = [each[0] for each in trace["moves"]["r1"] if each[2:] in door["cells"]]
        states = [max(each for each in trace["doors"][name] if each[0] <= at) for at in passes]
        assert [is_open for _, is_open in states] == [True] * 3
    assert trace["doors"]["ours"][0][0] >= 32
    assert not commands
