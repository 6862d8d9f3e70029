"""Zones, doors and the alarm: python -m benchmarks.floor_rules --help"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from random import Random
from statistics import median

import typer

from benchmarks.crowds import Floor, MapArgument
from benchmarks.runs import FirstSeedOption, SeedsOption, header, row, run
from dmapd_fleet import EndAlarm, NewOrder, RaiseAlarm, RobotSpec, Scenario, Simulation
from dmapd_fleet.cli.simulate import DelayOption, LockstepOption
from dmapd_fleet.core.model.floor_rules import Door, Zone
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.scenario import ScriptedOrder
from dmapd_fleet.core.model.site import Durations, Site

app = typer.Typer(add_completion=False, help=__doc__)

WIDTH, HEIGHT, WALL = 31, 14, 15
DOORWAY = (WALL, 6), (WALL, 7)
ORDERS_A_ROBOT = 10


def two_rooms(robots: int, seed: int) -> Scenario:
    """Stations are in the west room, and half of the items are beyond the doorway."""
    random = Random(seed)
    rows = [
        "".join(".@"[x == WALL and (x, y) not in DOORWAY] for x in range(WIDTH))
        for y in range(HEIGHT)
    ]
    cells = [cell for cell in product(range(2, WIDTH), range(HEIGHT)) if cell[0] != WALL]
    stations = {f"s{y}": (0, y) for y in (1, 5, 8, 12)}
    site = Site(Grid.from_rows(rows), stations, durations=Durations(pick=2, unload=3, turn=1))
    fleet = [RobotSpec(f"r{n}", cell) for n, cell in enumerate(random.sample(cells, robots))]
    count = max(ORDERS_A_ROBOT * robots, 50)
    orders = [ScriptedOrder(NewOrder(f"o{n}", random.sample(cells, 2))) for n in range(count)]
    return Scenario(site, fleet, orders)


@app.command()
def door(delay: DelayOption = 0, seeds: SeedsOption = 5, seed: FirstSeedOption = 0) -> None:
    """The throughput that a door which opens in 5 steps costs, against an open doorway."""
    header("Robots", "Throughput lost: median", "Worst")
    for robots in 3, 12, 24:
        losses = []
        for number in range(seed, seed + seeds):
            plain = two_rooms(robots, number)
            site = replace(plain.site, doors={"door": Door(DOORWAY, opens_in=5)})
            without, having = (
                run(each, "adaptive", delay, number, lockstep=False).summary.makespan
                for each in (plain, replace(plain, site=site))
            )
            losses.append(1 - without / having)
        row(robots, f"{median(losses):.1%}", f"{max(losses):.1%}")


@app.command()
def etas(seeds: SeedsOption = 5, seed: FirstSeedOption = 0) -> None:
    """The error of the ETAs that orders have at their first pick, with each kind of zone."""
    east = tuple(product(range(WALL + 1, WIDTH), range(HEIGHT)))
    header("Zone", "ETA error: median", "Worst")
    for name, zones in {
        "None": {},
        "Half speed in the east room": {"east": Zone(east, speed=0.5)},
        "Two robots in the east room": {"east": Zone(east, max_robots=2)},
    }.items():
        errors = []
        for number in range(seed, seed + seeds):
            plain = two_rooms(8, number)
            scenario = replace(plain, site=replace(plain.site, zones=zones))
            errors.append(run(scenario, "adaptive", seed=number, lockstep=False).eta_error or 0)
        row(name, f"{median(errors):.1%}", f"{max(errors):.1%}")


def exits(grid: Grid, depth: int, random: Random) -> Iterator[Cell]:
    """Four exits, one somewhere along each wall, each five cells wide."""
    for is_across, is_far in product((True, False), repeat=2):
        along, away = (grid.width, grid.height) if is_across else (grid.height, grid.width)
        first = random.randrange(along - 4)
        for at, deep in product(range(first, first + 5), range(depth)):
            deep = away - 1 - deep if is_far else deep
            if grid.is_free(cell := (at, deep) if is_across else (deep, at)):
                yield cell


def moves_out(grid: Grid, zone: set[Cell]) -> dict[Cell, int]:
    """Count the moves from each of a zone's cells to the nearest cell outside it."""
    queue = [cell for inner in zone for cell in grid.beside(inner) if cell not in zone]
    moves = dict.fromkeys(queue, 0)
    for cell in queue:
        queue += (inner := [at for at in grid.beside(cell) if at in zone and at not in moves])
        moves |= dict.fromkeys(inner, moves[cell] + 1)
    return moves


def evacuate(simulation: Simulation, zone: set[Cell], at: int) -> tuple[float, int]:
    """Return the steps until the exits are clear, and those that the worst-placed robot needs."""
    simulation.run(until=at)
    robots, depths = simulation.fleet.robots.values(), moves_out(simulation.fleet.site.grid, zone)
    alone = max(depths.get(robot.cell, 0) for robot in robots if robot.cell)
    simulation.request(RaiseAlarm())
    simulation.run(until=at + 200)
    assert simulation.trace and not any(robot.cell in zone for robot in robots)
    moves = (simulation.trace.moves(robot.id) for robot in robots)
    left = (b[1] for path in moves for a, b in pairwise(path) if (*a[2:],) in zone)
    clear = max(left, default=at) - at
    simulation.request(EndAlarm())
    assert not simulation.run().stuck
    return clear, alone


@app.command()
def alarm(
    map_file: MapArgument,
    robots: int = 200,
    lockstep: LockstepOption = None,
    seeds: SeedsOption = 10,
    seed: FirstSeedOption = 0,
) -> None:
    """The time to clear the exits of a busy floor, against the worst-placed robot's alone."""
    floor = Floor.read(map_file)
    header("Depth of the exits", "Steps: median", "Worst", "Ratio: median", "Worst")
    for depth in 2, 5:
        steps, ratios = [], []
        for number in range(seed, seed + seeds):
            random, plain = Random(number), floor.crowd(robots, number, orders=3)
            zone = set(exits(floor.grid, depth, random))
            site = replace(plain.site, zones={"exits": Zone(tuple(zone), keep_clear=True)})
            simulation = Simulation(replace(plain, site=site), seed=number, lockstep=lockstep)
            clear, alone = evacuate(simulation, zone, at=random.randint(20, 60))
            steps.append(float(clear))
            ratios.append(clear / max(alone, 1))
        row(depth, median(steps), max(steps), median(ratios), max(ratios))


if __name__ == "__main__":
    app()
