"""Checks robots' driver options before any driver is started. It needs no ROS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib.util import find_spec

from pydantic import BaseModel

from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.base import read_options
from dmapd_fleet.drivers.mock import MockOptions
from dmapd_fleet.drivers.nav2.options import Nav2Options
from dmapd_fleet.drivers.pose.lane_check import check_lanes
from dmapd_fleet.drivers.vda5050.dialect import topic_root
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.velocity.options import MotionOptions, VelocityOptions
from dmapd_fleet.files.errors import InputError

_OPTIONS: dict[str | None, type[BaseModel]] = {
    "mock": MockOptions,
    "velocity": VelocityOptions,
    "nav2": Nav2Options,
    "gazebo": MotionOptions,
}


def bad_options(robots: Iterable[RobotSpec], site: Site) -> Iterator[InputError]:
    """Yield the first fault of each robot that names a built-in driver, in its options or lanes."""
    for robot in robots:
        try:
            # A computer without paho-mqtt runs no vehicle, and need not have its password files.
            if robot.driver in _OPTIONS:
                options = read_options(robot, _OPTIONS[robot.driver])
                if robot.driver != "mock":
                    can_reverse = isinstance(options, MotionOptions) and options.can_reverse
                    check_lanes(site, robot, can_reverse)
            elif robot.driver == "vda5050" and find_spec("paho"):
                read_options(robot, Vda5050Options).check_against(robot, site)
        except InputError as error:
            yield error


def shared_vehicles(robots: Iterable[RobotSpec], default: str = "") -> Iterator[InputError]:
    """Yield a fault for each robot that names the same VDA 5050 vehicle as an earlier robot.

    `default` is the driver of the robots that name none.
    """
    vehicles = [robot for robot in robots if (robot.driver or default) == "vda5050"]
    if not (vehicles and find_spec("paho")):
        return
    owners: dict[object, str] = {}
    for robot in vehicles:
        try:
            options = read_options(robot, Vda5050Options)
        except InputError:
            # The robot's agent reports this. Its password file may exist only on that computer.
            continue
        topic = topic_root(options)
        host, port = options.address
        broker = "localhost" if host in ("127.0.0.1", "::1") else host, port
        if (owner := owners.setdefault((broker, topic), robot.id)) != robot.id:
            cause = f"{topic} on {options.broker} is robot {owner} already"
            yield InputError(f"robot {robot.id}", "driver_options.serial", cause)
