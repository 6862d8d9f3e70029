"""One run of a sizing, and the cache file that keeps its result."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from joblib import Parallel, delayed

from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.strategies import make_strategy
from dmapd_fleet.sim.generators.demand import released_at, scheduled
from dmapd_fleet.sim.report.bottleneck import bottleneck
from dmapd_fleet.sim.report.run_statistics import run_statistics
from dmapd_fleet.sim.report.time_study import TimeStudy
from dmapd_fleet.sim.simulation import Simulation
from dmapd_fleet.sim.sizing.areas import areas_by_need
from dmapd_fleet.sim.sizing.variants import Variant, with_robots

Playable = TypeVar("Playable", bound=Scenario)


@dataclass(frozen=True)
class RunOptions:
    """What all of a sizing's runs have in common."""

    strategy: str
    effort: float
    delay: float
    lockstep: bool
    for_throughput: bool
    """Whether the target is a throughput. All orders then wait from step 0."""


class Trial(NamedTuple):
    variant: Variant
    robots: int
    seed: int
    by_module: tuple[int, ...] = ()
    """In a warehouse, how many of the robots each module has."""


class SizingResult(NamedTuple):
    """What one run of a sizing measured."""

    figure: float
    """The share of orders on time, or the orders an hour, whichever is the target."""
    is_complete: bool
    limit: str
    """The run's `BottleneckKind`, which `sentence` describes for the user."""
    sentence: str
    areas: Sequence[int] = ()
    """The floor's areas, the one that most needs another robot first.

    For a warehouse, these are the indices of the modules that lack robots.
    """


def run_trial(scenario: Scenario, options: RunOptions, trial: Trial) -> SizingResult:
    """Simulate one trial, with the first `trial.robots` robots of its variant's scenario."""
    scenario = day_of(with_robots(scenario, trial.robots), trial.seed, options)
    strategy = make_strategy(options.strategy, effort=options.effort, seed=trial.seed)
    simulation = Simulation(
        scenario,
        strategy,
        delay=options.delay,
        seed=trial.seed,
        trace=False,
        lockstep=options.lockstep,
    )
    study = TimeStudy(simulation.fleet)
    summary, orders = simulation.run(), simulation.all_orders()
    stats = run_statistics(study, orders, scenario.step_seconds, simulation.now)
    figure = stats.orders_per_hour if options.for_throughput else summary.on_time
    areas = areas_by_need(study, stats, orders, options.for_throughput)
    return SizingResult(figure or 0.0, not summary.stuck, *bottleneck(stats, summary.stuck), areas)


def day_of(scenario: Playable, seed: int, options: RunOptions) -> Playable:
    """Return the scenario with the release times that a trial of this seed plays."""
    scenario = _reshuffled(scenario, seed)
    if options.for_throughput:
        return replace(scenario, orders=[released_at(order, 0) for order in scenario.orders])
    return scenario


def _reshuffled(scenario: Playable, seed: int) -> Playable:
    """Shuffle the orders' release times, except under seed 0 and for orders that events name.

    An order swaps only with those on the same van, or it could come after its van had left.
    """
    if not seed:
        return scenario
    named = {getattr(event.what, "order", None) for event in scenario.events}
    orders = [order for order in scenario.orders if order.request.order in named]
    by_van = defaultdict(list)
    for order in scenario.orders:
        if order.request.order not in named:
            by_van[order.request.van].append(order)
    for free in by_van.values():
        orders += scheduled(free, [order.release for order in free], seed)
    return replace(scenario, orders=orders)


class ResultCache:
    """Keeps each run's result as a line of JSON, so that an interrupted sizing can resume."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.outcomes: dict[Trial, SizingResult] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        for line in path.read_bytes().splitlines():
            try:
                (variant, robots, seed, by_module), outcome = json.loads(line)
                trial = Trial(Variant(*variant), robots, seed, tuple(by_module))
                self.outcomes[trial] = SizingResult(*outcome)
            except (ValueError, TypeError):
                # An interruption cut this line short, so its run will be made again.
                continue

    def fill(
        self, runs: Mapping[Trial, Callable[[Trial], SizingResult]], pool: Parallel
    ) -> Iterator[Trial]:
        """Make the runs that have no result yet, and yield each trial as it finishes."""
        new = [trial for trial in runs if trial not in self.outcomes]
        outcomes = pool(delayed(runs[trial])(trial) for trial in new) if new else ()
        for trial, outcome in zip(new, outcomes, strict=True):
            self.add(trial, outcome)
            yield trial

    def add(self, trial: Trial, outcome: SizingResult) -> None:
        self.outcomes[trial] = outcome
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps([trial, outcome]))
