"""The rules for driving through closures, zones and doors."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from dmapd_fleet.core.model.closure import closed_periods
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import Request
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.sim.judge.motion import MIN_MOVE_TIME, IllegalTrace, Motion, Move, scripted
from dmapd_fleet.sim.judge.spells import Spell, Spells, any_overlaps, spells_of

_ROUNDING = 1e-6
Rule = tuple[str, Spell]
"""A phrase that names a place, and a spell for which some rule holds there."""


class Floor:
    """Knows what is forbidden in each cell and when, and checks every move against that."""

    def __init__(self, scenario: Scenario, motion: Motion, spells: Spells) -> None:
        self._site, self._motion, self._spells = scenario.site, motion, spells
        self._closed: defaultdict[Cell, list[Spell]] = defaultdict(list)
        for cell, since, until in closed_periods(scripted(scenario, Request)):
            self._closed[cell].append(Spell(since, until))
        self._zones: defaultdict[Cell, dict[str, Zone]] = defaultdict(dict)
        for name, zone in self._site.zones.items():
            for cell in zone.cells:
                self._zones[cell][name] = zone
        self.doorways = {cell: name for name, its in self._site.doors.items() for cell in its.cells}
        spots = self._site.graph.spots if self._site.graph else ()
        self._no_rest = {(number, 0) for number, spot in enumerate(spots) if not spot.may_rest}
        self._no_rest.update(*(lift.cabins.values() for lift in self._site.lifts.values()))

    def check(self, doors: Mapping[str, Sequence[Sequence[Any]]]) -> None:
        """Raise `IllegalTrace` for a move that breaks a rule. `doors` is the trace's record."""
        for name in doors.keys() - self._site.doors.keys():
            raise IllegalTrace(f"door {name} opens, but is not in the scenario")
        for robot, path in self._motion.paths.items() if self._closed or self._zones else ():
            self._check_entries(robot, path)
            self._check_speed(robot, path)
        for name, zone in self._site.zones.items():
            if zone.max_robots:
                self._check_count(name, set(zone.cells), zone.max_robots)
        for name, door in self._site.doors.items():
            self._check_door(name, set(door.cells), spells_of(doors.get(name, ())))

    def zones(self, cell: Cell, has_rule: Callable[[Zone], object]) -> Iterator[tuple[str, Spell]]:
        """Yield each spell of each zone over a cell that has some rule, with the zone's name."""
        for name, zone in self._zones.get(cell, {}).items():
            if has_rule(zone):
                yield from ((name, spell) for spell in self._spells.zones[name])

    def shut_to(self, robot: str, cell: Cell) -> Iterator[Rule]:
        """Yield the closures and the bars that keep a robot out of a cell."""
        kind = self._motion.robots[robot].kind
        yield from self._closures(cell)
        for name, spell in self.zones(cell, lambda zone: kind in zone.barred):
            yield f"{self._motion.label(cell)} of zone {name}, which bars kind {kind},", spell

    def to_keep_clear(self, cell: Cell) -> Iterator[Rule]:
        if cell in self.doorways:
            yield f"the doorway of {self.doorways[cell]}", Spell(-math.inf, math.inf)
        for name, spell in self.zones(cell, lambda zone: zone.keep_clear):
            yield f"keep-clear zone {name}", spell

    def reasons_to_leave(self, robot: str, cell: Cell) -> list[Spell]:
        """List the spells in which a robot may have been made to leave a cell."""
        rules = *self.shut_to(robot, cell), *self.to_keep_clear(cell)
        is_unknown = any(map(self._spells.is_unknown, self._zones.get(cell, {}).values()))
        is_always = is_unknown or cell in self._no_rest
        return [spell for _, spell in rules] + [Spell(-math.inf, math.inf)] * is_always

    def _closures(self, cell: Cell) -> Iterator[Rule]:
        return (
            (f"closed {self._motion.label(cell)}", spell) for spell in self._closed.get(cell, ())
        )

    def _binds(self, spell: Spell, robot: str, move: Move) -> bool:
        """Whether a move began in a spell, and cannot have been released before that."""
        motion, (since, until) = self._motion, spell
        if not since <= move.begin < until - motion.slack:
            return False
        return since == -math.inf or not motion.may_be_unaware(robot, since, move.end)

    def _check_entries(self, robot: str, path: Sequence[Move]) -> None:
        """A robot that is caught among shut cells may drive out, but a bar opens no closure."""
        for move in path:
            now = move.begin
            if any_overlaps(self._closed.get(move.source, ()), now, now):
                continue
            is_caught = any_overlaps((s for _, s in self.shut_to(robot, move.source)), now, now)
            rules = self._closures(move.target) if is_caught else self.shut_to(robot, move.target)
            for place, spell in rules:
                if self._binds(spell, robot, move):
                    raise IllegalTrace(f"{robot} enters {place} at {now}")

    def _check_speed(self, robot: str, path: Sequence[Move]) -> None:
        """A live move may be stamped early or late, so time that it lacks is carried forward."""
        ahead, last_end = 0.0, -math.inf
        for move in path:
            zones = self.zones(move.target, lambda zone: zone.speed < 1)
            names = [name for name, spell in zones if self._binds(spell, robot, move)]
            if not names:
                continue
            speed, name = min((self._site.zones[each].speed, each) for each in names)
            least = self._site.steps_of(move.source, move.target) / speed
            ahead = max(ahead - (move.begin - last_end), 0) + least - (move.end - move.begin)
            last_end = move.end
            if ahead > _ROUNDING + self._motion.is_live * (1 - MIN_MOVE_TIME) * max(least, 1):
                fault = f"is too quick for zone {name}, whose speed is {speed:g}"
                move_into = f"the move into {self._motion.label(move.target)}"
                raise IllegalTrace(f"{robot} at {move.begin}: {move_into} {fault}")

    def _entries(self, cells: set[Cell]) -> Iterator[tuple[str, Move]]:
        for robot, path in self._motion.paths.items():
            yield from ((robot, m) for m in path if m.target in cells and m.source not in cells)

    def _check_count(self, name: str, cells: set[Cell], most: int) -> None:
        claims = (each for robot in self._motion.robots for each in self._motion.claims(robot))
        coming = sorted((claim for cell, claim in claims if cell in cells), reverse=True)
        inside: dict[str, float] = {}
        for robot, move in sorted(self._entries(cells), key=lambda each: each[1].begin):
            while coming and coming[-1].since <= move.begin:
                claim = coming.pop()
                inside[claim.robot] = claim.until
            inside = {each: until for each, until in inside.items() if until > move.begin}
            others, spells = sorted(inside.keys() - {robot}), self._spells.zones[name]
            if len(others) >= most and any(self._binds(each, robot, move) for each in spells):
                full = f"it has room for {most}, and holds {', '.join(others)}"
                raise IllegalTrace(f"{robot} enters zone {name} at {move.begin}: {full}")

    def _check_door(self, name: str, cells: set[Cell], opened: Sequence[Spell]) -> None:
        motion = self._motion
        for robot, move in self._entries(cells):
            earliest = move.begin + motion.is_live * motion.slack + _ROUNDING
            shut = max((until for since, until in opened if since <= earliest), default=None)
            # A real door may fail after the doorway has been released.
            if shut is None or not (
                move.end <= shut
                or (motion.is_live and motion.may_be_unaware(robot, shut, move.end))
            ):
                doorway = f"the doorway of {name} at {move.begin}"
                raise IllegalTrace(f"{robot} enters {doorway}, but the door is not open")
