"""The generated world: as a document, and as real Gazebo runs it."""

import contextlib
import math
import queue
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.polyline import distance_to, length_of
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Addition, Scenario, ScriptedOrder
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.drivers.pose.geometry import Velocity
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.gazebo.bridge import bridge_config, robot_systems
from dmapd_fleet.gazebo.processes import ChildProcesses
from dmapd_fleet.gazebo.relay import RELAY_SYSTEM, Relay
from dmapd_fleet.gazebo.scenery import blocks
from dmapd_fleet.gazebo.world import world
from test.drivers.pose.test_lanes import TOWER, circuit
from test.gazebo import witness

GRID = Grid.from_rows([".....", "...@@"])
FRAME = Frame(0.8, (-7.0, -3.0), 0.6, "floor_1")
SITE = Site(GRID, {"dock": (0, 0)}, {"tea": (Dispenser((1, 0)),)}, frame=FRAME)
ORDER = ScriptedOrder(NewOrder("o1", ["tea", (2, 0)], (1, 1)), 0, [Addition([(2, 1)], at=3)])
ROBOTS = {
    "a": RobotSpec("a", (0, 0)),
    "b": RobotSpec("b", (4, 0), radius=0.2),
    "c": RobotSpec("c", (0, 1)),
}
SCENARIO = Scenario(SITE, list(ROBOTS.values()), [ORDER])


@pytest.mark.parametrize("seed", range(20))
def test_blocks_cover_each_blocked_cell_once(seed):
    free = np.random.default_rng(seed).random((6, 9)) < seed / 19
    covered = np.zeros(free.shape, int)
    for (left, top), (right, bottom) in blocks(Grid(free)):
        covered[top : bottom + 1, left : right + 1] += 1
    assert (covered == ~free).all()


def test_a_rack_is_one_block():
    assert list(blocks(Grid.from_rows(["....", ".@@.", ".@@."]))) == [((1, 1), (2, 2))]


def test_every_dispenser_and_station_is_drawn_whether_named_or_not():
    document = ElementTree.fromstring(world(SCENARIO, ROBOTS, 1))
    names = {each.get("name") for each in document.iter("visual")}
    drawn = {name for name in names if name.startswith(("dispenser", "station"))}
    dispensers = {"dispenser_1_0", "dispenser_2_0", "dispenser_2_1"}
    assert drawn == dispensers | {"station_0_0", "station_1_1"}


def test_a_robot_needs_a_start_cell():
    with pytest.raises(InputError, match="robot x: start"):
        world(SCENARIO, {"x": RobotSpec("x")}, 1)


@contextlib.contextmanager
def running(gazebo, path, text, environment=None):
    path.write_text(text)
    with contextlib.closing(
        ChildProcesses(gazebo.environment() | (environment or {}))
    ) as processes:
        processes.start("gz", gazebo.program, "sim", "-s", "-r", path)
        yield processes


def test_bodies_stop_at_each_other_and_at_obstacles(gazebo, tmp_path_factory):
    if gazebo.bridge:
        pytest.skip("this Gazebo is used through ros_gz_bridge, not the relay")
    folder, samples = tmp_path_factory.mktemp("gz"), queue.SimpleQueue()
    relay = Relay(folder, list(ROBOTS), samples.put)
    text = world(SCENARIO, ROBOTS, 100, [RELAY_SYSTEM])
    with running(gazebo, folder / "world.sdf", text, relay.environment) as processes:
        starts = [FRAME.to_cell(GRID, x, y) for x, y, _ in samples.get(timeout=120).poses]
        assert starts == [spec.start for spec in ROBOTS.values()]
        for _ in range(80):
            relay.answer([Velocity(0.4), Velocity(-0.4), Velocity(0.6)])
            a, b, c = (pose[:2] for pose in samples.get(timeout=120).poses)
        relay.close()
        assert witness.wait_for(processes.ended) == ("gz", 0)
    assert math.dist(a, b) == pytest.approx(0.32 + 0.2, abs=0.03)
    assert FRAME.to_grid(GRID, *c) == pytest.approx((2.5 - 0.4, 1), abs=0.04)


def test_gazebo_serves_the_topics_that_the_bridge_is_told_of(gazebo, tmp_path):
    routes = {each["ros_topic_name"]: each for each in yaml.safe_load(bridge_config("abc", "/w"))}
    clock, odom, cmd_vel = (routes[name] for name in ("/clock", "/w/a/odom", "/w/a/cmd_vel"))
    text = world(SCENARIO, ROBOTS, 1, robot_systems=robot_systems(FRAME.frame_id))

    def position():
        message = witness.first_message(gazebo, odom["gz_topic_name"])
        assert {"key": "frame_id", "value": ["floor_1"]} in message["header"]["data"]
        return witness.position(message["pose"])

    def has_driven():
        command = "-t", cmd_vel["gz_topic_name"], "-m", cmd_vel["gz_type_name"]
        witness.gz(gazebo, "topic", *command, "-p", "linear: {x: 0.2}")
        return FRAME.to_grid(GRID, *position())[0] > 0.1

    with running(gazebo, tmp_path / "world.sdf", text):
        assert position() == pytest.approx(FRAME.to_world(GRID, (0, 0)), abs=0.001)
        assert "sim" in witness.first_message(gazebo, clock["gz_topic_name"])
        witness.wait_for(has_driven)


def test_a_layouts_lanes_are_painted_where_they_lie_and_more_levels_are_refused():
    site, robots = circuit(0.1), {"a": RobotSpec("a", (2, 0))}
    document = ElementTree.fromstring(world(Scenario(site, list(robots.values()), []), robots, 1))
    assert document.find(".//model[@name='a']/pose").text.startswith("3.0 1.0 ")
    lanes, painted = [each.points for each in site.graph.stretches.values()], 0
    for paint in document.findall(".//link[@name='lanes']/visual/geometry/box/../.."):
        x, y, *_, yaw = map(float, paint.find("pose").text.split())
        length = float(paint.find(".//size").text.split()[0])
        inside = x + 0.4 * length * math.cos(yaw), y + 0.4 * length * math.sin(yaw)
        assert min(distance_to(inside, lane) for lane in lanes) < 1e-6
        painted += length
    assert painted == pytest.approx(sum(map(length_of, lanes)))
    with pytest.raises(InputError, match="Gazebo runs one level"):
        world(Scenario(TOWER, list(robots.values()), []), robots, 1)
