"""Turns a trace into robots' positions in metres, for tools that know nothing of cells."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, groupby, pairwise, starmap
from typing import Any, NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import AddRobot, RemoveRobot
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.sheets.results import table_csv

_Mark = tuple[float, str, float, float]
"""A step, and the level, x and y of a robot then."""


class Pose(NamedTuple):
    """Where a robot was. It drives straight and evenly from each of its poses to the next."""

    robot: str
    seconds: float
    level: str
    x: float
    y: float


def poses_csv(scenario: Scenario, trace: Mapping[str, Any]) -> str:
    """Return the poses of a simulated or a live run as CSV, or raise `DocumentError`."""
    return table_csv(Pose._fields, poses(scenario, trace))


def poses(scenario: Scenario, trace: Mapping[str, Any]) -> Iterator[Pose]:
    """Yield each robot's poses in order of time. A warehouse's names begin with their module."""
    if not isinstance(scenario, Warehouse):
        yield from _of_a_site(scenario, trace["moves"])
        return
    for name, module in scenario.modules.items():
        if name not in trace["modules"]:
            raise DocumentError(("modules",), f"it has no module {name}")
        for pose in poses(module.scenario, trace["modules"][name]):
            level = f"{name}/{pose.level}" if pose.level else name
            yield pose._replace(robot=f"{name}/{pose.robot}", level=level)


def _of_a_site(
    scenario: Scenario, moves: Mapping[str, Sequence[Sequence[float]]]
) -> Iterator[Pose]:
    starts = {spec.id: spec.start for spec in (*scenario.robots, *scenario.later_robots)}
    joins = {e.what.spec.id: e.at for e in scenario.events if isinstance(e.what, AddRobot)}
    leaves = {e.what.robot: e.at for e in scenario.events if isinstance(e.what, RemoveRobot)}
    end = max((path[-1][1] for path in moves.values() if path), default=0)
    for robot in {**starts, **moves}:
        since, until = joins.get(robot, 0), leaves.get(robot, end)
        marks = _marks(scenario.site, robot, starts.get(robot), moves.get(robot, ()), since, until)
        for (step, level, x, y), _ in groupby(marks):
            yield Pose(robot, step * scenario.step_seconds, level, x, y)


def _marks(
    site: Site,
    robot: str,
    here: Cell | None,
    moves: Iterable[Sequence[float]],
    since: float,
    until: float,
) -> Iterator[_Mark]:
    """A robot with no start is first seen at the end of its first move."""
    for number, (begin, end, x, y) in enumerate(moves):
        if not site.grid.contains(there := (int(x), int(y))):
            raise DocumentError(("moves", robot, number), "ends off the map")
        if here and not number:
            yield _in(site, here, min(since, begin))
        if here:
            yield _in(site, here, begin)
            yield from _bends(site, here, there, begin, end)
        yield _in(site, there, end)
        here, since = there, end
    if here:
        yield from (_in(site, here, step) for step in (since, max(since, until)))


def _in(site: Site, cell: Cell, step: float) -> _Mark:
    return step, site.level(cell), *site.position(cell)


def _bends(site: Site, here: Cell, there: Cell, begin: float, end: float) -> Iterator[_Mark]:
    stretch = site.graph.stretches.get((here, there)) if site.graph else None
    if stretch and stretch.length:
        marks = accumulate(starmap(math.dist, pairwise(stretch.points)))
        for point, along in zip(stretch.points[1:-1], marks, strict=False):
            yield begin + (end - begin) * along / stretch.length, site.level(here), *point
