"""A simulated robot: it carries out what is released to it, and records what it did."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from random import Random

from dmapd_fleet.core.model.grid import DIRECTIONS, Cell
from dmapd_fleet.core.model.robot import Robot, RobotSpec
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Action, Instruction, Outcome, Report
from dmapd_fleet.drivers.mock_lateness import Lateness
from dmapd_fleet.files.traces.trace import Trace

_ROUNDING = 1e-9


@dataclass
class SimulatedSite:
    """The physical state and the counters that all simulated robots of a run share."""

    site: Site
    delay: float
    """The probability that a robot fails to move in a step."""
    random: Random
    trace: Trace | None
    lockstep: bool = False
    """In lockstep the coordinator allows for turning time, so robots add none of their own."""
    planned: Mapping[str, Robot] = field(default_factory=dict)
    """The coordinator's robots, whose itineraries say which stops are made in place."""
    jammed_until: dict[Cell, float] = field(default_factory=dict)
    """For each jammed dispenser, the step until which picks from it fail."""
    moves: int = 0
    stops: int = 0
    """The number of picks and deliveries that have succeeded."""
    recovered_at: float = 0.0
    """The step by which all temporary faults, such as stalls and jams, will have ended."""
    lowest_charge: float = 1.0
    flat: dict[str, str] = field(default_factory=dict)
    """For each robot whose battery ran flat, a sentence that says where and when."""


class SimulatedRobot:
    """One robot in a simulation. Times are in steps.

    Whenever the clock advances, the simulation calls `settle` and then `start_move`, and passes the
    robot's report to the coordinator if `needs_to_report` is set.
    """

    def __init__(self, spec: RobotSpec, shared: SimulatedSite, now: float = 0) -> None:
        self.id = spec.id
        self.follower = Follower(spec.id, spec.start)
        self.needs_to_report = True
        self.broken = False
        self.flat_until = 0.0
        """The step at which a flat battery can power a move again, or 0 if it is not flat.

        It is infinite unless the robot stands on a charger.
        """
        self.stalled_until = self.offline_until = 0.0
        self.busy_until: float | None = None
        """The step at which the current instruction ends, or None if none has been started."""
        self._shared = shared
        self._speed = spec.speed
        self._turns = bool(shared.site.durations.turn) and not shared.lockstep
        heading = shared.site.durations.first_heading
        self._heading = None if heading is None else DIRECTIONS[heading]
        self._facing: float | None = None
        """On a lane graph, this takes the place of `_heading`. It is in radians."""
        self._lateness = Lateness(shared.delay, shared.random)
        self._began = 0.0
        self._next_try = 0.0
        self._charge, self._arrived_at, self._done_at = spec.charge, now, now
        self._check_battery(now)

    @property
    def fault(self) -> str:
        """The reason why the robot cannot move or pick, or an empty string if it can."""
        if self.broken:
            return "it has broken down"
        return "its battery is flat" if self.flat_until else ""

    def report(self) -> Report:
        """Return the robot's whole state for the coordinator, and clear `needs_to_report`."""
        self.needs_to_report = False
        return self.follower.report(self.fault, done_at=self._done_at)

    def settle(self, now: float) -> None:
        """Finish the instruction that is due, answer a recall, and start picks and deliveries."""
        follower = self.follower
        if 0 < self.flat_until <= now:
            self.flat_until, self.needs_to_report = 0, True
        while True:
            if self.busy_until is not None:
                if self.busy_until <= now:
                    self._finish(follower.pending[0], now)
                elif self._aborts_pick():
                    self.busy_until = None
                else:
                    return
            if follower.recalled:
                follower.stand(follower.cell)
                self.needs_to_report = True
            if not follower.pending or follower.pending[0].action is Action.MOVE:
                return
            if self.fault or follower.paused:
                return
            self.busy_until = now + self._dwell(follower.pending[0])

    def start_move(self, now: float) -> None:
        """Begin the next move, if it is released and nothing holds the robot up."""
        follower, shared = self.follower, self._shared
        if self.busy_until is not None or not follower.pending or self.fault or follower.paused:
            return
        if now < self.stalled_until or now < self._next_try:
            return
        if shared.site.graph:
            self._start_on_a_lane(follower.pending[0], now)
        elif shared.delay and shared.random.random() < shared.delay:
            self._next_try = now + 1
        elif self._turns and (turning := self._turn_to(follower.pending[0].cell)):
            self._next_try = now + turning
        else:
            steps = 1 / min(self._speed, follower.pending[0].speed)
            self._began, self.busy_until = now, round(now + steps, 9)

    def _start_on_a_lane(self, move: Instruction, now: float) -> None:
        site, here = self._shared.site, self.follower.cell
        assert here
        steps, stretch = site.steps_of(here, move.cell), site.stretch(here, move.cell)
        turning = stretch.quarter_turns_from(self._facing) * site.durations.turn
        if wait := turning + self._lateness.before(move.number, steps):
            self._facing = stretch.facing[0] if stretch.facing else None
            self._next_try = round(now + wait, 9)
        else:
            self._facing = stretch.facing[1] if stretch.facing else None
            steps /= min(self._speed, move.speed)
            self._began, self.busy_until = now, round(now + steps, 9)

    def next_instant(self, now: float) -> float:
        """Return the time at which the robot next finishes an instruction or tries to move."""
        if self.busy_until is not None:
            return self.busy_until
        return self._next_try if self._next_try > now else math.inf

    def fail(self) -> None:
        """Break down. A move that is under way is finished; a pick or a delivery is not."""
        self.broken = self.needs_to_report = True
        if self.busy_until is not None and self.follower.pending[0].action is not Action.MOVE:
            self.busy_until = None

    def _dwell(self, stop: Instruction) -> int:
        durations = self._shared.site.durations
        if durations.in_place:
            return self._shared.planned[self.id].itinerary[0].dwell
        return durations.pick if stop.action is Action.PICK else durations.unload

    def _aborts_pick(self) -> bool:
        """Whether a recall ends the pick that is under way, which happens only in lockstep.

        The paper's model allows no pick after an order has been cancelled.
        """
        follower = self.follower
        recalled = self._shared.lockstep and follower.recalled
        return recalled and follower.pending[0].action is Action.PICK

    def _turn_to(self, cell: Cell) -> int:
        """Face a neighbouring cell, and return the steps that the turn takes."""
        here, before = self.follower.cell, self._heading
        assert here
        self._heading = dx, dy = cell[0] - here[0], cell[1] - here[1]
        quarters = 1 - (dx * before[0] + dy * before[1]) if before else 0
        return quarters * self._shared.site.durations.turn

    def _finish(self, done: Instruction, now: float) -> None:
        shared, trace, outcome = self._shared, self._shared.trace, Outcome.DONE
        if done.action is Action.MOVE:
            shared.moves += 1
            self._use_charge(done.cell, now)
            if trace:
                trace.move(self.id, self._began, now, done.cell)
        elif done.action is Action.PICK and now < shared.jammed_until.get(done.cell, 0):
            outcome = Outcome.JAMMED
        else:
            shared.stops += 1
            if trace:
                returns = len(done.returns) if done.action is Action.DELIVER else None
                trace.event(now, done.action.value, done.order, self.id, returns)
        self.follower.finish(outcome)
        self.busy_until, self.needs_to_report, self._done_at = None, True, now
        if done.action is Action.MOVE:
            self._check_battery(now)

    def _use_charge(self, cell: Cell, now: float) -> None:
        """Add the charge gained on the cell just left, if it is a charger, and pay for the move."""
        site = self._shared.site
        if site.battery and self.follower.cell:
            if self.follower.cell in site.chargers:
                gained = (self._began - self._arrived_at) / site.battery.charge_time
                self._charge = min(1.0, self._charge + gained)
            self._charge -= site.steps_of(self.follower.cell, cell) / site.battery.range
            self._arrived_at = now

    def _check_battery(self, now: float) -> None:
        """Mark the battery as flat if it cannot power one more move.

        The robot reports this on arrival, so that no plan relies on a move that it cannot make.
        """
        shared, battery, cell = self._shared, self._shared.site.battery, self.follower.cell
        if not battery or not cell:
            return
        shared.lowest_charge = min(shared.lowest_charge, max(self._charge, 0))
        if (missing := 1 / battery.range - self._charge) <= _ROUNDING:
            return
        if cell in shared.site.chargers:
            self.flat_until = math.ceil(now + missing * battery.charge_time)
            shared.recovered_at = max(shared.recovered_at, self.flat_until + 1)
        else:
            self.flat_until = math.inf
            shared.flat[self.id] = (
                f"its battery ran flat in {shared.site.grid.label(cell)} at step {now:g}"
            )
            if shared.trace:
                shared.trace.flat(now, self.id)
