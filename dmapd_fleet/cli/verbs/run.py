"""`dmapd run`."""

from __future__ import annotations

import json
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table

from dmapd_fleet.cli import simulate
from dmapd_fleet.cli.output import console, print_problems, write_file
from dmapd_fleet.cli.verbs.run_result import RunResult
from dmapd_fleet.cli.verbs.run_site import play_site
from dmapd_fleet.cli.verbs.run_warehouse import play_warehouse
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.core.strategies.registry import DEFAULT_STRATEGY, make_strategy
from dmapd_fleet.files.scenarios.reader import default_scenario_path
from dmapd_fleet.files.sheets.results import results_csv
from dmapd_fleet.files.traces.poses import poses_csv
from dmapd_fleet.sim.modules import Options
from dmapd_fleet.sim.report.words import on_time, readiness
from dmapd_fleet.sim.summary import Spread, Summary


def run(
    scenario: simulate.ScenarioArgument = None,
    strategy: simulate.StrategyOption = DEFAULT_STRATEGY,
    dispatch: simulate.DispatchOption = simulate.DispatchChoice.FIFO,
    effort: simulate.EffortOption = simulate.DEFAULT_EFFORT,
    delay: simulate.DelayOption = 0.0,
    lockstep: simulate.LockstepOption = None,
    seed: simulate.SeedOption = 0,
    trace: Annotated[
        Path | None,
        typer.Option(
            help="Write every move, pick and delivery to this JSON file, for `dmapd replay` "
            "and `dmapd check`."
        ),
    ] = None,
    poses: Annotated[
        Path | None,
        typer.Option(
            help="Write where each robot was to this CSV file, in seconds and metres. Its columns "
            "are `robot`, `seconds`, `level`, `x` and `y`."
        ),
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(help="Write each order's result to this CSV file.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(help="Write a report on where the time went to this HTML file.")
    ] = None,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json",
            help="Print one JSON object instead of the summary. It has the fields of the "
            "Python `Summary`, and `strategy`, `step_seconds`, `start_time`, `end_time`, "
            "`orders_per_hour`, `order_time`, `robot_use`, `station_use`, `charger_use` "
            "and `bottleneck`.",
        ),
    ] = False,
) -> None:
    """Simulate a scenario without ROS, as fast as possible, and print a summary.

    Exits with 0 if every order that was not cancelled is complete, 1 if some cannot be completed,
    and 2 for bad input.
    """
    path = scenario or default_scenario_path()
    planner = simulate.chosen_strategy(strategy, dispatch, effort, seed)
    simulate.check_delay(delay)
    loaded = simulate.load_runnable(path, trace, poses, csv, report, or_warehouse=True)
    simulate.check_rule(loaded, delay, lockstep)
    simulate.note_ignored_options({strategy: planner}, dispatch, effort)
    options = Options(lambda: planner, delay, seed, bool(trace or poses), lockstep)
    if isinstance(loaded, Warehouse):
        # Each module needs a planner of its own, which it may make in another process.
        make = partial(make_strategy, strategy, dispatch=dispatch.value, effort=effort, seed=seed)
        options = options._replace(strategy=make)
        result = play_warehouse(loaded, options, strategy, trace, keep_trace=bool(poses))
    else:
        result = play_site(loaded, options, strategy, trace, keep_trace=bool(poses))
    summary = result.summary
    if result.trace:
        write_file(poses, poses_csv(loaded, result.trace))
    if csv:
        results = results_csv(
            result.orders,
            loaded.site.stations,
            timeline=loaded.timeline,
            zone=_zone(loaded),
            step_seconds=loaded.step_seconds,
            label=loaded.site.grid.label,
        )
        write_file(csv, results)
    if report:
        planned = f"Planned by dmapd_fleet: {strategy} strategy, seed {seed}, delay {delay:g}."
        write_file(report, result.page(path.stem, planned, _clock_time(loaded, 0)))
    if as_json:
        clock = {
            "step_seconds": loaded.step_seconds,
            "start_time": _time(loaded, 0),
            "end_time": _time(loaded, summary.makespan) if summary.completed else None,
        }
        print(json.dumps({"strategy": strategy, **summary.to_dict(), **clock, **result.figures}))
    else:
        _print_summary(f"{path.name} with {strategy}", loaded, result)
    print_problems(summary.refused, "Refused: ", stderr=True)
    for kind, causes in ("Flat: ", summary.flat), ("Stuck: ", summary.stuck):
        print_problems([f"{name}: {cause}" for name, cause in causes.items()], kind, stderr=True)
    if summary.stuck:
        raise typer.Exit(simulate.WORK_LEFT)


def _print_summary(title: str, scenario: Scenario, result: RunResult) -> None:
    out, summary = console(), result.summary
    out.print(f"{title}: {result.setting}", style="bold")
    rows = Table.grid(padding=(0, 3))
    rows.add_row("Rule", result.rule)
    cancelled = f"; {summary.cancelled} more cancelled" if summary.cancelled else ""
    complete = f"{summary.completed} of {summary.orders} complete"
    rows.add_row("Orders", f"{complete}, {summary.late} late{cancelled}")
    if summary.on_time is not None:
        rows.add_row("On time", f"{on_time(summary.on_time)} of those with a deadline")
    for van in summary.vans:
        counts = f"{van.completed} of {van.orders} complete, {van.late} late"
        rows.add_row(f"Van {van.van}", f"{counts}; {readiness(van, scenario.step_seconds)}")
    if summary.completed:
        tail = f"95th percentile {summary.p95_flowtime:.0f}, worst {summary.max_flowtime:.0f}"
        only = f"; without the {len(summary.stuck):,} left incomplete" if summary.stuck else ""
        rows.add_row("Flowtime", f"mean {summary.mean_flowtime:.1f} steps, {tail}{only}")
        steps, moves = plural(summary.makespan, "step"), plural(summary.moves, "move")
        rows.add_row("Makespan", f"{steps}, {moves}{only}")
        if scenario.step_seconds != 1 or scenario.start_time:
            rows.add_row("In clock time", _in_clock_time(scenario, summary))
    for row in result.rows:
        rows.add_row(*row)
    if summary.lowest_charge is not None:
        rows.add_row("Lowest charge", f"{summary.lowest_charge:.0%}")
    if summary.replan_ms.max:
        rows.add_row("Planning an update", _spread(summary.replan_ms))
    rows.add_row("Planning a step", _spread(summary.step_ms))
    out.print(rows)


def _in_clock_time(scenario: Scenario, summary: Summary) -> str:
    steps = summary.mean_flowtime, summary.max_flowtime, summary.makespan
    mean, worst, makespan = (timedelta(seconds=round(n * scenario.step_seconds)) for n in steps)
    text = f"flowtime mean {mean}, worst {worst}; makespan {makespan}"
    end = _time(scenario, summary.makespan)
    return f"{text}, until {end}" if end else text


def _zone(scenario: Scenario) -> tzinfo:
    return scenario.time_zone or (scenario.start_time and scenario.start_time.tzinfo) or UTC


def _clock_time(scenario: Scenario, step: float) -> datetime | None:
    timeline = scenario.timeline
    return timeline.time_of(step).astimezone(_zone(scenario)) if timeline else None


def _time(scenario: Scenario, step: float) -> str | None:
    time = _clock_time(scenario, step)
    return time.isoformat(timespec="seconds") if time else None


def _spread(ms: Spread) -> str:
    return f"mean {ms.mean:.2f} ms, 99th percentile {ms.p99:.2f}, worst {ms.max:.2f}"
