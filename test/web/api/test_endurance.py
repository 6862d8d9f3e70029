"""The gateway and the real ROS graph under a burst, a crash and generated requests."""

import contextlib
import random
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import httpx

from dmapd_fleet.files.traces.reader import load_trace
from test.parts import require_module
from test.web.launched import PATIENCE, Launched, until

# Each robot has a short lane of its own: a start, a dispenser and a station.
LANES, ORDERS = 10, 120
LANE_SITE = f"""
format: 1
map: {{width: {LANES}, height: 4}}
robots: {[{"id": f"r{x}", "start": [x, 0]} for x in range(LANES)]}
"""


def lane_order(number):
    return {"id": f"o{number}", "items": [[number % LANES, 2]], "station": [number % LANES, 3]}


def place(fleet, number):
    """As the manual says, again after a 503, which a busy computer can cause."""

    def status():
        code = fleet.http.post("/orders", json=lane_order(number)).status_code
        return code != 503 and code

    return until(status, "an answer")


def test_a_burst_of_orders_some_sent_twice_completes_each_once(ros_domain, tmp_path):
    site, trace = tmp_path / "lanes.yaml", tmp_path / "trace.json"
    site.write_text(LANE_SITE)
    numbers = [*range(ORDERS), *range(0, ORDERS, 5)]
    random.Random(1).shuffle(numbers)
    with Launched(ros_domain, scenario=site, trace=trace, speed=15, effort=0) as fleet:
        with ThreadPoolExecutor(50) as pool:
            answers = Counter(zip(numbers, pool.map(partial(place, fleet), numbers), strict=True))
        assert {status for _, status in answers} == {200, 201}
        assert max(count for (_, status), count in answers.items() if status == 201) == 1
        until(lambda: fleet.get("/fleet")["completed"] == ORDERS, "all orders")
        orders = fleet.all_orders(limit=50)
        until(lambda: trace.read_text().count('"deliver"') >= ORDERS, "the trace to catch up")
        fleet.signal(signal.SIGINT)
        fleet.process.wait(PATIENCE)
    once = Counter(f"o{number}" for number in range(ORDERS))
    assert Counter(order["id"] for order in orders if order["state"] == "completed") == once
    events = load_trace(trace)["events"]
    for kind in ("pick", "deliver"):
        assert Counter(event["order"] for event in events if event["type"] == kind) == once


def test_what_was_acknowledged_before_everything_was_killed_completes(ros_domain, tmp_path):
    acknowledged = []

    def keep_ordering(fleet):
        with contextlib.suppress(httpx.TransportError):
            while len(acknowledged) < 60:
                name = f"o{len(acknowledged)}"
                fleet.post("/orders", {"id": name, "items": ["tea"]})
                addition = {"json": {"items": ["soap"]}, "headers": {"Idempotency-Key": name}}
                fleet.http.post(f"/orders/{name}/items", **addition).raise_for_status()
                acknowledged.append((name, addition))

    with Launched(ros_domain, state=tmp_path / "state.db", speed=100) as fleet:
        fleet.post("/orders", {"id": "before", "items": ["rice"]})
        before = fleet.completed("before")
        with ThreadPoolExecutor() as pool:
            ordering = pool.submit(keep_ordering, fleet)
            until(lambda: len(acknowledged) >= 20 or ordering.done(), "some orders")
            fleet.kill()
            ordering.result()
        fleet.start()
        for name, addition in acknowledged:
            assert fleet.http.post(f"/orders/{name}/items", **addition).json()["repeated"]
        for name, _ in acknowledged:
            items = fleet.completed(name)["items"]
            delivered = sorted(item["sku"] for item in items if item["state"] == "delivered")
            assert delivered == ["soap", "tea"]
        assert fleet.get("/orders/before") == before


def test_schemathesis_finds_no_server_error_and_no_undocumented_reply(ros_domain, tmp_path):
    require_module("schemathesis")
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    with Launched(ros_domain, speed=5) as fleet:
        fleet.post("/orders", {"id": "0", "items": ["tea"]})
        options = ["--checks", checks, "--max-examples", "5", "--seed", "1", "--no-color"]
        options += ["--phases", "examples,coverage,fuzzing", "--suppress-health-check", "all"]
        options += ["--exclude-path", "/events", "--request-timeout", "60"]  # It never ends.
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{fleet.url}/openapi.json"]
        result = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        assert "passed" in result.stdout
        assert fleet.get("/health") == {"status": "ok"}
