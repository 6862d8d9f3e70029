"""`dmapd generate`."""

from __future__ import annotations

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.output import OutputOption, check_writable, write_file
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.maps import read_map
from dmapd_fleet.formats.scenario_writer import dump_scenario
from dmapd_fleet.model.grid import Grid
from dmapd_fleet.model.limits import MAX_SIDE
from dmapd_fleet.sim import generate as generator

MAX_ORDERS = 200_000


def generate(
    output: OutputOption = None,
    width: Annotated[int, typer.Option(min=3, max=MAX_SIDE, help="Of an open floor.")] = 60,
    height: Annotated[int, typer.Option(min=3, max=MAX_SIDE, help="Of an open floor.")] = 60,
    map_file: Annotated[
        Path | None, typer.Option("--map", help="A MovingAI .map, in place of an open floor.")
    ] = None,
    orders: Annotated[int, typer.Option(min=0, max=MAX_ORDERS)] = 10,
    robots: Annotated[int, typer.Option(min=1, help="Those that take orders.")] = 10,
    reserves: Annotated[int, typer.Option(min=0, help="More robots, marked as reserves.")] = 10,
    items: Annotated[int, typer.Option(min=1, help="In an order at first.")] = 3,
    p_add: Annotated[float, typer.Option(min=0, max=1, help="The chance that it grows.")] = 0.5,
    n_add: Annotated[int, typer.Option(min=1, help="By how many items.")] = 3,
    stations: Annotated[
        int | None, typer.Option(min=1, help="Spread round the edge; by default, all of it.")
    ] = None,
    skus: Annotated[
        int | None, typer.Option(min=1, help="Named SKUs; by default, items are any inner cell.")
    ] = None,
    skew: Annotated[
        float, typer.Option(min=0, max=10, help="Zipf's exponent for demand; 0 is uniform.")
    ] = 0.0,
    rate: Annotated[
        float | None, typer.Option(min=1e-6, help="Orders a step; by default, all at step 0.")
    ] = None,
    deadline: Annotated[int | None, typer.Option(min=0, help="Steps after release.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same file.")] = 0,
) -> None:
    """Write a scenario with random orders. The defaults are the paper's main experiment."""
    for option, value in (("--p-add", p_add), ("--skew", skew), ("--rate", rate)):
        if not math.isfinite(value or 0):
            raise InputError(option, "", f"expected a number, not {value}")
    check_writable(output, map_file)
    grid, notes = read_map(map_file) if map_file else (Grid.open(width, height), [])
    tell(*notes)
    recipe = generator.Recipe(
        orders, robots, reserves, items, p_add, n_add, stations, skus, skew, rate, deadline
    )
    floor = f"--map {map_file.name}" if map_file else f"--width {width} --height {height}"
    try:
        scenario = generator.generate(grid, recipe, seed)
    except ValueError as error:
        raise InputError(map_file or floor, "", str(error)) from None
    given = {key: value for key, value in asdict(recipe).items() if value is not None}
    options = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in given.items())
    write_file(output, dump_scenario(scenario, f"dmapd generate {floor} {options} --seed {seed}"))
