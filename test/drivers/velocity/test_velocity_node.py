"""The velocity driver over real DDS, against a base that is a node of its own."""

import math
from dataclasses import replace

import pytest

from test.parts import require_ros

require_ros()

from geometry_msgs.msg import (  # noqa: E402
    PoseStamped,
    PoseWithCovarianceStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry  # noqa: E402
from rclpy.qos import qos_profile_sensor_data  # noqa: E402
from std_msgs.msg import String  # noqa: E402

from dmapd_fleet.core.model.frame import Frame  # noqa: E402
from dmapd_fleet.core.model.grid import Grid  # noqa: E402
from dmapd_fleet.core.model.site import Site  # noqa: E402
from dmapd_fleet.drivers.registry import make_driver  # noqa: E402
from dmapd_fleet.files.errors import InputError  # noqa: E402
from dmapd_fleet.nodes.common.clock import RosClock  # noqa: E402
from dmapd_fleet.nodes.common.process import Process  # noqa: E402
from test.drivers.bench import Bench, move  # noqa: E402
from test.drivers.lanes import moves  # noqa: E402
from test.drivers.pose.test_lanes import TOWER  # noqa: E402
from test.drivers.velocity.script import play  # noqa: E402

SITE = Site(Grid.open(4, 2), frame=Frame(1.0, (-5.0, -2.0), math.pi / 2))
START, GOAL = (-6.5, -1.5), (-5.5, 0.5)
NIMBLE = {"max_acceleration": 2, "max_turn_rate": 3, "max_turn_acceleration": 8}
PERIOD = 0.02


class Base:
    """Obeys each command for at most a few of its own ticks, so a busy machine only slows it."""

    def __init__(self, process, pose, frame, pose_type, command_type, qos=10):
        self.node = process.add_node("base", "r1")
        self.x, self.y, self.yaw = pose
        self.frame, self.pose_type, self.seeing = frame, pose_type, True
        self.commands, self.ticks_left = [], 0
        self.publisher = self.node.create_publisher(pose_type, "odom", qos)
        if command_type:
            self.node.create_subscription(command_type, "cmd_vel", self.obey, qos)
        process.every(PERIOD, self.tick)

    def obey(self, message):
        self.commands.append(getattr(message, "twist", message))
        self.ticks_left = 4

    def tick(self):
        if self.ticks_left:
            self.ticks_left -= 1
            twist = self.commands[-1]
            cos, sin = math.cos(self.yaw), math.sin(self.yaw)
            self.x += PERIOD * (twist.linear.x * cos - twist.linear.y * sin)
            self.y += PERIOD * (twist.linear.x * sin + twist.linear.y * cos)
            self.yaw += PERIOD * twist.angular.z
        message = self.pose_type()
        message.header.stamp = self.node.get_clock().now().to_msg()
        message.header.frame_id = self.frame
        pose = getattr(message.pose, "pose", message.pose)
        pose.position.x, pose.position.y = self.x, self.y
        pose.orientation.z, pose.orientation.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        if self.seeing:
            self.publisher.publish(message)


def agent(process, step=1.0, site=SITE, **options):
    node = process.add_node("agent", "r1")
    return Bench(
        site,
        RosClock(process),
        build=lambda context: make_driver(replace(context, node=node), "velocity"),
        step=step,
        radius=0.3,
        driver_options=NIMBLE | options,
    ).recall()


@pytest.mark.parametrize(
    ("options", "base", "goal"),
    [
        (
            {"pose_frame": "odom", "pose_frame_x": -6.5, "pose_frame_y": -1.5, "pose_frame_yaw": 2},
            ((0.0, 0.0, 0.0), "odom", Odometry, TwistStamped),
            (math.cos(2) + 2 * math.sin(2), 2 * math.cos(2) - math.sin(2)),
        ),
        (
            {"pose_type": "PoseStamped", "stamped": False, "kinematics": "omnidirectional"},
            ((*START, 1.0), "map", PoseStamped, Twist),
            GOAL,
        ),
        (
            {"pose_type": "PoseWithCovarianceStamped"},
            (
                (*START, 1.5),
                "map",
                PoseWithCovarianceStamped,
                TwistStamped,
                qos_profile_sensor_data,
            ),
            GOAL,
        ),
    ],
)
def test_it_drives_a_base_round_a_corner(process, options, base, goal):
    bench, base = agent(process, **options), Base(process, *base)

    def script():
        yield lambda: bench.last.epoch == 1
        assert bench.last.cell == (0, 0)
        bench.release(move(1, 0), move(2, 0), move(2, 1))
        yield lambda: bench.last.done == 3 and bench.driver.at_rest()

    play(process, script())
    assert math.dist((base.x, base.y), goal) < 0.2


def test_it_sends_zeros_when_poses_stop_and_when_it_is_closed(process):
    bench, base = agent(process), Base(process, (*START, 1.57), "map", Odometry, TwistStamped)

    def script():
        yield lambda: bench.last.epoch == 1
        bench.release(move(1, 0), move(2, 0), move(3, 0))
        yield lambda: base.commands and base.commands[-1].linear.x > 0
        base.seeing = False
        yield lambda: "older than" in bench.last.fault and base.commands[-1] == Twist()
        base.seeing = True
        yield lambda: base.commands[-1].linear.x > 0
        bench.driver.close()
        yield lambda: base.commands[-1] == Twist()

    play(process, script())
    assert bench.last.done < 3


def test_odometry_in_another_frame_is_named_and_not_driven_by(process):
    bench, base = agent(process), Base(process, (*START, 0.0), "odom", Odometry, TwistStamped)
    play(process, iter([lambda: "frame 'odom', not 'map'" in bench.last.fault]))
    assert bench.last.cell is None
    assert not base.commands


@pytest.mark.parametrize(
    ("stamped", "taken", "advice"),
    [
        (True, Twist, "takes Twist, not TwistStamped: if that is the base, set `stamped: false`"),
        (False, TwistStamped, "TwistStamped, not Twist: if that is the base, set `stamped: true`"),
    ],
)
def test_a_base_that_takes_the_other_type_is_named(process, capfd, stamped, taken, advice):
    bench = agent(process, stamped=stamped)
    Base(process, (*START, 0.0), "map", Odometry, None)

    def script(motors):
        subscription = motors.create_subscription(taken, "/r1/cmd_vel", print, 1)
        yield lambda: advice in bench.last.fault and bench.last.cell == (0, 0)
        motors.destroy_subscription(subscription)
        yield lambda: not bench.last.fault

    # One DDS participant cannot have two types on a topic.
    with Process("motors", []) as other:
        play(process, script(other.node))
    assert capfd.readouterr().err.count(advice) == 1


def test_a_pose_of_another_type_is_named(process):
    bench = agent(process)
    advice = "/r1/odom carries PoseStamped, not Odometry: set `pose_type: PoseStamped`"

    def script():
        yield lambda: advice in bench.last.fault

    with Process("localiser", []) as other:
        other.node.create_publisher(PoseStamped, "/r1/odom", 1)
        play(process, script())
    assert bench.last.cell is None


def test_beside_a_subscriber_of_the_right_type_it_drives_and_advises_if_stuck(process):
    bench = agent(process, stuck_timeout=0.5, step=0.1)
    base = Base(process, (*START, 1.57), "map", Odometry, None)
    heard = []
    base.node.create_subscription(TwistStamped, "cmd_vel", heard.append, 1)

    def script():
        yield lambda: bench.last.epoch == 1 and base.node.count_subscribers("cmd_vel") == 2
        bench.release(move(1, 0))
        yield lambda: "gave up" in bench.last.fault and heard

    with Process("motors", []) as other:
        other.node.create_subscription(Twist, "/r1/cmd_vel", print, 1)
        play(process, script())
    assert "not moved for 0.5 s: a subscriber of /r1/cmd_vel takes Twist," in bench.last.fault


def test_a_bad_topic_name_is_refused(process):
    with pytest.raises(InputError, match=r"robot r1: driver_options: .*cmd vel"):
        agent(process, cmd_vel_topic="cmd vel")


def test_a_base_says_its_level_and_is_asked_for_another_in_a_lift(process):
    base, said = Base(process, (2.0, 0.0, 0.0), "map", Odometry, TwistStamped), String(data="1")
    levels = base.node.create_publisher(String, "level", 1)
    process.every(0.1, lambda: levels.publish(said))

    def change(request):
        base.x, said.data = 12.0, request.data

    base.node.create_subscription(String, "level_request", change, 1)
    bench = agent(process, site=TOWER, level_topic="level")

    def script():
        yield lambda: bench.last.epoch == 1
        bench.release(*moves(TOWER, "LM"))
        yield lambda: bench.last.cell == TOWER.graph.named("M")

    play(process, script())
    assert (said.data, bench.last.done) == ("2", 1)
