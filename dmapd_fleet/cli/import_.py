"""`dmapd import`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.output import OutputOption, check_writable, console, write_file, writing
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.gridding import draw_gridding, lay_grid
from dmapd_fleet.formats.kiva import load_kiva
from dmapd_fleet.formats.nav2 import UNKNOWN_GREY, load_occupancy_map
from dmapd_fleet.formats.scenario_writer import dump_scenario
from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.model.site import Site

CLEARANCE = 0.05
"""Metres on each side of a robot, in a cell of the default size."""
MAX_RADIUS = 100

_TO_DO = """\
# Add what stands on the floor, as [column, row], then run `dmapd check` on this file.
# stations: {{dock: [0, 0]}}
# skus: {{tea: [0, 0]}}
# robots: [{{id: r1, start: [0, 0], radius: {radius:g}}}]
"""


def import_(
    map_file: Annotated[Path, typer.Argument(metavar="MAP", help="A Nav2 .yaml or a Kiva .map.")],
    tasks: Annotated[Path | None, typer.Argument(help="The Kiva .task file.")] = None,
    output: OutputOption = None,
    radius: Annotated[
        float | None, typer.Option(help="Nav2: the metres that a turning robot sweeps.")
    ] = None,
    cell_size: Annotated[
        float | None, typer.Option(help="Nav2: metres; by default, the robot's width and 0.1.")
    ] = None,
    picture: Annotated[
        Path | None, typer.Option(help="Nav2: a PNG of the grid; by default, beside the output.")
    ] = None,
) -> None:
    """Turn a Nav2 map or a Kiva instance into a scenario."""
    check_writable(output, map_file, tasks)
    if tasks:
        if radius or cell_size or picture:
            raise InputError(tasks, "", "--radius, --cell-size and --picture are for Nav2 maps")
        title = f"Imported from {map_file.name} and {tasks.name}."
        scenario, notes = load_kiva(map_file, tasks)
        tell(*notes)
        write_file(output, dump_scenario(scenario, title))
    elif map_file.suffix.lower() == ".map":
        cause = "a Kiva map needs its .task file too; for a MovingAI map, see dmapd generate --map"
        raise InputError(map_file, "", cause)
    elif radius is None:
        raise InputError(map_file, "", "a Nav2 map needs the robots' --radius, in metres")
    else:
        _import_nav2(map_file, radius, _cell_size(radius, cell_size), output, picture)


def _cell_size(radius: float, chosen: float | None) -> float:
    if not 0 < radius <= MAX_RADIUS:
        raise InputError("--radius", "", f"must be more than 0 and at most {MAX_RADIUS} metres")
    if chosen is not None and not 2 * radius <= chosen <= 4 * MAX_RADIUS:
        cause = f"must be from {2 * radius:g}, for the robot to turn, to {4 * MAX_RADIUS} metres"
        raise InputError("--cell-size", "", cause)
    return chosen or round(2 * (radius + CLEARANCE), 6)


def _import_nav2(
    path: Path, radius: float, cell_size: float, output: Path | None, picture: Path | None
) -> None:
    occupancy = load_occupancy_map(path)
    picture = picture or (output.with_name(f"{output.stem}-grid.png") if output else None)
    check_writable(output, occupancy.image)
    check_writable(picture, path, occupancy.image, output)
    if pixels := occupancy.unknown_under_threshold:
        tell(
            f"{pixels:,} pixels are grey {UNKNOWN_GREY}, which is unknown space. They are blocked, "
            "though free_thresh would make them floor; paint white any that are floor."
        )
    try:
        laid = lay_grid(occupancy, cell_size)
    except ValueError as error:
        raise InputError(path, "", str(error)) from None
    scenario = Scenario(Site(laid.grid, frame=laid.frame), robots=())
    title = f"Imported from {path.name}, for robots of radius {radius:g} m."
    write_file(output, dump_scenario(scenario, title) + _TO_DO.format(radius=radius))
    err, grid = console(stderr=True), laid.grid
    err.print(
        f"{grid.width} x {grid.height} cells of {cell_size:g} m, {grid.free.sum()} of them free."
    )
    if laid.cut_off:
        err.print(f"{laid.cut_off} more are clear but cut off from those, and so are blocked.")
    if picture:
        with writing(picture):
            draw_gridding(occupancy, laid).save(picture, "PNG")
        err.print(f"Check the grid against the map in {picture}")
