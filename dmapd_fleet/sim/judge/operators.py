"""The rules for what an operator can tell robots: a pause, an errand and the alarm."""

from __future__ import annotations

import math
from collections.abc import Sequence

from dmapd_fleet.core.model.floor_rules import CHARGER
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import SendRobot
from dmapd_fleet.core.model.scenario import Disconnect, Scenario
from dmapd_fleet.sim.judge.floor import Floor
from dmapd_fleet.sim.judge.hours import LIVE_SLACK
from dmapd_fleet.sim.judge.motion import IllegalTrace, Motion, Move, scripted
from dmapd_fleet.sim.judge.resting import PATIENCE
from dmapd_fleet.sim.judge.spells import Spell, Spells, any_overlaps
from dmapd_fleet.sim.judge.work import Work

_ROUNDING = 1e-6
_ARRIVED_AFTER = 20
"""A robot that stands in its errand's cell for longer than so many steps is not just passing."""


class Operators:
    def __init__(
        self, scenario: Scenario, motion: Motion, spells: Spells, floor: Floor, work: Work
    ) -> None:
        self._site, self._motion, self._spells = scenario.site, motion, spells
        self._floor, self._work = floor, work
        self._outages = scripted(scenario, Disconnect)
        self._slack = LIVE_SLACK * motion.is_live

    def check(self) -> None:
        """Raise `IllegalTrace` if a robot disobeys."""
        robots, pauses = self._motion.robots, self._spells.pauses
        for robot in robots:
            for pause in (*pauses[""], *pauses.get(robot, ())):
                for move in self._knowing_moves(robot, pause):
                    raise IllegalTrace(f"{robot} moves at {move.begin}, while it is paused")
        for spell, errand in self._spells.errands():
            if errand.robot in robots:
                self._check_no_new_work(errand.robot, spell)
                self._check_stay(errand, spell)
        for alarm in self._spells.alarms:
            in_the_way = self._count_in_the_way(alarm)
            for robot in robots:
                self._check_no_handling(robot, alarm)
                self._check_stops(robot, alarm, in_the_way)

    def _knowing_moves(self, robot: str, spell: Spell) -> list[Move]:
        """List a robot's moves in a spell, except those that may have been released before it."""
        motion = self._motion
        return [
            move
            for move in motion.paths[robot]
            if spell.since <= move.begin < spell.until - motion.slack
            and not motion.may_be_unaware(robot, spell.since, move.end)
        ]

    def _check_no_new_work(self, robot: str, errand: Spell) -> None:
        for event in self._work.of(robot, "assign"):
            if errand.since + self._slack <= event["t"] < errand.until - self._slack:
                action = f"assign of {event['order']} by {robot} at {event['t']}"
                raise IllegalTrace(f"{action}: it is on an errand")

    def _check_stay(self, errand: SendRobot, spell: Spell) -> None:
        robot, places = errand.robot, self._places(errand)
        # The trace does not say which charger was meant, and a robot may wait on another.
        settled = PATIENCE if len(places) > 1 else _ARRIVED_AFTER + 2 * self._site.durations.turn
        spells = self._spells
        upsets = [
            *(each for its in (*spells.mishaps.values(), *spells.pauses.values()) for each in its),
            *spells.alarms,
        ]
        for cell, arrived, left in self._motion.stands(robot):
            since = max(arrived, spell.since + self._slack)
            if cell not in places or not since + settled < left < spell.until - self._slack:
                continue
            excuses = self._floor.reasons_to_leave(robot, cell)
            # A robot that was held up as it passed may drive on.
            is_passing = any_overlaps(upsets, since, left if len(places) > 1 else since + settled)
            has_work = not errand.now and self._work.goes_on(robot, left)
            if not (is_passing or has_work or any_overlaps(excuses, since, left + self._slack)):
                raise IllegalTrace(
                    f"{robot} leaves {self._motion.label(cell)} at {left}, during its errand"
                )

    def _places(self, errand: SendRobot) -> Sequence[Cell]:
        if not isinstance(errand.to, str):
            return [errand.to]
        if errand.to in self._site.stations:
            return [self._site.stations[errand.to]]
        return self._site.chargers if errand.to == CHARGER else ()

    def _check_no_handling(self, robot: str, alarm: Spell) -> None:
        motion, durations = self._motion, self._site.durations
        # One stop at most is released at a time, and a trace does not say how long a live one took.
        spare = motion.is_live or any(
            it.robot == robot and at <= alarm.since <= at + it.steps for at, it in self._outages
        )
        for event in self._work.of(robot, "pick", "deliver"):
            begin = event["t"] - (durations.pick if event["type"] == "pick" else durations.unload)
            if (
                alarm.since + self._slack + _ROUNDING
                < begin
                < alarm.until - self._slack - _ROUNDING
            ):
                if not (spare and motion.may_be_unaware(robot, alarm.since, begin)):
                    action = f"{event['type']} of {event['order']} by {robot} at {event['t']}"
                    raise IllegalTrace(f"{action}: the alarm is on")
                spare = False

    def _count_in_the_way(self, alarm: Spell) -> int:
        """Count the times that a rule came to require some robot to move during an alarm."""
        return len(
            {
                (robot, reason.since)
                for robot in self._motion.robots
                for cell, claim in self._motion.claims(robot)
                if alarm.overlaps(claim.since, claim.until)
                for reason in self._floor.reasons_to_leave(robot, cell)
                if reason.overlaps(max(claim.since, alarm.since), min(claim.until, alarm.until))
            }
        )

    def _check_stops(self, robot: str, alarm: Spell, in_the_way: int) -> None:
        """To let one robot out, no robot has to enter more than one cell in which it could stop."""
        free = (
            move
            for move in self._knowing_moves(robot, alarm)
            if not any_overlaps(
                self._floor.reasons_to_leave(robot, move.target), alarm.since, math.ceil(move.end)
            )
        )
        for count, move in enumerate(free):
            if count >= in_the_way:
                raise IllegalTrace(f"{robot} drives on at {move.begin}, while the alarm is on")
