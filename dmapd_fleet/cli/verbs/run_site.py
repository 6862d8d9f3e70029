"""The part of `dmapd run` that plays one site."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path

from dmapd_fleet.cli import simulate
from dmapd_fleet.cli.output import writing
from dmapd_fleet.cli.verbs.run_result import RunResult
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.modules import Options
from dmapd_fleet.sim.report.activities import OF_ORDERS
from dmapd_fleet.sim.report.bottleneck import bottleneck
from dmapd_fleet.sim.report.run_statistics import RunStatistics, run_statistics
from dmapd_fleet.sim.report.time_study import TimeStudy
from dmapd_fleet.sim.report.words import duration


def play_site(
    scenario: Scenario, options: Options, name: str, trace: Path | None, keep_trace: bool
) -> RunResult:
    """Simulate the site, showing `name` beside the progress, and write its trace."""
    simulation = options.simulation(scenario)
    study = TimeStudy(simulation.fleet)
    summary = simulate.run_with_progress(simulation, len(scenario.orders), name)
    orders = simulation.all_orders()
    stats = run_statistics(study, orders, scenario.step_seconds, simulation.now)
    if trace and simulation.trace:
        with writing(trace):
            simulation.trace.write(trace)

    def page(title: str, planner: str, step_0: datetime | None) -> str:
        # Imported here: matplotlib takes longer to load than a small run takes.
        from dmapd_fleet.sim.report.page import Heading, report_page

        heading = Heading(title, f"{method(scenario, summary.lockstep)} {planner}", step_0)
        return report_page(heading, study, stats, summary, orders)

    limit = bottleneck(stats, summary.stuck).sentence
    return RunResult(
        summary,
        orders,
        f"{plural(len(scenario.robots), 'robot')} on {simulate.floor_of(scenario.site)}",
        simulate.rule_of(summary.lockstep),
        _rows(stats, limit),
        headlines(stats, limit),
        page,
        simulation.trace.to_dict() if keep_trace and simulation.trace else None,
    )


def headlines(stats: RunStatistics, limit: str) -> dict[str, object]:
    return {
        "orders_per_hour": stats.orders_per_hour,
        "order_time": dict.fromkeys(OF_ORDERS, 0.0) | dict(stats.order_time),
        "robot_use": stats.fleet.overall,
        "station_use": {use.name: use.overall for use in stats.stations},
        "charger_use": {use.name: use.overall for use in stats.chargers},
        "bottleneck": limit,
    }


def method(scenario: Scenario, lockstep: bool) -> str:
    """Say how the site's robots were simulated, for the report's footnote."""
    site, seconds = scenario.site, scenario.step_seconds
    steps = site.durations.pick, site.durations.unload, site.durations.turn
    pick, unload, turn = (duration(each * seconds) for each in steps)
    floor = f"on cells of {site.frame.cell_size:g} m"
    if graph := site.graph:
        floor = f"along lanes, with a radius of up to {graph.radius:g} m"
    return (
        f"Robots drive at up to {site.frame.cell_size / seconds:.2g} m/s {floor}, and need no time "
        f"to speed up or stop. A pick takes {pick}, a hand-over {unload} and a quarter turn "
        f"{turn}. The rule of motion is {simulate.rule_of(lockstep)}."
    )


def use(stats: RunStatistics) -> str:
    busiest = f"the busiest station {stats.stations[0].overall:.0%} ({stats.stations[0].name})"
    return f"robots {stats.fleet.overall:.0%}, {busiest}"


def _rows(stats: RunStatistics, limit: str) -> list[tuple[str, str]]:
    if not (flowtime := sum(stats.order_time.values())):
        return []
    shares = {each: round(100 * steps / flowtime) for each, steps in stats.order_time.items()}
    parts = (f"{share}% {each.words}" for each, share in shares.items() if share)
    return [
        ("Throughput", f"{plural(stats.orders_per_hour or 0, 'order')} an hour"),
        ("An order's time", ", ".join(parts)),
        ("Use", use(stats)),
        ("Limit", limit),
    ]
