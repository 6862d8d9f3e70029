"""Totes, busy stations and holds: python -m benchmarks.picking_site --help"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.depot import DAYS
from benchmarks.runs import (
    Column,
    FirstSeedOption,
    SaveOption,
    SeedsOption,
    header,
    print_runs,
    row,
    run,
    run_in_parallel,
    save_scenarios,
)
from dmapd_fleet import load_scenario, make_strategy
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.cli.simulate import DelayOption, LockstepOption, SeedOption, StrategyOption

app = typer.Typer(add_completion=False, help=__doc__)

COLUMNS = (
    Column("On time", lambda each: each.summary.on_time, ".1%", worst=min),
    Column("Mean flowtime", lambda each: each.summary.mean_flowtime, ",.1f"),
    Column("Worst order", lambda each: each.summary.max_flowtime, ",.0f"),
    Column("Makespan", lambda each: each.summary.makespan, ",.0f"),
    Column("CPU, s", lambda each: each.cpu_seconds, ".1f"),
)


@app.command()
def days(
    day: Annotated[str, typer.Argument(help=f"The kind of day: {', '.join(DAYS)}.")],
    totes: Annotated[int, typer.Option(min=1, help="The totes on every robot.")] = 1,
    strategy: StrategyOption = "adaptive",
    delay: DelayOption = 0,
    seeds: SeedsOption = 10,
    seed: FirstSeedOption = 0,
    jobs: JobsOption = None,
    save: SaveOption = None,
) -> None:
    """One day at the depot for each seed. Exits with 1 if a run is incomplete."""
    if day not in DAYS:
        raise typer.BadParameter(f"the days are {', '.join(DAYS)}")
    scenarios = {n: DAYS[day].scenario(n, totes) for n in range(seed, seed + seeds)}
    if save:
        save_scenarios(scenarios, save, day)
        return
    trials = [(scenario, strategy, delay, n) for n, scenario in scenarios.items()]
    print_runs(COLUMNS, scenarios, run_in_parallel(trials, jobs))


@app.command()
def orders(
    files: list[Path],
    totes: int = 1,
    strategy: str = "adaptive",
    delay: DelayOption = 0,
    seed: SeedOption = 0,
    lockstep: LockstepOption = None,
) -> None:
    """One run of each file, with so many totes on every robot."""
    header("Scenario", "Rule", "Flowtime", "Worst order", "Makespan", "On time", "CPU, s")
    for path in files:
        scenario = load_scenario(path)
        scenario = replace(scenario, robots=[replace(r, totes=totes) for r in scenario.robots])
        result = run(scenario, make_strategy(strategy, seed=seed), delay, seed, lockstep)
        figures = result.summary
        row(
            path.stem,
            "lockstep" if figures.lockstep else "server",
            figures.mean_flowtime,
            int(figures.max_flowtime),
            int(figures.makespan),
            "" if figures.on_time is None else f"{figures.on_time:.1%}",
            result.cpu_seconds,
        )


@app.command()
def holds(file: Path, steps: int = 400, every: int = 3, seed: SeedOption = 0) -> None:
    """Hold each order for STEPS steps. Keep one order in EVERY, so that robots are spare."""
    scenario = load_scenario(file)
    held = [
        replace(each, request=replace(each.request, hold_until=each.release + steps))
        for each in scenario.orders[seed % every :: every]
    ]
    withheld = [
        replace(each, request=replace(each.request, hold_until=None), release=each.release + steps)
        for each in held
    ]
    header("Orders", "Steps from the hold's end to the hand-over", "The same, if withheld instead")
    with_holds, without = (
        run(replace(scenario, orders=some), make_strategy("adaptive", seed=seed)).summary
        for some in (held, withheld)
    )
    row(len(held), with_holds.mean_flowtime - steps, without.mean_flowtime)


if __name__ == "__main__":
    app()
