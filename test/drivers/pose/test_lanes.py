"""The velocity and Nav2 drivers on lane graphs. The rigs check the body after every tick."""

import itertools
import math
import random

import pytest

from dmapd_fleet.core.model.layout import Edge, Node
from dmapd_fleet.core.model.polyline import distance_to
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.drivers.base import Pose
from dmapd_fleet.drivers.preflight import bad_options
from dmapd_fleet.files.errors import InputError
from test.drivers.lanes import arc, moves, site_of
from test.drivers.nav2.rig import Nav2Rig
from test.drivers.velocity.base import Flaws, Rig


class OnLanes:
    """Keeps the most that the robot has strayed from the stretches that are held for it."""

    strayed = 0.0

    def _check_body(self):
        self._held()
        ahead = (each.cell for each in self._granted if each.number > self.last.done)
        path = [self.last.cell or self.spec.start, *ahead]
        lines = [self.site.stretch(*each).points for each in itertools.pairwise(path[:3])]
        gaps = [distance_to(self.pose[:2], line) for line in lines]
        gap = min([math.dist(self.pose[:2], self.site.position(path[0])), *gaps])
        self.strayed = max(self.strayed, gap)
        assert gap <= self.site.graph.clearance / 2, f"{self.pose} is off {path}"

    def rests_at(self, name):
        cell = self.site.graph.named(name)
        self.until(lambda: self.last.cell == cell and self.driver.at_rest())
        assert {(each.fault, each.covers) for each in self.reports if each.cell} == {("", ())}


class VelocityRig(OnLanes, Rig):
    pass


class NavigatorRig(OnLanes, Nav2Rig):
    pass


def circuit(clearance, radius=1.0, pieces=8, top_speed=1.0):
    """A bend, a kink, an edge of no length, a lane with a corner, and a sharp turn at a node."""
    nodes = {"A": (0, 0), "B": (2, 0), "C": (2 + radius, radius), "D": (2.3 + radius, radius + 2)}
    nodes |= {"E": nodes["D"], "F": (-0.5, 1.5)}
    bend = Edge("bend", "B", "C", arc((2, radius), radius, -90, 0, pieces))
    corner = Edge("corner", "E", "F", ((0.7, radius + 2.2),))
    edges = ["AB", bend, "CD", "DE", corner, "FA"]
    return site_of(nodes, edges, clearance=clearance, top_speed=top_speed)


def tour(rig, dice):
    """Drives once round the circuit, with short releases, pauses and recalls."""
    steps = moves(rig.site, "ABCDEFA")
    cells = [step["cell"] for step in steps]
    rig.ready()
    while len(rig.records) < len(steps):
        assert rig.clock.now() < 300, rig.last
        rig.clock.run(dice.uniform(0, 1))
        held = sum(each.number > rig.last.done for each in rig.released)
        if (luck := dice.random()) < 0.08:
            rig.ready()
        elif luck < 0.12:
            rig.pause(True)
            rig.clock.run(dice.uniform(0, 2))
            rig.pause(False)
        elif held < 3:
            rig.release(*steps[len(rig.records) + held :][:2])
    rig.rests_at("A")
    assert [cell for _, cell, _, _ in rig.records] == cells


@pytest.mark.parametrize("seed", range(6))
def test_a_flawed_base_keeps_to_curves_and_corners_through_pauses_and_recalls(seed):
    dice = random.Random(seed)
    clearance = dice.uniform(0.1, 0.3)
    site = circuit(clearance, dice.uniform(0.4, 2), dice.randint(4, 16), dice.uniform(0.5, 2))
    flaws = Flaws(
        command_delay=dice.uniform(0, 0.1),
        inertia=dice.uniform(0, 0.1),
        pose_delay=dice.uniform(0, 0.15),
        pose_period=dice.uniform(0.02, 0.15),
        noise=dice.uniform(0, 0.05) * clearance,
        gain=dice.uniform(0.92, 1.08),
        veer=dice.uniform(-0.02, 0.02),
    )
    options = {
        "kinematics": ["differential", "omnidirectional"][seed % 3 == 0],
        "max_acceleration": dice.uniform(0.3, 2),
        "max_turn_rate": dice.uniform(0.5, 3),
        "max_turn_acceleration": dice.uniform(1, 6),
    }
    tour(VelocityRig(None, flaws, seed, site=site, driver_options=options), dice)


@pytest.mark.parametrize("seed", range(2))
def test_nav2_is_sent_the_curves_and_stops_at_corners(seed):
    rig = NavigatorRig(site=circuit(0.3, pieces=12), seed=seed)
    tour(rig, random.Random(seed))
    lanes = [each.points for each in rig.site.graph.stretches.values()]
    for path in rig.nav2.paths:
        assert all(min(distance_to(pose[:2], lane) for lane in lanes) < 1e-6 for pose in path[4::5])
        turns = (math.remainder(b.yaw - a.yaw, math.tau) for a, b in itertools.pairwise(path))
        assert max(map(abs, turns)) < math.radians(20)


def test_a_base_rolls_through_a_curve_and_keeps_a_lanes_limit_only_on_that_lane():
    nodes = {"A": (0, 0), "B": (3, 0), "C": (5, 2), "D": (5, 4), "E": (5, 8)}
    bend = Edge("bend", "B", "C", arc((3, 2), 2, -90, 0, 12))
    rig = VelocityRig(
        site=site_of(nodes, ["AB", bend, Edge("slow", "C", "D", max_speed=0.3), "DE"])
    )
    rig.ready().release(*moves(rig.site, "ABCDE"))
    speeds = []
    rig.until(lambda: speeds.append((*rig.pose[:2], rig.velocity[0])) or rig.pose.y > 7)
    assert min(speed for x, y, speed in speeds if x > 2 and y < 1.5) > 0.4
    assert max(speed for _, y, speed in speeds if 2 <= y <= 3.95) == pytest.approx(0.3)
    assert max(speed for _, y, speed in speeds if 4 < y < 4.5) > 0.6


def test_a_base_backs_into_a_dock_and_drives_out_without_turning():
    edges = [Edge("in", "A", "B", orientation=math.pi), "BA"]
    site = site_of({"A": (0, 0), "B": (-2, -1)}, edges)
    rig = VelocityRig(Pose(0, 0, yaw := math.atan2(1, 2)), site=site).ready()
    rig.release(*moves(site, "ABA"))
    rig.until(lambda: rig.last.done == len(rig.released) or abs(rig.pose.yaw - yaw) > 0.05)
    rig.rests_at("A")
    assert rig.pose.yaw == pytest.approx(yaw, abs=0.05)
    assert min(command.forward for _, command in rig.commands) < -0.3


def test_a_base_that_is_moved_by_hand_names_the_nearest_node_and_rejoins_there():
    rig = VelocityRig(site=circuit(0.1)).ready()
    rig.handled, rig.pose = True, Pose(2, -0.3, 0)
    rig.clock.run(3)
    assert rig.last.fault.endswith("move it to within 0.05 m of B")
    assert rig.site.graph.named("B") in rig.last.covers
    rig.pose = Pose(2, -0.03, 0)
    rig.clock.run(3)
    assert (rig.last.cell, rig.last.fault, rig.last.covers) == (rig.site.graph.named("B"), "", ())


BEEP = {"actions": [{"actionType": "beep", "blockingType": "NONE"}]}


@pytest.mark.parametrize(
    ("driver", "node", "edge", "message"),
    [
        ("velocity", {"vda5050": {"": BEEP}}, {}, "node 'B' requires the action beep"),
        ("nav2", {"vda5050": {"": {"theta": 0.0}}}, {}, "node 'B' sets theta"),
        ("nav2", {}, {"vda5050": BEEP}, "edge 'AB' requires the action beep"),
        ("velocity", {}, {"vda5050": {"maxHeight": 2}}, "edge 'AB' sets maxHeight"),
        ("velocity", {}, {"orientation": 1.57}, "orientation of 90° to the direction of travel"),
        ("velocity", {}, {"is_global": True}, "orientation of 0° to the x axis"),
        ("nav2", {}, {"orientation": math.pi}, "orientation of 180°"),
        ("nav2", {}, {"via": ((0.1, 0.4),), "vda5050": {"rotationAllowed": False}}, "sharp corner"),
    ],
)
def test_what_a_driver_cannot_honour_is_refused_unless_it_is_for_other_kinds(
    driver, node, edge, message
):
    nodes = {"A": (0, 0), "B": Node("B", 1, 0, **node)}
    site = site_of(nodes, [Edge("AB", "A", "B", kinds=("fork",), **edge)])
    with pytest.raises(InputError, match=message):
        {"velocity": Rig, "nav2": Nav2Rig}[driver](site=site, kind="fork")
    robots = [RobotSpec(kind, driver=driver, kind=kind) for kind in ("fork", "tug")]
    assert [error.source for error in bad_options(robots, site)] == ["robot fork"]


def test_a_robot_needs_room_to_stray():
    with pytest.raises(InputError, match=r"map\.clearance"):
        Rig(site=circuit(0))
