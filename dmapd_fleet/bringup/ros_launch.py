"""Runs a graph's programs under `ros2 launch`."""

from __future__ import annotations

import signal
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    TimerAction,
)
from launch.event_handlers import OnShutdown
from launch.events import Shutdown, matches_action
from launch.events.process import SignalProcess

from dmapd_fleet.bringup.launches import LAUNCHES
from dmapd_fleet.bringup.program import (
    BAD_INPUT,
    RESTART_DELAY,
    STOP_TIMEOUT,
    Graph,
    Program,
    Reaction,
    shell_status,
)
from dmapd_fleet.formats.errors import InputError

# Until it is up, a node would answer Ctrl-C with a traceback. It is stopped by SIGTERM instead.
_DEAF_TO_CTRL_C = "env", "--ignore-signal=INT"


def launch_description(name: str, file: str) -> LaunchDescription:
    """The launch of this name, for the launch file that asks."""
    # A required argument is declared with a default too: we refuse its absence, with status 2.
    declared = [
        DeclareLaunchArgument(argument, default_value=default, description=meaning)
        for argument, default, meaning in LAUNCHES[name].arguments.described()
    ]
    included = not any(_is_same(word, Path(file)) for word in sys.argv)
    return LaunchDescription([*declared, OpaqueFunction(function=_start, args=[name, included])])


def _is_same(word: str, file: Path) -> bool:
    return word == file.name or (
        word.endswith(file.name) and Path(word).resolve() == file.resolve()
    )


def _start(context: LaunchContext, name: str, included: bool) -> list[Any]:
    launch = LAUNCHES[name]
    values = {each: context.launch_configurations[each] for each in launch.arguments.model_fields}
    try:
        if not included:
            # ROS ignores a misspelt argument, which would quietly run the default.
            launch.arguments.check_names(word.partition(":=")[0] for word in context.argv)
        graph = launch.prepare(launch.arguments.check(values))
    except InputError as error:
        if included:
            raise
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    run = _Run(graph, included)
    return [*(LogInfo(msg=notice) for notice in graph.notices), *map(run.execute, graph.programs)]


class _Run:
    """Reacts to the programs' exits as the `Supervisor` does."""

    def __init__(self, graph: Graph, included: bool) -> None:
        self._graph = graph
        self._included = included
        self._running = 0
        self._status = 0

    def execute(self, program: Program) -> Any:
        return OpaqueFunction(function=self._execute, args=[program])

    def _execute(self, context: LaunchContext, program: Program) -> list[Any]:
        if context.is_shutdown:
            return []
        self._running += 1
        process = ExecuteProcess(
            cmd=[*_DEAF_TO_CTRL_C, *program.command],
            name=program.name,
            additional_env=self._graph.environment,
            output="both",
            sigterm_timeout=str(STOP_TIMEOUT / 2),
            sigkill_timeout=str(STOP_TIMEOUT / 2),
            on_exit=partial(self._exited, program, time.monotonic()),
        )
        stop = SignalProcess(signal_number=signal.SIGTERM, process_matcher=matches_action(process))
        return [process, RegisterEventHandler(OnShutdown(on_shutdown=[EmitEvent(event=stop)]))]

    def _exited(
        self, program: Program, started: float, event: Any, context: LaunchContext
    ) -> list[Any]:
        self._running -= 1
        if context.is_shutdown:
            self._status = self._status or program.failure_on_stop(event.returncode)
            actions = []
        else:
            actions = self._react(program, event.returncode, time.monotonic() - started)
        # `ros2 launch` would exit 0 whatever had happened. Another file's nodes may still need it.
        if self._status and not self._running and not self._included:
            sys.exit(self._status)
        return actions

    def _react(self, program: Program, status: int, uptime: float) -> list[Any]:
        reaction = program.reaction(status, uptime)
        exit_message = program.exit_message(status, reaction)
        actions = [LogInfo(msg=exit_message)] if exit_message else []
        if reaction is Reaction.RESTART:
            actions.append(TimerAction(period=RESTART_DELAY, actions=[self.execute(program)]))
        elif reaction is Reaction.STOP_ALL:
            self._status = self._status or shell_status(status)
            actions.append(EmitEvent(event=Shutdown(reason=f"{program.name} has ended")))
        return actions
