"""The Gazebo node: makes the world, runs `gz sim`, and joins it to the ROS graph."""

from __future__ import annotations

import os
import tempfile
import time
from pathlib import Path

from dmapd_fleet.bringup.parameters import GazeboParameters
from dmapd_fleet.core.model.requests import AddRobot
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.gazebo.bridge import bridge_config, robot_systems
from dmapd_fleet.gazebo.install import find_gazebo
from dmapd_fleet.gazebo.processes import ChildProcesses
from dmapd_fleet.gazebo.relay import RELAY_SYSTEM
from dmapd_fleet.gazebo.world import world
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.nodes.common.topics import robot_namespace
from dmapd_fleet.nodes.gazebo.topics import RelayedTopics

_LOAD_TIMEOUT = 180.0
"""The node gives up if Gazebo has not loaded the world in this many real seconds."""


class GazeboNode:
    """Runs Gazebo on a scenario's world, and ends when any of Gazebo's processes does."""

    def __init__(self, process: Process) -> None:
        self._process, self._logger = process, process.node.get_logger()
        self._parameters = read_parameters(process.node, GazeboParameters)
        self._scenario = self._parameters.load_site()
        self._refuse_added_robots()
        self._robots = {
            robot_namespace(spec.id): spec
            for spec in self._scenario.robots
            if (spec.driver or self._parameters.driver) == "gazebo"
        }
        self._gazebo = find_gazebo()
        folder = tempfile.TemporaryDirectory(prefix="dmapd-gazebo-")
        process.on_close(folder.cleanup)
        self._folder = Path(folder.name)
        self._children = ChildProcesses(self._gazebo.environment())
        process.on_close(self._children.close)
        self._topics: RelayedTopics | None = None
        self._start(self._bridged_world() if self._gazebo.bridge else self._relayed_world())
        self._loaded_by = time.monotonic() + _LOAD_TIMEOUT
        process.every(0.2, self._watch)

    def _refuse_added_robots(self) -> None:
        for event in self._scenario.events:
            if isinstance(event.what, AddRobot):
                spec = event.what.spec
                if (spec.driver or self._parameters.driver) == "gazebo":
                    cause = "Gazebo has bodies only for the robots listed under `robots`"
                    raise InputError(self._parameters.scenario, f"add_robot {spec.id}", cause)

    def _relayed_world(self) -> str:
        text = world(self._scenario, self._robots, self._parameters.speed, [RELAY_SYSTEM])
        frame_id = self._scenario.site.frame.frame_id
        self._topics = RelayedTopics(self._process, self._folder, list(self._robots), frame_id)
        self._process.on_close(self._topics.relay.close)
        self._children.environment |= self._topics.relay.environment
        return text

    def _bridged_world(self) -> str:
        if self._parameters.speed > 1:
            self._logger.warning("running in real time: ros_gz_bridge cannot wait for the drivers")
        systems = robot_systems(self._scenario.site.frame.frame_id)
        speed = min(self._parameters.speed, 1.0)
        text = world(self._scenario, self._robots, speed, robot_systems=systems)
        config = self._folder / "bridge.yaml"
        config.write_text(bridge_config(self._robots, self._process.node.get_namespace()))
        arguments = "--ros-args", "-p", f"config_file:={config}"
        self._children.start("ros_gz_bridge", self._gazebo.bridge, *arguments)
        return text

    def _start(self, world_text: str) -> None:
        path = self._folder / "world.sdf"
        path.write_text(world_text)
        self._children.start("gz sim", self._gazebo.program, "sim", "-s", "-r", path)
        if self._parameters.gui:
            self._open_window()
        partition = self._children.environment["GZ_PARTITION"]
        self._logger.info(f"Gazebo runs {path} with GZ_IP=127.0.0.1 GZ_PARTITION={partition}")

    def _open_window(self) -> None:
        if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
            self._children.start("Gazebo's window", self._gazebo.program, "sim", "-g")
        else:
            self._logger.warning("there is no display, so Gazebo runs without its window")

    def _watch(self) -> None:
        if ended := self._children.ended():
            name, status = ended
            if status:
                self._logger.error(f"{name} ended with status {status}", once=True)
            self._process.stop(1 if status else 0)
        elif self._topics and not self._topics.started and time.monotonic() > self._loaded_by:
            self._logger.error("Gazebo has not loaded the relay: has it Python bindings?")
            self._process.stop(1)


def main() -> None:
    run("gazebo", GazeboNode)
