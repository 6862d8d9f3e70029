"""A scenario: a site, its robots, and a script of the orders and events that will arrive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, tzinfo

from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import AddRobot, NewOrder, Request
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.vans import next_cut_off


@dataclass(frozen=True)
class Mishap:
    """Something that happens to simulated hardware. The planner only sees its effects."""


@dataclass(frozen=True)
class Stall(Mishap):
    """A robot starts no move for a while."""

    robot: str
    steps: int


@dataclass(frozen=True)
class Fail(Mishap):
    """A robot reports a fault and stays where it is."""

    robot: str


@dataclass(frozen=True)
class Repair(Mishap):
    """A failed robot works again."""

    robot: str


@dataclass(frozen=True)
class Disconnect(Mishap):
    """A robot's link is down for a while. It still drives what was released to it before."""

    robot: str
    steps: int


@dataclass(frozen=True)
class Jam(Mishap):
    """A dispenser gives nothing for a while."""

    cell: Cell
    steps: int


@dataclass(frozen=True)
class Stick(Mishap):
    """A door does not open for a while, or a lift does not move. `door` names either."""

    door: str
    steps: int


@dataclass(frozen=True)
class Addition:
    """Items added `at` a step, or so many steps `after` the order is first assigned."""

    items: Sequence[Place]
    at: int | None = None
    after: int | None = None


@dataclass(frozen=True)
class ScriptedOrder:
    """An order, when it is placed, and how it will grow."""

    request: NewOrder
    release: int = 0
    additions: Sequence[Addition] = ()


@dataclass(frozen=True)
class ScriptedEvent:
    """A request other than a new order, or a mishap, that happens at a known step."""

    at: int
    what: Request | Mishap
    at_time: datetime | None = None
    """The clock time that a file gave in place of `at`. Reading the file turns it into `at`."""


@dataclass(frozen=True)
class RefillCrew:
    """The simulated people who refill dispensers."""

    steps: int
    """The steps that one worker needs for one refill."""
    workers: int = 1
    quantity: int | None = None
    """The items that one refill adds. If None, it is as many as the dispenser began with."""


@dataclass(frozen=True)
class Scenario:
    """All that a simulation needs: a site, its robots, and a script of orders and events.

    `load_scenario` reads one from a file. It is frozen, so make variants with
    `dataclasses.replace`.

    >>> from dataclasses import replace
    >>> from dmapd_fleet import load_scenario
    >>> from dmapd_fleet.files.scenarios.reader import default_scenario_path
    >>> scenario = load_scenario(default_scenario_path())
    >>> smaller_fleet = replace(scenario, robots=scenario.robots[:2])
    >>> len(smaller_fleet.robots)
    2
    """

    site: Site
    robots: Sequence[RobotSpec]
    orders: Sequence[ScriptedOrder] = ()
    events: Sequence[ScriptedEvent] = ()
    step_seconds: float = 1.0
    """The number of seconds that one step stands for in a simulation's reports."""
    start_time: datetime | None = None
    """The clock time of a simulation's step 0."""
    time_zone: tzinfo | None = None
    """The time zone in which the times in spreadsheets are read."""
    refill_crew: RefillCrew | None = None

    @property
    def timeline(self) -> Timeline | None:
        """The clock times of a simulation's steps, or None if the scenario has no `start_time`."""
        return Timeline.starting(self.start_time, self.step_seconds) if self.start_time else None

    @property
    def simulated_site(self) -> Site:
        """The site with its clock times tied to `start_time`, whenever the simulation is played."""
        if not self.site.uses_the_clock:
            return self.site
        steps = {van: at for van in self.site.vans if (at := self.cut_off(van)) is not None}
        return replace(self.site, vans={**self.site.vans, **steps}, timeline=self.timeline)

    def cut_off(self, van: str) -> float | None:
        """Return a van's cut-off as a step, or None if it has none or that needs a `start_time`."""
        if not isinstance(cut_off := self.site.vans.get(van), datetime | time):
            return cut_off
        if not (self.start_time and (timeline := self.timeline)):
            return None
        return timeline.step_of(next_cut_off(cut_off, self.start_time))

    def deadline_of(self, order: NewOrder) -> float | None:
        """Return the deadline that a new order has in a simulation: its own, or its van's."""
        return self.cut_off(order.van) if order.van else order.deadline

    @property
    def sites(self) -> tuple[Scenario, ...]:
        """The scenarios that have a floor: this one, or a warehouse's modules."""
        return (self,)

    @property
    def later_robots(self) -> tuple[RobotSpec, ...]:
        """The robots that the scenario's events add during the run."""
        return tuple(event.what.spec for event in self.events if isinstance(event.what, AddRobot))

    @property
    def later_starts(self) -> tuple[Cell, ...]:
        """The start cells of the robots that the scenario's events add."""
        return tuple(robot.start for robot in self.later_robots if robot.start)
