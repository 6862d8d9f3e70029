"""Chooses the fleet sizes to try, assuming that more robots help only up to one peak."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from dmapd_fleet.sim.estimate import Estimate
from dmapd_fleet.sim.report.bottleneck import BottleneckKind
from dmapd_fleet.sim.sizing.trials import SizingResult

GROWTH_FACTOR = 1.5
"""The factor by which the fleet grows or shrinks until some size meets the target."""
MIN_GAIN = 0.02
"""The search stops going in a direction when a move gains less than this share of the target."""
_NEAR_MISS = 0.95
"""If the best fleet reaches this share of the target, the sizes beside it are tried too."""


@dataclass(frozen=True)
class FleetResults:
    """The results of one fleet size, with one run for each seed."""

    outcomes: Sequence[SizingResult]

    @property
    def estimate(self) -> Estimate:
        return Estimate.of([each.figure for each in self.outcomes])

    @property
    def worst(self) -> SizingResult:
        return min(self.outcomes, key=lambda each: (each.is_complete, each.figure))

    def meets(self, target: float) -> bool:
        """Whether every run is complete and reaches the target."""
        return self.worst.is_complete and self.worst.figure >= target


@dataclass
class FleetSearch:
    """A search for the smallest fleet, starting at `first` robots and trying up to `most`.

    The caller simulates each size that `sizes` yields, and stores the outcome in `results` before
    asking for the next.
    """

    target: float
    first: int
    most: int
    results: dict[int, FleetResults] = field(default_factory=dict)

    @property
    def least(self) -> int | None:
        """The smallest size tried that meets the target, or None if none does."""
        enough = (size for size, results in self.results.items() if results.meets(self.target))
        return min(enough, default=None)

    @property
    def best(self) -> int:
        """The smallest size that meets the target, or else the size that came closest."""
        return self.least or max(sorted(self.results), key=self._figure)

    def sizes(self) -> Iterator[int]:
        """Yield larger and then smaller sizes until one is enough, and then bisect below it."""
        yield self.first
        yield from self._scale_by(GROWTH_FACTOR)
        yield from self._scale_by(1 / GROWTH_FACTOR)
        yield from self._beside_a_near_miss()
        while least := self.least:
            too_few = max((size for size in self.results if size < least), default=0)
            if least - too_few == 1:
                return
            # With no lower bound yet, shrink gently: runs with far too few robots are slow.
            yield (least + too_few) // 2 if too_few else max(math.floor(least / GROWTH_FACTOR), 1)

    def _scale_by(self, factor: float) -> Iterator[int]:
        size, is_up = self.first, factor > 1
        while not self.least:
            lacks_robots = self.results[size].worst.limit == BottleneckKind.ROBOTS
            after = min(math.ceil(size * factor), self.most) if is_up else math.floor(size * factor)
            if after in (size, 0) or (lacks_robots and not is_up):
                return
            yield after
            gain, size = self._figure(after) - self._figure(size), after
            still_lacks = is_up and self.results[size].worst.limit == BottleneckKind.ROBOTS
            if gain < MIN_GAIN * self.target and not still_lacks:
                return

    def _beside_a_near_miss(self) -> Iterator[int]:
        """Yield sizes beside one that nearly met the target, as the peak may have been skipped."""
        while not self.least and self._figure(best := self.best) >= _NEAR_MISS * self.target:
            below = max((size for size in self.results if size < best), default=best)
            above = min((size for size in self.results if size > best), default=best)
            other = max(below, above, key=lambda size: abs(size - best))
            if abs(other - best) <= max(best // 10, 1):
                return
            yield (best + other) // 2

    def _figure(self, size: int) -> float:
        return self.results[size].estimate.mean
