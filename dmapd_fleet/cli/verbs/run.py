"""`dmapd run`."""

from __future__ import annotations

import json
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table

from dmapd_fleet.cli import simulate
from dmapd_fleet.cli.output import console, print_problems, write_file, writing
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.core.strategies.registry import DEFAULT_STRATEGY
from dmapd_fleet.files.scenarios.reader import default_scenario_path
from dmapd_fleet.files.sheets.results import results_csv
from dmapd_fleet.sim.report.activities import OF_ORDERS
from dmapd_fleet.sim.report.bottleneck import bottleneck
from dmapd_fleet.sim.report.run_statistics import RunStatistics, run_statistics
from dmapd_fleet.sim.report.time_study import TimeStudy
from dmapd_fleet.sim.report.words import duration, on_time, readiness
from dmapd_fleet.sim.simulation import Simulation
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
    loaded = simulate.load_runnable(path, trace, csv, report)
    simulate.check_rule(loaded, delay, lockstep)
    simulate.note_ignored_options({strategy: planner}, dispatch, effort)
    simulation = Simulation(
        loaded, planner, delay=delay, seed=seed, trace=trace is not None, lockstep=lockstep
    )
    study = TimeStudy(simulation.fleet)
    summary = simulate.run_with_progress(simulation, len(loaded.orders), strategy)
    orders = simulation.all_orders()
    stats = run_statistics(study, orders, loaded.step_seconds, simulation.now)
    if trace and simulation.trace:
        with writing(trace):
            simulation.trace.write(trace)
    if csv:
        results = results_csv(
            orders,
            loaded.site.stations,
            timeline=loaded.timeline,
            zone=_zone(loaded),
            step_seconds=loaded.step_seconds,
        )
        write_file(csv, results)
    if report:
        # Imported here: matplotlib takes longer to load than a small run takes.
        from dmapd_fleet.sim.report.page import Heading, report_page

        method = _method(loaded, summary, f"{strategy} strategy, seed {seed}, delay {delay:g}")
        heading = Heading(path.stem, method, _clock_time(loaded, 0))
        write_file(report, report_page(heading, study, stats, summary, orders))
    if as_json:
        clock = {
            "step_seconds": loaded.step_seconds,
            "start_time": _time(loaded, 0),
            "end_time": _time(loaded, summary.makespan) if summary.completed else None,
        }
        print(
            json.dumps(
                {"strategy": strategy, **summary.to_dict(), **clock, **_headlines(stats, summary)}
            )
        )
    else:
        _print_summary(f"{path.name} with {strategy}", loaded, summary, stats)
    print_problems(summary.refused, "Refused: ", stderr=True)
    for kind, causes in ("Flat: ", summary.flat), ("Stuck: ", summary.stuck):
        print_problems([f"{name}: {cause}" for name, cause in causes.items()], kind, stderr=True)
    if summary.stuck:
        raise typer.Exit(simulate.WORK_LEFT)


def _headlines(stats: RunStatistics, summary: Summary) -> dict[str, object]:
    return {
        "orders_per_hour": stats.orders_per_hour,
        "order_time": dict.fromkeys(OF_ORDERS, 0.0) | dict(stats.order_time),
        "robot_use": stats.fleet.overall,
        "station_use": {use.name: use.overall for use in stats.stations},
        "charger_use": {use.name: use.overall for use in stats.chargers},
        "bottleneck": bottleneck(stats, summary.stuck).sentence,
    }


def _method(scenario: Scenario, summary: Summary, planner: str) -> str:
    site, seconds = scenario.site, scenario.step_seconds
    steps = site.durations.pick, site.durations.unload, site.durations.turn
    pick, unload, turn = (duration(each * seconds) for each in steps)
    return (
        f"Robots drive at up to {site.frame.cell_size / seconds:.2g} m/s on cells of "
        f"{site.frame.cell_size:g} m, and need no time to speed up or stop. A pick takes {pick}, a "
        f"hand-over {unload} and a quarter turn {turn}. The rule of motion is "
        f"{simulate.rule_of(summary.lockstep)}. Planned by dmapd_fleet: {planner}."
    )


def _print_summary(title: str, scenario: Scenario, summary: Summary, stats: RunStatistics) -> None:
    grid, out = scenario.site.grid, console()
    out.print(
        f"{title}: {plural(len(scenario.robots), 'robot')} on {grid.width} x {grid.height} cells",
        style="bold",
    )
    rows = Table.grid(padding=(0, 3))
    rows.add_row("Rule", simulate.rule_of(summary.lockstep))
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
    if flowtime := sum(stats.order_time.values()):
        shares = {each: round(100 * steps / flowtime) for each, steps in stats.order_time.items()}
        parts = (f"{share}% {each.words}" for each, share in shares.items() if share)
        rows.add_row("Throughput", f"{plural(stats.orders_per_hour or 0, 'order')} an hour")
        rows.add_row("An order's time", ", ".join(parts))
        busiest = f"the busiest station {stats.stations[0].overall:.0%} ({stats.stations[0].name})"
        rows.add_row("Use", f"robots {stats.fleet.overall:.0%}, {busiest}")
        rows.add_row("Limit", bottleneck(stats, summary.stuck).sentence)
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
