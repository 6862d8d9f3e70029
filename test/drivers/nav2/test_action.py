"""The Nav2 driver over real DDS. The action server is a STAND-IN of our own, not Nav2."""

import importlib.util
import math
from dataclasses import replace

import pytest

from test.parts import require_ros

require_ros()

from geometry_msgs.msg import PoseStamped  # noqa: E402
from nav_msgs.msg import Odometry  # noqa: E402
from rclpy.action import ActionClient  # noqa: E402

from dmapd_fleet.drivers.base import Pose  # noqa: E402
from dmapd_fleet.drivers.nav2.controller import refused  # noqa: E402
from dmapd_fleet.drivers.pose.geometry import composed  # noqa: E402
from dmapd_fleet.drivers.registry import make_driver  # noqa: E402
from dmapd_fleet.files.errors import InputError  # noqa: E402
from dmapd_fleet.nodes.common.clock import RosClock  # noqa: E402
from test import generated  # noqa: E402
from test.drivers.bench import Bench, move  # noqa: E402
from test.drivers.nav2.server import Server, nav2_msgs  # noqa: E402
from test.drivers.pose.test_tf import ODOM, LocalisedBase  # noqa: E402
from test.drivers.velocity.script import play  # noqa: E402
from test.drivers.velocity.test_velocity_node import GOAL, SITE, START, Base  # noqa: E402

# A busy machine must not pass for a lost pose or a dead server.
PATIENT = {"pose_timeout": 30, "server_timeout": 30}


@pytest.fixture
def follow_path(tmp_path):
    with nav2_msgs(tmp_path) as action_type:
        yield action_type


def agent(process, **options):
    node = process.add_node("agent", "r1")
    return Bench(
        SITE,
        RosClock(process),
        build=lambda context: make_driver(replace(context, node=node), "nav2"),
        step=0.1,
        radius=0.3,
        driver_options=PATIENT | options,
    ).recall()


def robot(process, follow_path):
    base = Base(process, (*START, math.pi / 2), "map", Odometry, None)
    return base, Server(process, base, follow_path)


def test_it_extends_its_goal_and_turns_a_corner(follow_path, process):
    bench, (base, nav2) = agent(process), robot(process, follow_path)

    def script():
        yield lambda: bench.last.epoch == 1 and not bench.last.fault
        bench.release(move(1, 0))
        yield lambda: nav2.current
        first, endings = nav2.current, []
        first.end = lambda how, end=first.end: (endings.append(how), end(how))
        bench.release(move(2, 0), move(2, 1))
        yield lambda: bench.last.done == 3 and bench.driver.at_rest()
        assert endings == ["NONE"]

    play(process, script())
    assert math.dist((base.x, base.y), GOAL) < 0.1
    assert len(nav2.requests) == 3
    goal = nav2.requests[0]
    assert (goal.path.header.frame_id, goal.controller_id) == ("map", "FollowLane")
    assert goal.path.poses[-1].header.stamp == PoseStamped().header.stamp


def test_it_reads_tf_and_gives_paths_in_the_robots_own_frame(follow_path, process, tmp_path):
    with generated.tf_message(tmp_path) as tf_message:
        base = LocalisedBase(process, tf_message)
        base.localised, nav2 = False, Server(process, base, follow_path)
        place = {f"pose_frame_{axis}": value for axis, value in ODOM._asdict().items()}
        bench = agent(process, tf_topic="tf", pose_frame="odom", **place)

        def script():
            yield lambda: bench.last.epoch == 1
            bench.release(move(1, 0))
            yield lambda: bench.last.done == 1

        play(process, script())
    assert nav2.requests[0].path.header.frame_id == "odom"
    assert math.dist(composed(ODOM, Pose(base.x, base.y, 0))[:2], (-6.5, -0.5)) < 0.11


def test_it_says_why_its_goals_are_refused_aborted_and_cancelled(follow_path, process):
    bench, (_, nav2) = agent(process, stand_timeout=0.5), robot(process, follow_path)

    def script():
        yield lambda: bench.last.epoch == 1
        nav2.active = False
        bench.release(move(1, 0), move(2, 0))
        yield lambda: "not active" in bench.last.fault
        nav2.active, nav2.error, nav2.message = True, "PATIENCE_EXCEEDED", "as Kilted says"
        yield lambda: "an obstacle in its path (as Kilted says)" in bench.last.fault
        nav2.error = ""
        yield lambda: not bench.last.fault
        bench.pause(True)
        yield lambda: not nav2.jobs
        nav2.error = "INVALID_CONTROLLER"
        bench.pause(False)
        yield lambda: "retries: Nav2 lacks the controller" in bench.last.fault
        nav2.error = ""
        bench.pause(True)
        bench.pause(False)
        yield lambda: nav2.current
        bench.driver.close()
        yield lambda: not nav2.jobs

    play(process, script())
    assert bench.last.done < 2


def test_it_finds_out_why_a_goal_is_rejected(follow_path, process):
    bench, (_, nav2) = agent(process), robot(process, follow_path)
    nav2.plugins = {
        "controller": ["FollowPath"],
        "goal_checker": ["general", "lane_goal_checker"],
        "progress_checker": ["lane_progress_checker"],
    }

    def fault_is(cause):
        return lambda: bench.last.fault == f"Nav2 refuses its path: {cause}"

    def script():
        yield lambda: bench.last.epoch == 1
        bench.release(move(1, 0))
        yield lambda: "not active, or lacks one of the plugins FollowLane, " in bench.last.fault
        nav2.serve_parameters()
        yield fault_is(
            "its controller_plugins [FollowPath] do not include 'FollowLane'; check controller_id"
        )
        nav2.active, nav2.plugins["controller"] = False, ["FollowLane"]
        yield fault_is("the controller server is not active")
        nav2.active = True
        yield lambda: bench.last.done == 1 and not bench.last.fault

    play(process, script())


@pytest.mark.parametrize(
    ("loaded", "cause"),
    [(["one"], "is not active"), (["one", "two"], "[one, two] are several; check path_handler_id")],
)
def test_a_goal_may_leave_out_the_id_of_an_only_plugin(loaded, cause):
    assert refused({"path_handler": ""}, {"path_handler": loaded}).reason.endswith(cause)


def test_a_path_handler_is_refused_for_a_nav2_that_has_none(follow_path, process):
    if hasattr(follow_path.Goal, "path_handler_id"):
        pytest.skip("this Nav2 has path handlers")
    with pytest.raises(InputError, match=r"driver_options.path_handler_id: .*came with 1.5"):
        agent(process, path_handler_id="one")


def test_it_waits_for_nav2_and_outlives_its_restart(follow_path, process):
    bench = agent(process, server_timeout=1)
    base = Base(process, (*START, math.pi / 2), "map", Odometry, None)

    def script():
        yield lambda: "nothing serves /r1/follow_path" in bench.last.fault
        nav2 = Server(process, base, follow_path)
        yield lambda: bench.last.epoch == 1
        bench.release(move(1, 0))
        yield lambda: base.y > START[1] + 0.4
        nav2.vanish()
        yield lambda: "Nav2" in bench.last.fault
        Server(process, base, follow_path)
        yield lambda: bench.last.done == 1 and not bench.last.fault

    play(process, script())


def test_it_cancels_the_goal_of_another_client(follow_path, process):
    bench, (base, nav2) = agent(process), robot(process, follow_path)
    stranger, goal = ActionClient(base.node, follow_path, "follow_path"), follow_path.Goal()
    goal.path.poses = [PoseStamped()]

    def script():
        yield lambda: bench.last.epoch == 1 and stranger.server_is_ready()
        stranger.send_goal_async(goal)
        yield lambda: nav2.requests and not nav2.jobs

    play(process, script())
    assert math.dist((base.x, base.y), START) < 1


def test_a_bad_action_name_is_refused(follow_path, process):
    with pytest.raises(InputError, match=r"robot r1: driver_options.action: .*follow path"):
        agent(process, action="follow path")


def test_without_nav2_msgs_it_says_what_to_install(process):
    if importlib.util.find_spec("nav2_msgs"):
        pytest.skip("this ROS 2 has nav2_msgs")
    with pytest.raises(InputError, match=r"robot r1: driver: .*needs the ROS package nav2_msgs"):
        agent(process)
