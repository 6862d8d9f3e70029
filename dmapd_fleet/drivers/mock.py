"""A simulated robot with no body, which moves from cell to cell in real time."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.scenario import Disconnect, Fail, Mishap, Repair, Stall
from dmapd_fleet.core.protocol.messages import Instruction
from dmapd_fleet.drivers.base import Context, Driver, Pose
from dmapd_fleet.drivers.mock_lateness import Lateness
from dmapd_fleet.files.errors import InputError


class MockOptions(BaseModel):
    """These `driver_options` make a mock robot lose steps at random."""

    model_config = ConfigDict(extra="forbid")

    delay: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="The probability, at each step, that the robot fails to move. If it is left "
        "out, the launch argument `delay` applies.",
    )
    seed: int = Field(
        default=0,
        description="The seed of the random delays. If it is left out, the launch argument `seed` "
        "applies.",
    )


class _ReleasedMove(NamedTuple):
    cell: Cell
    seconds: float
    at: float
    delay: float
    """The random delay before this move, in seconds."""


class _TimedMove(NamedTuple):
    cell: Cell
    begin: float
    end: float


class MockDriver(Driver):
    """Simulates a robot with no body, including the stalls and failures that it is told of.

    A move is dated from when it could begin, not from when a timer happened to fire, so a busy
    computer delays the robot's reports and not its pace.
    """

    obeys_speed_limits = True
    follows_lanes = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        spec, options = context.spec, context.options(MockOptions)
        if spec.start is None:
            raise InputError(f"robot {spec.id}", "start", "a mock robot needs a start cell")
        self._lateness = Lateness(options.delay, random.Random(f"{options.seed}/{spec.id}"))
        self._cell = spec.start
        self._yaw: float | None = None
        self._queue: deque[_ReleasedMove] = deque()
        self._move: _TimedMove | None = None
        self._ready_at = 0.0
        self._waiting = False
        self._recalled = self._paused = self._failed = False
        self._stalls: list[tuple[float, float]] = []
        self._fails_at: list[float] = []
        self._disconnections = 0
        self._battery = _MockBattery(context)
        self._wants_charge = False

    def start(self) -> None:
        self.context.listener.standing(self._cell)

    def follow(self, instructions: Sequence[Instruction]) -> None:
        context, now = self.context, self.context.clock.now()
        for each in instructions[len(self._queue) :]:
            steps = context.site.steps_of(
                self._queue[-1].cell if self._queue else self._cell, each.cell
            )
            seconds = context.step * steps / min(context.spec.speed, each.speed)
            delay = context.step * self._lateness.before(each.number, steps)
            self._queue.append(_ReleasedMove(each.cell, seconds, now, delay))
        self._advance()

    def recall(self) -> None:
        self._recalled = True
        self._advance()

    def pause(self, paused: bool) -> None:
        self._paused = paused
        self._advance_from_now()

    def charge(self, wanted: bool) -> None:
        self._wants_charge = wanted
        self._advance()

    def battery(self) -> float | None:
        return self._battery.level()

    def pose(self) -> Pose:
        site = self.context.site
        position = site.position(self._cell)
        if move := self._move:
            fraction = min((self.context.clock.now() - move.begin) / (move.end - move.begin), 1)
            position = site.stretch(self._cell, move.cell).at(fraction)
        return Pose(*position, site.frame.yaw if self._yaw is None else self._yaw)

    def close(self) -> None:
        # Disconnect for good, so that the agent reports nothing if a scheduled mishap fires later.
        self._count_disconnection(+1)

    def suffer(self, mishap: Mishap, at: float) -> None:
        clock, step = self.context.clock, self.context.step
        match mishap:
            case Stall(steps=steps):
                self._stalls.append((at, at + steps * step))
            case Fail():
                self._fails_at.append(at)
                clock.call_at(at, lambda: self._fail(at))
            case Repair():
                clock.call_at(at, self._repair)
            case Disconnect(steps=steps):
                clock.call_at(at, lambda: self._count_disconnection(+1))
                clock.call_at(at + steps * step, lambda: self._count_disconnection(-1))

    def _advance_from_now(self) -> None:
        self._ready_at = max(self._ready_at, self.context.clock.now())
        self._advance()

    def _advance(self) -> None:
        """Answer a recall or start the next move, unless a move is under way."""
        if self._move:
            return
        resting = not self._queue and self._cell in self.context.site.chargers
        self._battery.plug(resting and self._wants_charge)
        if self._recalled:
            self._recalled = False
            self._queue.clear()
            self.context.listener.standing(self._cell)
        elif self._queue and not (self._paused or self._failed or self._waiting or self._is_flat()):
            self._try_to_move(self._queue[0])

    def _is_flat(self) -> bool:
        """Report a fault and return True if the battery has too little charge for a move.

        A robot on a charger is exempt, since nothing but charging could end the fault.
        """
        if self._battery.lasts_one_move() or self._cell in self.context.site.chargers:
            return False
        self.context.listener.fault("its battery is flat")
        return True

    def _try_to_move(self, released: _ReleasedMove) -> None:
        begin = max(self._ready_at, released.at) + released.delay
        self._queue[0] = released._replace(delay=0.0)
        while wait := self._wait_before(released.cell, begin):
            begin += wait
        self._ready_at = begin
        if any(at <= begin for at in self._fails_at):
            return
        clock = self.context.clock
        if begin > clock.now():
            self._waiting = True
            clock.call_at(begin, self._wake)
        else:
            end = begin + released.seconds
            self._move = move = _TimedMove(released.cell, begin, end)
            clock.call_at(end, lambda: self._arrive(move))

    def _wait_before(self, cell: Cell, begin: float) -> float:
        """Return the seconds for which a stall or a turn delays a move that is due at `begin`."""
        self._stalls = [stall for stall in self._stalls if stall[1] > begin]
        for since, until in self._stalls:
            if since <= begin:
                return until - begin
        site = self.context.site
        stretch = site.stretch(self._cell, cell)
        quarters = stretch.quarter_turns_from(self._yaw)
        self._yaw = stretch.facing[0] if stretch.facing else self._yaw
        return quarters * site.durations.turn * self.context.step

    def _wake(self) -> None:
        self._waiting = False
        self._advance()

    def _arrive(self, move: _TimedMove) -> None:
        self._queue.popleft()
        if facing := self.context.site.stretch(self._cell, move.cell).facing:
            self._yaw = facing[1]
        self._battery.drain(self.context.site.steps_of(self._cell, move.cell))
        self._cell, self._move, self._ready_at = move.cell, None, move.end
        self.context.listener.finished(move.begin, move.end)
        self._advance()

    def _fail(self, at: float) -> None:
        self._fails_at.remove(at)
        self._failed = True
        self.context.listener.fault("it has broken down")

    def _repair(self) -> None:
        self._failed = False
        self.context.listener.fault("")
        self._advance_from_now()

    def _count_disconnection(self, change: int) -> None:
        self._disconnections += change
        self.context.listener.connected(self._disconnections == 0)


class _MockBattery:
    """Drains and charges exactly as the site's battery model says."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._model = context.site.battery
        self._level = context.spec.charge
        self._plugged_at: float | None = None

    def level(self) -> float | None:
        if self._model is None:
            return None
        if self._plugged_at is None:
            return self._level
        steps = (self._context.clock.now() - self._plugged_at) / self._context.step
        return min(self._level + steps / self._model.charge_time, 1.0)

    def lasts_one_move(self) -> bool:
        return self._model is None or (self.level() or 0) * self._model.range > 0.999

    def plug(self, plugged: bool) -> None:
        if self._model:
            self._level = self.level() or 0.0
            self._plugged_at = self._context.clock.now() if plugged else None

    def drain(self, moves: float) -> None:
        if self._model:
            self._level = max(self._level - moves / self._model.range, 0.0)
