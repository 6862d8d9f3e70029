"""Finds problems in the layout of a valid site, for `dmapd check` and the editor to warn of."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from dmapd_fleet.core.model.grid import DIRECTIONS, Cell, Grid
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.maps.regions import cells_of
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.sim.finding import Finding
from dmapd_fleet.sim.rule_survey import survey_rules
from dmapd_fleet.sim.ways import move_matrix, without

ORDINARY_POSE_ERROR = 0.1
"""The clearance in metres that a robot needs on each side if its pose has 3 cm of noise."""

_RING = (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)
"""The offsets of the eight cells around a cell, in circular order."""


def survey(scenario: Scenario) -> Iterator[Finding]:
    """Yield problems with robots' sizes, reach, resting places, range and rules of the floor."""
    is_grid, resting = not scenario.site.graph, _resting_places(scenario)
    if is_grid:
        yield from _oversized_robots(scenario)
        yield from _tight_robots(scenario)
        yield from _cut_off_cells(scenario)
    yield from _resting_on_dispensers(scenario, resting)
    if is_grid:
        yield from _blocked_aisles(scenario.site.grid, resting)
    yield from _beyond_battery_range(scenario)
    yield from survey_rules(scenario).warnings


def _oversized_robots(scenario: Scenario) -> Iterator[Finding]:
    cell_size = scenario.site.frame.cell_size
    for robot in scenario.robots:
        if robot.radius and 2 * robot.radius > cell_size:
            cause = f"is too large to turn in a cell: it sweeps {2 * robot.radius:g} m"
            yield Finding(
                f"robot {robot.id}", f"{cause}, and a cell is {cell_size:g} m", robot.start
            )


def lack_of_slack(radius: float, cell_size: float) -> str:
    """Describe a robot's lack of clearance for pose error in a cell, or return "" if it has enough.

    A robot that does not fit the cell at all also gives "", because that is reported separately.
    """
    slack = round(cell_size / 2 - radius, 6)
    if not 0 <= slack < ORDINARY_POSE_ERROR:
        return ""
    return (
        f"a cell of {cell_size:g} m leaves {100 * slack:g} cm on each side for pose error, where "
        f"an ordinary localiser needs {100 * ORDINARY_POSE_ERROR:g}; cells of "
        f"{2 * (radius + ORDINARY_POSE_ERROR):g} m would do"
    )


def _tight_robots(scenario: Scenario) -> Iterator[Finding]:
    by_radius = defaultdict(list)
    for robot in scenario.robots:
        by_radius[robot.radius].append(robot)
    for radius, robots in by_radius.items():
        if radius and (cause := lack_of_slack(radius, scenario.site.frame.cell_size)):
            names = first_few([robot.id for robot in robots])
            yield Finding(f"robot{'s' * (len(robots) > 1)} {names}", cause, robots[0].start)


def _cut_off_cells(scenario: Scenario) -> Iterator[Finding]:
    grid = scenario.site.grid
    parts: defaultdict[int, list[Cell]] = defaultdict(list)
    for cell in cells_of(grid.free):
        parts[grid.region(cell)].append(cell)
    starts = [robot.start for robot in scenario.robots if robot.start]
    main = max(parts, key=lambda region: len(parts[region]), default=None)
    for region, cells in parts.items():
        if region != main:
            inhabited = any(
                grid.is_free(start) and grid.region(start) == region for start in starts
            )
            size = f"{len(cells)} free cells are" if len(cells) > 1 else "this free cell is"
            cause = f"{size} unreachable from the rest of the floor, or cannot be left again"
            cause += "; a robot starts there" if inhabited else ""
            yield Finding(grid.label(cells[0]), cause, cells[0])


def _resting_places(scenario: Scenario) -> dict[Cell, str]:
    site, label = scenario.site, scenario.site.grid.label
    places = {cell: f"parking {label(cell)}" for cell in site.parking}
    places |= {cell: f"charger {label(cell)}" for cell in site.chargers}
    places |= {r.start: f"start of {r.id}, {label(r.start)}" for r in scenario.robots if r.start}
    return {cell: place for cell, place in places.items() if site.grid.is_free(cell)}


def _resting_on_dispensers(scenario: Scenario, resting: Mapping[Cell, str]) -> Iterator[Finding]:
    for sku, dispensers in scenario.site.skus.items():
        for dispenser in dispensers:
            if place := resting.get(dispenser.cell):
                cause = f"a robot resting here blocks the dispenser of {sku}"
                yield Finding(place, cause, dispenser.cell)


def _blocked_aisles(grid: Grid, resting: Mapping[Cell, str]) -> Iterator[Finding]:
    rest = without(grid, resting)
    sizes = Counter(rest.region(cell) for cell in cells_of(rest.free))
    for (x, y), place in resting.items():
        beside = [(x + dx, y + dy) for dx, dy in DIRECTIONS]
        parts = sorted(
            {rest.region(cell) for cell in beside if rest.is_free(cell)}, key=sizes.__getitem__
        )
        if len(parts) > 1:
            lost = sum(sizes[part] for part in parts[:-1])
            cause = f"with every resting place taken, it cuts off {lost} of the floor's cells"
            yield Finding(place, f"blocks an aisle: {cause}", (x, y))
        elif not parts and any(cell in resting for cell in beside):
            yield Finding(place, "is boxed in: its only ways out are other resting places", (x, y))
        elif is_in_narrow_aisle(grid, (x, y)):
            yield Finding(
                place, "blocks an aisle that is one cell wide; others must go round", (x, y)
            )


def is_in_narrow_aisle(grid: Grid, cell: Cell) -> bool:
    """Whether a robot in this cell would force others to make a detour.

    That is so if two of its free neighbours are not connected through the eight cells around it.
    """
    ring = [grid.is_free((cell[0] + dx, cell[1] + dy)) for dx, dy in _RING]
    return sum(ring[at] and not (ring[at - 1] and ring[at - 2]) for at in range(0, 8, 2)) > 1


def _beyond_battery_range(scenario: Scenario) -> Iterator[Finding]:
    site, label = scenario.site, scenario.site.grid.label
    chargers = [cell for cell in site.chargers if site.grid.is_free(cell)]
    if not site.battery or not chargers:
        return
    usable = int(site.battery.range * (1 - site.battery.margin))
    trips = _round_trips(site, chargers)
    places = {f"station {name}": cell for name, cell in site.stations.items()}
    places |= {f"{sku} in {label(d.cell)}": d.cell for sku, ds in site.skus.items() for d in ds}
    for place, (x, y) in places.items():
        if site.grid.is_free((x, y)) and usable < trips[y, x] < np.inf:
            trip = f"from a charger and back takes {plural(trips[y, x], 'move')}"
            cause = f"is out of range: {trip}, and a full battery gives {usable}"
            yield Finding(place, cause, (x, y))


def _round_trips(site: Site, chargers: list[Cell]) -> NDArray[np.float64]:
    """Return, for each cell, the fewest moves from a charger to that cell and on to a charger."""
    grid = site.grid
    moves, sources = move_matrix(grid), [x + y * grid.width for x, y in chargers]
    if site.graph:
        ends = zip(*moves.nonzero(), strict=True)
        moves.data = np.array([site.steps_of((start, 0), (end, 0)) for start, end in ends])
    out, back = (dijkstra(graph, indices=sources, min_only=True) for graph in (moves, moves.T))
    return np.asarray(np.ceil(out + back - 1e-6)).reshape(grid.free.shape)
