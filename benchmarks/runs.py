"""What the benchmarks of planning share: one judged run, and a lower bound to hold it against."""

from __future__ import annotations

import os
import resource
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import fmean

from dmapd_fleet import Scenario, Simulation, Strategy, Summary, judge
from dmapd_fleet._kernel import Floor
from dmapd_fleet.formats.scenario_writer import dump_scenario
from dmapd_fleet.model.fields import Place
from dmapd_fleet.model.grid import Cell, Grid
from dmapd_fleet.sim.generate import Recipe, generate

_numbers = count()


@dataclass(frozen=True)
class Run:
    summary: Summary
    finishes: Sequence[float]
    cpu_seconds: float
    megabytes: int
    """The peak of this process when the run ended: judging a large trace takes more."""

    def done_by(self, step: int) -> int:
        return sum(finish <= step for finish in self.finishes)


def run(scenario: Scenario, strategy: Strategy | str, delay: float = 0, seed: int = 0) -> Run:
    """Raises unless the run is legal and complete. With TRACES=FOLDER it is written there too."""
    began = time.process_time()
    simulation = Simulation(scenario, strategy, delay=delay, seed=seed)
    summary = simulation.run()
    seconds = time.process_time() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    assert simulation.trace
    if folder := os.environ.get("TRACES"):
        stem = f"{os.getpid()}-{next(_numbers)}"
        Path(folder, f"{stem}.yaml").write_text(dump_scenario(scenario), encoding="utf-8")
        simulation.trace.write(Path(folder, f"{stem}.json"))
    verdict = judge(scenario, simulation.trace.to_dict())
    return Run(summary, list(verdict.finished.values()), seconds, megabytes)


def cells(recipe: Recipe, instances: int) -> list[Scenario]:
    """Instances on the paper's 60 x 60 cell."""
    return [generate(Grid.open(60, 60), recipe, seed) for seed in range(instances)]


def flowtime(runs: Iterable[Run]) -> float:
    return fmean(each.summary.mean_flowtime for each in runs)


def lower_bound(scenario: Scenario) -> float:
    """Of the mean flowtime: each item is picked as soon as it is known and a robot can be there."""
    site, floor = scenario.site, Floor(scenario.site.grid.exits())
    starts = [robot.start for robot in scenario.robots if robot.start]

    def earliest(place: Place, known: int, stations: list[Cell]) -> int:
        shelves = [each.cell for each in site.skus[place]] if isinstance(place, str) else [place]
        picked = floor.distances(starts, shelves).min(axis=0).clip(min=known)
        return int((picked + floor.distances(shelves, stations).min(axis=1)).min())

    flowtimes = []
    for order in scenario.orders:
        named = [order.request.station] if order.request.station else site.stations
        stations = [site.stations[each] if isinstance(each, str) else each for each in named]
        items = [(place, order.release) for place in order.request.items]
        for addition in order.additions:
            known = order.release + (addition.after or 0) if addition.at is None else addition.at
            items += [(place, known) for place in addition.items]
        flowtimes.append(max(earliest(*item, stations) for item in items) - order.release)
    return fmean(flowtimes)


def row(*values: object) -> None:
    """Print a row of a Markdown table."""
    texts = (f"{each:,.2f}" if isinstance(each, float) else str(each) for each in values)
    print(f"| {' | '.join(texts)} |", flush=True)


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))
