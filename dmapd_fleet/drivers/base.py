"""The one interface between an agent and whatever moves its robot.

The agent calls a `Driver`, and the driver answers through its `Listener`, at once or later. All
calls in both directions are made on the agent's thread and must not block. Times are seconds on
the context's `Clock`.
"""

from __future__ import annotations

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar, runtime_checkable

from pydantic import BaseModel, ValidationError

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Mishap
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.messages import Instruction, Load, Outcome
from dmapd_fleet.files.errors import InputError

if TYPE_CHECKING:
    from rclpy.node import Node

Options = TypeVar("Options", bound=BaseModel)

DEFAULT_RADIUS = 0.4
"""The radius assumed for a robot that has no `radius`, as a fraction of a cell's side."""


class Pose(NamedTuple):
    """A robot's position in metres and heading in radians, usually in the site's frame."""

    x: float
    y: float
    yaw: float


class Clock(Protocol):
    """Gives a driver the time, timers, and a way to run code on the agent's thread."""

    def now(self) -> float:
        """Return the time in seconds.

        It runs as ROS time does, but never jumps with the wall clock.
        """

    def to_stamp(self, moment: float) -> float:
        """Convert a time of this clock to ROS time, for the stamp of a message."""

    def from_stamp(self, stamp: float) -> float:
        """Convert the ROS time stamp of a recent message to a time of this clock."""

    def call_at(self, when: float, callback: Callable[[], None]) -> None:
        """Run the callback once, at the time `when` or later."""

    def call_soon(self, callback: Callable[[], None]) -> None:
        """Run the callback on the agent's thread. Other threads may call only this method."""


class Listener(Protocol):
    """Receives a driver's news of its robot: progress, faults and loss of contact."""

    def finished(
        self, begin: float, end: float, outcome: Outcome = Outcome.DONE, remark: str = ""
    ) -> None:
        """Report that the first unfinished instruction was carried out from `begin` to `end`.

        A move begins when the robot starts out of its cell, and ends once it has wholly left that
        cell and is in the next: the cell behind is then given to other robots. The robot need not
        stop.

        If a pick or a delivery may or may not have moved its load, the outcome is `UNSURE`. An
        operator is then asked, and is shown the `remark`.
        """

    def standing(self, cell: Cell | None) -> None:
        """The robot is at rest wholly in this cell, and the driver has dropped all instructions.

        Call it when the robot is first located, to answer `recall`, and when the robot turns out
        to have been moved by hand. None says that it is no longer known where the robot is.
        """

    def gave_up(self, reason: str) -> None:
        """The robot has stopped, perhaps between cells, and the driver has dropped everything.

        The agent repeats its `follow` or `recall` a few times, and then reports a fault.
        """

    def fault(self, reason: str) -> None:
        """The robot cannot go on, and keeps its instructions. An empty reason ends the fault."""

    def connected(self, connected: bool) -> None:
        """Report whether the robot can be reached, which is assumed at first.

        While it cannot, the agent sends no reports, so the fleet keeps the robot's cells reserved.
        """


@dataclass(frozen=True)
class Context:
    """Holds all that a driver is given: its robot, the site, a clock and a listener."""

    spec: RobotSpec
    site: Site
    clock: Clock
    listener: Listener
    step: float = 1.0
    """The length of a step in seconds, which is the time that the fastest robot needs for a cell.
    """
    node: Node | None = None
    """The agent's ROS node, in the robot's namespace. It is None where there is no ROS."""

    @property
    def top_speed(self) -> float:
        """One cell a step, in metres a second. Every `speed` is a fraction of this."""
        return self.site.frame.cell_size / self.step

    def options(self, model: type[Options]) -> Options:
        """Return the robot's `driver_options` as this pydantic model, or raise `InputError`."""
        return read_options(self.spec, model)


def read_options(robot: RobotSpec, model: type[Options]) -> Options:
    """Validate a robot's `driver_options`, and raise `InputError` for the first fault."""
    try:
        return model.model_validate(dict(robot.driver_options))
    except ValidationError as error:
        # Neither the value nor the original error is passed on: it may be a password.
        first = error.errors()[0]
        place = ".".join(["driver_options", *map(str, first["loc"])])
        cause = first["msg"].removeprefix("Value error, ")
        raise InputError(f"robot {robot.id}", place, cause) from None


class Driver(ABC):
    """Moves one robot through the cells released to it, and through no others.

    Subclass it to connect a new kind of robot. This one's robot arrives at once:

    >>> class InstantDriver(Driver):
    ...     def start(self):
    ...         self.cell = self.context.spec.start
    ...         self.recall()
    ...
    ...     def follow(self, instructions):
    ...         self.moves = list(instructions)
    ...         while self.moves:
    ...             self.cell, now = self.moves.pop(0).cell, self.context.clock.now()
    ...             self.context.listener.finished(now, now)
    ...
    ...     def recall(self):
    ...         self.context.listener.standing(self.cell)
    ...
    ...     def pause(self, paused):
    ...         pass  # The robot is never under way.
    >>> from unittest.mock import Mock
    >>> from dmapd_fleet.core.protocol.messages import Action
    >>> agent, clock = Mock(), Mock(now=lambda: 7.0)
    >>> driver = InstantDriver(Context(RobotSpec("r1", start=(0, 0)), Mock(), clock, agent))
    >>> driver.start()
    >>> driver.follow([Instruction(1, Action.MOVE, (1, 0))])
    >>> agent.method_calls
    [call.standing((0, 0)), call.finished(7.0, 7.0)]
    """

    handles_loads = False
    """Set this to true to be given picks and deliveries as well as moves.

    Otherwise the agent deals with the dispenser or station itself, once `at_rest` is true. Each
    pick or delivery names one of the robot's totes, and several may follow each other in one cell.
    """

    obeys_speed_limits = False
    """Set this to true if the robot drives no move faster than `speed * context.top_speed`.

    `speed` is the instruction's. Without this, the agent refuses a site that would slow the robot.
    """

    follows_lanes = False
    """Set this to true if the driver works on a lane graph, where a cell has no column or row.

    It must take its geometry from `site.position` and `site.stretch`, and not from `site.frame`.
    Without this, the agent refuses a site whose floor is a lane graph.
    """

    def __init__(self, context: Context) -> None:
        """Raise `InputError` for bad options. Do not call the listener before `start`."""
        self.context = context

    @abstractmethod
    def start(self) -> None:
        """Find the robot, and call `standing` once it is known to be at rest in a cell."""

    @abstractmethod
    def follow(self, instructions: Sequence[Instruction]) -> None:
        """Carry these instructions out in order, calling `finished` after each, and then stop.

        The list holds everything that is released and unfinished, so it begins with the
        instructions that the driver already has.
        """

    @abstractmethod
    def recall(self) -> None:
        """Come to rest in a cell as soon as possible, and call `standing`, even if at rest already.

        Until then the instructions stay released, and those carried out are reported as usual.
        """

    @abstractmethod
    def pause(self, paused: bool) -> None:
        """Stop as soon as is safe and keep the instructions, or resume if `paused` is false."""

    def charge(self, wanted: bool) -> None:  # noqa: B027
        """Start or stop using the charger on which the current instructions end."""

    def call_off(self) -> None:  # noqa: B027
        """Abort the running pick or delivery, because an operator has said how it ended.

        It is called during a recall, which could not end while the action runs.
        """

    def at_rest(self) -> bool:
        """Return False while the robot still rolls to the centre of a cell that it has reported."""
        return True

    def pose(self) -> Pose | None:
        """Return the robot's current pose, or None if it is not known."""
        return None

    def whereabouts(self) -> Sequence[Pose]:
        """Return every pose at which the robot may be. Other robots are kept away from each."""
        return [pose] if (pose := self.pose()) else []

    def level(self) -> str | None:
        """Return the level of a lane graph that the robot is on, or None to go by its last cell."""
        return None

    def load(self) -> Sequence[Load] | None:
        """Return what the robot senses on board, as of the last instruction reported `finished`.

        Return None if the robot cannot tell, as while a load is being moved.
        """
        return None

    def battery(self) -> float | None:
        """Return the measured charge, from 0 to 1, or None if it is not known."""
        return None

    def close(self) -> None:  # noqa: B027
        """Stop the robot and close any connection to it."""


@runtime_checkable
class Simulated(Protocol):
    """Marks a driver whose robot is not real, and can be made to stall, fail or lose its radio."""

    def suffer(self, mishap: Mishap, at: float) -> None:
        """Make the mishap happen at the time `at`, which may already have passed."""


def act_id(robot: str, act: Instruction) -> str:
    """Return an id for a pick or a delivery. It is made from the items, so restarts keep it."""
    what = json.dumps([robot, sorted(act.items), *filter(None, [act.stamp])])
    return f"{act.action}-{hashlib.sha256(what.encode()).hexdigest()[:24]}"
