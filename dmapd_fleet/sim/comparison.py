"""Runs of several strategies on the same scenarios and seeds, and their paired statistics."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

from dmapd_fleet.core.model.order import OrderState
from dmapd_fleet.sim.estimate import Estimate
from dmapd_fleet.sim.simulation import Simulation
from dmapd_fleet.sim.summary import Summary


class Instance(NamedTuple):
    """A scenario file and a seed. Each strategy makes one run of it."""

    file: str
    seed: int


@dataclass(frozen=True)
class Outcome:
    """The figures of one run, and the ids of the orders that it completed."""

    summary: Summary
    completed: frozenset[str]

    @classmethod
    def of(cls, simulation: Simulation) -> Outcome:
        orders = simulation.all_orders()
        done = frozenset(order.id for order in orders if order.state is OrderState.COMPLETED)
        return cls(simulation.summary(), done)


Runs = Mapping[Instance, Outcome]
"""The runs of one strategy."""


@dataclass(frozen=True)
class Figure:
    """One number that is measured in each run."""

    name: str
    read: Callable[[Summary], float | None]
    of_completed_orders: bool = False
    """Such a figure flatters a run that leaves its slow orders undone."""
    more_is_better: bool = False

    def values(self, runs: Runs) -> dict[Instance, float]:
        """Return the figure of each run that has a fair one."""
        return {
            instance: value
            for instance, run in runs.items()
            if not self.of_completed_orders or (run.completed and not run.summary.stuck)
            if (value := self.read(run.summary)) is not None
        }


MEAN_FLOWTIME = Figure("mean_flowtime", lambda run: run.mean_flowtime, of_completed_orders=True)
MAKESPAN = Figure("makespan", lambda run: run.makespan, of_completed_orders=True)
ON_TIME = Figure("on_time", lambda run: run.on_time, more_is_better=True)
MEAN_STEP_MS = Figure("mean_step_ms", lambda run: run.step_ms.mean)
FIGURES = MEAN_FLOWTIME, MAKESPAN, ON_TIME, MEAN_STEP_MS


@dataclass(frozen=True)
class Difference:
    """The mean of one strategy's figure minus the baseline's, over the instances that both have."""

    pairs: int
    mean: float
    interval: tuple[float, float] | None
    """The paired 95% confidence interval of that mean, or None if the samples do not vary."""
    baseline: float
    """The baseline's own mean over the same instances."""


@dataclass(frozen=True)
class Statistics:
    """One figure over the runs of one strategy."""

    runs: int
    """The number of runs that have the figure."""
    mean: float
    median: float
    worst: float
    difference: Difference | None

    @classmethod
    def of(cls, figure: Figure, runs: Runs, baseline: Runs) -> Statistics | None:
        """Summarise the runs against the baseline's, or return None if none has the figure."""
        if not (own := figure.values(runs)):
            return None
        theirs = {
            instance: value
            for instance, value in figure.values(baseline).items()
            if instance in own
            if not figure.of_completed_orders
            or runs[instance].completed == baseline[instance].completed
        }
        by_file = len({instance.file for instance in runs}) > 1
        worst = min if figure.more_is_better else max
        return cls(
            len(own),
            fmean(_samples(own, by_file)),
            median(own.values()),
            worst(own.values()),
            _difference(own, theirs, by_file) if theirs else None,
        )


def _difference(
    own: Mapping[Instance, float], theirs: Mapping[Instance, float], by_file: bool
) -> Difference:
    gaps = {instance: own[instance] - value for instance, value in theirs.items()}
    mean, margin, samples = Estimate.of(_samples(gaps, by_file))
    interval = (mean - margin, mean + margin) if samples > 1 and margin else None
    return Difference(len(gaps), mean, interval, fmean(_samples(theirs, by_file)))


def _samples(values: Mapping[Instance, float], by_file: bool) -> list[float]:
    """Return independent samples: each file's mean over its seeds, or else each seed's value.

    Runs of one file share its orders, so counting each of them would make an interval too narrow.
    """
    groups: dict[object, list[float]] = {}
    for instance, value in values.items():
        groups.setdefault(instance.file if by_file else instance, []).append(value)
    return list(map(fmean, groups.values()))
