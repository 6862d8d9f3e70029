"""Chooses the fleets to try in a warehouse, where a fleet is a number of robots for each module."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from dmapd_fleet.sim.sizing.search import GROWTH_FACTOR, MIN_GAIN, FleetResults, FleetSearch

Fleet = tuple[int, ...]
_GROWTH_DIVISOR = 15
"""While the modules' least fleets are made up to enough, one of n robots grows by n // this."""


@dataclass
class ModuleSearch:
    """A search for a fleet that is enough, and would not be with one robot fewer in any module.

    The caller simulates each batch that `batches` yields, and stores the outcomes in `results`
    before asking for the next. A result's `areas` are the modules that lack robots.
    """

    target: float
    first: Fleet
    most: Fleet
    results: dict[Fleet, FleetResults] = field(default_factory=dict)

    @property
    def least(self) -> Fleet | None:
        """The fleet with the fewest robots of those that meet the target, or None if none does."""
        enough = filter(self._is_enough, self.results)
        return min(enough, key=lambda fleet: (sum(fleet), -self._figure(fleet)), default=None)

    @property
    def best(self) -> Fleet:
        """The least fleet, or else the one that came closest."""
        return self.least or max(sorted(self.results, key=sum), key=self._figure)

    def batches(self) -> Iterator[list[Fleet]]:
        """Find an ample fleet, then what each module needs if the others are ample, then a mix."""
        yield [self.first]
        yield from self._grow()
        yield from self._shrink()
        if not (ample := self.least):
            return
        searches = [FleetSearch(self.target, robots, robots) for robots in ample]
        yield from self._each_alone(ample, searches)
        yield from self._make_up(tuple(search.best for search in searches), ample)
        while untried := [each for each in _one_fewer(self.best) if each not in self.results]:
            yield untried

    def _grow(self) -> Iterator[list[Fleet]]:
        """Grow the modules that lack robots or, while that still helps, all of them."""
        fleet, helps = self.first, True
        while not self.least:
            has_room = {at for at, robots in enumerate(fleet) if robots < self.most[at]}
            lacking = has_room.intersection(self.results[fleet].worst.areas)
            if not (growing := lacking or (has_room if helps else None)):
                return
            after = tuple(
                min(math.ceil(robots * GROWTH_FACTOR), self.most[at]) if at in growing else robots
                for at, robots in enumerate(fleet)
            )
            yield [after]
            helps, fleet = bool(lacking) or self._gains(fleet, after), after

    def _shrink(self) -> Iterator[list[Fleet]]:
        """Try smaller fleets while that helps, as the first may have been in its own way."""
        fleet = self.first
        while not (self.least or self.results[fleet].worst.areas):
            yield [after := tuple(max(math.floor(robots / GROWTH_FACTOR), 1) for robots in fleet)]
            if not self._gains(fleet, after):
                return
            fleet = after

    def _each_alone(self, ample: Fleet, searches: list[FleetSearch]) -> Iterator[list[Fleet]]:
        sizes = [search.sizes() for search in searches]
        while fleets := {
            at: _with(ample, at, size) for at, its in enumerate(sizes) if (size := next(its, None))
        }:
            yield list(fleets.values())
            for at, fleet in fleets.items():
                searches[at].results[fleet[at]] = self.results[fleet]

    def _make_up(self, fleet: Fleet, ample: Fleet) -> Iterator[list[Fleet]]:
        """Add robots where they help most. This ends at the ample fleet at the latest."""
        yield [fleet]
        while not self._is_enough(fleet):
            leanest_first = sorted(range(len(fleet)), key=lambda at: fleet[at] / ample[at])
            larger = [
                _with(fleet, at, min(fleet[at] + max(fleet[at] // _GROWTH_DIVISOR, 1), ample[at]))
                for at in leanest_first
                if fleet[at] < ample[at]
            ]
            yield larger
            fleet = max(larger, key=lambda each: (self._is_enough(each), self._figure(each)))

    def _gains(self, before: Fleet, after: Fleet) -> bool:
        return self._figure(after) - self._figure(before) >= MIN_GAIN * self.target

    def _is_enough(self, fleet: Fleet) -> bool:
        return self.results[fleet].meets(self.target)

    def _figure(self, fleet: Fleet) -> float:
        return self.results[fleet].estimate.mean


def _with(fleet: Fleet, at: int, robots: int) -> Fleet:
    return *fleet[:at], robots, *fleet[at + 1 :]


def _one_fewer(fleet: Fleet) -> list[Fleet]:
    return [_with(fleet, at, robots - 1) for at, robots in enumerate(fleet) if robots > 1]
