"""`dmapd generate`."""

from __future__ import annotations

import math
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from dmapd_fleet.cli.output import OutputOption, check_writable, write_file
from dmapd_fleet.cli.reading import ColumnOption, EncodingOption, WorksheetOption, share_in, tell
from dmapd_fleet.cli.verbs.generate_demand import MAX_ORDERS, DemandOptions, add_demand
from dmapd_fleet.cli.verbs.generate_lanes import lane_site, write_on_lanes
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.limits import MAX_SIDE
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.text_maps import read_map
from dmapd_fleet.files.scenarios.schema import MAX_RADIUS
from dmapd_fleet.files.scenarios.writer import dump_scenario
from dmapd_fleet.files.sheets.columns import Choices
from dmapd_fleet.sim.generators import scenarios as generator

_FOR_A_SITE = (
    "per_hour",
    "hours",
    "peak",
    "lines",
    "amended",
    "due",
    "history",
    "column",
    "encoding",
    "worksheet",
)
_FOR_BOTH = "site", "output", "skew", "seed"


def _for_a_site(words: str, **limits: Any) -> Any:
    return typer.Option(help=words, rich_help_panel="With a SITE", show_default=False, **limits)


def generate(
    context: typer.Context,
    site: Annotated[
        Path | None,
        typer.Argument(
            help="The site or warehouse to add orders to. Without one, a random scenario is made."
        ),
    ] = None,
    output: OutputOption = None,
    width: Annotated[
        int, typer.Option(min=3, max=MAX_SIDE, help="The width of the open floor, in cells.")
    ] = 60,
    height: Annotated[
        int, typer.Option(min=3, max=MAX_SIDE, help="The height of the open floor, in cells.")
    ] = 60,
    map_file: Annotated[
        Path | None,
        typer.Option(
            "--map",
            help="Use the largest connected part of this floor instead of an open one. It is a "
            "MovingAI map, a layout's file, or a scenario on a lane graph.",
        ),
    ] = None,
    graph: Annotated[
        int | None,
        typer.Option(min=0, help="The graph to use, if `--map` is an Open-RMF building."),
    ] = None,
    radius: Annotated[
        float | None,
        typer.Option(
            min=0.01,
            max=MAX_RADIUS,
            help="The robots' radius in metres, if `--map` is a layout's file. The default is 0.4.",
        ),
    ] = None,
    orders: Annotated[int, typer.Option(min=0, max=MAX_ORDERS, help="The number of orders.")] = 10,
    robots: Annotated[
        int,
        typer.Option(
            min=1,
            help="The number of robots that take orders. Robots start on the edge of the floor "
            "while there is room.",
        ),
    ] = 10,
    reserves: Annotated[
        int,
        typer.Option(
            min=0,
            help="The number of further robots, which are marked as reserves. A lane graph gets "
            "none unless this is given.",
        ),
    ] = 10,
    items: Annotated[
        int, typer.Option(min=1, help="The number of items that each order has at first.")
    ] = 3,
    p_add: Annotated[
        float,
        typer.Option(
            min=0,
            max=1,
            help="The probability that an order grows. It does so 1 to 2(width + height)/3 "
            "steps after a robot is assigned to it.",
        ),
    ] = 0.5,
    n_add: Annotated[
        int, typer.Option(min=1, help="The number of items by which an order grows.")
    ] = 3,
    stations: Annotated[
        int | None,
        typer.Option(
            min=1,
            help="The number of stations, spread along the edge. By default, every edge cell "
            "is a station.",
        ),
    ] = None,
    skus: Annotated[
        int | None,
        typer.Option(
            min=1, help="The number of named SKUs. By default, an item may be in any inner cell."
        ),
    ] = None,
    skew: Annotated[
        float,
        typer.Option(
            min=0,
            max=10,
            help="The Zipf exponent of demand: the nth most popular item is ordered in "
            "proportion to 1/n^skew. With 0, all are equally popular.",
        ),
    ] = 0.0,
    rate: Annotated[
        float | None,
        typer.Option(
            min=1e-6,
            help="The mean number of orders a step, at random times. By default, all orders "
            "come at step 0.",
        ),
    ] = None,
    deadline: Annotated[
        int | None,
        typer.Option(
            min=0,
            help="The steps from an order's release time to its deadline. By default, orders "
            "have none.",
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(help="The seed for random choices. The same seed gives the same file.")
    ] = 0,
    per_hour: Annotated[
        float | None,
        _for_a_site(
            "The number of orders an hour, outside the peak. Their number is exact, and "
            "their times are random.",
            min=0,
            max=1e6,
        ),
    ] = None,
    hours: Annotated[
        float | None,
        _for_a_site(
            "The number of hours for which orders arrive. The default is 1.", min=0, max=1e4
        ),
    ] = None,
    peak: Annotated[
        str | None,
        _for_a_site(
            "A busy period, as `FROM-TO:FACTOR`. For example, `3-4.5:2` doubles the rate "
            "from hour 3 to hour 4.5."
        ),
    ] = None,
    lines: Annotated[
        str | None,
        _for_a_site(
            "The mix of order sizes, as pairs of a number of items and its share of the "
            "orders. The default is `1:45,2:25,3:15,4:10,6:5`."
        ),
    ] = None,
    amended: Annotated[
        str,
        _for_a_site(
            "The share of orders that gain an item within two minutes of being placed, "
            "such as 0.1 or 10%."
        ),
    ] = "0",
    due: Annotated[
        float | None,
        _for_a_site(
            "The minutes from an order's release time to its deadline. By default, orders "
            "have none.",
            min=0,
            max=1e6,
        ),
    ] = None,
    history: Annotated[
        Path | None,
        _for_a_site(
            "A spreadsheet of past orders, whose SKUs the site must have. Alone, it is "
            "replayed as it was. With `--per-hour`, whole orders are drawn from it at "
            "random, with replacement."
        ),
    ] = None,
    column: ColumnOption = None,
    encoding: EncodingOption = "",
    worksheet: WorksheetOption = "",
) -> None:
    """Add a day's orders to a site, or write a random scenario like those of the paper.

    With a SITE, it writes that site with new orders in place of any that it had, and warns if they
    need more than is in stock. It then takes `--skew`, `--seed`, and the options from `--per-hour`
    on. Hours become steps by the site's `step_seconds`.

    Without a SITE, it makes up the floor and the robots too, from the options before `--per-hour`.
    The defaults give the paper's main experiment, and the file's first line is the command that
    makes it again.

    On a lane graph, robots start at parking places and quiet nodes, where together they block no
    work. Orders use up to four stations, and the site's SKUs. A site that has none gets up to
    four stations and 30 SKUs, over all levels. A scenario keeps all but its robots and orders.
    """
    _check_options(context, has_site=site is not None)
    if site:
        grown = share_in(amended, "--amended")
        choices = Choices.of_pairs(column or (), "--column", encoding, worksheet)
        options = per_hour, hours, peak, lines, skew, grown, due, history, choices, seed
        add_demand(site, DemandOptions(*options), output)
        return
    check_writable(output, map_file)
    for option in (k for k, v in (("--graph", graph), ("--radius", radius)) if v is not None):
        if not map_file:
            raise InputError(option, "", "needs a layout's file as --map")
    lanes = lane_site(map_file, graph, radius) if map_file else None
    if lanes and not _is_typed(context, "reserves"):
        reserves = 0
    recipe = generator.Recipe(
        orders, robots, reserves, items, p_add, n_add, stations, skus, skew, rate, deadline
    )
    floor = f"--map {map_file.name}" if map_file else f"--width {width} --height {height}"
    given = {"graph": graph, "radius": radius, **asdict(recipe), "seed": seed}
    typed = (f"--{key.replace('_', '-')} {it}" for key, it in given.items() if it is not None)
    command = f"dmapd generate {floor} {' '.join(typed)}"
    if lanes:
        for name in filter(partial(_is_typed, context), ("width", "height")):
            raise InputError(f"--{name}", "", "is for an open floor, and not for a lane graph")
        write_on_lanes(lanes, recipe, seed, command, output)
        return
    grid, notes = read_map(map_file) if map_file else (Grid.open(width, height), [])
    tell(*notes)
    try:
        scenario = generator.generate(grid, recipe, seed)
    except ValueError as error:
        raise InputError(map_file or floor, "", str(error)) from None
    write_file(output, dump_scenario(scenario, command))


def _is_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _check_options(context: typer.Context, has_site: bool) -> None:
    for parameter in context.command.params:
        name, option = parameter.name or "", parameter.opts[0]
        value, is_typed = context.params.get(name), _is_typed(context, name)
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(option, "", f"expected a number, not {value}")
        if is_typed and name not in _FOR_BOTH and (name in _FOR_A_SITE) != has_site:
            others = "is for a random floor; with a site, see the end of dmapd generate --help"
            raise InputError(option, "", others if has_site else "needs a site to add orders to")
