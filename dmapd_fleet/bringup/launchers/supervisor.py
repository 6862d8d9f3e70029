"""Runs a launch's programs without `ros2 launch`, which a pip installation does not have."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass

from dmapd_fleet.bringup.launchers.output import Output
from dmapd_fleet.bringup.program import (
    RESTART_DELAY,
    STOP_TIMEOUT,
    Graph,
    Program,
    Reaction,
    shell_status,
)

_POLL = 0.05
_STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_PR_SET_PDEATHSIG = 1
_CANNOT_START = 127


@dataclass(eq=False)
class _Child:
    program: Program
    process: subprocess.Popen[bytes]
    started: float


class Supervisor:
    """Starts programs in the launcher's process group, and stops all when one ends the launch."""

    def __init__(self, graph: Graph, output: Output | None = None) -> None:
        self._graph, self._output = graph, output or Output()
        self._children: list[_Child] = []
        self._due = [(0.0, program) for program in graph.programs]
        self._status: int | None = None

    def run(self) -> int:
        """Runs until a signal arrives or a program ends the launch. Returns the exit status."""
        for number in _STOP_SIGNALS:
            if (
                number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN
            ):  # Respect nohup.
                signal.signal(number, lambda *_: self._stop(0))
        for notice in self._graph.notices:
            self._output.say(notice)
        try:
            while self._status is None:
                self._start_due()
                time.sleep(_POLL)
                self._reap()
        finally:
            failure = self._stop_children()
            self._output.close()
        return self._status or failure

    def _stop(self, status: int) -> None:
        if self._status is None:
            self._status = status

    def _start_due(self) -> None:
        now = time.monotonic()
        for when, program in [each for each in self._due if each[0] <= now]:
            self._due.remove((when, program))
            try:
                self._children.append(_Child(program, self._spawn(program), now))
            except OSError as error:
                self._output.say(f"Cannot start {program.command[0]}: {error.strerror}.")
                self._react(program, _CANNOT_START, uptime=0.0)

    def _spawn(self, program: Program) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(
            program.command,
            env={**os.environ, **self._graph.environment, **self._output.environment},
            stdin=subprocess.DEVNULL,
            stdout=self._output.stream,
            stderr=self._output.stream,
            preexec_fn=_prepare_child,
        )
        self._output.follow(program.name, process)
        return process

    def _reap(self) -> None:
        for child in list(self._children):
            status = child.process.poll()
            if status is not None and self._status is None:
                self._children.remove(child)
                self._react(child.program, status, time.monotonic() - child.started)

    def _react(self, program: Program, status: int, uptime: float) -> None:
        reaction = program.reaction(status, uptime)
        if exit_message := program.exit_message(status, reaction):
            self._output.say(exit_message)
        if reaction is Reaction.RESTART:
            self._due.append((time.monotonic() + RESTART_DELAY, program))
        elif reaction is Reaction.STOP_ALL:
            self._stop(shell_status(status))

    def _stop_children(self) -> int:
        """Returns the status of an essential program that failed on its way out, or else 0."""
        for child in self._children:
            child.process.terminate()
        deadline = time.monotonic() + STOP_TIMEOUT
        failure = 0
        for child in self._children:
            try:
                status = child.process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                self._output.say(
                    f"{child.program.name} did not stop in {STOP_TIMEOUT:g} s; killing it."
                )
                child.process.kill()
                status = child.process.wait()
            failure = failure or child.program.failure_on_stop(status)
        return failure


def _prepare_child() -> None:
    """Runs in each child process just before its program starts."""
    # Ctrl-C would print a traceback from a node that is still importing, so nodes ignore it and we
    # send them SIGTERM.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        # Nodes must not outlive a launcher that is killed outright.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
