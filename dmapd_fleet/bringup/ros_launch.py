"""Builds the launch description that each file in `launch/` returns to `ros2 launch`."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
)
from launch.conditions import IfCondition
from launch.launch_description_sources import AnyLaunchDescriptionSource
from launch.logging import launch_config
from launch.substitutions import LaunchConfiguration

from dmapd_fleet.bringup.launchers.ros_supervisor import RosSupervisor
from dmapd_fleet.bringup.launchers.surroundings import Surroundings
from dmapd_fleet.bringup.launches import LAUNCHES
from dmapd_fleet.bringup.program import BAD_INPUT, PARAMETERS_CHECKED, Graph, NodeOptions
from dmapd_fleet.files.errors import InputError

# A stop signal would kill Python during its start-up. This prefix blocks the signals until the node
# has installed its handlers.
_SIGNALS_HELD = "env --block-signal=INT,TERM"


class Bringup:
    """Gives each node of a launch file its options: `Node(**fleet.options("token_server"))`."""

    def __init__(self, graph: Graph, supervisor: RosSupervisor) -> None:
        self._graph = graph
        self._supervisor = supervisor

    def modules(self) -> list[dict[str, Any]]:
        """Returns the options of every node of a warehouse's modules. Other sites have none."""
        return [self.options(each.name) for each in self._graph.programs if each.module]

    def options(self, name: str) -> dict[str, Any]:
        """Returns the keyword arguments of `Node` for the program of this name.

        A program that this launch does not need gets a false condition, so it is not started.
        """
        program = next((each for each in self._graph.programs if each.name == name), None)
        if program is None or program.node is None:
            return {"executable": name, "condition": IfCondition("false")}
        executable, *arguments = program.executable
        # Another project's program, such as rviz2, would never unblock the signals.
        shield = _SIGNALS_HELD if program.node.name else ""
        return {
            "executable": executable,
            "arguments": arguments,
            "exec_name": name,
            "output": "both",
            "name": program.node.name or None,
            "namespace": f"/{program.node.namespace}",
            "parameters": [_written(name, program.node)],
            "ros_arguments": program.node.flags,
            "prefix": [LaunchConfiguration("launch-prefix", default=""), f" {shield}"],
            "additional_env": self._graph.environment | {PARAMETERS_CHECKED: "1"},
            **self._supervisor.options(program),
        }


def launch_description(name: str, nodes: Callable[[Bringup], list[Any]]) -> LaunchDescription:
    """Declares the arguments of the launch of this name, checks them, and starts `nodes`."""
    launch = LAUNCHES[name]
    given: dict[str, str] = {}

    def note_given(context: LaunchContext) -> None:
        # This runs before `launch` fills in the defaults, which must not override a parameter file.
        known = context.launch_configurations
        given.clear()
        given.update({each: known[each] for each in launch.arguments.model_fields if each in known})

    def start(context: LaunchContext) -> list[Any]:
        around = _surroundings(context, description)
        try:
            if around is None:
                # ROS ignores a misspelt argument, which would quietly run the default.
                names = (word.partition(":=")[0] for word in context.argv)
                launch.arguments.check_names(n for n in names if not n.startswith("launch-prefix"))
            graph = launch.prepare(arguments := launch.arguments.check(given, around))
        except InputError as error:
            if around is not None:
                raise
            print(error, file=sys.stderr)
            sys.exit(BAD_INPUT)
        if context.is_shutdown:
            return []
        if arguments.log_format != "text":
            graph.notices.append(f"log_format needs `python -m dmapd_fleet.bringup {name}`.")
        supervisor = RosSupervisor(graph, sets_status=around is None)
        notices = [LogInfo(msg=notice) for notice in graph.notices]
        processes = nodes(Bringup(graph, supervisor))
        return [*notices, *supervisor.event_handlers(processes), *processes]

    # Even a required argument gets a default here, so that we can report its absence with status 2.
    declared = [
        DeclareLaunchArgument(argument, default_value=default, description=meaning)
        for argument, default, meaning in launch.arguments.described()
    ]
    # The group scopes these defaults, or the next included file would take them as its arguments.
    actions = [OpaqueFunction(function=note_given), *declared, OpaqueFunction(function=start)]
    description = LaunchDescription([GroupAction(actions)])
    return description


def _surroundings(context: LaunchContext, ours: LaunchDescription) -> Surroundings | None:
    """Returns what the including launch file has set, or None if our file is the top one."""
    # `ros2 launch` starts from a description that holds nothing but an inclusion of that file.
    root = getattr(context.locals.event, "launch_description", None)
    match getattr(root, "entities", None):
        case [IncludeLaunchDescription(launch_description_source=source)]:
            is_any = isinstance(source, AnyLaunchDescriptionSource)
            if is_any and source.get_launch_description(context) is ours:
                return None
    known = context.launch_configurations
    return Surroundings(known.get("ros_namespace") or "", known.get("global_params") or ())


def _written(name: str, node: NodeOptions) -> Path:
    """Writes the node's parameters to a file in the launch's log folder, and returns its path."""
    with tempfile.NamedTemporaryFile(
        prefix=f"{name}-", suffix=".yaml", dir=launch_config.log_dir, delete=False
    ) as file:
        file.write(node.parameter_file().encode(errors="surrogateescape"))
    return Path(file.name)
