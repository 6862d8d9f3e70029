"""The picture that rviz2 is given."""

import math
import sys
from dataclasses import replace

import pytest

from dmapd_fleet.bringup.arguments import SimArguments
from dmapd_fleet.bringup.launches import LAUNCHES
from dmapd_fleet.model.frame import Frame
from dmapd_fleet.model.grid import Grid
from dmapd_fleet.model.site import Site
from test.packaging.running import SMALL, Job, wait_for
from test.parts import require_ros

require_ros()

import rclpy  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402

from dmapd_fleet import msg  # noqa: E402
from dmapd_fleet.markers.floor import floor_map  # noqa: E402
from dmapd_fleet.markers.traffic import TrafficMarkers  # noqa: E402
from dmapd_fleet.nodes.topics import FLEET_STATE  # noqa: E402
from dmapd_fleet.nodes.visualiser import MAP, MARKERS  # noqa: E402

SITE = Site(Grid.from_rows(["@....", ".....", "....."]), frame=Frame(0.5, (-4.0, 1.0), 0.6, "hall"))


def state(**changes):
    fields = {
        "robots": ["r1", "r2", "r3"],
        "states": ["picking", "picking", "missing"],
        "orders": ["o1", "o1", ""],
        "helpers": [False, True, False],
        "cells": [1, 2, 4, 0, -1, -1],
        "route_lengths": [3, 0, 0],
        "routes": [1, 1, 1, 0, 2, 0],
        "item_orders": ["o1", "o1"],
        "item_batches": [0, 1],
        "item_cells": [2, 0, 3, 1],
    }
    return msg.FleetState(**fields | changes)


def on_grid(pose, x, y):
    """Where rviz2 would put a point that is given relative to a pose."""
    yaw = 2 * math.atan2(pose.orientation.z, pose.orientation.w)
    world_x = pose.position.x + x * math.cos(yaw) - y * math.sin(yaw)
    world_y = pose.position.y + x * math.sin(yaw) + y * math.cos(yaw)
    return tuple(round(value, 2) for value in SITE.frame.to_grid(SITE.grid, world_x, world_y))


def layer(markers, name):
    marker = next(marker for marker in markers if marker.ns == name)
    return [on_grid(marker.pose, point.x, point.y) for point in marker.points]


def test_the_map_is_not_mirrored():
    floor = floor_map(SITE)
    (index,) = (index for index, value in enumerate(floor.data) if value == 100)
    row, column = divmod(index, floor.info.width)
    centre = (column + 0.5) * floor.info.resolution, (row + 0.5) * floor.info.resolution
    assert on_grid(floor.info.origin, *centre) == (0, 0)


def test_everything_is_drawn_where_it_is():
    markers = TrafficMarkers(SITE).markers(state())
    assert layer(markers, "robots") == [(1, 2), (4, 0)]
    assert layer(markers, "paths") == [(1, 2), (1, 0), (1, 0), (2, 0)]
    assert layer(markers, "helpers") == [(4, 0), (1, 2)]
    assert (layer(markers, "items"), layer(markers, "additions")) == ([(2, 0)], [(3, 1)])
    assert [marker.text for marker in markers if marker.text] == ["r1:o1", "r2+o1"]
    assert {marker.header.frame_id for marker in markers} == {"hall"}
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)


def test_a_robot_is_named_with_all_its_orders_and_tied_to_the_helper_of_any():
    batch = state(
        states=["holding", "picking", "missing"],
        orders=["o2", "o1", ""],
        order_counts=[2, 1, 0],
        robot_orders=["o2", "o1", "o1"],
    )
    markers = TrafficMarkers(SITE).markers(batch)
    assert [marker.text for marker in markers if marker.text] == ["r1:o2,o1:holding", "r2+o1"]
    assert layer(markers, "helpers") == [(4, 0), (1, 2)]


def test_a_robot_at_rest_keeps_its_heading():
    traffic = TrafficMarkers(SITE)
    for moment in state(), state(route_lengths=[0, 0, 0], routes=[]):
        assert layer(traffic.markers(moment), "headings")[:2] == [(1, 2), (1, 1.55)]


@pytest.fixture
def ros(ros_domain):
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    node = rclpy.create_node("viewer", context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    yield node, executor
    executor.shutdown()
    node.destroy_node()
    context.shutdown()


def test_a_late_viewer_gets_the_map_and_the_present_state(ros, tmp_path):
    node, executor = ros

    def watch(topic, wanted):
        seen = []
        subscription = topic.subscribe(node, seen.append)
        wait_for(lambda: executor.spin_once(0.1) or any(map(wanted, seen)), topic.name)
        node.destroy_subscription(subscription)
        return seen

    def shows_robots(picture):
        return {"r1:o1", "dock", "tea"} <= {marker.text for marker in picture.markers}

    (tmp_path / "small.yaml").write_text(SMALL)
    command = "-m dmapd_fleet.nodes.visualiser --ros-args -p scenario:=small.yaml"
    with Job([sys.executable, *command.split()], tmp_path) as job:
        states = FLEET_STATE.publisher(node)
        states.publish(state(states=[]))
        wait_for(lambda: "Ignoring" in job.output, "the malformed state to be refused")
        states.publish(state())
        watch(MARKERS, shows_robots)
        # Nothing is published from here on.
        assert len(watch(MARKERS, shows_robots)) == 1
        assert len(watch(MAP, lambda floor: (floor.info.width, floor.info.height) == (7, 4))) == 1


@pytest.mark.parametrize(
    ("name", "words", "maps"),
    [
        ("fleet", "", {"/fleet/map"}),
        ("fleet", "map_topic:=map", {"/fleet/map", "/map"}),
        ("fleet", "namespace:=north", {"/north/fleet/map", "/north/map"}),
        ("fleet", "namespace:=north map_topic:=fleet/map", {"/north/fleet/map"}),
        ("sim", "", {"/fleet/map", "/map"}),
    ],
)
def test_the_map_of_a_real_sites_root_is_left_to_nav2(ros, tmp_path, name, words, maps):
    node, executor = ros
    (tmp_path / "small.yaml").write_text(SMALL)
    launch, files = LAUNCHES[name], [f"scenario:={tmp_path}/small.yaml", f"state:={tmp_path}/s"]
    graph = launch.describe(launch.arguments.parse([*files, "rviz:=false", *words.split()]))
    (visualiser,) = (each for each in graph.programs if each.name == "visualiser")
    namespace, heard = "/north" if "north" in words else "", set()
    for topic in maps:
        replace(MAP, name=topic).subscribe(node, lambda _, topic=topic: heard.add(topic))
    with Job(visualiser.command, tmp_path):
        wait_for(lambda: executor.spin_once(0.1) or heard == maps, "the maps")
        # It subscribes after it has made every publisher.
        wait_for(lambda: node.count_subscribers(f"{namespace}/fleet/stock"), "the whole node")
        assert node.count_publishers("/map") == ("/map" in maps)
        assert node.count_publishers("/north/map") == ("/north/map" in maps)


def test_the_bundled_scenario_shows_additions_and_helpers_in_its_first_minute(ros, tmp_path):
    node, executor = ros
    layers, steps = set(), []
    MARKERS.subscribe(node, lambda picture: layers.update(each.ns for each in picture.markers))
    FLEET_STATE.subscribe(node, lambda fleet: steps.append(fleet.heartbeat.step))

    def is_shown():
        executor.spin_once(0.1)
        return steps and {"additions", "helpers"} <= layers

    command = "-m dmapd_fleet.bringup sim port:=0 rviz:=false"
    with Job([sys.executable, *command.split()], tmp_path):
        wait_for(is_shown, "additions and helpers")
    assert steps[-1] < 60 * SimArguments().speed
