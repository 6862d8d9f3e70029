"""Searches for the least fleet of each variant, all of them at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from joblib import Parallel, delayed

from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.sizing.search import Probe, Search
from dmapd_fleet.sizing.trials import Journal, Method, Trial, run_trial
from dmapd_fleet.sizing.variants import Variant
from dmapd_fleet.study.bottleneck import Limit
from dmapd_fleet.study.words import on_time


class Sizer:
    """Each scenario has as many robots as may be tried."""

    def __init__(
        self, scenarios: Mapping[Variant, Scenario], method: Method, target: float, first: int
    ) -> None:
        self.scenarios, self.method, self.target = scenarios, method, target
        self.searches = {
            variant: Search(target, min(first, len(each.robots)), len(each.robots))
            for variant, each in scenarios.items()
        }

    def run(self, seeds: int, journal: Journal, pool: Parallel) -> Iterator[Trial]:
        """Gives each trial that the journal lacked, when it has been written there."""
        sizes = {variant: search.sizes() for variant, search in self.searches.items()}
        while fleets := {v: size for v, its in sizes.items() if (size := next(its, None))}:
            trials = {
                v: [Trial(v, size, seed) for seed in range(seeds)] for v, size in fleets.items()
            }
            new = [each for its in trials.values() for each in its if each not in journal.outcomes]
            runs = (delayed(run_trial)(self.scenarios[t.variant], t, self.method) for t in new)
            for trial, outcome in zip(new, pool(runs) if new else (), strict=True):
                journal.add(trial, outcome)
                yield trial
            for variant, size in fleets.items():
                outcomes = [journal.outcomes[each] for each in trials[variant]]
                self.searches[variant].probes[size] = Probe(outcomes)

    @property
    def choice(self) -> Variant:
        """The first that needs fewest robots, or else the one that came nearest."""

        def rank(variant: Variant) -> tuple[bool, float]:
            search = self.searches[variant]
            return not search.least, search.least or -search.probes[search.best].estimate.mean

        return min(self.searches, key=rank)

    def bottleneck(self, variant: Variant) -> str:
        """What limits its least fleet or, if there is none, keeps any from being enough."""
        search = self.searches[variant]
        if search.least:
            return search.probes[search.least].worst.sentence
        worst = search.probes[search.best].worst
        if worst.limit == Limit.ROBOTS:
            worst = search.probes[max(search.probes)].worst
        if worst.limit == Limit.ROBOTS:
            why = "for lack of room to park, or by --max-robots"
            return f"{worst.sentence} No more than {search.most} were tried, {why}."
        if worst.limit == Limit.NONE and self.method.for_throughput:
            orders = len(self.scenarios[variant].orders)
            return f"Its {orders:,} orders are too few to keep more robots busy: generate more."
        if worst.limit == Limit.NONE:
            return f"The deadlines are too near, even with robots to spare. {worst.sentence}"
        return worst.sentence

    def written(self, figure: float) -> str:
        return f"{figure:,.0f}" if self.method.for_throughput else on_time(figure)

    def interval(self, probe: Probe) -> tuple[float, float] | None:
        """The 95% confidence interval of its mean; None for a single run."""
        mean, margin, runs = probe.estimate
        highest = mean + margin if self.method.for_throughput else min(mean + margin, 1)
        return (max(mean - margin, 0), highest) if runs > 1 else None
