"""`dmapd bench`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.output import console, table, writing
from dmapd_fleet.cli.pool import ClusterOption, JobsOption, resumable_pool
from dmapd_fleet.cli.progress import progress
from dmapd_fleet.cli.verbs.bench_league import league
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.paper import published
from dmapd_fleet.sim.paper.conditions import (
    BACKLOG,
    EXTRA_ROBOTS,
    PRIMARIES,
    Condition,
    Experiment,
    conditions_of,
)
from dmapd_fleet.sim.paper.estimates import Comparison, comparisons
from dmapd_fleet.sim.paper.report import write_report
from dmapd_fleet.sim.paper.run_log import Outcomes, RunLog, Trial

PAPER_INSTANCES = 500
QUICK_INSTANCES = 2
FAULTY_RUNS = 1

_TITLES = {
    "flowtime": "Mean flowtime",
    "completed": "Backlog: complete by step 1000",
    "reduction": "Table II: % under tp",
    "update_ms": "ms for an update",
}

app = typer.Typer(
    help="Repeat the paper's experiments, or play a League problem.", no_args_is_help=True
)
app.command()(league)


@app.command()
def paper(
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="The folder for the results. Runs that it already holds are not repeated, so "
            "an interrupted command can be resumed.",
        ),
    ] = Path("paper-results"),
    instances: Annotated[
        int,
        typer.Option(
            min=0,
            max=10_000,
            help="The number of random instances for each condition. With 0, only the tables "
            "and plots are written again.",
        ),
    ] = PAPER_INSTANCES,
    quick: Annotated[
        bool,
        typer.Option(
            "--quick",
            help=f"Run only {QUICK_INSTANCES} instances of each condition, and the backlog with "
            "only the smallest and the largest fleet.",
        ),
    ] = False,
    only: Annotated[
        list[Experiment] | None,
        typer.Option(help="Run only this experiment. The option may be repeated."),
    ] = None,
    printed: Annotated[
        bool,
        typer.Option(
            "--printed",
            help="Run only the conditions for which the paper prints a flowtime, a count or a "
            "reduction.",
        ),
    ] = False,
    adaptive: Annotated[
        bool,
        typer.Option(
            help="Run `adaptive` as well as the paper's four strategies. Those four take about "
            "six CPU hours in full, and `adaptive` far more."
        ),
    ] = True,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
) -> None:
    """Run the paper's experiments, and write tables and plots that compare the results with it.

    Every run is checked as by `dmapd check --trace`. One that is illegal or incomplete counts in no
    figure, and makes the command exit with 1.
    """
    conditions, err = _chosen(only or list(Experiment), printed, adaptive), console(stderr=True)
    if quick:
        instances = min(instances, QUICK_INSTANCES)
        conditions = [condition for condition in conditions if not _is_middle_backlog(condition)]
    with writing(output):
        output.mkdir(parents=True, exist_ok=True)
        run_log = RunLog(output / "runs.csv")
        if stale := run_log.from_other_builds:
            err.print(f"{output} has {plural(stale, 'run')} from another build of the planner.")
        _run(run_log, run_log.missing(conditions, instances), jobs, cluster)
        write_report(run_log.outcomes, output)
    _print_comparisons(list(comparisons(run_log.outcomes)))
    console().print(f"Tables and plots are in {output}")
    if faults := _faults(run_log.outcomes):
        runs = plural(len(faults), "run was", "runs were")
        err.print(f"{runs} illegal or incomplete, and so left out: {faults[0]}")
        raise typer.Exit(FAULTY_RUNS)


def _chosen(experiments: list[Experiment], printed: bool, adaptive: bool) -> list[Condition]:
    conditions = conditions_of(experiments, adaptive)
    if not printed:
        return conditions
    # Each figure of Table II is a mean over many conditions, and needs them all.
    table_ii = conditions_of({Experiment.TABLE}.intersection(experiments), adaptive=False)
    needed = {*published.FLOWTIMES, *published.COMPLETED, *table_ii}
    return [condition for condition in conditions if condition in needed]


def _is_middle_backlog(condition: Condition) -> bool:
    """Whether `--quick` skips this condition. Backlogs are slow, so it runs only the two ends."""
    extra = condition.robots + condition.reserves - PRIMARIES
    return condition.orders == BACKLOG and extra in EXTRA_ROBOTS[1:-1]


def _run(run_log: RunLog, trials: list[Trial], jobs: int | None, cluster: str | None) -> None:
    with resumable_pool(jobs, cluster) as pool, progress(len(trials), "runs") as report:
        for done, (_, instance) in enumerate(run_log.run(trials, pool), start=1):
            report(done, f"instance {instance + 1}")


def _faults(outcomes: Outcomes) -> list[str]:
    return [
        f"{condition}, instance {instance}: {run.fault}"
        for condition, runs in outcomes.items()
        for instance, run in runs.items()
        if run.fault
    ]


def _print_comparisons(compared: list[Comparison]) -> None:
    for measure, title in _TITLES.items():
        rows = table(title, "Ours", "Paper", "Difference", "Runs")
        for one in (one for one in compared if one.measure == measure):
            mean, margin, instances = one.ours
            ours = f"{mean:.2f}" + ("" if math.isnan(margin) else f" +/- {margin:.2f}")
            unit = "" if measure == "reduction" else "%"
            difference = f"{one.difference:+.1f}{unit}"
            rows.add_row(_describe(one), ours, f"{one.paper:.2f}", difference, str(instances))
        if rows.row_count:
            console().print(rows, "")


def _describe(compared: Comparison) -> str:
    condition = compared.condition
    if condition.orders == Condition(condition.strategy).orders:
        return (
            f"{condition.strategy}, {condition.width}x{condition.height}, p_add {condition.p_add}"
        )
    return f"{condition.strategy}, {condition.robots} + {condition.reserves} robots"
