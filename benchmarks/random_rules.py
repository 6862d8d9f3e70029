"""Random sites with every rule of the floor, judged: python -m benchmarks.random_rules --help"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from random import Random

import numpy as np
import typer

from benchmarks.runs import FirstSeedOption, SeedsOption, play_random_sites
from dmapd_fleet import RobotSpec, Scenario
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.floor_rules import Door, Kind, Zone
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.scenario import (
    Addition,
    Mishap,
    ScriptedEvent,
    ScriptedOrder,
    Stall,
    Stick,
)
from dmapd_fleet.core.model.site import Battery, Dispenser, Durations, Site
from dmapd_fleet.files.maps.regions import cells_of

SKUS = [f"sku{number}" for number in range(30)]
BUSY_STEPS = 200
"""Orders and events arrive for this long. Then the bar is lifted, so that all can be fetched."""


def random_site(random: Random) -> Site:
    """A floor with pillars, which leave no cell that is the only way to another."""
    free = np.ones((random.randint(14, 22), random.randint(18, 30)), dtype=np.bool_)
    free[2:-2:3, 2:-2:3] = False
    cells = cells_of(free)

    def area(side: int, but: Collection[Cell] = ()) -> tuple[Cell, ...]:
        corner = random.choice([cell for cell in cells if cell not in but])
        xs, ys = (range(at, at + random.randint(1, side)) for at in corner)
        return tuple(c for c in cells if c[0] in xs and c[1] in ys and c not in but)

    chargers = tuple(random.sample(cells, 6)) if random.random() < 0.3 else ()
    zones = {
        "slow": Zone(area(8), speed=random.choice([0.3, 0.5, 0.8])),
        "bridge": Zone(area(4), max_robots=1),
        "room": Zone(area(7), max_robots=random.randint(1, 4)),
        "low": Zone(area(6, chargers), barred=("tall",)),
        "exit": Zone(area(5, chargers), keep_clear=True),
        "night": Zone(area(5), speed=0.5, max_robots=2, hours=Hours([Period(50, 150)])),
    }
    return Site(
        Grid(free),
        stations={f"s{n}": cell for n, cell in enumerate(random.sample(cells, 6))},
        skus={sku: (Dispenser(random.choice(cells)),) for sku in SKUS},
        chargers=chargers,
        battery=Battery(500, 25, margin=0.2) if chargers else None,
        durations=Durations(*(random.choice([0, 0, 1, 2]) for _ in range(3))),
        zones=zones,
        doors={"door": Door(area(2, chargers), random.choice([0, 2, 5]))},
        kinds={"tall": Kind(), "cold": Kind(skus=tuple(SKUS[:2]))},
    )


def random_events(site: Site, random: Random) -> Iterator[tuple[int, requests.Request | Mishap]]:
    def span() -> tuple[int, int]:
        return (first := random.randrange(BUSY_STEPS - 60)), first + random.randint(5, 60)

    yield from zip(span(), (requests.RaiseAlarm(), requests.EndAlarm()), strict=True)
    for name in random.sample(list(site.zones), 2):
        switches = (requests.SwitchZone(name, active) for active in (False, True))
        yield from zip(span(), switches, strict=True)
    for robot in "r2", "r3":
        place, now = random.choice(cells_of(site.grid.free)), random.random() < 0.5
        errand = requests.SendRobot(robot, place, now), requests.CallBackRobot(robot)
        yield from zip(span(), errand, strict=True)
    yield span()[0], Stick("door", random.randint(5, 60))
    yield span()[0], Stall("r4", random.randint(5, 60))
    yield BUSY_STEPS, requests.SwitchZone("low", active=False)


def random_scenario(seed: int) -> Scenario:
    random = Random(seed)
    site = random_site(random)
    cells = cells_of(site.grid.free)
    starts = random.sample(cells, random.randint(6, len(cells) // 7))
    robots = [
        RobotSpec(f"r{n}", cell, totes=random.randint(1, 2), kind=("cold", "tall", "")[n % 3])
        for n, cell in enumerate(starts)
    ]
    orders = [
        ScriptedOrder(
            requests.NewOrder(f"o{n}", random.sample(SKUS, 3), random.choice([None, "s0", "s1"])),
            random.randrange(BUSY_STEPS),
            [Addition([random.choice(SKUS)], after=5)] * (random.random() < 0.3),
        )
        for n in range(80)
    ]
    events = sorted(random_events(site, random), key=lambda each: each[0])
    return Scenario(site, robots, orders, [ScriptedEvent(*each) for each in events])


def main(seeds: SeedsOption = 200, seed: FirstSeedOption = 0, jobs: JobsOption = None) -> None:
    """Play a site for each seed, under each strategy in turn. Exits with 1 if a run fails."""
    play_random_sites(random_scenario, range(seed, seed + seeds), jobs)


if __name__ == "__main__":
    typer.run(main)
