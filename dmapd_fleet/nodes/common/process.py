"""The main loop that every node's process runs."""

from __future__ import annotations

import faulthandler
import gc
import importlib
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NoReturn

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from dmapd_fleet.bringup.names import hint, is_misspelling
from dmapd_fleet.bringup.parameters import ALL_PARAMETERS, NODE_PARAMETERS
from dmapd_fleet.bringup.program import BAD_INPUT, PARAMETERS_CHECKED, STOP_TIMEOUT
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.nodes.common.signals import exit_within, ignore_stop_signals, on_stop_signal
from dmapd_fleet.nodes.common.timing.steady_time import SteadyTime
from dmapd_fleet.nodes.common.timing.timer_queue import TimerQueue
from dmapd_fleet.nodes.common.transport import udp_only, wake_middleware

_STOP_CHECK = 0.1
"""The executor wakes at this interval in seconds, as Python handles signals only when awake."""
_CLOCK_CHECK = 0.5
"""The process checks at this interval in seconds whether the wall clock has been set back."""
_SLOW_STOP = STOP_TIMEOUT - 5
"""A node that is still running this many seconds after a stop signal prints its threads' stacks."""
_MAX_TEARDOWN = 10
"""A node whose clean-ups are done exits after this many seconds, even if ROS has not shut down."""


class Process:
    """Owns a ROS context and its nodes, and runs all their callbacks on one thread."""

    def __init__(self, name: str, arguments: list[str] | None = None) -> None:
        """`arguments` are the ROS command-line arguments. The default is `sys.argv`."""
        self._closing, self._ros = ExitStack(), ExitStack()
        self._status: int | None = None
        self._failure: BaseException | None = None
        self._may_end: Callable[[], bool] = lambda: True
        self._context = rclpy.Context()
        try:
            rclpy.init(
                args=arguments,
                context=self._context,
                signal_handler_options=SignalHandlerOptions.NO,
            )
        except RuntimeError as error:
            raise InputError(name, "arguments", str(error)) from None
        self._ros.callback(self._context.try_shutdown)
        self._executor = _best_executor()(context=self._context)
        self._ros.callback(self._executor.shutdown)
        self._stopped: Any = Future()
        try:
            with udp_only():
                self.node = self._host(Node(name, context=self._context))
        except RuntimeError as error:  # The middleware refuses, as when it cannot use SROS2's keys.
            raise InputError(name, "", str(error)) from None
        self.steady_time = SteadyTime()
        self.schedule = TimerQueue(self.steady_time.now, self.call_soon)
        self._closing.enter_context(self.schedule.ringing())
        self.every(_STOP_CHECK, self._check_stop)
        self._wall_lead = 0.0
        self.every(_CLOCK_CHECK, self._check_wall_clock)

    @property
    def stopping(self) -> bool:
        return self._status is not None

    def add_node(self, name: str, namespace: str) -> Node:
        """Adds a node that shares the main node's clock, in a namespace under the main node's.

        It has no parameter services and no /rosout, so that hundreds can be discovered quickly.
        """
        node = self._bare_node(name, f"{self.node.get_namespace().rstrip('/')}/{namespace}")
        # One subscription to /clock then serves the whole process.
        time_source: Any = self.node._time_source
        time_source.attach_clock(node.get_clock())
        return self._host(node)

    def add_polled_node(self, name: str) -> tuple[Node, Callable[[], None]]:
        """Adds a node, and returns it with a function that runs one of its callbacks that is due.

        Its callbacks may ask for a message's info, on which rclpy 9.1's EventsExecutor crashes.
        """
        no_service = Parameter("start_type_description_service", value=False)
        node = self._bare_node(name, self.node.get_namespace(), no_service)
        self._ros.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=self._context)
        self._ros.callback(executor.shutdown)
        executor.add_node(node)
        return node, lambda: executor.spin_once(timeout_sec=0)

    @property
    def sim_time(self) -> bool:
        """Whether the ROS clock is simulated."""
        return bool(self.node.get_parameter("use_sim_time").value)

    def now(self) -> float:
        """Returns ROS time in seconds, for stamps. It can jump, so do not time things by it."""
        return float(self.node.get_clock().now().nanoseconds / 1e9)

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """Calls back at this interval of real time, even while simulated time stands still."""
        self.schedule.every(seconds, callback)

    def call_soon(self, callback: Callable[[], object]) -> None:
        """Queues a callback for the process's thread. Any thread may call this."""
        self._executor.create_task(self._call, callback)

    def on_close(self, callback: Callable[[], object]) -> None:
        """Registers a clean-up. They run in reverse order, while the nodes can still publish."""
        self._closing.callback(callback)

    def stop(self, status: int = 0) -> None:
        """Makes `spin` return the first status that was given. Any thread may call this."""
        if self._status is None:
            self._status = status

    def linger_until(self, condition: Callable[[], bool]) -> None:
        """Makes `spin` keep running after `stop` until this condition is true."""
        self._may_end = condition

    def refuse(self, place: str, cause: str) -> None:
        """Stops with a message and the bad-input status, where raising would print a traceback."""
        if self._status is None:
            print(InputError(self.node.get_name(), place, cause), file=sys.stderr)
        self.stop(BAD_INPUT)

    def spin(self) -> int:
        """Runs callbacks until `stop`, and returns its status. Re-raises a callback's exception."""
        while self._status is None or not self._may_end():
            self._stopped = Future()
            # With no timeout, the EventsExecutor of some builds of rclpy 9.1 loops for ever.
            self._executor.spin_until_future_complete(self._stopped, timeout_sec=60.0)
            if self._failure:
                raise self._failure
        return self._status

    def clean_up(self) -> None:
        """Runs what was given to `on_close`, and leaves the nodes for `close` to destroy."""
        self._closing.close()

    def close(self) -> None:
        with self._ros:
            self.clean_up()

    def __enter__(self) -> Process:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _call(self, callback: Callable[[], object]) -> None:
        try:
            callback()
        except BaseException as error:
            # `spin` raises it later, because an exception in a task crashes the EventsExecutor.
            self._failure = self._failure or error
            if not self._stopped.done():
                self._stopped.set_result(None)

    def _bare_node(self, name: str, namespace: str, *overrides: Any) -> Node:
        return Node(
            name,
            context=self._context,
            # The process's topic remappings apply here too. Its node name, namespace and
            # use_sim_time must not, so they are overridden.
            cli_args=["--ros-args", "-r", f"__node:={name}", "-r", f"__ns:={namespace}"],
            parameter_overrides=[Parameter("use_sim_time", value=False), *overrides],
            enable_rosout=False,
            start_parameter_services=False,
        )

    def _host(self, node: Node) -> Node:
        self._executor.add_node(node)
        self._ros.callback(node.destroy_node)
        return node

    def _check_wall_clock(self) -> None:
        before, self._wall_lead = self._wall_lead, self.steady_time.lead()
        if self._wall_lead < before:
            wake_middleware(self.node)

    def _check_stop(self) -> None:
        if self._status is not None and not self._stopped.done() and self._may_end():
            self._stopped.set_result(None)


def _best_executor() -> Any:
    """Prefers the EventsExecutor, as the default one's cost is quadratic in the number of nodes."""
    try:
        return importlib.import_module("rclpy.experimental").EventsExecutor
    except (ImportError, AttributeError):
        return SingleThreadedExecutor


def _check_parameter_names(node: Any, own: list[str]) -> None:
    """Refuses a misspelt parameter and warns of an unknown one. ROS would ignore both."""
    for name in node._parameter_overrides:
        # A parameter file may also hold values for the fleet's other nodes.
        if name in ALL_PARAMETERS or node.has_parameter(name):
            continue
        if is_misspelling(name, own):
            raise InputError(
                node.get_name(), f"parameter {name}", f"there is none; {hint(name, own)}"
            )
        node.get_logger().warning(f"parameter {name} is not used; {hint(name, own)}")


def run(
    name: str, build: Callable[[Process], object], start_over_on: tuple[type[Exception], ...] = ()
) -> NoReturn:
    """Serves as a node's `main`: builds the node, spins until it is stopped, and exits.

    An `InputError` prints one message and exits with status 2. An exception in `start_over_on`
    destroys the node, with all its topics and services, and builds a new one.
    """
    # What the imports made lives for ever, and searching it took 40% of a node's start and exit.
    gc.freeze()
    gc.enable()
    signalled = False

    def note() -> None:
        nonlocal signalled
        if not signalled:
            signalled = True
            # If the node hangs, the launcher will kill it, so print where it is stuck first.
            faulthandler.dump_traceback_later(_SLOW_STOP)

    def live() -> int | None:
        with Process(name) as process:
            process.every(_STOP_CHECK, lambda: process.stop() if signalled else None)
            if name in NODE_PARAMETERS and not os.environ.get(PARAMETERS_CHECKED):
                _check_parameter_names(process.node, NODE_PARAMETERS[name])
            try:
                _kept_alive = build(process)
                status = process.spin()
            except start_over_on as error:
                process.node.get_logger().warning(f"starting over: {error}")
                return None
            process.clean_up()
            # Everything is saved, so a hang in the middleware must not turn into a failure.
            faulthandler.dump_traceback_later(_MAX_TEARDOWN - 1)
            exit_within(_MAX_TEARDOWN, status)
            return status

    on_stop_signal(note)
    try:
        while (status := live()) is None:
            pass
    except InputError as error:
        print(error, file=sys.stderr)
        status = BAD_INPUT
    # Ctrl-C reaches a node twice, from the terminal and from its launcher.
    ignore_stop_signals()
    sys.exit(status)
