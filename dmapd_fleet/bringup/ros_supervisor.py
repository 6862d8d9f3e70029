"""Restarts and stops a launch's nodes under `ros2 launch`, as the `Supervisor` does without it."""

from __future__ import annotations

import signal
import sys
import time
from functools import partial
from typing import Any

from launch import LaunchContext
from launch.actions import (
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    TimerAction,
)
from launch.event_handlers import OnShutdown
from launch.events import Shutdown
from launch.events.process import SignalProcess

from dmapd_fleet.bringup.program import RESTART_DELAY, STOP_TIMEOUT, Program, Reaction, shell_status


class RosSupervisor:
    """Reacts to each exit by its status and uptime, which `respawn=True` cannot."""

    def __init__(self, sets_status: bool) -> None:
        self._sets_status = sets_status
        self._processes: list[Any] = []
        self._running = 0
        self._status = 0

    def options(self, program: Program) -> dict[str, Any]:
        """For the action that is about to start this program."""
        self._running += 1
        return {
            "output": "both",
            "sigterm_timeout": str(STOP_TIMEOUT / 2),
            "sigkill_timeout": str(STOP_TIMEOUT / 2),
            "on_exit": partial(self._exited, program, time.monotonic()),
        }

    def watch(self, processes: list[Any]) -> list[Any]:
        """These actions, and one that sends them SIGTERM as soon as the launch ends."""
        self._processes += processes
        stop = SignalProcess(
            signal_number=signal.SIGTERM, process_matcher=lambda each: each in self._processes
        )
        return [*processes, RegisterEventHandler(OnShutdown(on_shutdown=[EmitEvent(event=stop)]))]

    def _exited(
        self, program: Program, started: float, event: Any, context: LaunchContext
    ) -> list[Any]:
        self._running -= 1
        if context.is_shutdown:
            self._status = self._status or program.failure_on_stop(event.returncode)
            actions = []
        else:
            actions = self._react(program, event, time.monotonic() - started)
        # `ros2 launch` would exit 0 whatever had happened. Another file's nodes may still need it.
        if self._status and not self._running and self._sets_status:
            sys.exit(self._status)
        return actions

    def _react(self, program: Program, event: Any, uptime: float) -> list[Any]:
        reaction = program.reaction(event.returncode, uptime)
        exit_message = program.exit_message(event.returncode, reaction)
        actions = [LogInfo(msg=exit_message)] if exit_message else []
        if reaction is Reaction.RESTART:
            again = OpaqueFunction(function=self._restart, args=[program, event])
            actions.append(TimerAction(period=RESTART_DELAY, actions=[again]))
        elif reaction is Reaction.STOP_ALL:
            self._status = self._status or shell_status(event.returncode)
            actions.append(EmitEvent(event=Shutdown(reason=f"{program.name} has ended")))
        return actions

    def _restart(self, context: LaunchContext, program: Program, ended: Any) -> list[Any]:
        if context.is_shutdown:
            return []
        # The same command again: the including file's group, with its remappings, is closed by now.
        process = ExecuteProcess(
            cmd=ended.cmd,
            cwd=ended.cwd,
            env=ended.env,
            prefix="",
            name=program.name,
            **self.options(program),
        )
        self._processes.append(process)
        return [process]
