"""Searches for the least fleet of each variant, all of them at once."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain

from joblib import Parallel

from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.report.bottleneck import BottleneckKind
from dmapd_fleet.sim.report.words import on_time
from dmapd_fleet.sim.sizing.areas import stations_by_area, with_next_robots_from
from dmapd_fleet.sim.sizing.search import FleetResults, FleetSearch
from dmapd_fleet.sim.sizing.trials import ResultCache, RunOptions, SizingResult, Trial, run_trial
from dmapd_fleet.sim.sizing.variants import Variant

_GROWTH_DIVISOR = 15
"""On a floor with unconnected areas, a run of n robots chooses the area of the next n // this.

It chooses for at least one. Choosing for several keeps the number of runs small for a large fleet.
"""


class Target:
    """The on-time share or the throughput that a sizing aims at, and how results are worded."""

    def __init__(self, options: RunOptions, target: float) -> None:
        self.options, self.target = options, target

    def why_not(self, worst: SizingResult, orders: int) -> str:
        """Say why a run of so many orders missed the target, though it had enough robots."""
        if worst.limit == BottleneckKind.NONE and self.options.for_throughput:
            count = plural(orders, "order is", "orders are")
            return f"Its {count} too few to keep more robots busy: generate more."
        if worst.limit == BottleneckKind.NONE:
            return f"The deadlines are too near, even with robots to spare. {worst.sentence}"
        return worst.sentence

    def written(self, figure: float) -> str:
        """Format a share or a throughput, rounded down so that a miss never reads as the target."""
        return f"{math.floor(figure):,}" if self.options.for_throughput else on_time(figure)

    def interval(self, results: FleetResults) -> tuple[float, float] | None:
        """Return the 95% confidence interval of a fleet's mean, or None if it had only one run."""
        mean, margin, runs = results.estimate
        highest = mean + margin if self.options.for_throughput else min(mean + margin, 1)
        return (max(mean - margin, 0), highest) if runs > 1 else None


class Sizer(Target):
    """Runs one `FleetSearch` for each variant of a site, side by side on a pool of workers.

    Each variant's scenario holds all the robots that may be tried, and a fleet of n is its first n.
    """

    def __init__(
        self,
        scenarios: Mapping[Variant, Scenario],
        options: RunOptions,
        target: float,
        first: int,
        most: int,
    ) -> None:
        super().__init__(options, target)
        self.scenarios = dict(scenarios)
        self.searches: dict[Variant, FleetSearch] = {}
        self._with_area: dict[Variant, int] = {}
        """For each variant with unconnected areas, how many robots have been given an area."""
        for variant, each in scenarios.items():
            largest = min(most, len(each.robots))
            self.searches[variant] = FleetSearch(target, min(first, largest), largest)
            if len(areas := stations_by_area(each)) > 1:
                self.scenarios[variant] = with_next_robots_from(each, 0, 1, list(areas))
                self._with_area[variant] = 1

    def run(self, seeds: int, cache: ResultCache, pool: Parallel) -> Iterator[Trial]:
        """Run all searches to their end. Yield each trial that was not cached, as it finishes."""
        sizes = {variant: search.sizes() for variant, search in self.searches.items()}
        while fleets := {v: size for v, its in sizes.items() if (size := next(its, None))}:
            yield from self._choose_areas(fleets, cache, pool)
            trials = {
                v: [Trial(v, size, seed) for seed in range(seeds)] for v, size in fleets.items()
            }
            yield from self._try(chain(*trials.values()), cache, pool)
            for variant, size in fleets.items():
                outcomes = [cache.outcomes[each] for each in trials[variant]]
                self.searches[variant].results[size] = FleetResults(outcomes)

    def _choose_areas(
        self, fleets: Mapping[Variant, int], cache: ResultCache, pool: Parallel
    ) -> Iterator[Trial]:
        """Grow each fleet run by run, adding robots to the unconnected area that most needs one."""
        while trials := [
            Trial(v, n, 0) for v, n in self._with_area.items() if n < fleets.get(v, 0)
        ]:
            yield from self._try(trials, cache, pool)
            for trial in trials:
                variant, size = trial.variant, trial.robots
                more, areas = max(size // _GROWTH_DIVISOR, 1), cache.outcomes[trial].areas
                self.scenarios[variant] = with_next_robots_from(
                    self.scenarios[variant], size, more, areas
                )
                self._with_area[variant] += more

    def _try(self, trials: Iterable[Trial], cache: ResultCache, pool: Parallel) -> Iterator[Trial]:
        runs = {t: partial(run_trial, self.scenarios[t.variant], self.options) for t in trials}
        return cache.fill(runs, pool)

    @property
    def choice(self) -> Variant:
        """The first variant that needs the fewest robots, or else the one that came closest."""

        def rank(variant: Variant) -> tuple[bool, float]:
            search = self.searches[variant]
            return not search.least, search.least or -search.results[search.best].estimate.mean

        return min(self.searches, key=rank)

    def bottleneck(self, variant: Variant) -> str:
        """Describe what limits a variant's smallest fleet, or why no fleet is enough."""
        search = self.searches[variant]
        if search.least:
            return search.results[search.least].worst.sentence
        worst = search.results[search.best].worst
        if worst.limit == BottleneckKind.ROBOTS:
            worst = search.results[max(search.results)].worst
        if worst.limit == BottleneckKind.ROBOTS:
            why = "as the site has no room to park more, or --max-robots allows no more"
            most = plural(search.most, "was", "were")
            return f"{worst.sentence} No more than {most} tried, {why}."
        return self.why_not(worst, len(self.scenarios[variant].orders))
