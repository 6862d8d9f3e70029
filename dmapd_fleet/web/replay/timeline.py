"""The data of a replay, arranged so that any moment can be looked up. Times are in steps."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from dmapd_fleet.core.model.floor_rules import DoorState, LiftState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.timeline import Leg
from dmapd_fleet.web.api.views import SiteView, StockView

NEVER = 1e18
"""This step stands for infinity, which JSON cannot write."""
UNWELL = "fault", "silent", "missing", "stalled"
"""The states of a robot that cannot be relied on. Such a robot is painted red."""


class RobotPhase(NamedTuple):
    """What a robot is doing from the step `since` until its next phase."""

    since: float
    state: str
    order: str | None = None
    """The order that the robot's next stop belongs to."""
    helper: bool = False
    load: int = 0
    orders: tuple[str, ...] = ()
    """All orders that the robot works on."""
    reason: str = ""
    errand: Cell | None = None
    """The cell that the robot has been sent to."""


class RulesPhase(NamedTuple):
    """The alarm, the zones in force, the doors and the lifts, from `since` to the next phase."""

    since: float
    alarm: bool
    zones: Sequence[str]
    doors: Mapping[str, DoorState]
    lifts: Mapping[str, LiftState]


@dataclass
class Track:
    """One robot's moves and phases through the run."""

    id: str
    moves: list[list[float]]
    """Each move is `[begin, end, x, y]`. The first takes no time, and places the robot."""
    phases: list[RobotPhase] = field(default_factory=lambda: [RobotPhase(-NEVER, "idle")])
    horizons: list[float] = field(default_factory=list)
    """The steps at which the robot's work changed.

    Its route is drawn only up to the next one, because the rest had not been planned yet.
    """

    def move_at(self, step: float) -> int:
        """Return the index of the last move begun, or -1 if the robot is not on the floor yet."""
        return bisect_right(self.moves, step, key=itemgetter(0)) - 1

    def phase(self, step: float) -> RobotPhase:
        return self.phases[bisect_right(self.phases, step, key=itemgetter(0)) - 1]

    def ahead(self, step: float) -> tuple[float, list[Cell]]:
        """Return the share of its move that the robot has made, and the cells of its route.

        They begin with both ends of that move, and go on until the robot's next horizon.
        """
        index = max(self.move_at(step), 0)
        begin, end, *_ = self.moves[index]
        share = 1 if step >= end or end <= begin else max(step - begin, 0) / (end - begin)
        horizon = next(iter(self.horizons[bisect_right(self.horizons, step) :]), step)
        last = max(self.move_at(horizon - 1e-6), index)
        moves = self.moves[max(index - 1, 0)], *self.moves[index : last + 1]
        return share, [(int(x), int(y)) for *_, x, y in moves]

    def cell(self, step: float) -> Cell:
        """Return the nearer end of the robot's move."""
        share, cells = self.ahead(step)
        return cells[share >= 0.5]


@dataclass
class ItemSpan:
    """The cell in which an item waited to be picked, and the steps between which it did."""

    order: str
    cell: Cell
    batch: int
    since: float
    until: float = NEVER
    robot: str | None = None


class OrderPhase(NamedTuple):
    """The state of an order from the step `since` until its next phase."""

    since: float
    state: str
    picked: int
    wanted: int
    added: int
    finished: float | None = None
    late: bool = False
    deadline: float | None = None
    deadline_time: float | None = None
    """The deadline in seconds since 1970, if it was given as a clock time."""


@dataclass
class OrderSpan:
    """One order through the run, from its release time `since` until it finished."""

    id: str
    since: float
    until: float = NEVER
    cancelled: bool = False
    deadline: float | None = None
    """The order's latest deadline. It is set only for a trace that has no record."""
    held_since: float = 0
    held_until: float = 0
    phases: list[OrderPhase] = field(default_factory=list)
    history: list[tuple[float, str]] = field(default_factory=list)
    hold_ups: list[tuple[str, str, float, float | None]] = field(default_factory=list)
    """Each hold-up is its cause, its text, its first step and its length in steps."""

    def phase(self, step: float) -> OrderPhase | None:
        """Return the order's phase at this step, or None if it has not been placed yet."""
        index = bisect_right(self.phases, step, key=itemgetter(0))
        return self.phases[index - 1] if index else None

    def is_held(self, step: float) -> bool:
        return self.held_since <= step < self.held_until


@dataclass
class CellSpan:
    """The steps between which a cell was closed or jammed."""

    cell: Cell
    since: float
    until: float = NEVER


@dataclass
class Replay:
    """All that a replay shows."""

    site: SiteView
    stock: list[StockView]
    tracks: list[Track]
    orders: list[OrderSpan]
    items: list[ItemSpan]
    closures: list[CellSpan]
    end: float
    jams: list[CellSpan] = field(default_factory=list)
    remarks: list[tuple[float, str]] = field(default_factory=list)
    """The step and text of each operator's action, refused request and robot's fault."""
    is_recorded: bool = False
    """False if the orders were inferred from the scenario, which lacks changes made by hand."""
    rules: list[RulesPhase] = field(default_factory=list)

    def rules_at(self, step: float) -> RulesPhase:
        """Return the rules at a step. If none were recorded, every zone is shown in force."""
        index = bisect_right(self.rules, step, key=itemgetter(0))
        return (
            self.rules[index - 1] if index else RulesPhase(0, False, list(self.site.zones), {}, {})
        )


@dataclass(frozen=True)
class Playback:
    """Which steps of a replay are shown, and how fast."""

    title: str
    start: float
    end: float
    speed: float
    """The number of steps that are played in one second."""
    clock: tuple[Leg, ...] = ()
    """The mapping from steps to clock times. Only a running fleet's replay has one."""
