"""The whole launch on real Gazebo."""

import contextlib
import itertools
import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from test.parts import require_ros

require_ros()

from rosgraph_msgs.msg import Clock  # noqa: E402

from dmapd_fleet.drivers.pose.segment_driver import body_radius  # noqa: E402
from dmapd_fleet.files.scenarios.reader import load_scenario  # noqa: E402
from dmapd_fleet.nodes.common import topics  # noqa: E402
from dmapd_fleet.nodes.common.process import Process  # noqa: E402
from dmapd_fleet.sim.judge import judge  # noqa: E402
from test.drivers.velocity.script import play  # noqa: E402
from test.gazebo import witness  # noqa: E402

FOUR = Path(__file__).with_name("four.yaml")

pytestmark = [pytest.mark.usefixtures("ros_domain"), pytest.mark.timeout(900)]


@contextlib.contextmanager
def started(*arguments):
    """Runs a module in a process group of its own, which must be empty once it has ended."""
    with subprocess.Popen([sys.executable, "-m", *arguments], start_new_session=True) as leader:
        try:
            yield leader
            witness.wait_for(lambda: not members(leader.pid), timeout=60)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(leader.pid, signal.SIGKILL)


def launched(*arguments):
    common = f"scenario:={FOUR}", "driver:=gazebo", "rviz:=false", "port:=0"
    return started("dmapd_fleet.bringup", "sim", *common, *arguments)


def members(group):
    """The ids of a group's living processes."""
    found = set()
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, its_group, *_ = path.read_text().rpartition(")")[2].split()
            if int(its_group) == group and state != "Z":
                found.add(int(path.parent.name))
    return found


def test_four_robots_complete_growing_orders_and_never_touch(gazebo, tmp_path):
    scenario, trace, poses = load_scenario(FOUR), tmp_path / "trace.json", tmp_path / "poses"
    # One robot to an order, so that all four are at work.
    arguments = "strategy:=dynamic-tp", "speed:=3", "exit_when_done:=true", f"trace:={trace}"
    with witness.recording_poses(gazebo, poses), launched(*arguments) as launch:
        assert launch.wait() == 0

    record = json.loads(trace.read_text())
    assert len(judge(scenario, record).finished) == 4
    site, robots = scenario.site, scenario.robots
    samples = witness.read_poses(poses, [topics.robot_namespace(each.id) for each in robots])
    radii = [body_radius(each, site) for each in robots]
    tracks = list(zip(*(places for _, places in samples), strict=True))
    for a, b in itertools.combinations(range(4), 2):
        assert min(map(math.dist, tracks[a], tracks[b])) > radii[a] + radii[b] + 0.02

    # Gazebo saw every move in the trace, and no other: so the samples have no hole in them.
    for robot, track in zip(robots, tracks, strict=True):
        cells = (site.frame.to_cell(site.grid, *place) for place in track)
        moves = [(x, y) for _, _, x, y in record["moves"][robot.id]]
        seen = [cell for cell, _ in itertools.groupby(cells)]
        assert len(moves) > 5
        # The robots may still have been on their way to rest when the trace was closed.
        assert seen[: len(moves) + 1] == [robot.start, *moves] or seen == [robot.start, *moves[:-1]]


def test_a_pause_of_gazebo_loses_no_robot_and_ctrl_c_leaves_nothing(gazebo):
    states = []

    def script():
        yield lambda: states and states[-1].heartbeat.step > 17  # The robots are under way.
        witness.set_paused(gazebo, True)
        resume_at = time.monotonic() + 8  # The server gives up on a robot after 5 s.
        yield lambda: time.monotonic() > resume_at - 4
        frozen = states[-1].heartbeat.step
        yield lambda: time.monotonic() > resume_at
        assert states[-1].heartbeat.step - frozen < 1
        cells = list(states[-1].cells)
        witness.set_paused(gazebo, False)
        yield lambda: states[-1].heartbeat.step > frozen + 7 and list(states[-1].cells) != cells

    with launched("speed:=3") as launch, Process("watcher", []) as process:
        topics.FLEET_STATE.subscribe(process.node, states.append)
        play(process, script(), timeout=600)
        os.killpg(launch.pid, signal.SIGINT)
        assert launch.wait() == 0
    running = [state for state in states if state.heartbeat.step > 3]
    assert not {"silent", "fault", "joining"} & {each for s in running for each in s.states}


@pytest.mark.parametrize("victim", ["node", "gazebo"])
def test_the_node_and_gazebo_do_not_outlive_each_other(gazebo, victim):
    if gazebo.bridge:
        pytest.skip("this Gazebo is used through ros_gz_bridge, not the relay")
    ticks = []
    with started("dmapd_fleet.nodes.gazebo") as node, Process("watcher", []) as process:
        process.node.create_subscription(Clock, "/clock", ticks.append, 1)
        play(process, iter([lambda: ticks]))
        (server,) = members(node.pid) - {node.pid}
        os.kill(node.pid if victim == "node" else server, signal.SIGKILL)
        assert node.wait() == (-signal.SIGKILL if victim == "node" else 1)
