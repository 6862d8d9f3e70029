"""What all nodes share."""

import os
import signal
import sys
import threading
import time

import pytest

from dmapd_fleet.core.model.requests import NewOrder, Pause, Refusal
from dmapd_fleet.nodes.common.client import NO_ANSWER, FleetClient
from dmapd_fleet.nodes.common.clock import RosClock
from dmapd_fleet.nodes.common.transport import udp_only
from test.nodes.graph import Node, hall, wait_for
from test.nodes.test_robots import simulate_time
from test.nodes.watcher import Watcher


@pytest.mark.parametrize(
    ("module", "parameters", "message"),
    [
        ("token_server", {"speed": 0}, "token_server: parameter speed: "),
        ("token_server", {"strategy": "best"}, "parameter strategy: 'best' is not one of"),
        ("token_server", {"stat": "s.db"}, "parameter stat: there is none; did you mean state?"),
        ("order_manager", {"scenario": "absent.yaml"}, "absent.yaml: "),
        ("trace_recorder", {"trace": "/absent/t.json"}, "/absent/t.json: the trace cannot be"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(graph, module, parameters, message):
    graph.write(hall(robots=1))
    node = graph.start(module, **parameters)
    assert node.status() == 2
    [line] = node.output.splitlines()
    assert message in line


def test_a_parameter_that_no_node_takes_is_named(graph):
    graph.write(hall(robots=1))
    graph.start("mock_hardware", wheel_base=1).says("parameter wheel_base is not used")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_node_that_is_still_importing_stops_cleanly(graph, number):
    node = graph.start("token_server", environment={"PYTHONPROFILEIMPORTTIME": "1"})
    node.says(" pydantic")
    node.process.send_signal(number)
    assert node.status() == 0
    assert "Traceback" not in node.output


@pytest.mark.parametrize("name", ["INT", "TERM"])
def test_a_signal_that_a_launcher_held_back_stops_the_node(graph, name):
    # A test run in a shell's background ignores SIGINT, and so would drop it.
    signals = "--default-signal=INT", "--block-signal=INT,TERM"
    held = ["env", *signals, "bash", "-c", f'kill -{name} $$; exec "$@"', "-"]
    node = graph.start("agent", prefix=held)
    assert (node.status(), node.output) == (0, "")


def test_a_node_that_does_not_stop_shows_where_it_is(ros_domain, tmp_path):
    program = """if True:
        import signal, time
        from dmapd_fleet.nodes.common import process
        def never_ends():
            time.sleep(600)
        def build(own):
            signal.raise_signal(signal.SIGTERM)
            never_ends()
        process._SLOW_STOP = 1
        process.run("slow", build)
    """
    node = Node([sys.executable, "-c", program], tmp_path / "log", os.environ)
    try:
        node.says("in never_ends")
    finally:
        node.kill()


def test_a_node_whose_middleware_hangs_still_cleans_up_and_gives_its_status(ros_domain, tmp_path):
    program = """if True:
        import ctypes
        from dmapd_fleet.nodes.common import process
        def never_ends():
            ctypes.PyDLL(None).sleep(600)  # This keeps the GIL.
        def build(own):
            own.on_close(lambda: print("saved", flush=True))
            process.Node.destroy_node = lambda _: never_ends()
            own.add_node("robot", "r1")
            own.stop(3)
        process._MAX_TEARDOWN = 3
        process.run("stuck", build)
    """
    node = Node([sys.executable, "-c", program], tmp_path / "log", os.environ)
    try:
        assert node.status() == 3
    finally:
        node.kill()
    assert "saved" in node.output


def test_the_clock_calls_back_in_order_on_the_nodes_thread_and_never_early(watcher):
    calls = []

    def begin():
        clock = RosClock(watcher.process)
        for wait in 60, 0.2, 0.05, -1, 0.1:
            due = clock.now() + wait
            clock.call_at(
                due,
                lambda w=wait, d=due: calls.append((w, clock.now() >= d, threading.get_ident())),
            )
        return threading.get_ident()

    thread = watcher.on_thread(begin)
    wait_for(lambda: len(calls) == 4, "the calls")
    assert calls == [(wait, True, thread) for wait in (-1, 0.05, 0.1, 0.2)]


def test_the_clock_follows_simulated_time(ros_domain):
    with Watcher("-p", "use_sim_time:=true") as watcher:
        simulated, calls = simulate_time(watcher), []
        simulated.running = False
        clock = watcher.on_thread(lambda: RosClock(watcher.process))
        wait_for(clock.now, "/clock")
        watcher.on_thread(lambda: clock.call_at(clock.now() + 0.05, lambda: calls.append(1)))
        time.sleep(0.3)
        assert not calls
        simulated.running = True
        wait_for(lambda: calls, "the call")


def test_the_client_answers_for_a_server_that_is_down_and_for_what_cannot_be_sent(watcher):
    client = watcher.on_thread(lambda: FleetClient(watcher.process, timeout=0.2))
    assert client.request(Pause()).result() == client.order("o").result().reply == NO_ANSWER
    reply = client.request(NewOrder("o", ["tea"], priority=2**32)).result()
    assert (reply.refusal, reply.field) == (Refusal.INVALID, "priority")


@pytest.mark.parametrize(
    ("reach", "old_switch", "ours"),
    [("LOCALHOST", "", True), ("typo", "", True), ("SUBNET", "1", True), ("", "", False)],
)
def test_builtin_transports_replace_our_profile_only_where_ros_heeds_them(
    monkeypatch, reach, old_switch, ours
):
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "LARGE_DATA")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", reach)
    monkeypatch.setenv("ROS_LOCALHOST_ONLY", old_switch)
    with udp_only():
        assert any(value.endswith("fastdds.xml") for value in os.environ.values()) == ours
