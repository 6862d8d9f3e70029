"""Sizing for a floor whose areas are not connected, so that each needs robots of its own."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.report.activities import Activity
from dmapd_fleet.sim.report.bottleneck import SATURATED
from dmapd_fleet.sim.report.run_statistics import RunStatistics
from dmapd_fleet.sim.report.time_study import TimeStudy


def stations_by_area(scenario: Scenario) -> dict[int, dict[str, Cell]]:
    """Return the stations of each area that has orders, keyed by the area's `Grid.region`."""
    site, demand = scenario.site, orders_by_area(scenario)
    cells = (o.request.station for o in scenario.orders if isinstance(o.request.station, tuple))
    areas: dict[int, dict[str, Cell]] = {area: {} for area in demand}
    for name, cell in (*site.stations.items(), *((site.grid.label(cell), cell) for cell in cells)):
        areas.get(site.grid.region(cell), {})[name] = cell
    return {area: stations for area, stations in areas.items() if stations}


def orders_by_area(scenario: Scenario) -> Counter[int]:
    """Count each area's orders. An order that several areas could serve counts in each."""
    return Counter(
        area for order in scenario.orders for area in sorted(_areas(scenario.site, order.request))
    )


def _areas(site: Site, order: NewOrder) -> set[int]:
    def cells(item: Place) -> list[Cell]:
        return [one.cell for one in site.skus.get(item, ())] if isinstance(item, str) else [item]

    if station := order.station:
        return {site.grid.region(site.stations[station] if isinstance(station, str) else station)}
    areas = set(map(site.grid.region, site.stations.values()))
    return areas.intersection(
        *(map(site.grid.region, its) for its in map(cells, order.items) if its)
    )


def areas_by_need(
    study: TimeStudy, stats: RunStatistics, orders: Sequence[Order], for_throughput: bool
) -> list[int]:
    """Sort a run's areas by how much one more robot should help, the most first."""
    region, has_robots = study.site.grid.region, set(study.areas.values())
    places = (*stats.stations, *stats.dispensers)
    saturated = {region(use.cell) for use in places if use.cell and use.busiest_hour >= SATURATED}
    by_area: defaultdict[int, list[Order]] = defaultdict(list)
    for order in orders:
        if order.station:
            by_area[region(order.station)].append(order)

    def need(area: int) -> tuple[float, ...]:
        complete = [order for order in by_area[area] if order.completion and order.finished]
        if for_throughput:
            return area not in has_robots, max(
                (order.finished or 0 for order in complete), default=0
            )
        waits = {order: study.parts_of(order).get(Activity.WAITING, 0) for order in complete}
        of_the_late = sum(steps for order, steps in waits.items() if order.late)
        helps = of_the_late > 0 and area not in saturated
        return area not in has_robots, helps, of_the_late, sum(waits.values())

    return sorted(by_area, key=need, reverse=True)


def with_next_robots_from(
    scenario: Scenario, place: int, count: int, areas: Sequence[int]
) -> Scenario:
    """Reorder the robots so that the `count` robots from index `place` on come from `areas`.

    `areas` is in order of preference. A fleet of n robots is the scenario's first n.
    """
    region, rest = scenario.site.grid.region, scenario.robots[place:]
    ranks = {area: rank for rank, area in enumerate(areas)}
    ranked = sorted(rest, key=lambda r: ranks.get(region(r.start or (0, 0)), len(ranks)))[:count]
    names = {robot.id for robot in ranked}
    others = (robot for robot in rest if robot.id not in names)
    return replace(scenario, robots=(*scenario.robots[:place], *ranked, *others))
