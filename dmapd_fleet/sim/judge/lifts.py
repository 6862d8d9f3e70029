"""The rules for lifts: one robot each, only through open doors, and none boards in an alarm."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from dmapd_fleet.core.model.floor_rules import Lift
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.judge.motion import Claim, IllegalTrace, Motion, Move
from dmapd_fleet.sim.judge.spells import Spell, Spells, spells_of

_ROUNDING = 1e-6


class Lifts:
    def __init__(self, site: Site, motion: Motion, spells: Spells) -> None:
        self._site, self._motion, self._spells = site, motion, spells

    def check(self, record: Mapping[str, Sequence[Sequence[Any]]]) -> None:
        """Raise `IllegalTrace` for a misuse of a lift. `record` is the trace's `lifts`."""
        for name in record.keys() - self._site.lifts.keys():
            raise IllegalTrace(f"lift {name} opens, but is not in the scenario")
        for name, lift in self._site.lifts.items():
            self._check_trips(name, lift, changes := record.get(name, ()))
            self._check_moves(name, lift, changes)
            self._check_one_robot(name, lift)

    def _check_trips(self, name: str, lift: Lift, changes: Sequence[Sequence[Any]]) -> None:
        for step, level in changes:
            if level and level not in lift.cabins:
                raise IllegalTrace(
                    f"lift {name} opens on {level} at {step}, but has no cabin there"
                )
        if self._motion.is_live:
            return
        stops = [(step, level) for step, level in changes if level]
        left = [after[0] for before, after in pairwise(changes) if before[1]]
        for ((_, start), (step, end)), since in zip(pairwise(stops), left, strict=False):
            if start != end and step - since < lift.steps_between(start, end) - _ROUNDING:
                raise IllegalTrace(f"lift {name} gets from {start} to {end} too quickly, at {step}")

    def _check_moves(self, name: str, lift: Lift, changes: Sequence[Sequence[Any]]) -> None:
        levels = {cell: level for level, cell in lift.cabins.items()}
        opened = {
            level: spells_of((step, at == level) for step, at in changes) for level in lift.cabins
        }
        for robot, path in self._motion.paths.items():
            for move in path:
                start, end = levels.get(move.source), levels.get(move.target)
                if (level := start if end is None else end) is None:
                    continue
                verb = "enters" if start is None else "leaves" if end is None else "ends a ride in"
                action = f"{robot} {verb} lift {name} on {level} at {move.begin}"
                if not self._is_open(robot, move, opened[level]):
                    raise IllegalTrace(f"{action}, but the lift is not open there")
                if start is None and self._is_in_an_alarm(robot, move):
                    raise IllegalTrace(f"{action}, while the alarm is on")

    def _is_open(self, robot: str, move: Move, opened: Sequence[Spell]) -> bool:
        motion = self._motion
        leeway = motion.is_live * motion.slack + _ROUNDING
        return any(
            since <= move.begin + leeway and move.end <= until + leeway for since, until in opened
        )

    def _is_in_an_alarm(self, robot: str, move: Move) -> bool:
        """A move that was released before the alarm may still be driven."""
        motion = self._motion
        return any(
            since <= move.begin < until - motion.slack
            and not motion.may_be_unaware(robot, since, move.end)
            for since, until in self._spells.alarms
        )

    def _check_one_robot(self, name: str, lift: Lift) -> None:
        cabins, motion = set(lift.cabins.values()), self._motion
        claims = (each for robot in motion.robots for each in motion.claims(robot))
        holder: Claim | None = None
        for claim in sorted(claim for cell, claim in claims if cell in cabins):
            if holder and holder.robot != claim.robot and claim.since < holder.until:
                both = f"{holder.robot} and {claim.robot}"
                raise IllegalTrace(f"{both} are both in lift {name} at {max(claim.since, 0):g}")
            if not holder or claim.until > holder.until:
                holder = claim
