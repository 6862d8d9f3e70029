"""The agent: gives a driver what the coordinator has released, and reports the robot's progress."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import pairwise, takewhile
from typing import Protocol

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Action, Command, Instruction, Load, Outcome, Report
from dmapd_fleet.drivers.agent.footprint import footprint_of
from dmapd_fleet.drivers.agent.handover import Ask, Handover
from dmapd_fleet.drivers.agent.hardware import HardwareResult
from dmapd_fleet.drivers.base import Context, Driver, Listener
from dmapd_fleet.drivers.speed_limits import slow_lane, slow_zones
from dmapd_fleet.files.errors import InputError

BEAT = 0.5
"""The seconds of real time between calls to `beat`. A report is sent at least every second beat."""
REPEAT_AFTER = 0.2
"""A report is sent again if a command still does not confirm it after this many seconds."""
RETRY_WAITS = (1, 2, 4)
"""The steps to wait before each retry of what the driver gave up. After the last comes a fault."""
SETTLE_POLL = 0.05
"""The seconds between checks on whether the robot has come to rest for a pick or a delivery."""
_NO_LIMITS = "its driver cannot obey speed limits"
_SAME_SITE = "does its agent have the fleet's site file?"


class Uplink(Protocol):
    """Carries an agent's reports to the token server, and its activity to the recorder."""

    def report(self, report: Report) -> None:
        """Send a report to the coordinator. It may be lost."""

    def record(self, robot: str, done: Instruction, begin: float, end: float) -> None:
        """Note, for the trace, that an instruction was carried out."""


class Agent:
    """Passes one robot's released instructions to its `Driver`, and is that driver's `Listener`."""

    def __init__(
        self,
        make_driver: Callable[[Listener], Driver],
        uplink: Uplink,
        ask: Ask | None = None,
    ) -> None:
        """`ask` sends a request to the dispensers and stations.

        Without it, a pick or a delivery only waits for the site's duration.
        """
        self.driver = make_driver(self)
        self._context: Context = self.driver.context
        if unfit := _why_unfit(self.driver):
            raise InputError(f"robot {self._context.spec.id}", "driver", unfit)
        self._clock = self._context.clock
        self._uplink = uplink
        self._ask = ask
        # Counting on from the wall clock keeps the sequence rising across a restart.
        self._follower = Follower(self._context.spec.id, sequence=time.time_ns() // 1000)
        self._handover: Handover | None = None
        self._footprint = footprint_of(self.driver)
        self._covers: tuple[Cell, ...] = ()
        """The cells that the robot's body touches although they are not released to it."""
        self._sensed: tuple[Load, ...] | None = None
        # This is the number of the last instruction that the driver has been given.
        self._last_given: int | None = None
        self._recalling = False
        self._holding_off = False
        self._failures = 0
        self._gave_up = ""
        self._driver_fault = ""
        self._fault_since = 0.0
        self._connected = True
        self._reported: object = None
        """The contents of the last report. A change in them is reported at once."""
        self._reported_at = 0.0
        self._quiet_beats = 0

    @property
    def trouble(self) -> str:
        """The reason why the robot cannot go on, or an empty string if it can."""
        waiting = self._handover.trouble if self._handover else ""
        is_outside, label = self._covers and self._follower.cell, self._context.site.grid.label
        outside = f"its body reaches into {label(self._covers[0])}" if is_outside else ""
        return self._driver_fault or self._gave_up or waiting or outside

    def start(self) -> None:
        """Have the driver locate the robot, and send the first report."""
        self.driver.start()
        self._update()

    def beat(self) -> None:
        """Send a heartbeat report if one is due. Call it in real time, since ROS time may stop."""
        self._quiet_beats += 1
        self._report_changes()
        if self._quiet_beats >= 2:
            self._report()

    def receive(self, command: Command) -> None:
        """Take in a command from the coordinator."""
        follower = self._follower
        if not self._connected or command.robot != follower.robot:
            return
        paused, charge = follower.paused, follower.charge
        follower.receive(command)
        if follower.paused != paused:
            if paused and self._gave_up:
                # Pausing and resuming is how an operator says "try again".
                self._failures, self._gave_up, self._recalling = 0, "", False
            self.driver.pause(follower.paused)
        if follower.charge != charge:
            self.driver.charge(follower.charge)
        if follower.recalled and follower.pending and self._operator_has_answered(command):
            self._call_off()
        if (
            command.confirmed < follower.done
            and self._clock.now() > self._reported_at + REPEAT_AFTER
        ):
            self._reported = None
        self._update()

    def hear(self, result: HardwareResult) -> None:
        """Take in an answer from a dispenser or a station."""
        if self._handover:
            self._handover.hear(result)

    # The next five methods are the driver's `Listener`.

    def finished(
        self, begin: float, end: float, outcome: Outcome = Outcome.DONE, remark: str = ""
    ) -> None:
        if self._follower.cell:
            self._footprint.leave(self._follower.cell)
        instruction = self._follower.finish(outcome, remark)
        self._failures = 0
        if outcome is Outcome.DONE:
            self._uplink.record(self._follower.robot, instruction, begin, end)
        self._update()

    def standing(self, cell: Cell | None) -> None:
        moved = cell != self._follower.cell
        if self._handover:
            if not moved:
                return
            self._handover.abandon()
            self._handover = None
        if cell is not None:
            self._recalling = False
            if moved:
                self._failures, self._gave_up = 0, ""
        self._last_given = None
        self._follower.stand(cell)
        self._update()

    def gave_up(self, reason: str) -> None:
        self._last_given = None
        self._failures += 1
        if self._failures > len(RETRY_WAITS):
            self._gave_up = f"gave up after {len(RETRY_WAITS)} retries: {reason}"
        else:
            self._recalling = False
            self._hold_off(RETRY_WAITS[self._failures - 1] * self._context.step)
        self._update()

    def fault(self, reason: str) -> None:
        if not self._driver_fault:
            self._fault_since = self._clock.now()
        self._driver_fault = reason
        self._update()

    def connected(self, connected: bool) -> None:
        if connected != self._connected:
            self._connected, self._reported = connected, None
        self._update()

    # Every method above ends in `_update`. The driver may re-enter it by calling its listener.

    def _update(self) -> None:
        if not (self._handover or self._holding_off):
            self._instruct_driver()
        self._report_changes()

    def _report_changes(self) -> None:
        follower, load = self._follower, self.driver.load()
        self._sensed = None if load is None or self._handover else tuple(load)
        if poses := self.driver.whereabouts():
            cells = filter(None, (follower.cell, *(each.cell for each in follower.pending)))
            own = filter(self._context.site.grid.contains, cells)
            is_healthy = follower.cell is not None and not self._driver_fault
            self._covers = self._footprint.foreign_cells(own, poses, is_healthy)
        body = self._covers, self._sensed
        state = follower.epoch, follower.done, follower.cell, self.trouble, body
        if state != self._reported:
            self._reported = state
            self._report()

    def _instruct_driver(self) -> None:
        """Give the driver a new recall or new instructions, or start a pick or a delivery."""
        follower = self._follower
        if follower.recalled:
            if not self._recalling:
                self._recalling = True
                self.driver.recall()
        elif follower.pending and not self._gave_up:
            if work := self._driver_instructions():
                is_limited = any(each.speed < self._context.spec.speed for each in work)
                if is_limited and not self.driver.obeys_speed_limits:
                    self._gave_up = f"{_NO_LIMITS}: {_SAME_SITE}"
                elif not self._is_on_lanes(work):
                    self._gave_up = f"it was given a move that is on no lane: {_SAME_SITE}"
                elif work[-1].number != self._last_given:
                    self._last_given = work[-1].number
                    self.driver.follow(work)
            elif not (follower.paused or self._driver_fault):
                self._hand_over(follower.pending[0])

    def _driver_instructions(self) -> list[Instruction]:
        """Return the pending instructions that are the driver's job, and not the hardware's."""
        pending = self._follower.pending
        if self.driver.handles_loads:
            return list(pending)
        return list(takewhile(lambda each: each.action is Action.MOVE, pending))

    def _is_on_lanes(self, work: list[Instruction]) -> bool:
        if not (graph := self._context.site.graph):
            return True
        path = self._follower.cell, *(each.cell for each in work if each.action is Action.MOVE)
        return all(move in graph.stretches for move in pairwise(path))

    def _hand_over(self, instruction: Instruction) -> None:
        if self.driver.at_rest():
            self._handover = Handover(self._context, instruction, self._ask, self._handover_changed)
            self._handover.start()
        else:
            self._hold_off(SETTLE_POLL)

    def _operator_has_answered(self, command: Command) -> bool:
        """Return whether an operator has answered for the pick or delivery that is under way."""
        instruction = self._follower.pending[0]
        return instruction.action is not Action.MOVE and command.confirmed == instruction.number

    def _call_off(self) -> None:
        if handover := self._handover:
            handover.abandon()
            self._handover = None
            self.finished(handover.begin, self._clock.now(), Outcome.UNSURE)
        else:
            self.driver.call_off()

    def _handover_changed(self) -> None:
        handover = self._handover
        if handover and handover.outcome:
            self._handover = None
            # The trace must show no action after a robot has failed, even if the hardware answers
            # later.
            end = self._fault_since if self._driver_fault else self._clock.now()
            self.finished(handover.begin, end, handover.outcome, handover.remark)
        else:
            self._update()

    def _hold_off(self, seconds: float) -> None:
        """Give the driver nothing new for this many seconds."""

        def go_on() -> None:
            self._holding_off = False
            self._update()

        self._holding_off = True
        self._clock.call_at(self._clock.now() + seconds, go_on)

    def _report(self) -> None:
        self._reported_at, self._quiet_beats = self._clock.now(), 0
        if self._connected:
            report = self._follower.report(self.trouble, self.driver.battery())
            report.covers, report.sensed = self._covers, self._sensed
            self._uplink.report(report)


def _why_unfit(driver: Driver) -> str:
    """Return what the site asks of a driver that it does not claim to do, or an empty string."""
    context = driver.context
    if context.site.graph and not driver.follows_lanes:
        return "its driver knows only grids, and the floor is a lane graph; see `follows_lanes`"
    if driver.obeys_speed_limits:
        return ""
    if zone := next(iter(slow_zones(context)), None):
        advice = "bar the robot's kind from that zone, or lower its speed to the zone's"
        return f"{_NO_LIMITS}, and zone '{zone}' has one; {advice}"
    if lane := slow_lane(context):
        return f"{_NO_LIMITS}, and {lane} has one; lower the robot's speed to that limit"
    return ""
