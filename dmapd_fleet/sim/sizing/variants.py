"""A scenario with another number of robots, stations, totes or chargers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import count, cycle, islice
from typing import NamedTuple

from dmapd_fleet.core.model.floor_rules import Kind
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import ChangeOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.sizing.areas import orders_by_area, stations_by_area
from dmapd_fleet.sim.sizing.room import place_for_a_station, places_to_stand
from dmapd_fleet.sim.ways import covered, ruled_cells


class Variant(NamedTuple):
    """The numbers of stations, totes a robot and chargers to try. None keeps the scenario's."""

    stations: int | None = None
    totes: int | None = None
    chargers: int | None = None

    def __str__(self) -> str:
        chosen = ((n, name) for name, n in self._asdict().items() if n is not None)
        return ", ".join(f"{n} {name[:-1] if n == 1 else name}" for n, name in chosen)


def varied(scenario: Scenario, variant: Variant) -> Scenario:
    """Apply a variant to a scenario, or raise `ValueError` if the site does not allow it."""
    if variant.stations is not None:
        scenario = _with_stations(scenario, variant.stations)
    if variant.chargers is not None:
        scenario = _with_chargers(scenario, variant.chargers)
    if variant.totes is not None:
        robots = tuple(replace(robot, totes=variant.totes) for robot in scenario.robots)
        scenario = replace(scenario, robots=robots)
    return scenario


def with_most_robots(scenario: Scenario, most: int) -> Scenario:
    """Fill each area that has orders with up to `most` robots, by copying the area's own."""
    region, areas = scenario.site.grid.region, stations_by_area(scenario)
    scenario = replace(scenario, robots=_mixed(scenario.robots))
    robots = list(scenario.robots)
    taken = {robot.id for robot in (*robots, *scenario.later_robots)}
    for area, stations in areas.items():
        own = [robot for robot in scenario.robots if robot.start and region(robot.start) == area]
        prefix = f"{own[0].id}-" if own and len(areas) > 1 else "r"
        names = _new_names(prefix, taken, len(own) + 1)
        cells = islice(_starts(scenario, area, list(stations.values())), max(most - len(own), 0))
        for cell, name, model in zip(cells, names, cycle(own or scenario.robots), strict=False):
            # The copy has only its kind's driver, since a robot's options identify one vehicle.
            shared = scenario.site.kinds.get(model.kind, Kind()).settings
            driver, options = shared.get("driver", ""), shared.get("driver_options", {})
            robots.append(
                replace(model, id=name, start=cell, driver=driver, driver_options=options)
            )
            taken.add(name)
    return replace(scenario, robots=tuple(robots))


def _mixed(robots: Sequence[RobotSpec]) -> tuple[RobotSpec, ...]:
    """Order robots so that the first few have every kind, and any more have them in proportion."""
    totals, seen = Counter(robot.kind for robot in robots), Counter[str]()
    turns: list[tuple[float, int]] = []
    for robot in robots:
        turns.append((seen[robot.kind] / totals[robot.kind], len(turns)))
        seen[robot.kind] += 1
    return tuple(robots[at] for _, at in sorted(turns))


def _starts(scenario: Scenario, area: int, stations: Sequence[Cell]) -> Iterator[Cell]:
    """Yield start cells in an area: its vacant parking places, then any cells with room."""
    region, starts = scenario.site.grid.region, [r.start for r in scenario.robots if r.start]
    grid, vacant = scenario.site.grid, []
    taken = {*covered(grid, (*starts, *scenario.later_starts)), *ruled_cells(scenario.site)}
    for cell in scenario.site.parking:
        if region(cell) == area and cell not in taken:
            vacant.append(cell)
            taken.update(covered(grid, [cell]))
    yield from vacant
    near = [cell for cell in starts if region(cell) == area] + vacant
    yield from places_to_stand(scenario, near or stations)


def _most_used(scenario: Scenario, places: Sequence[Cell]) -> list[Cell]:
    """Return the stations or chargers (`places`) of the area with the most orders per place.

    If an area has orders and none of the places, return that area's stations instead.
    """
    region, demand = scenario.site.grid.region, orders_by_area(scenario)
    areas = stations_by_area(scenario)
    own = {area: [cell for cell in places if region(cell) == area] for area in areas}
    if not own:
        return list(places)
    area = min(own, key=lambda each: len(own[each]) / demand[each])
    return own[area] or list(areas[area].values())


def with_robots(scenario: Scenario, robots: int) -> Scenario:
    """Keep only the scenario's first `robots` robots, and drop the events that name the others."""
    gone = {robot.id for robot in scenario.robots[robots:]}
    events = tuple(e for e in scenario.events if getattr(e.what, "robot", None) not in gone)
    return replace(scenario, robots=scenario.robots[:robots], events=events)


def _with_stations(scenario: Scenario, stations: int) -> Scenario:
    """Add or remove stations, and let the planner choose one for every order.

    If orders kept the stations that they name, a new station would get no work.
    """
    if scenario.site.station_hours:
        raise ValueError("has station_hours, so stations cannot be varied")
    site = replace(scenario.site, stations=dict(islice(scenario.site.stations.items(), stations)))
    if not site.stations:
        raise ValueError("has no named station to put others beside")
    if any(isinstance(e.what, ChangeOrder) and e.what.station for e in scenario.events):
        raise ValueError("has events that change an order's station, so stations cannot be varied")
    orders = tuple(replace(o, request=replace(o.request, station=None)) for o in scenario.orders)
    scenario = replace(scenario, site=site, orders=orders)
    names = _new_names("station", site.stations, len(site.stations) + 1)
    while len(site.stations) < stations:
        near = _most_used(scenario, list(site.stations.values()))
        if not (cell := place_for_a_station(scenario, near)):
            raise ValueError(
                f"has room for {plural(len(site.stations), 'station')}, not {stations}"
            )
        site = replace(site, stations={**site.stations, next(names): cell})
        scenario = replace(scenario, site=site)
    return scenario


def _with_chargers(scenario: Scenario, chargers: int) -> Scenario:
    site = scenario.site
    if not site.battery:
        raise ValueError("has no battery, so chargers change nothing")
    cells, first = site.chargers[:chargers], set(site.chargers)
    while len(cells) < chargers:
        near = _most_used(scenario, cells)
        near = [cell for cell in near if cell in first] or near
        if not (cell := next(places_to_stand(scenario, near), None)):
            raise ValueError(f"has room for {plural(len(cells), 'charger')}, not {chargers}")
        cells = (*cells, cell)
        scenario = replace(scenario, site=replace(site, chargers=cells))
    return replace(scenario, site=replace(site, chargers=cells))


def _new_names(prefix: str, taken: Container[str], first: int) -> Iterator[str]:
    return (name for number in count(first) if (name := f"{prefix}{number}") not in taken)
