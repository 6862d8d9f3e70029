"""A scenario with another number of robots, stations, totes or chargers."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import count, cycle, islice
from typing import NamedTuple

from dmapd_fleet.model.requests import AddRobot, ChangeOrder
from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.sizing.room import place_for_a_station, places_to_stand


class Variant(NamedTuple):
    """Each is None to leave it as the scenario has it."""

    stations: int | None = None
    totes: int | None = None
    chargers: int | None = None

    def __str__(self) -> str:
        chosen = ((n, name) for name, n in self._asdict().items() if n is not None)
        return ", ".join(f"{n} {name[:-1] if n == 1 else name}" for n, name in chosen)


def varied(scenario: Scenario, variant: Variant) -> Scenario:
    """Raises `ValueError` if the floor has no room."""
    if variant.stations is not None:
        scenario = _with_stations(scenario, variant.stations)
    if variant.chargers is not None:
        scenario = _with_chargers(scenario, variant.chargers)
    if variant.totes is not None:
        robots = tuple(replace(robot, totes=variant.totes) for robot in scenario.robots)
        scenario = replace(scenario, robots=robots)
    return scenario


def with_most_robots(scenario: Scenario, most: int) -> Scenario:
    """More robots like its own, in turn: in its parking places, then wherever there is room."""
    starts = [robot.start for robot in scenario.robots if robot.start]
    taken = {*starts, *scenario.later_starts}
    vacant = [cell for cell in dict.fromkeys(scenario.site.parking) if cell not in taken]
    wanted = max(most - len(scenario.robots), 0)
    cells = [*vacant, *islice(places_to_stand(scenario, starts + vacant), wanted)][:wanted]
    joiners = (event.what.spec for event in scenario.events if isinstance(event.what, AddRobot))
    names = _new_names("r", {robot.id for robot in (*scenario.robots, *joiners)}, len(starts) + 1)
    more = (
        # A driver's options name one vehicle.
        replace(model, id=name, start=cell, driver="", driver_options={})
        for cell, name, model in zip(cells, names, cycle(scenario.robots), strict=False)
    )
    return replace(scenario, robots=(*scenario.robots, *more)[:most])


def with_robots(scenario: Scenario, robots: int) -> Scenario:
    """Only its first robots, and no event of the others."""
    gone = {robot.id for robot in scenario.robots[robots:]}
    events = tuple(e for e in scenario.events if getattr(e.what, "robot", None) not in gone)
    return replace(scenario, robots=scenario.robots[:robots], events=events)


def _with_stations(scenario: Scenario, stations: int) -> Scenario:
    """The planner chooses each order's station, or a new one would get none."""
    site = replace(scenario.site, stations=dict(islice(scenario.site.stations.items(), stations)))
    if not site.stations:
        raise ValueError("has no named station to put others beside")
    if any(isinstance(e.what, ChangeOrder) and e.what.station for e in scenario.events):
        raise ValueError("has events that change an order's station, so stations cannot be varied")
    orders = tuple(replace(o, request=replace(o.request, station=None)) for o in scenario.orders)
    scenario = replace(scenario, site=site, orders=orders)
    names = _new_names("station", site.stations, len(site.stations) + 1)
    while len(site.stations) < stations:
        if not (cell := place_for_a_station(scenario)):
            raise ValueError(f"has room for {len(site.stations)} stations, not {stations}")
        site = replace(site, stations={**site.stations, next(names): cell})
        scenario = replace(scenario, site=site)
    return scenario


def _with_chargers(scenario: Scenario, chargers: int) -> Scenario:
    site = scenario.site
    if not site.battery:
        raise ValueError("has no battery, so chargers change nothing")
    more = islice(places_to_stand(scenario, site.chargers), max(chargers - len(site.chargers), 0))
    cells = (*site.chargers, *more)[:chargers]
    if len(cells) < chargers:
        raise ValueError(f"has room for {len(cells)} chargers, not {chargers}")
    return replace(scenario, site=replace(site, chargers=cells))


def _new_names(prefix: str, taken: Container[str], first: int) -> Iterator[str]:
    return (name for number in count(first) if (name := f"{prefix}{number}") not in taken)
