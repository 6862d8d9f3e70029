"""`adaptive` beside the paper's strategies: python -m benchmarks.planners --help"""

from __future__ import annotations

from dataclasses import fields, replace
from itertools import islice, product
from pathlib import Path
from statistics import fmean, median
from typing import Annotated
from unittest.mock import patch

import typer

from benchmarks.crowds import Floor, MapArgument, orders_a_step
from benchmarks.runs import (
    FirstSeedOption,
    Run,
    SeedsOption,
    cells,
    flowtime,
    header,
    lower_bound,
    row,
    run,
    run_in_parallel,
)
from dmapd_fleet import Scenario, Simulation, load_scenario, make_strategy
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.cli.simulate import DelayOption, LockstepOption, SeedOption
from dmapd_fleet.core.model.limits import MAX_ROBOTS
from dmapd_fleet.core.routing import switching
from dmapd_fleet.core.strategies.adaptive import Adaptive
from dmapd_fleet.core.strategies.adaptive.parts import Parts
from dmapd_fleet.files.maps.text_maps import load_map
from dmapd_fleet.sim.generators.scenarios import Recipe, generate

app = typer.Typer(add_completion=False, help=__doc__)

FEW = Recipe(orders=10, robots=10, reserves=10)
MANY = Recipe(orders=40, robots=40, reserves=10)
BACKLOG = Recipe(orders=500, robots=70, reserves=0)
KIVA_PEERS = {
    "PIBT": {50: 500 / 294, 200: 1000 / 346, 300: 1500 / 458},
    "RMCA, anytime": {50: 500 / 256},
}
"""These are the orders a step, by fleet size, of other planners' code on the Kiva map in lockstep.
"""


def _worst(runs: list[Run]) -> float:
    return fmean(each.summary.max_flowtime for each in runs)


@app.command()
def growing(instances: int = 200) -> None:
    """Flowtime when all orders are there at the start, and half of them grow."""
    header("Orders, robots", "Strategy", "Mean flowtime", "Against coop-tp", "Worst order", "Bound")
    for recipe in FEW, MANY:
        scenarios = cells(recipe, instances)
        size = f"{recipe.orders}, {recipe.robots + recipe.reserves}"
        bound = fmean(map(lower_bound, scenarios))
        results = {name: [run(s, name) for s in scenarios] for name in ("coop-tp", "adaptive")}
        for name, runs in results.items():
            ratio = flowtime(runs) / flowtime(results["coop-tp"])
            row(size, name, flowtime(runs), f"{ratio:.3f}", _worst(runs), bound)


@app.command()
def backlog(instances: int = 20, plot: Path | None = None) -> None:
    """Throughput with 500 orders waiting and 70 robots, and the cost of an update."""
    header("Strategy", "By step 1000", "Makespan", "Flowtime", "ms an update", "Searches an update")
    with_reserves = replace(BACKLOG, robots=40, reserves=30)
    results = {}
    for name, recipe in ("dynamic-tp", BACKLOG), ("coop-tp", with_reserves), ("adaptive", BACKLOG):
        results[name] = runs = [run(scenario, name) for scenario in cells(recipe, instances)]
        row(
            name,
            fmean(each.done_by(1000) for each in runs),
            fmean(each.summary.makespan for each in runs),
            flowtime(runs),
            fmean(each.summary.replan_ms.mean for each in runs),
            fmean(each.summary.searches_per_update for each in runs),
        )
    if plot:
        _plot_progress(results, plot)


def _plot_progress(results: dict[str, list[Run]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.subplots()
    for name, runs in results.items():
        steps = range(0, int(max(each.summary.makespan for each in runs)), 10)
        axes.plot(steps, [fmean(each.done_by(at) for each in runs) for at in steps], label=name)
    axes.set(xlabel="step", ylabel="orders complete", title="500 orders, 70 robots")
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


@app.command()
def deadlines(instances: int = 10) -> None:
    """Late orders, with the deadline at which dynamic-tp misses a fifth."""
    header("Orders", "Deadline", "Late: dynamic-tp", "Late: adaptive", "Ratio")
    for title, recipe in (
        ("40 at once, 50 robots", replace(MANY, robots=50, reserves=0)),
        ("500 at once, 70 robots", BACKLOG),
        ("300 arriving, 0.2 a step, 40 robots", Recipe(300, 40, 0, rate=0.2)),
    ):
        deadline = _missed_by_a_fifth(cells(recipe, instances))
        scenarios = cells(replace(recipe, deadline=deadline), instances)
        theirs, ours = (
            fmean(run(each, name).summary.late / recipe.orders for each in scenarios)
            for name in ("dynamic-tp", "adaptive")
        )
        row(title, deadline, f"{theirs:.1%}", f"{ours:.1%}", ours / theirs)


def _missed_by_a_fifth(scenarios: list[Scenario]) -> int:
    flowtimes = []
    for scenario in scenarios:
        simulation = Simulation(scenario, "dynamic-tp", trace=False)
        simulation.run()
        flowtimes += [(order.finished or 0) - order.release for order in simulation.all_orders()]
    return int(sorted(flowtimes)[len(flowtimes) * 4 // 5])


@app.command()
def parts(files: list[Path], instances: int = 50) -> None:
    """Mean flowtime with one part of adaptive switched off, on open cells and on these files."""
    sets = {"40 orders": cells(MANY, instances), "500 orders": cells(BACKLOG, instances // 10 + 1)}
    sets |= {path.stem: [load_scenario(path)] for path in files}
    variants = {"nothing": (1, Parts())}
    variants |= {part.name: (1, Parts(**{part.name: False})) for part in fields(Parts)}
    variants["all improvement (effort 0)"] = 0, Parts()
    header("Switched off", *sets)
    for title, (effort, kept) in variants.items():
        means = (flowtime(run(s, Adaptive(effort, 0, kept)) for s in it) for it in sets.values())
        row(title, *means)


@app.command()
def scenarios(
    files: list[Path],
    strategy: str = "adaptive",
    dispatch: str = "fifo",
    effort: float = 1,
    delay: DelayOption = 0,
    seed: SeedOption = 0,
    lockstep: LockstepOption = None,
) -> None:
    """One run of each file. Memory is the peak so far, so run a large file alone."""
    header(
        "Scenario", "Rule", "Flowtime", "Bound", "Worst order", "Makespan", "ETA error",
        "ms a step", "p99 step, ms", "p99 update, ms", "CPU, s", "MB",
    )  # fmt: skip
    for path in files:
        scenario = load_scenario(path)
        planner = make_strategy(strategy, dispatch=dispatch, effort=effort, seed=seed)
        result = run(scenario, planner, delay, seed, lockstep)
        figures = result.summary
        row(
            path.stem,
            "lockstep" if figures.lockstep else "server",
            figures.mean_flowtime,
            lower_bound(scenario),
            int(figures.max_flowtime),
            int(figures.makespan),
            "" if result.eta_error is None else f"{result.eta_error:.1%}",
            figures.step_ms.mean,
            figures.step_ms.p99,
            figures.replan_ms.p99,
            result.cpu_seconds,
            result.megabytes,
        )


@app.command()
def fleet_sizes(
    floor: MapArgument,
    sizes: Annotated[str, typer.Option(help="Robots, with commas.")] = "50,100,150,200,250,300",
    plot: Path | None = None,
    peers: Annotated[bool, typer.Option(help="Plot the peers' points on the Kiva map.")] = True,
    lockstep: Annotated[
        bool | None,
        typer.Option(help="Run only in lockstep, or only with turns and delays. By default, both."),
    ] = None,
    seeds: SeedsOption = 5,
    seed: FirstSeedOption = 0,
    jobs: JobsOption = None,
) -> None:
    """Orders a step against fleet size, on the order sets of benchmarks.crowds.

    The last column holds the median against the best median of a smaller fleet.
    """
    read, fleets = Floor.read(floor), sorted(set(map(int, sizes.split(","))))
    rules = {"lockstep": (0, 0.0)} if lockstep is not False else {}
    rules |= {} if lockstep else {"turns and delay 0.1": (1, 0.1)}
    trials = [
        (read.crowd(size, n, turn), "adaptive", delay, n)
        for (turn, delay), size, n in product(rules.values(), fleets, range(seed, seed + seeds))
    ]
    results = run_in_parallel(trials, jobs)
    curves: dict[str, dict[int, float]] = {name: {} for name in rules}
    header("Rule", "Robots", "Orders a step: median", "Worst", "Against smaller fleets")
    for name, size in product(rules, fleets):
        # A run that is illegal or incomplete counts as no throughput.
        rates = [0 if isinstance(r, str) else orders_a_step(r) for r in islice(results, seeds)]
        best = max(curves[name].values(), default=0)
        curves[name][size] = middle = median(rates)
        against = f"{middle / best:.1%}" if best else ""
        row(name, size, f"{middle:.3f}", f"{min(rates):.3f}" if min(rates) else "failed", against)
    if plot:
        _plot_sizes(curves, KIVA_PEERS if peers else {}, plot)


def _plot_sizes(
    curves: dict[str, dict[int, float]], peers: dict[str, dict[int, float]], path: Path
) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, curve in curves.items():
        axes.plot(*zip(*sorted(curve.items()), strict=True), "o-", label=f"adaptive: {name}")
    for (name, points), marker in zip(peers.items(), "s^", strict=False):
        axes.plot(list(points), list(points.values()), marker, label=f"{name}: lockstep, Kiva map")
    axes.set(xlabel="robots", ylabel="orders a step", xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


@app.command()
def routers(files: list[Path], delay: DelayOption = 0) -> None:
    """The mean flowtime of each file when adaptive may use only one of its two routers."""
    never = replace(switching.TUNING, min_robots=MAX_ROBOTS + 1)
    always = replace(switching.TUNING, min_robots=0, min_density=0, crowd=0)
    header("Scenario", "Whole routes", "Window")
    for path in files:
        scenario, figures = load_scenario(path), []
        for tuning in never, always:
            with patch.object(switching, "TUNING", tuning):
                figures.append(run(scenario, "adaptive", delay).summary.mean_flowtime)
        row(path.stem, *figures)


@app.command()
def scaling(map_file: Path, robots: int = 100) -> None:
    """CPU time for a fleet on a MovingAI map, and for one with ten times the robots and orders."""
    header("Robots", "Orders", "CPU, s", "Against the first")
    seconds = []
    for count in robots, 10 * robots:
        recipe = Recipe(3 * count, count, reserves=0, stations=100, rate=count / 500)
        seconds.append(run(generate(load_map(map_file), recipe), "adaptive").cpu_seconds)
        row(count, recipe.orders, seconds[-1], seconds[-1] / seconds[0])


if __name__ == "__main__":
    app()
