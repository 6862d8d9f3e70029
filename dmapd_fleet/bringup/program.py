"""Describes the processes of a launch as plain data, which both launchers can run."""

from __future__ import annotations

import json
import signal
import socket
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto

BAD_INPUT = 2
"""The exit status for a bad argument, parameter or file."""
RESTART_DELAY = 1.0
"""The seconds between a program's exit and its restart."""
STOP_TIMEOUT = 30.0
"""A program is killed this many seconds after it was asked to stop. Saving a trace can be slow."""
PARAMETERS_CHECKED = "DMAPD_PARAMETERS_CHECKED"
"""This environment variable turns off a node's warnings about unknown parameters.

A launch file sets it, because there our nodes also receive parameters meant for other nodes.
"""

_MIN_UPTIME = 30.0
"""A program that exits with an error within this many seconds of its start is not restarted.

It would only fail again. One that is killed by a signal is restarted whatever its uptime.
"""

Parameter = str | int | float | bool | list[str]


class Reaction(Enum):
    """Says what a launcher does when a program exits."""

    STOP_ALL = auto()
    RESTART = auto()
    RUN_ON = auto()


class Role(StrEnum):
    """Says what kind of launch this is, so that conflicting launches can refuse to run together."""

    SIMULATION = "simulation"
    FLEET = "fleet"
    AGENT = "agent"
    """The launch drives at least one real robot."""


@dataclass(frozen=True)
class NodeOptions:
    """Holds what ROS is told about a program's node."""

    name: str
    """The node's name. It is empty for another project's program, such as rviz2."""
    namespace: str
    parameters: Mapping[str, Parameter]
    log_level: str
    enclave: str = ""
    """The SROS2 enclave whose keys the node uses, if security is turned on."""

    @property
    def flags(self) -> list[str]:
        """The ROS arguments other than the namespace and the parameters."""
        return [
            "--log-level",
            self.log_level,
            *(["--enclave", self.enclave] if self.enclave else []),
        ]

    def parameter_file(self) -> str:
        """Returns the text of a ROS parameter file that holds these parameters.

        It is JSON, because the YAML that launch_ros writes would turn a robot called 08 or y into a
        number or a boolean.
        """
        keys = ["/**"]
        if self.name:
            # ROS ranks values by how specific their key is, so the node's full name is needed to
            # override an including launch file's values.
            keys.append(f"/{self.namespace}/{self.name}".replace("//", "/"))
        document = {key: {"ros__parameters": dict(self.parameters)} for key in keys}
        return json.dumps(document, ensure_ascii=False, indent=2)


@dataclass(frozen=True)
class Program:
    """Describes one process of a launch, and what its exit means for the others."""

    name: str
    executable: Sequence[str]
    """The command, without ROS's arguments."""
    essential: bool = True
    """If true, an exit of this program ends the launch, unless the program is restarted."""
    restartable: bool = False
    """If true, the program can continue its work after a restart."""
    node: NodeOptions | None = None
    module: str = ""
    """The name of the warehouse's module that the program belongs to, if it does to one."""

    @property
    def command(self) -> list[str]:
        if self.node is None:
            return [*self.executable]
        words = _ros_arguments(self.node.namespace, self.node.parameters)
        return [*self.executable, *words, *self.node.flags]

    def reaction(self, status: int, uptime: float) -> Reaction:
        """Decides what follows an unrequested exit. A negative status is a signal's number."""
        if status == BAD_INPUT:
            return Reaction.STOP_ALL
        if self.restartable and (status < 0 or (status > 0 and uptime > _MIN_UPTIME)):
            return Reaction.RESTART
        return Reaction.STOP_ALL if self.essential else Reaction.RUN_ON

    def exit_message(self, status: int, reaction: Reaction) -> str:
        """Tells the user about an exit. It is empty if the program has explained itself."""
        if reaction is Reaction.STOP_ALL and status in (0, BAD_INPUT):
            return ""
        how = f"exited with status {status}"
        if status < 0:
            how = f"was killed by signal {-status} ({signal.strsignal(-status)})"
        then = {
            Reaction.STOP_ALL: "stopping the rest",
            Reaction.RESTART: "starting it again",
            Reaction.RUN_ON: "running on without it",
        }
        return f"{self.name} {how}; {then[reaction]}."

    def failure_on_stop(self, status: int) -> int:
        """Returns the launch's exit status, given this program's after it was asked to stop."""
        obeyed = status in (0, -signal.SIGINT, -signal.SIGTERM)
        return 0 if obeyed or not self.essential else shell_status(status)


@dataclass
class Graph:
    """Lists the programs of a launch, for either launcher to run."""

    programs: list[Program] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    """The programs get these variables on top of the launcher's own."""
    notices: list[str] = field(default_factory=list)
    """The launcher prints these messages when it starts."""
    role: Role | None = None
    """This is None for a launch that cannot conflict with any other."""
    presence: socket.socket | None = None
    """While this socket is open, other launches on the machine can see this one's role."""


def shell_status(status: int) -> int:
    """Converts a return code to a shell's exit status, in which signal N is 128 + N."""
    return status if status >= 0 else 128 - status


def node_executable(module: str) -> list[str]:
    """Returns the command that runs a module of `dmapd_fleet.nodes`, under pip or colcon."""
    # -P keeps files in the user's working folder from shadowing installed packages.
    return [sys.executable, "-u", "-P", "-m", f"dmapd_fleet.nodes.{module}"]


def node_command(module: str, namespace: str, parameters: Mapping[str, Parameter]) -> list[str]:
    """Returns the command that runs a node in a namespace and with these parameters."""
    return node_executable(module) + _ros_arguments(namespace, parameters)


def _ros_arguments(namespace: str, parameters: Mapping[str, Parameter]) -> list[str]:
    words = ["--ros-args", "-r", f"__ns:=/{namespace}"]
    for name, value in parameters.items():
        # ROS reads values as YAML. JSON's quotes keep a robot called 007 or `on` a string.
        words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return words
