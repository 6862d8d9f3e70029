"""Finds where a lane graph makes work impossible, for `dmapd check` and the editor."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from scipy.sparse.csgraph import breadth_first_order

from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.maps.regions import cells_of
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.sim.finding import Finding, Findings
from dmapd_fleet.sim.ways import covered, for_kind, main_part, move_matrix, without

_WHY = {
    (False, False): "no lane leads there or away",
    (True, False): "one-way lanes lead there, but none leads back",
    (False, True): "one-way lanes lead away, but none leads there",
}
"""By whether a place can be driven to, and whether it can be driven from."""


class _Area(NamedTuple):
    """Places that one kind of robot can drive between, and the robots that start there."""

    kind: str
    grid: Grid
    cells: set[Cell]
    robots: list[RobotSpec]


def survey_lanes(scenario: Scenario) -> Findings:
    """What no work needs, or only some kinds cannot reach, is a note and not a warning."""
    site, found = scenario.site, Findings([], [])
    if not (graph := site.graph):
        return found
    areas, work = list(_areas(scenario)), _work(scenario)
    stations = {*site.stations.values()}
    stations.update(
        o.request.station for o in scenario.orders if isinstance(o.request.station, tuple)
    )
    working = [area for area in areas if not stations or area.cells & stations]
    for area in (area for area in areas if area not in working):
        found.warnings.extend(_stranded(area, stations))
    main = {area.kind: area for area in sorted(working or areas, key=lambda it: len(it.cells))}
    nodes = {(n, 0): spot.name for n, spot in enumerate(graph.spots) if spot.node}
    places = nodes | {cell: f"parking {graph.label(cell)}" for cell in site.parking} | work
    served = _served(scenario, working or areas)
    for kind, area in main.items():
        own = set[Cell]().union(*(each.cells for each in working or areas if each.kind == kind))
        groups: defaultdict[tuple[bool, str], list[Cell]] = defaultdict(list)
        for cell, why in _out_of_reach(area, [cell for cell in places if cell not in own]).items():
            groups[cell in work and cell not in served, why].append(cell)
        for (is_needed, why), cells in groups.items():
            cause = f"out of reach{f' for kind {kind}' * bool(kind)}: {why}"
            finding = Finding(first_few([places[cell] for cell in cells]), cause, cells[0])
            (found.warnings if is_needed else found.notes).append(finding)
    for area in working:
        found.warnings.extend(_no_place_to_pass(area, areas, work, stations))
        found.warnings.extend(_blocking_rests(scenario, area, work))
    return Findings(*(list(dict.fromkeys(each)) for each in found))


def _areas(scenario: Scenario) -> Iterator[_Area]:
    """A robot with no start, and a kind with no robot yet, are taken to be in the largest area."""
    graph, robots = scenario.site.graph, (*scenario.robots, *scenario.later_robots)
    assert graph
    for kind in dict.fromkeys([robot.kind for robot in robots] or graph.layout.kinds or [""]):
        grid = for_kind(graph, kind)
        main = grid.region(min(main_part(grid)))
        homes: defaultdict[int, list[RobotSpec]] = defaultdict(list)
        for robot in (robot for robot in robots if robot.kind == kind):
            start = robot.start if robot.start and grid.is_free(robot.start) else None
            homes[grid.region(start) if start else main].append(robot)
        for region, own in (homes or {main: []}).items():
            cells = {cell for cell in cells_of(grid.free) if grid.region(cell) == region}
            yield _Area(kind, grid, cells, own)


def _work(scenario: Scenario) -> dict[Cell, str]:
    site, label = scenario.site, scenario.site.grid.label
    asked = (
        place
        for order in scenario.orders
        for places in (
            order.request.items,
            [order.request.station],
            *(a.items for a in order.additions),
        )
        for place in places
    )
    work = {place: label(place) for place in asked if isinstance(place, tuple)}
    work |= {cell: f"charger {label(cell)}" for cell in site.chargers if site.battery}
    work |= {d.cell: f"{sku} in {label(d.cell)}" for sku, some in site.skus.items() for d in some}
    work |= {cell: f"station {name}" for name, cell in site.stations.items()}
    return {cell: name for cell, name in work.items() if site.grid.is_free(cell)}


def _served(scenario: Scenario, areas: Sequence[_Area]) -> set[Cell]:
    """Return the places that can be reached, at a dispenser by a kind that may fetch its SKU."""
    site, served = scenario.site, set[Cell]().union(*(area.cells for area in areas))
    for sku, dispensers in site.skus.items():
        if kinds := [name for name, kind in site.kinds.items() if sku in kind.skus]:
            own = [area.cells for area in areas if area.kind in kinds]
            served -= {one.cell for one in dispensers if not any(one.cell in its for its in own)}
    return served


def _out_of_reach(area: _Area, cells: Sequence[Cell]) -> dict[Cell, str]:
    moves, (start, _) = move_matrix(area.grid), min(area.cells)
    to, back = (set(breadth_first_order(each, start)[0]) for each in (moves, moves.T))
    return {cell: _WHY[cell[0] in to, cell[0] in back] for cell in cells}


def _stranded(area: _Area, stations: set[Cell]) -> Iterator[Finding]:
    whys = _out_of_reach(area, sorted(stations)).values()
    cause = "no station can be reached from there"
    if _WHY[True, False] in whys:
        cause = "one-way lanes lead from there to a station, but none leads back"
    for robot in area.robots:
        start = f"starts in {area.grid.label(robot.start)}" if robot.start else "has no start"
        kind = f", for kind {area.kind}" * bool(area.kind)
        yield Finding(f"robot {robot.id}", f"{start}, and {cause}{kind}", robot.start)


def _no_place_to_pass(
    area: _Area, areas: Sequence[_Area], work: Mapping[Cell, str], stations: set[Cell]
) -> Iterator[Finding]:
    """Find the two-way route to a station with the least room beside it, if that is too little."""
    grid = area.grid
    sharing = [each for each in areas if each.cells & area.cells]
    others = sum(len(each.robots) for each in sharing) - 1
    floor, moves = sorted(set[Cell]().union(*(each.cells for each in sharing))), move_matrix(grid)
    least: dict[Cell, tuple[int, Cell]] = {}
    for station in sorted(stations & area.cells) if others > 0 else ():
        parents = breadth_first_order(moves, station[0])[1]
        for cell in sorted(area.cells.intersection(work) - stations):
            if cell in least and least[cell][0] >= others:
                continue
            route = [cell]
            while route[-1] != station:
                route.append((int(parents[route[-1][0]]), 0))
            is_two_way = grid.wrong_way.isdisjoint(pairwise(route))
            room = _room_beside(grid, floor, route, others) if is_two_way else others
            least[cell] = max(least.get(cell, (-1, station)), (room, station))
    if tight := [(room, cell, to) for cell, (room, to) in least.items() if room < others]:
        room, cell, station = min(tight)
        aside = f"room for only {room} to stand aside" if room else "no place to pass"
        cause = f"has {aside}, and {plural(others + 1, 'robot')} share it"
        yield Finding(f"the two-way lane from {work[cell]} to {work[station]}", cause, cell)


def _room_beside(grid: Grid, floor: Sequence[Cell], route: Sequence[Cell], enough: int) -> int:
    taken, room = set(covered(grid, route)), 0
    for cell in floor:
        if cell not in taken:
            taken.update(grid.near(cell))
            if (room := room + 1) == enough:
                break
    return room


def _blocking_rests(scenario: Scenario, area: _Area, work: Mapping[Cell, str]) -> Iterator[Finding]:
    """Robots rest in parking places and on chargers, where one is in the way of nobody if alone."""
    site, grid = scenario.site, area.grid
    if len(scenario.robots) + len(scenario.later_robots) < 2:
        return
    resting = dict.fromkeys(site.parking, "parking")
    resting |= {cell: "charger" for cell in site.chargers if site.battery}
    own = without(grid, set(cells_of(grid.free)) - area.cells)
    for cell in sorted(area.cells.intersection(resting)):
        core = main_part(without(own, covered(grid, [cell])))
        if lost := [work[at] for at in sorted(area.cells - core - {cell}) if at in work]:
            cause = f"a robot resting here blocks the only way to or from {first_few(lost)}"
            yield Finding(f"{resting[cell]} {grid.label(cell)}", cause, cell)
