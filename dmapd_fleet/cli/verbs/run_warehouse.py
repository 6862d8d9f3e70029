"""The part of `dmapd run` that plays a warehouse."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from dmapd_fleet.cli import simulate
from dmapd_fleet.cli.output import writing
from dmapd_fleet.cli.progress import progress
from dmapd_fleet.cli.verbs import run_site
from dmapd_fleet.cli.verbs.run_result import RunResult
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.modules import Options
from dmapd_fleet.sim.report.warehouse_bottleneck import module_bottleneck, warehouse_bottleneck
from dmapd_fleet.sim.report.warehouse_study import (
    ModuleStatistics,
    WarehouseStatistics,
    WarehouseStudy,
)
from dmapd_fleet.sim.warehouse import WarehouseSimulation


def play_warehouse(
    warehouse: Warehouse, options: Options, name: str, trace: Path | None, keep_trace: bool
) -> RunResult:
    """Simulate the warehouse, showing `name` beside the progress, and write its trace."""
    with WarehouseSimulation(warehouse, options) as simulation:
        study = WarehouseStudy(warehouse, simulation)
        with progress(len(warehouse.orders), "orders") as report:

            def on_step(run: WarehouseSimulation) -> None:
                study.observe()
                report(run.completed, f"{name}, step {run.now:.0f}")

            summary = simulation.run(on_step=on_step)
        stats = study.statistics(orders := simulation.all_orders())
        if trace:
            with writing(trace):
                simulation.write_trace(trace)
        kept = simulation.trace() if keep_trace else None
    lockstep = {module: each.summary.lockstep for module, each in stats.modules.items()}

    def page(title: str, planner: str, step_0: datetime | None) -> str:
        # Imported here: matplotlib takes longer to load than a small run takes.
        from dmapd_fleet.sim.report.page import Heading
        from dmapd_fleet.sim.report.warehouse_page import warehouse_page

        methods = {
            n: run_site.method(m.scenario, lockstep[n]) for n, m in warehouse.modules.items()
        }
        heading = Heading(title, f"{_by_module(methods, ' ')} {planner}", step_0)
        return warehouse_page(heading, stats, summary, orders)

    limit = warehouse_bottleneck(stats, summary.stuck).sentence
    return RunResult(
        summary,
        orders,
        f"{plural(stats.robots, 'robot')} in {plural(len(stats.modules), 'module')}",
        _by_module({module: simulate.rule_of(its) for module, its in lockstep.items()}, "\n"),
        list(_rows(stats, limit)),
        {
            "orders_per_hour": stats.orders_per_hour,
            "robot_use": stats.robot_use,
            "bottleneck": limit,
            "consolidation": asdict(stats.consolidation) | {"slot_wait": stats.slot_wait},
            "modules": {module: _figures(each) for module, each in stats.modules.items()},
        },
        page,
        kept,
    )


def _by_module(texts: Mapping[str, str], separator: str) -> str:
    """Give each different text once, after the names of its modules unless all agree."""
    modules = defaultdict(list)
    for name, text in texts.items():
        modules[text].append(name)
    named = (f"In {', '.join(names)}: {text}" for text, names in modules.items())
    return separator.join(named if len(modules) > 1 else modules)


def _figures(module: ModuleStatistics) -> dict[str, object]:
    own = {"robots": len(module.stats.robot_time), "last_parts": module.last}
    headlines = run_site.headlines(module.stats, module_bottleneck(module).sentence)
    return own | module.summary.to_dict() | headlines


def _rows(stats: WarehouseStatistics, limit: str) -> Iterator[tuple[str, str]]:
    if stats.complete:
        yield "Throughput", f"{plural(stats.orders_per_hour or 0, 'order')} an hour"
    for name, module in stats.modules.items():
        robots = plural(len(module.stats.robot_time), "robot")
        parts = f"{plural(module.summary.completed, 'part')} by {robots}"
        last = f"last for {plural(module.last, 'order')}"
        yield f"Module {name}", f"{parts}, {last}; use: {run_site.use(module.stats)}"
    use = stats.consolidation
    of = "with no limit" if use.slots is None else f"of {use.slots:,}"
    waits = f"; waiting for one is {stats.slot_wait:.0%} of an order's time" * bool(use.slots)
    yield "Slots", f"at most {use.most_in_use:,} in use {of}, mean {use.mean_in_use:.1f}{waits}"
    if use.went_ahead:
        yield "Sent ahead", f"{plural(use.went_ahead, 'part')}, for lack of a slot to wait in"
    if use.overdue:
        yield "Out too long", f"{plural(use.overdue, 'part')}, beyond the module's max_wait"
    if use.moved:
        yield "Moved", f"{plural(use.moved, 'item')}, taken back from one module for another"
    if stats.complete:
        yield "Limit", limit
