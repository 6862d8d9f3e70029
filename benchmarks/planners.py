"""`adaptive` beside the paper's strategies: python -m benchmarks.planners --help"""

from __future__ import annotations

from dataclasses import fields, replace
from pathlib import Path
from statistics import fmean

import typer

from benchmarks.runs import Run, cells, flowtime, header, lower_bound, row, run
from dmapd_fleet import Scenario, Simulation, load_scenario, make_strategy
from dmapd_fleet.formats.maps import load_map
from dmapd_fleet.sim.generate import Recipe, generate
from dmapd_fleet.strategies.adaptive import Adaptive
from dmapd_fleet.strategies.adaptive.parts import Parts

app = typer.Typer(add_completion=False, help=__doc__)

FEW = Recipe(orders=10, robots=10, reserves=10)
MANY = Recipe(orders=40, robots=40, reserves=10)
BACKLOG = Recipe(orders=500, robots=70, reserves=0)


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
    files: list[Path], strategy: str = "adaptive", dispatch: str = "fifo", effort: float = 1
) -> None:
    """One run of each file. Memory is the peak so far, so run a large file alone."""
    header(
        "Scenario", "Flowtime", "Bound", "Worst order", "Makespan", "ms a step", "p99 step, ms",
        "p99 update, ms", "CPU, s", "MB",
    )  # fmt: skip
    for path in files:
        scenario = load_scenario(path)
        result = run(scenario, make_strategy(strategy, dispatch=dispatch, effort=effort))
        figures = result.summary
        row(
            path.stem,
            figures.mean_flowtime,
            lower_bound(scenario),
            int(figures.max_flowtime),
            int(figures.makespan),
            figures.step_ms.mean,
            figures.step_ms.p99,
            figures.replan_ms.p99,
            result.cpu_seconds,
            result.megabytes,
        )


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
