"""A warehouse run's report: its customers' orders, its slots, and then each module."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.report import page
from dmapd_fleet.sim.report.warehouse_bottleneck import (
    in_a_module,
    module_bottleneck,
    warehouse_bottleneck,
)
from dmapd_fleet.sim.report.warehouse_study import ModuleStatistics, WarehouseStatistics
from dmapd_fleet.sim.summary import Summary


def warehouse_page(
    heading: page.Heading,
    stats: WarehouseStatistics,
    summary: Summary,
    orders: Sequence[Order],
) -> str:
    """Return the report as HTML. Every name that comes from the user is escaped here."""
    metres = sum(each.stats.metres for each in stats.modules.values())
    details = page.template("warehouse.html").substitute(
        modules="".join(_row(name, each, stats) for name, each in stats.modules.items()),
        slots=_slots(stats),
        each_module="".join(_module(name, each) for name, each in stats.modules.items()),
    )
    overview = page.Overview(
        f"{plural(stats.robots, 'robot')} in {plural(len(stats.modules), 'module')}",
        warehouse_bottleneck(stats, summary.stuck).sentence,
        stats.robot_use,
        metres,
    )
    return page.whole_page(heading, overview, stats, summary, orders, details)


def _row(name: str, module: ModuleStatistics, stats: WarehouseStatistics) -> str:
    station = module.stats.stations[0].overall
    return (
        f'<tr><th><a href="#module-{escape(name)}">{escape(name)}</a>'
        f"<td>{len(module.stats.robot_time):,}<td>{module.summary.completed:,}"
        f"<td>{module.stats.fleet.overall:.0%}<td>{station:.0%}"
        f"<td>{module.last / (len(stats.complete) or 1):.0%}"
    )


def _slots(stats: WarehouseStatistics) -> str:
    use = stats.consolidation
    rows = {
        "Slots": "no limit" if use.slots is None else f"{use.slots:,}",
        "Most in use": f"{use.most_in_use:,}",
        "Mean in use": f"{use.mean_in_use:.1f}",
        "An order's time spent waiting for one": f"{stats.slot_wait:.0%}",
        "Parts that went on ahead of their order": f"{use.went_ahead:,}",
        "Parts that were outside their module too long": f"{use.overdue:,}",
        "Items that were moved to another module": f"{use.moved:,}",
    }
    return "".join(f"<tr><th>{name}<td>{value}" for name, value in rows.items())


def _module(name: str, module: ModuleStatistics) -> str:
    stats = module.stats
    return page.template("module.html").substitute(
        name=escape(name),
        bottleneck=escape(module_bottleneck(module).sentence),
        part_time=in_a_module(page.order_time(stats)),
        robots=in_a_module(page.robots(stats)),
        places=page.places(stats),
    )
