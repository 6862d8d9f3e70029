"""What the benchmarks of planning share: judged runs, a lower bound, and tables of results."""

from __future__ import annotations

import os
import resource
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import fmean, median
from typing import Annotated, Any

import typer
from joblib import delayed

from dmapd_fleet import Scenario, Simulation, Strategy, Summary, judge
from dmapd_fleet._kernel import Floor
from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.strategies import STRATEGIES
from dmapd_fleet.files.scenarios.writer import dump_scenario
from dmapd_fleet.sim.generators.scenarios import Recipe, generate
from dmapd_fleet.sim.judge import IllegalTrace
from dmapd_fleet.sim.workers import workers

SeedsOption = Annotated[int, typer.Option(min=1, help="The number of seeds to run.")]
FirstSeedOption = Annotated[int, typer.Option(help="The first seed.")]
SaveOption = Annotated[
    Path | None, typer.Option(help="Write the scenarios to this folder, and run none.")
]

_numbers = count()


@dataclass(frozen=True)
class Run:
    summary: Summary
    finishes: Sequence[float]
    cpu_seconds: float
    megabytes: int
    """This is the process's peak memory when the run ended, before its trace was judged."""
    eta_error: float | None
    """See `EtaWatch.error`."""

    def done_by(self, step: int) -> int:
        return sum(finish <= step for finish in self.finishes)


class EtaWatch:
    """Notes each order's ETA at the end of the step of its first pick."""

    def __init__(self, simulation: Simulation) -> None:
        self._picked_at: dict[str, float] = {}
        self._fresh: list[Order] = []
        self._etas: dict[str, float] = {}
        self._clock = simulation.fleet.log.clock
        simulation.fleet.log.listen(OrderChanged, self._on_order)

    def look(self, _: Simulation) -> None:
        """Note the new ETAs. Call it after each step. A held-up or complete order has no ETA."""
        for order in self._fresh:
            if order.finished is None and order.eta is not None:
                self._etas[order.id] = order.eta
        self._fresh.clear()

    def error(self, finished: Mapping[str, float]) -> float | None:
        """Return the ETAs' mean absolute error, as a share of the mean time that was left.

        Items that are added after the first pick count as error.
        """
        names = [name for name in self._etas if name in finished]
        left = sum(finished[name] - self._picked_at[name] for name in names)
        return sum(abs(self._etas[n] - finished[n]) for n in names) / left if left else None

    def _on_order(self, change: OrderChanged) -> None:
        if change.event is OrderEvent.PICKED and change.subject.id not in self._picked_at:
            self._picked_at[change.subject.id] = self._clock.now
            self._fresh.append(change.subject)


def run(
    scenario: Scenario,
    strategy: Strategy | str,
    delay: float = 0,
    seed: int = 0,
    lockstep: bool | None = None,
) -> Run:
    """Run and judge a scenario, and raise unless the run is legal and complete.

    If the environment has TRACES=FOLDER, the scenario and the trace are written to that folder.
    """
    began = time.process_time()
    simulation = Simulation(scenario, strategy, delay=delay, seed=seed, lockstep=lockstep)
    etas = EtaWatch(simulation)
    summary = simulation.run(on_step=etas.look)
    seconds = time.process_time() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    assert simulation.trace
    if folder := os.environ.get("TRACES"):
        stem = f"{os.getpid()}-{next(_numbers)}"
        Path(folder, f"{stem}.yaml").write_text(dump_scenario(scenario), encoding="utf-8")
        simulation.trace.write(Path(folder, f"{stem}.json"))
    verdict = judge(scenario, simulation.trace.to_dict())
    finishes = list(verdict.finished.values())
    return Run(summary, finishes, seconds, megabytes, etas.error(verdict.finished))


def run_in_parallel(trials: Iterable[tuple[Any, ...]], jobs: int | None) -> Iterator[Run | str]:
    """Call `run` with each tuple of arguments, and yield its result or the judge's objection."""
    with workers(jobs) as pool:
        yield from pool(delayed(_run_or_objection)(*each) for each in trials)


def _run_or_objection(*arguments: Any) -> Run | str:
    try:
        return run(*arguments)
    except IllegalTrace as error:
        return str(error)


def save_scenarios(scenarios: Mapping[int, Scenario], folder: Path, stem: str) -> None:
    """Write each seed's scenario to a file of its own."""
    folder.mkdir(parents=True, exist_ok=True)
    for seed, scenario in scenarios.items():
        (folder / f"{stem}-seed-{seed}.yaml").write_text(dump_scenario(scenario), encoding="utf-8")


def cells(recipe: Recipe, instances: int) -> list[Scenario]:
    """Generate scenarios on the paper's open 60 x 60 floor, with seeds from 0."""
    return [generate(Grid.open(60, 60), recipe, seed) for seed in range(instances)]


def flowtime(runs: Iterable[Run]) -> float:
    return fmean(each.summary.mean_flowtime for each in runs)


def lower_bound(scenario: Scenario) -> float:
    """Bound the mean flowtime from below, as if every item had a robot of its own.

    Each item is picked as soon as it is known and some robot could be there.
    """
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


@dataclass(frozen=True)
class Column:
    """One figure of a run, its format, and how to choose the worst of several."""

    title: str
    of: Callable[[Run], float | None]
    form: str
    worst: Callable[[Iterable[float]], float] = max

    def text(self, runs: Iterable[Run], combine: Callable[[list[float]], float] = median) -> str:
        values = [value for each in runs if (value := self.of(each)) is not None]
        return format(combine(values), self.form) if values else ""


def print_runs(
    columns: Sequence[Column], seeds: Iterable[int], results: Iterable[Run | str]
) -> None:
    """Print each seed's run, then the median and the worst. Exit with 1 if a run failed."""
    header("Seed", *(column.title for column in columns))
    runs, failed = [], False
    for seed, result in zip(seeds, results, strict=True):
        if isinstance(result, str):
            row(seed, f"failed: {result}")
            failed = True
        else:
            row(seed, *(column.text([result]) for column in columns))
            runs.append(result)
    if failed:
        raise typer.Exit(1)
    row("Median", *(column.text(runs) for column in columns))
    row("Worst", *(column.text(runs, column.worst) for column in columns))


def play_random_sites(site_for: Callable[[int], Scenario], seeds: range, jobs: int | None) -> None:
    """Play a site for each seed, under each strategy in turn, and exit with 1 if a run fails."""
    names = list(STRATEGIES)
    trials = ((site_for(n), names[n % len(names)], 0.2 * (n % 2), n) for n in seeds)
    moves = failed = 0
    for number, result in zip(seeds, run_in_parallel(trials, jobs), strict=True):
        if isinstance(result, str):
            failed += 1
            print(f"seed {number}: {result}", flush=True)
        else:
            moves += result.summary.moves
    print(f"{moves:,} legal moves; {failed} of {len(seeds)} runs failed")
    raise typer.Exit(failed > 0)
