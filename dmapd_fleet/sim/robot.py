"""A simulated robot: it carries out what is released to it, and records what it did."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from random import Random

from dmapd_fleet.fleet.follower import Follower
from dmapd_fleet.fleet.protocol import Action, Instruction, Outcome
from dmapd_fleet.formats.trace import Trace
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.model.site import Durations


@dataclass
class World:
    """What all simulated robots share."""

    durations: Durations
    delay: float
    random: Random
    trace: Trace | None
    jammed_until: dict[Cell, float] = field(default_factory=dict)
    moves: int = 0
    stops: int = 0


class SimulatedRobot:
    """Its owner calls `settle` and then `start_move` at every instant, and sends its reports."""

    def __init__(self, spec: RobotSpec, world: World) -> None:
        self.id = spec.id
        self.follower = Follower(spec.id, spec.start)
        self.has_news = True
        self.fault = ""
        self.stalled_until = self.offline_until = 0.0
        self.busy_until: float | None = None
        """When the instruction that it has begun will be done."""
        self._world = world
        self._move_time = 1 / spec.speed
        self._heading: Cell | None = None
        self._began = 0.0
        self._next_try = 0.0

    def settle(self, now: float) -> None:
        """Finish what is due, answer a recall, and make picks and deliveries."""
        follower = self.follower
        while True:
            if self.busy_until is not None:
                if self.busy_until > now:
                    return
                self._finish(follower.pending[0], now)
            if follower.recalled:
                follower.stand(follower.cell)
                self.has_news = True
            if not follower.pending or follower.pending[0].action is Action.MOVE:
                return
            if self.fault or follower.paused:
                return
            durations = self._world.durations
            picks = follower.pending[0].action is Action.PICK
            self.busy_until = now + (durations.pick if picks else durations.unload)

    def start_move(self, now: float) -> None:
        """Begin the next move, if it is released and nothing holds the robot up."""
        follower, world = self.follower, self._world
        if self.busy_until is not None or not follower.pending or self.fault or follower.paused:
            return
        if now < self.stalled_until or now < self._next_try:
            return
        if world.delay and world.random.random() < world.delay:
            self._next_try = now + 1
        elif world.durations.turn and (turning := self._turn_to(follower.pending[0].cell)):
            self._next_try = now + turning
        else:
            self._began, self.busy_until = now, round(now + self._move_time, 9)

    def next_instant(self, now: float) -> float:
        """When it next has something to do of its own accord."""
        if self.busy_until is not None:
            return self.busy_until
        return self._next_try if self._next_try > now else math.inf

    def fail(self) -> None:
        """Break down. A move that is under way is finished; a pick or a delivery is not."""
        self.fault, self.has_news = "it has broken down", True
        if self.busy_until is not None and self.follower.pending[0].action is not Action.MOVE:
            self.busy_until = None

    def _turn_to(self, cell: Cell) -> int:
        here, before = self.follower.cell, self._heading
        assert here
        self._heading = dx, dy = cell[0] - here[0], cell[1] - here[1]
        quarters = 1 - (dx * before[0] + dy * before[1]) if before else 0
        return quarters * self._world.durations.turn

    def _finish(self, done: Instruction, now: float) -> None:
        world, trace, outcome = self._world, self._world.trace, Outcome.DONE
        if done.action is Action.MOVE:
            world.moves += 1
            if trace:
                trace.move(self.id, self._began, now, done.cell)
        elif done.action is Action.PICK and now < world.jammed_until.get(done.cell, 0):
            outcome = Outcome.JAMMED
        else:
            world.stops += 1
            if trace:
                trace.event(now, done.action.value, done.order, self.id)
        self.follower.finish(outcome)
        self.busy_until, self.has_news = None, True
