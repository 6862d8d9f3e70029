"""Calls lifts ahead of the robots, and routes robots by another lift when one fails."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.rules.alarm import Alarm
from dmapd_fleet.core.coordinator.rules.handshake import Handshake
from dmapd_fleet.core.coordinator.rules.rule import Rule
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import LiftChanged
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.floor_rules import DoorState, Lift, LiftState
from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.protocol.lifts import LiftCommand, LiftReport
from dmapd_fleet.core.routing.restrictions import Restrictions


@dataclass
class _Landing:
    """The moves that a robot may make only while a lift is open on one level."""

    cabin: Cell
    ways_in: list[Move]
    ways_out: list[Move]
    rides: list[Move]
    """These end on this level."""
    door_gate: int
    ride_gate: int


@dataclass(kw_only=True)
class _Link(Handshake):
    name: str
    lift: Lift
    landings: dict[str, _Landing]
    level: str = ""
    """The level that the lift is called to."""
    seen_on: str = ""
    """The level that the lift last reported."""
    due_at: float = 0
    barred: frozenset[Move] = field(default_factory=frozenset)

    def steps_to(self, level: str) -> int:
        """The steps that a call takes. The worst is assumed if the lift could be anywhere."""
        starts = [self.seen_on] if self.seen_on in self.landings else self.landings
        return max(self.lift.steps_between(start, level) for start in starts)


class Lifts(Rule):
    """Lets a robot into, along with or out of a lift only on that lift's word.

    A lift's cabins exclude each other, so the plans put its passengers in order. A ride is released
    once the lift has arrived, and only tells the robot its new level. Nothing is stored: a new
    coordinator calls each lift to where its passenger was last known to be.
    """

    def __init__(self, world: WorldModel, roster: Roster, alarm: Alarm, settings: Settings) -> None:
        super().__init__(world, roster)
        self._alarm, self._settings = alarm, settings
        self._links = {
            name: _Link(
                settings.first_epoch + 1,
                name=name,
                lift=lift,
                landings={level: self._landing(cell) for level, cell in lift.cabins.items()},
            )
            for name, lift in world.site.lifts.items()
        }
        self._is_new = bool(self._links)

    @property
    def states(self) -> dict[str, LiftState]:
        return {name: LiftState(link.phase, link.level) for name, link in self._links.items()}

    def command(self, lift: str, term: int) -> LiftCommand:
        return LiftCommand(lift, self._links[lift].number, self._links[lift].level, term)

    def report(self, report: LiftReport) -> None:
        """Take in a lift's report. Only an answer to the present command can let a robot go."""
        if not (link := self._links.get(report.lift)):
            return
        link.seen_on = report.level
        if link.outbid(report):
            self._log.add(LiftChanged(link.name, "its command has a new number"))
        elif news := link.hear(report, report.open and report.level == link.level, self._world.now):
            self._set(link, *news)

    def update(self) -> bool:
        now, silence = self._world.now, self._settings.silent_after
        has_changed, self._is_new = self._is_new, False
        for link in self._links.values():
            patience = link.lift.longest_trip + max(link.lift.timeout, silence or 0)
            if why := link.overdue(now, patience, silence, "arrive"):
                self._set(link, DoorState.FAULT, why)
            before, link.barred = link.barred, frozenset(self._barred(link))
            has_changed |= before != link.barred
        return has_changed

    def restrict(self, restrictions: Restrictions) -> None:
        for link in self._links.values():
            cells, cabin = link.lift.cabins.values(), f"in lift {link.name}"
            restrictions.no_rest.update(dict.fromkeys(cells, f"{cabin}, which is kept clear"))
            restrictions.barred_moves |= link.barred
            if link.phase is DoorState.FAULT:
                restrictions.closed.update(dict.fromkeys(cells, f"{cabin}, which is at fault"))

    def before_release(self, may_move: bool) -> None:
        for link in self._links.values():
            # A lift at fault is asked on, so that it is used again as soon as it arrives.
            if link.phase is DoorState.FAULT and not self._alarm.is_on:
                continue
            if (level := self._level_needed(link, may_move)) != link.level:
                link.level, link.number = level, link.number + 1
                link.enter(DoorState.CLOSED, "", self._world.now)
                if level:
                    self._set(link, DoorState.OPENING)
                else:
                    self._set_gates(link)
                    self._log.add(LiftChanged(link.name, f"Lift {link.name} is let go"))

    def faults(self) -> Iterator[Fault]:
        for name, link in self._links.items():
            if link.phase is DoorState.FAULT:
                inside = f". Robot {robot.id} may be in it" if (robot := self._user(link)) else ""
                text = f"Lift {name} is at fault: {link.fault}{inside}"
                yield Fault.about(FaultKind.LIFT, name, link.landings[link.level].cabin, text)

    @property
    def is_busy(self) -> bool:
        return any(link.phase is DoorState.OPENING for link in self._links.values())

    def _landing(self, cabin: Cell) -> _Landing:
        graph = self._world.site.graph
        assert graph
        inward = [move for move in graph.stretches if move[1] == cabin]
        rides = [move for move in inward if graph.stretches[move].lift]
        ways_in = [move for move in inward if move not in rides]
        ways_out = [m for m, each in graph.stretches.items() if m[0] == cabin and not each.lift]
        gates = self._plans.add_gate_on(ways_in + ways_out), self._plans.add_gate_on(rides)
        return _Landing(cabin, ways_in, ways_out, rides, *gates)

    def _barred(self, link: _Link) -> Iterator[Move]:
        """In the alarm, a passenger may still get out where the lift was already going."""
        is_at_fault = link.phase is DoorState.FAULT
        for level, landing in link.landings.items() if is_at_fault or self._alarm.is_on else ():
            yield from landing.ways_in
            if is_at_fault or level != link.level:
                yield from (*landing.ways_out, *landing.rides)

    def _user(self, link: _Link) -> Robot | None:
        """The robot that is in the lift, or has been released into it."""
        holders = (
            robot for cell in link.lift.cabins.values() for robot in self._plans.holders(cell)
        )
        return next(holders, None)

    def _level_needed(self, link: _Link, may_move: bool) -> str:
        plans, levels = self._plans, {cell: level for level, cell in link.lift.cabins.items()}
        robots = self._world.robots.values()
        # A lift stays where it is while a robot that has strayed may be between its doors.
        if covered := [levels[cell] for robot in robots for cell in robot.covers if cell in levels]:
            return link.level or covered[0]
        if robot := self._user(link):
            cells = plans.cells(robot)
            held = cells[: plans.moves_released(robot) + 1]
            here = next(levels[cell] for cell in reversed(held) if cell in levels)
            if len(held) > 1:
                return here
            if self._alarm.is_on:
                return link.level
            if not (may_move and cells[1:]) or robot.covers:
                return link.level or here
            return levels.get(cells[1], here)
        if self._alarm.is_on or not may_move:
            return ""
        due, level = min((plans.next_entry(cell), level) for cell, level in levels.items())
        # The lift should be open by the time that its cabin would be released, places ahead.
        lead = link.steps_to(level) + self._settings.lookahead + 1
        # It is not worth letting go of a lift that would have to be called again at once.
        lead += 2 * link.lift.opens_in + link.steps_to(level) if link.level else 0
        return level if due <= plans.step + lead else ""

    def _set(self, link: _Link, state: DoorState, fault: str = "") -> None:
        before = link.phase
        link.enter(state, fault, self._world.now)
        if state is DoorState.OPENING:
            link.due_at = self._world.now + link.steps_to(link.level)
        self._set_gates(link)
        if state is before:
            return
        self._log.add(LiftChanged(link.name, f"Lift {link.name} is {state} on {link.level}"))
        robot = self._user(link) if before is DoorState.OPEN else None
        if robot and self._plans.moves_released(robot):
            self._roster.stop(robot)

    def _set_gates(self, link: _Link) -> None:
        for level, landing in link.landings.items():
            is_called = level == link.level
            is_open = is_called and link.phase is DoorState.OPEN
            is_coming = is_called and link.phase is DoorState.OPENING
            self._plans.set_gate(landing.door_gate, math.ceil(link.due_at) * is_coming, is_open)
            self._plans.set_gate(landing.ride_gate, 0, is_open)
