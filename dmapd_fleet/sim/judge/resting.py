"""The rule that no robot which can move is left in a keep-clear zone or a doorway."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.judge.floor import Floor
from dmapd_fleet.sim.judge.motion import IllegalTrace, Motion
from dmapd_fleet.sim.judge.spells import Spell, Spells, any_overlaps
from dmapd_fleet.sim.judge.work import Work

PATIENCE = 60
"""A robot that has no work is taken to rest, and not to wait in traffic, after so many steps."""
ALARM_PATIENCE = 15
"""Under the alarm, the fleet is taken to have stopped once no robot has moved for so many steps."""


class Resting:
    """A trace does not say why a robot stands, so this looks only where it cannot be waiting."""

    def __init__(
        self, site: Site, motion: Motion, spells: Spells, floor: Floor, work: Work
    ) -> None:
        self._site, self._motion, self._spells = site, motion, spells
        self._floor, self._work = floor, work

    def check(self, end: float, is_complete: bool) -> None:
        """Raise `IllegalTrace`. `end` is the last step that the run is known to have reached."""
        if not (self._site.doors or any(zone.keep_clear for zone in self._site.zones.values())):
            return
        spells = chain(self._idle(end), self._under_alarm(end))
        # A live recording may end while robots are still driving away.
        if is_complete and not self._motion.is_live:
            spells = chain(spells, ((robot, Spell(end, end)) for robot in self._motion.robots))
        for robot, (since, until) in spells:
            if not (cell := self._motion.place_of(robot, until)):
                continue
            for place, spell in self._floor.to_keep_clear(cell):
                is_in_force = spell.since < since and until < spell.until
                if is_in_force and self._could_leave(robot, cell, since, until):
                    where = f"{self._motion.label(cell)}, in {place}"
                    raise IllegalTrace(f"{robot} is left resting in {where}, at {until:g}")

    def _idle(self, end: float) -> Iterator[tuple[str, Spell]]:
        upsets = [*chain(*self._spells.mishaps.values(), *self._spells.pauses.values())]
        for robot in self._motion.robots:
            for cell, since, until in self._motion.stands(robot):
                rules = self._floor.to_keep_clear(cell) if until - since > PATIENCE else ()
                for _, spell in rules:
                    last = (first := max(since, spell.since, 0) + 1) + PATIENCE
                    is_idle = last < min(until, end) and self._work.is_idle(robot, first, last)
                    if is_idle and not any_overlaps(upsets, first, last):
                        yield robot, Spell(first, last)

    def _under_alarm(self, end: float) -> Iterator[tuple[str, Spell]]:
        motion, durations = self._motion, self._site.durations
        patience = ALARM_PATIENCE + max(durations.pick, durations.unload) + 2 * durations.turn
        mishaps = [*chain(*self._spells.mishaps.values())]
        for alarm in self._spells.alarms:
            first = (last := min(alarm.until, end) - 1) - patience
            stands = (motion.stands(robot) for robot in motion.robots)
            is_still = all(any(a <= first and last <= b for _, a, b in its) for its in stands)
            # A robot may be waiting for another, which a passing mishap holds up.
            passing = (each for each in mishaps if first < each.until < math.inf)
            if alarm.since <= first and is_still and not any_overlaps(passing, first, last):
                yield from ((robot, Spell(first, last)) for robot in motion.robots)

    def _could_leave(self, robot: str, cell: Cell, since: float, until: float) -> bool:
        """Whether the robot was able to drive, and had a clear way to a cell where it may rest."""
        spells, floor, grid = self._spells, self._floor, self._site.grid
        pauses = *spells.pauses[""], *spells.pauses.get(robot, ())
        if any_overlaps((*pauses, *spells.mishaps.get(robot, ())), since, until):
            return False
        others = (other for other in self._motion.robots if other != robot)
        places = filter(None, (self._motion.place_of(other, until) for other in others))
        seen = {cell, *(each for place in places for each in (place, *grid.near(place)))}
        seen.update(cabin for lift in self._site.lifts.values() for cabin in lift.cabins.values())
        graph, kind = self._site.graph, self._motion.robots[robot].kind
        barred = grid.wrong_way.union(graph.barred_moves(kind) if graph else ())
        reached = [cell]
        for here in reached:
            if not any_overlaps(floor.reasons_to_leave(robot, here), since, until):
                return True
            for there in grid.beside(here):
                is_legal = (here, there) not in barred
                is_legal = is_legal and grid.region(there) == grid.region(cell)
                if there not in seen and is_legal and self._is_open(robot, here, there, until):
                    seen.add(there)
                    reached.append(there)
        return False

    def _is_open(self, robot: str, here: Cell, there: Cell, now: float) -> bool:
        """Whether a move needs no door and no room in a zone, either of which may be withheld."""
        floor = self._floor
        limits = floor.zones(there, lambda zone: zone.max_robots)
        spells = (spell for _, spell in (*floor.shut_to(robot, there), *limits))
        needs_door = floor.doorways.get(there) not in (None, floor.doorways.get(here))
        return not (needs_door or any_overlaps(spells, now, now))
