"""Crowded floors, with order sets made from seeds: python -m benchmarks.crowds --help"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Annotated

import typer

from benchmarks.runs import (
    Column,
    FirstSeedOption,
    Run,
    SaveOption,
    SeedsOption,
    print_runs,
    run_in_parallel,
    save_scenarios,
)
from dmapd_fleet import NewOrder, RobotSpec, Scenario
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.cli.simulate import DelayOption, LockstepOption, StrategyOption
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.scenario import ScriptedOrder
from dmapd_fleet.core.model.site import Battery, Durations, Site
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.kiva import load_kiva_map
from dmapd_fleet.files.maps.regions import cells_of, largest_part
from dmapd_fleet.files.maps.text_maps import load_map
from dmapd_fleet.files.text import read_text

ORDERS_A_ROBOT = 5
ROBOTS_A_CHARGER = 50
NEVER_LOW = Battery(range=1_000_000)

MapArgument = Annotated[
    Path, typer.Argument(metavar="MAP", help="A MovingAI map, or a Kiva map with its endpoints.")
]


@dataclass(frozen=True)
class Floor:
    """A map, and the cells of it at which orders begin and end."""

    grid: Grid
    endpoints: Sequence[Cell]

    @classmethod
    def read(cls, path: Path) -> Floor:
        """Read a Kiva map, whose header begins with a number, or else a MovingAI map."""
        try:
            if read_text(path).lstrip()[:1].isdigit():
                return cls(*load_kiva_map(path)[:2])
            grid = load_map(path)
        except InputError as error:
            raise typer.BadParameter(str(error)) from None
        return cls(grid, cells_of(largest_part(grid.free)))

    def crowd(
        self,
        robots: int,
        seed: int,
        turn: int = 0,
        battery: bool = False,
        orders: int = ORDERS_A_ROBOT,
    ) -> Scenario:
        """Put robots on random cells, and give each so many one-item orders at step 0.

        The starts and the orders do not depend on `turn` or `battery`.
        """
        free, random = cells_of(largest_part(self.grid.free)), Random(f"{robots} {seed}")
        if not 0 < robots < len(free):
            raise typer.BadParameter(f"the floor holds 1 to {len(free) - 1} robots, not {robots}")
        if len(self.endpoints) < 2:
            raise typer.BadParameter("the map needs at least two endpoints")
        fleet = [RobotSpec(f"r{n}", cell) for n, cell in enumerate(random.sample(free, robots))]
        trips = [random.sample(self.endpoints, 2) for _ in range(orders * robots)]
        script = [
            ScriptedOrder(NewOrder(f"o{n}", (item,), station))
            for n, (item, station) in enumerate(trips)
        ]
        chargers = random.sample(free, -(-robots // ROBOTS_A_CHARGER)) if battery else []
        site = Site(
            self.grid,
            chargers=tuple(chargers),
            battery=NEVER_LOW if battery else None,
            durations=Durations(turn=turn),
        )
        return Scenario(site, fleet, script)


def orders_a_step(result: Run) -> float:
    return result.summary.orders / result.summary.makespan


COLUMNS = (
    Column("Mean flowtime", lambda each: each.summary.mean_flowtime, ",.1f"),
    Column("Orders a step", orders_a_step, ".3f", worst=min),
    Column("ETA error", lambda each: each.eta_error, ".1%"),
    Column("Makespan", lambda each: each.summary.makespan, ",.0f"),
    Column("CPU ms a step", lambda each: each.summary.step_ms.mean, ",.1f"),
)


def crowds(
    floor: MapArgument,
    robots: Annotated[int, typer.Option(help="The size of the fleet.")] = 100,
    orders: Annotated[int, typer.Option(min=1, help="The orders a robot.")] = ORDERS_A_ROBOT,
    turn: Annotated[int, typer.Option(min=0, help="The steps for a quarter turn.")] = 0,
    delay: DelayOption = 0,
    battery: Annotated[bool, typer.Option(help="Add a battery that never runs low.")] = False,
    lockstep: LockstepOption = None,
    strategy: StrategyOption = "adaptive",
    seeds: SeedsOption = 10,
    seed: FirstSeedOption = 0,
    jobs: JobsOption = None,
    save: SaveOption = None,
) -> None:
    """Run a fleet on one-item orders that are all there at step 0, once for each seed.

    A seed chooses the starts, the orders and the delays. Exits with 1 if a run is incomplete.
    """
    read = Floor.read(floor)
    scenarios = {n: read.crowd(robots, n, turn, battery, orders) for n in range(seed, seed + seeds)}
    if save:
        save_scenarios(scenarios, save, f"{floor.stem}-{robots}")
        return
    trials = [(scenario, strategy, delay, n, lockstep) for n, scenario in scenarios.items()]
    print_runs(COLUMNS, scenarios, run_in_parallel(trials, jobs))


if __name__ == "__main__":
    typer.run(crowds)
