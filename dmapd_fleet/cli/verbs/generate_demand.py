"""The part of `dmapd generate` that adds orders to an existing site."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

from dmapd_fleet.cli.output import check_writable, write_file
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.scenarios.editing.edit import Edit
from dmapd_fleet.files.scenarios.editing.site_file import moved
from dmapd_fleet.files.scenarios.editing.site_text import edited
from dmapd_fleet.files.scenarios.reader import inspect_scenario, read_scenario
from dmapd_fleet.files.scenarios.warehouse import files_of, is_warehouse, read_warehouse
from dmapd_fleet.files.scenarios.warehouse_parts import as_site, without_orders
from dmapd_fleet.files.scenarios.writer import order_entry
from dmapd_fleet.files.sheets.columns import Choices
from dmapd_fleet.files.text import quoted
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.generators import demand

MAX_ORDERS = 200_000
_NUMBER = r"\s*(\d{1,6}(?:\.\d+)?)\s*"


@dataclass(frozen=True)
class DemandOptions:
    """The options of `dmapd generate SITE`. One that was left out and has no default is None."""

    per_hour: float | None
    hours: float | None
    peak: str | None
    lines: str | None
    skew: float
    amended: float
    due: float | None
    history: Path | None
    choices: Choices
    seed: int


def add_demand(path: Path, options: DemandOptions, output: Path | None) -> None:
    """Write the site or warehouse with newly generated orders in place of any that it has."""
    site = as_site(file := YamlFile(path))
    scenario = inspect_scenario(site).scenario
    check_writable(output, *files_of(path), options.history)
    arrivals = _arrivals(options)
    if not scenario.site.stations:
        raise InputError(path, "", "has no stations to bring orders to; add some with dmapd edit")
    if any(hasattr(event.what, "order") for event in scenario.events):
        cause = "name orders, which new orders would replace; delete those events first"
        raise InputError(path, "events", cause)
    read_scenario(without_orders(site))
    orders = (
        _from_history(site, options, arrivals)
        if options.history
        else _made_up(path, scenario, options, arrivals)
    )
    if arrivals:
        releases = arrivals.steps(scenario.step_seconds, Random(f"arrivals {options.seed}"))
        orders = demand.scheduled(orders, releases, options.seed)
    orders = demand.finalised(
        orders, scenario.step_seconds, options.due, options.amended, options.seed
    )
    if max(orders[-1].release, *(o.request.deadline or 0 for o in orders)) > limits.MAX_STEP:
        raise InputError(path, "", f"orders would run past step {limits.MAX_STEP:,}")
    text = edited(file, {"orders": Edit(None, [order_entry(order) for order in orders])})
    text = moved(YamlFile(path, text), output)
    read = read_warehouse if is_warehouse(file) else read_scenario
    made = read(YamlFile(output or path.name, text))
    write_file(output, text)
    items = sum(len(order.request.items) for order in orders)
    hours = orders[-1].release * scenario.step_seconds / demand.HOUR
    replaced = f", in the place of its {len(scenario.orders):,}" if scenario.orders else ""
    made_of = f"{plural(len(orders), 'order')} of {plural(items, 'item')}"
    tell(f"{made_of} over {hours:.2f} hours{replaced}.")
    if short := demand.out_of_stock(made):
        tell(f"warning: they want more than is in stock of {first_few(short)}.")


def _arrivals(options: DemandOptions) -> demand.Arrivals | None:
    if options.per_hour is None:
        if not options.history:
            raise InputError("--per-hour", "", "is needed for a site, unless there is a --history")
        if options.hours is not None or options.peak:
            raise InputError("--per-hour", "", "is needed with --hours or --peak")
        return None
    hours = 1.0 if options.hours is None else options.hours
    arrivals = demand.Arrivals(options.per_hour, hours, _peak(options.peak, hours))
    if not 1 <= arrivals.count <= MAX_ORDERS:
        cause = f"makes {arrivals.count:,} orders in {hours:g} h, not 1 to {MAX_ORDERS:,}"
        raise InputError("--per-hour", "", cause)
    return arrivals


def _peak(text: str | None, hours: float) -> demand.Peak | None:
    if text is None:
        return None
    if not (found := re.fullmatch(f"{_NUMBER}-{_NUMBER}:{_NUMBER}", text)):
        raise InputError(
            "--peak", "", f"expected FROM-TO:TIMES, such as 3-4.5:2, not {quoted(text)}"
        )
    peak = demand.Peak(*map(float, found.groups()))
    if not peak.start < peak.end <= hours:
        cause = f"must lie within the run, whose hours count from 0 to {hours:g}"
        raise InputError("--peak", "", cause)
    return peak


def _lines(text: str | None) -> dict[int, float]:
    if text is None:
        return demand.USUAL_LINES
    parts = [re.fullmatch(rf"\s*(\d{{1,6}})\s*(?::{_NUMBER}%?)?", each) for each in text.split(",")]
    mix = {int(part[1]): float(part[2] or 1) for part in parts if part}
    if len(mix) < len(parts) or not math.fsum(mix.values()):
        cause = f"expected each LINES:SHARE once, such as 1:50,2:30,5:20, not {quoted(text)}"
        raise InputError("--lines", "", cause)
    if not all(0 < lines < limits.MAX_ITEMS for lines in mix):
        raise InputError("--lines", "", f"an order has 1 to {limits.MAX_ITEMS - 1} lines")
    return mix


def _made_up(
    path: Path, scenario: Scenario, options: DemandOptions, arrivals: demand.Arrivals | None
) -> list[ScriptedOrder]:
    assert arrivals
    said = options.choices
    given = {"--column": said.meanings, "--encoding": said.encoding, "--worksheet": said.worksheet}
    for option in filter(given.get, given):
        raise InputError(option, "", "is for --history")
    if not (skus := list(scenario.site.skus)):
        raise InputError(path, "", "has no SKUs to order; add some with dmapd edit")
    baskets = demand.Baskets(_lines(options.lines), options.skew)
    return list(baskets.draw(skus, arrivals.count, options.seed))


def _from_history(
    site: YamlFile, options: DemandOptions, arrivals: demand.Arrivals | None
) -> list[ScriptedOrder]:
    assert options.history
    if options.lines or options.skew:
        raise InputError("--history", "", "has its own lines and skew: leave those options out")
    past = inspect_scenario(site, orders_from=(options.history, options.choices))
    tell(*(note for note in past.notes if note.source == options.history))
    history = past.valid().orders
    if not history:
        raise InputError(options.history, "", "has no orders")
    if any(order.request.hold for order in history):
        raise InputError(
            options.history, "", "has orders that wait for a seal, which none would get"
        )
    if not arrivals and len(history) > 1 and len({order.release for order in history}) == 1:
        cause = "does not say when its orders came: give --per-hour, or --column HEADING=release"
        raise InputError(options.history, "", cause)
    if not arrivals:
        return sorted(history, key=lambda order: order.release)
    return demand.resampled(history, arrivals.count, options.seed)
