"""Lifts and the names of places on the real graph."""

import contextlib
import json
import os
import subprocess
import sys

import httpx

from dmapd_fleet.core.protocol.messages import Report
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.robots import report_message
from test.nodes.graph import PATIENCE, wait_for
from test.nodes.stand_in_lifts import HardwareLift, RmfLift, rmf_lift_msgs
from test.ports import own_port
from test.storeys import storeys


def test_a_robot_rides_real_lifts_and_outlasts_a_server_killed_midway(graph, watcher, monkeypatch):
    types, port = rmf_lift_msgs(graph.folder, monkeypatch), own_port()
    low = watcher.on_thread(lambda: HardwareLift(watcher.process, "low"))
    high = watcher.on_thread(lambda: RmfLift(watcher.process, types, "high", ["1", "2"]))
    high.state.session_id, high.state.destination_floor = "another fleet", "1"
    graph.write(storeys(graph.folder))
    settings = {"state": str(graph.folder / "fleet.db"), "silent_after": 3.0}
    server = graph.start("token_server", **settings)
    graph.start("agent")
    graph.start("gateway", port=port)
    http = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=PATIENCE)

    def get(path):
        with contextlib.suppress(httpx.HTTPError):
            return http.get(path).raise_for_status().json()
        return {}

    def post(path, **body):
        headers = {"Idempotency-Key": os.urandom(8).hex()}

        def answer():
            reply = http.post(path, json=body, headers=headers)
            return reply.status_code != 503 and reply

        return wait_for(answer, f"an answer to {path}")

    def until(path, **wanted):
        wait_for(lambda: wanted.items() <= get(path).items(), f"{wanted} in {path}")

    def lift_is(phase, level):
        wanted = {"phase": phase, "level": level}
        wait_for(lambda: get("/fleet").get("lifts", {}).get("high") == wanted, f"{wanted}")

    with http:
        until("/fleet", started=True)
        assert "there is no place 'loft'" in post("/cells/close", cells=["nook", "loft"]).text
        assert post("/cells/close", cells=["nook"]).is_success
        wait_for(lambda: [c["places"] for c in get("/floor")["closures"]] == [["nook"]], "nook")
        assert post("/stock", sku="jam", cell="attic", quantity=3).is_success
        sheet = {"content": "sku,place\nrice,landing\n", "headers": {"Content-Type": "text/csv"}}
        assert (reply := http.post("/stock.csv", **sheet)).is_success, reply.text
        stocked = {"shelf", "attic", "landing"}
        wait_for(lambda: {each["place"] for each in get("/stock")} == stocked, "the stock")
        assert post("/orders", id="o1", items=["jam", "shelf"], station="hall").is_success
        order = get("/orders/o1")
        assert [each["place"] for each in order["items"]] == ["attic", "shelf"]
        assert order["station_place"] == "hall"
        assert wait_for(lambda: watcher.statuses["o1"], "a status")[0].station.name == "hall"

        # The lift stands open on the right level, but for somebody else.
        lift_is("opening", "1")
        high.state.current_mode = high.state.MODE_FIRE
        wait_for(lambda: "fire mode" in json.dumps(get("/faults")), "the fault")
        wait_for(lambda: 'dmapd_lift_fault{lift="high"} 1.0' in http.get("/metrics").text, "1.0")
        assert get("/robots/r1")["place"] != "high-1"
        high.stuck_before, high.state.session_id = "2", ""
        high.state.current_mode = high.state.MODE_AGV

        until("/robots/r1", place="high-1")
        lift_is("opening", "2")
        ended, before = high.sessions_ended, get("/fleet")["server"]
        server.kill()
        server = graph.start("token_server", **settings)
        wait_for(lambda: get("/fleet").get("server", before) != before, "the new server")
        lift_is("opening", "2")
        assert (get("/robots/r1")["place"], high.sessions_ended) == ("high-1", ended)
        high.stuck_before = ""
        until("/orders/o1", state="completed")
        wait_for(lambda: not (high.state.session_id or low.command.level), "both to be let go")
        assert low.command.term > 7

    stranger = report_message(Report("r2", 0, 1, 0, (0, 0)), 0.0, False, "another layout's")
    reports = watcher.publisher(topics.REPORTS)
    wait_for(lambda: reports.publish(stranger) or "number the places" in server.output, "a warning")
    assert list(watcher.robots()) == ["r1"]


def test_a_simulation_mocks_every_lift_and_records_a_legal_trace(graph, watcher):
    commands = watcher.collect(topics.LIFT_COMMANDS)
    orders, events = [{"id": "o1", "items": ["tea"]}], [{"at": 0, "stick": "high", "steps": 40}]
    graph.write(storeys(graph.folder, orders=orders, events=events))
    words = f"scenario:={graph.scenario}", f"trace:={graph.trace}", "exit_when_done:=true"
    command = sys.executable, "-m", "dmapd_fleet.bringup", "sim", "speed:=30", "port:=0"
    subprocess.run([*command, "rviz:=false", *words], check=True, timeout=PATIENCE)
    opened = [each for each in json.loads(graph.trace.read_text())["lifts"]["high"] if each[1]]
    assert opened[0][0] >= 40 and {level for _, level in opened} == {"1", "2"}
    assert graph.verdict().orders == 1
    assert not commands
