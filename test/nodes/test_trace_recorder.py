"""A trace is never written over, and never ends early."""

import json
import signal
import time

import pytest

from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.files.traces.trace import RunClock, Trace
from dmapd_fleet.nodes.trace_recorder.file import TraceFile
from dmapd_fleet.nodes.trace_recorder.node import TraceRecorder
from test.nodes.graph import growing_orders, hall, wait_for
from test.nodes.watcher import Watcher


def test_a_recorder_that_is_killed_is_followed_on_from(graph):
    graph.write(hall(robots=3, orders=growing_orders(10, every=15)))
    first, manager = graph.record(), graph.play()
    graph.start("token_server"), graph.start("agent")
    wait_for(lambda: graph.trace.exists() and "deliver" in graph.trace.read_text(), "a delivery")
    first.kill()
    second = graph.record()
    assert manager.status() == 0, graph.outputs()
    assert graph.verdict_in_time().orders == 10
    assert second.interrupt() == 0
    assert list(graph.folder.glob("trace*.json")) == [graph.trace]


def test_a_recorder_that_lags_at_the_end_still_gets_everything(graph, watcher):
    graph.write(hall(robots=1))
    recorder = graph.record()
    nodes = [graph.start(name, recorded=True) for name in ("token_server", "agent")]
    watcher.started()
    recorder.process.send_signal(signal.SIGSTOP)
    assert watcher.ask(NewOrder("o", ["sku4"])).accepted
    watcher.completes("o")
    for node in (*nodes, recorder):
        node.process.terminate()
    recorder.process.send_signal(signal.SIGCONT)
    assert [node.status() for node in (*nodes, recorder)] == [0, 0, 0]
    graph.write(hall(robots=1, orders=[{"id": "o", "items": ["sku4"]}]))
    assert graph.verdict().orders == 1


def test_step_0_waits_for_the_recorder(graph, watcher):
    graph.write(hall(robots=1))
    graph.start("token_server", recorded=True, start_timeout=600), graph.start("agent")
    wait_for(lambda: watcher.robots() == {"r0": "idle"}, "the robot")
    assert not watcher.state.heartbeat.started
    graph.record()
    watcher.started()


def test_a_write_that_was_kept_waiting_does_not_put_off_the_next(ros_domain, tmp_path):
    writes = []

    def write_slowly():
        time.sleep(0 if writes else 2)
        writes.append(None)

    with Watcher("-p", f"trace:={tmp_path / 't.json'}") as watcher:
        recorder = watcher.on_thread(lambda: TraceRecorder(watcher.process))
        recorder._write, recorder._unwritten = write_slowly, True
        wait_for(lambda: len(writes) > 1, "the second write", patience=60)


@pytest.mark.parametrize(
    ("clock", "follows"),
    [((100, 2, 60), True), ((107, 2, 60), False), ((100, 3, 60), False), ((100, 2, 1), False)],
)
def test_only_the_same_step_clock_follows_on(tmp_path, clock, follows):
    earlier = Trace(lockstep=False)
    earlier.move("r", 0, 1, (1, 0))
    earlier.clock = RunClock(100, 2, 50)
    earlier.write(tmp_path / "t.json")
    assert bool(TraceFile(tmp_path / "t.json").take_up(RunClock(*clock))) == follows


@pytest.mark.parametrize(
    "text",
    ["notes", json.dumps({"lockstep": False, "moves": {"r": [[0, 1, 1, 0]]}, "events": []})],
    ids=["no trace", "a trace that names no clock"],
)
def test_any_other_file_is_left_alone_until_it_is_set_aside(tmp_path, text):
    (tmp_path / "t.json").write_text(text)
    (tmp_path / "t.1.json").write_text("older still")
    keeper = TraceFile(tmp_path / "t.json")
    keeper.write(Trace(lockstep=False))
    assert keeper.take_up(RunClock(100, 2, 0)) is None
    assert keeper.set_aside() == tmp_path / "t.2.json"
    assert [path.read_text() for path in sorted(tmp_path.iterdir())] == ["older still", text]
