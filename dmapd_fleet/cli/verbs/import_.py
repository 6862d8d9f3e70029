"""`dmapd import`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.output import OutputOption, check_writable
from dmapd_fleet.cli.verbs.import_benchmark import COUNT_IS_FOR, import_benchmark, is_benchmark
from dmapd_fleet.cli.verbs.import_layout import import_layout
from dmapd_fleet.cli.verbs.import_map import MapOptions, import_map
from dmapd_fleet.cli.verbs.import_speeds import SpeedUnit, speed_options
from dmapd_fleet.core.model.lane_cutting import DEFAULT_RADIUS
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.layouts.reader import holds_a_layout
from dmapd_fleet.files.maps.league import MAX_OPEN_TASKS, load_problem
from dmapd_fleet.files.maps.nav2 import load_occupancy_map
from dmapd_fleet.files.scenarios.schema import MAX_RADIUS

CLEARANCE = 0.05
"""The metres that the default cell size leaves on each side of a robot."""
_GRID_FLAGS = (
    "--cell-size, --keepout, --speed-mask, --turn, --picture and --no-keep-walls are for Nav2 maps"
)


def import_(
    map_file: Annotated[
        Path,
        typer.Argument(
            metavar="MAP",
            help="A lane graph's layout, the YAML file of a Nav2 map, the JSON file of a League "
            "problem, a MovingAI `.scen` file, or the `.map` file that goes with TASKS.",
        ),
    ],
    tasks: Annotated[
        Path | None,
        typer.Argument(help="The `.task` file of a Kiva instance, or a MovingAI `.scen` file."),
    ] = None,
    output: OutputOption = None,
    radius: Annotated[
        float | None,
        typer.Option(
            help="The radius in metres of the circle that a robot sweeps when it turns. A Nav2 "
            "map needs it."
        ),
    ] = None,
    cell_size: Annotated[
        float | None,
        typer.Option(
            help="The side of a cell in metres. The default leaves 5 cm on each side of a "
            "robot; real robots need 10 cm or more."
        ),
    ] = None,
    picture: Annotated[
        Path | None,
        typer.Option(
            help="The PNG file in which to draw the grid over the map. By default, it is "
            "written beside the output."
        ),
    ] = None,
    keepout: Annotated[
        list[Path] | None,
        typer.Option(
            help="The YAML file of a Nav2 keepout mask, whose black areas are blocked. The "
            "option may be repeated."
        ),
    ] = None,
    speed_mask: Annotated[
        Path | None,
        typer.Option(
            help="The YAML file of a mask for Nav2's speed filter, which becomes zones. A cell "
            "gets the lowest limit of its pixels."
        ),
    ] = None,
    speed_base: Annotated[
        float | None,
        typer.Option(help="The `base` of Nav2's filter info server. By default, it is 100."),
    ] = None,
    speed_multiplier: Annotated[
        float | None,
        typer.Option(help="The `multiplier` of Nav2's filter info server. By default, it is -1."),
    ] = None,
    speed_unit: Annotated[
        SpeedUnit | None,
        typer.Option(
            help="The unit of the mask's limits: `percent` (the default) for a filter of `type` "
            "1, or `m/s` for 2."
        ),
    ] = None,
    turn: Annotated[
        float | None,
        typer.Option(
            help="The grid's angle to the map's image, in degrees anticlockwise. By default, "
            "it is fitted to the walls."
        ),
    ] = None,
    keep_walls: Annotated[
        bool,
        typer.Option(
            help="When importing over an existing site, keep its blocked cells blocked, such "
            "as walls drawn in the editor. Turn this off after shelves have been removed."
        ),
    ] = True,
    count: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MAX_OPEN_TASKS,
            help="Import the first so many tasks of a League problem, or entries of a `.scen` "
            "file. By default, those are the tasks that are open at the start, and all entries.",
        ),
    ] = None,
    graph: Annotated[
        int | None,
        typer.Option(min=0, help="The graph to use, of an Open-RMF building that has several."),
    ] = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(
            help="A feature of a layout that cannot be honoured, and that the robots are safe "
            "without. The option may be repeated."
        ),
    ] = None,
) -> None:
    """Turn a layout, a Nav2 map or a public benchmark into a scenario.

    A layout is a lane graph in LIF, a Nav2 route graph, an Open-RMF building or navigation graph,
    or an openTCS model. It is not converted: the scenario names the file, and reads it on each run.

    A Nav2 map becomes a grid in which a cell is free only if all its pixels are, so unknown space
    is blocked. The grid is turned and shifted to connect the most cells, and the command says how
    much floor is lost. As in AMCL and Nav2's costmaps, a yaw in the map's `origin` is ignored.

    If the output is a site that already has stations or robots, only its grid is replaced. Its
    places stay where they are in the building, and are rewritten in metres. Give `--keepout` again.
    Cells that you freed by hand are blocked again, and orders or sheets that name cells of the old
    grid are refused. `--speed-mask` replaces the zones of an earlier mask, and keeps all others.

    A Kiva instance is from the lifelong pickup-and-delivery benchmark of Ma, Li, Kumar and Koenig.
    Each task becomes an order of one item, and all must have the same dwell times.

    A problem of the League of Robot Runners may be of 2024 or 2026. Each task becomes an order at
    step 0, whose items are its errands in order, and whose station is the last of them. A quarter
    turn takes a step. The delays, robot sizes and ticks of 2026 are not imported.

    Each entry of a MovingAI `.scen` file becomes a robot at its start, and an order of one item
    from there to its goal. Any robot may take that order, and need not stay at the goal.
    """
    check_writable(output, map_file, tasks, speed_mask, *keepout or ())
    speeds = speed_options(speed_mask, speed_base, speed_multiplier, speed_unit)
    lays_a_grid = (cell_size, picture, turn, speeds) != (None,) * 4 or keepout or not keep_walls
    if not tasks and holds_a_layout(map_file):
        if lays_a_grid or count:
            raise InputError(map_file, "", COUNT_IS_FOR if count else _GRID_FLAGS)
        _check_radius(radius := DEFAULT_RADIUS if radius is None else radius)
        import_layout(map_file, graph, radius, ignore or (), output)
    elif graph is not None or ignore:
        raise InputError(map_file, "", "--graph and --ignore are for the layouts of lane graphs")
    elif is_benchmark(map_file, tasks):
        if radius is not None or lays_a_grid:
            if not tasks and map_file.suffix.lower() == ".json":
                load_problem(map_file)  # A file that is no League problem is the likelier mistake.
            raise InputError(tasks or map_file, "", f"--radius, {_GRID_FLAGS}")
        import_benchmark(map_file, tasks, count, output)
    elif count:
        raise InputError(map_file, "", COUNT_IS_FOR)
    elif map_file.suffix.lower() == ".map":
        cause = (
            "a Kiva map needs its .task file too; for a MovingAI map, see dmapd generate --map, "
            "or give its .scen file"
        )
        raise InputError(map_file, "", cause)
    else:
        occupancy = load_occupancy_map(map_file)
        if radius is None:
            raise InputError(map_file, "", "a Nav2 map needs the robots' --radius, in metres")
        if turn is not None and not -180 <= turn <= 180:
            raise InputError("--turn", "", f"must be from -180 to 180 degrees, not {turn:g}")
        angle = None if turn is None else math.radians(turn)
        options = MapOptions(
            radius, _cell_size(radius, cell_size), angle, keepout or [], keep_walls, speeds
        )
        import_map(map_file, occupancy, options, output, picture)


def _check_radius(radius: float) -> None:
    if not 0 < radius <= MAX_RADIUS:
        raise InputError("--radius", "", f"must be more than 0 and at most {MAX_RADIUS} metres")


def _cell_size(radius: float, chosen: float | None) -> float:
    _check_radius(radius)
    if chosen is not None and not 2 * radius <= chosen <= 4 * MAX_RADIUS:
        cause = f"must be from {2 * radius:g}, for the robot to turn, to {4 * MAX_RADIUS} metres"
        raise InputError("--cell-size", "", cause)
    return chosen or round(2 * (radius + CLEARANCE), 6)
