"""What the order book of a warehouse gains and costs: python -m benchmarks.warehouse --help"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from statistics import fmean, median
from typing import Annotated, NamedTuple

import typer

from benchmarks.runs import FirstSeedOption, SeedsOption, header, row
from dmapd_fleet import NewOrder, Scenario, Simulation
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import ScriptedOrder
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.core.model.warehouse import Module, Warehouse
from dmapd_fleet.core.strategies import make_strategy
from dmapd_fleet.sim.modules import Options
from dmapd_fleet.sim.warehouse import WarehouseSimulation

app = typer.Typer(add_completion=False)

TRANSFERS = 10, 15, 20
"""The modules take these steps to reach consolidation, in turn."""
ALLOWANCE = 120
"""An order's deadline is this many steps after its release."""
SAME_SHARE = 0.01
"""On-time shares that differ by no more than this count as the same."""
OPTIONS = Options(partial(make_strategy, "adaptive"))


@dataclass(frozen=True)
class Day:
    """The shape of a generated day. The sizes are each module's."""

    modules: int = 3
    robots: int = 8
    side: int = 20
    skus: int = 24
    steps: int = 450
    rate: float = 0.1
    """The mean number of orders a step, for each module. The middle third has half as many more."""
    twice: float = 0
    """The share of the SKUs that a second module stocks too."""

    def generate(self, seed: int) -> Warehouse:
        random, names = Random(seed), [f"m{number}" for number in range(self.modules)]
        stock = {name: [f"{name}-{number}" for number in range(self.skus)] for name in names}
        skus = [sku for each in stock.values() for sku in each]
        orders: list[ScriptedOrder] = []
        at = 0.0
        while (at := at + random.expovariate(self._rate_at(at))) < self.steps:
            items = random.sample(skus, random.randint(2, 6))
            request = NewOrder(f"c{len(orders)}", items, deadline=int(at) + ALLOWANCE)
            orders.append(ScriptedOrder(request, int(at)))
        for sku in random.sample(skus, round(self.twice * len(skus))):
            stock[random.choice([name for name in names if name != _home(sku)])].append(sku)
        modules = {
            name: Module(self._floor(stock[name], random), TRANSFERS[number % len(TRANSFERS)])
            for number, name in enumerate(names)
        }
        return Warehouse(Site(Grid.open(1, 1)), (), orders, modules=modules)

    def _rate_at(self, step: float) -> float:
        is_peak = 1 <= 3 * step / self.steps < 2
        return self.modules * self.rate * (9 / 7 if is_peak else 6 / 7)

    def _floor(self, skus: Sequence[str], random: Random) -> Scenario:
        side = self.side
        inside = [(x, y) for x in range(1, side - 1, 2) for y in range(4, side - 2, 2)]
        cells = zip(skus, random.sample(inside, len(skus)), strict=True)
        stations = {f"out-{x}": (x, side - 1) for x in range(2, side, 5)}
        site = Site(Grid.open(side, side), stations, {s: (Dispenser(cell),) for s, cell in cells})
        starts = [(x, y) for y in (0, 2) for x in range(side)][: self.robots]
        return Scenario(site, [RobotSpec(f"r{at}", start) for at, start in enumerate(starts)])


SMALL = Day(robots=3, steps=900, rate=0.04)
SmallOption = Annotated[
    bool, typer.Option(help="Use three robots a module, which the peak saturates.")
]


def _home(sku: str) -> str:
    return sku.partition("-")[0]


class Outcome(NamedTuple):
    flowtime: float
    on_time: float
    most_slots: int


def with_book(warehouse: Warehouse, slots: int | None = None) -> Outcome:
    with WarehouseSimulation(replace(warehouse, slots=slots), OPTIONS, 1) as simulation:
        summary, used = simulation.run(), simulation.consolidation()
    assert not (summary.stuck or used.went_ahead)
    return Outcome(summary.mean_flowtime, summary.on_time or 0, used.most_in_use)


def at_once(
    warehouse: Warehouse, slots: int | None = None, module_of: Callable[[str], str] = _home
) -> Outcome:
    """The baseline, which sends all of an order's parts at once, each SKU to a fixed module.

    With a limit on slots, an order of several parts first waits its turn for one, as at a put wall.
    """
    modules = warehouse.modules
    fleets = {name: Simulation(each.scenario, trace=False) for name, each in modules.items()}
    coming, queue = deque(warehouse.orders), deque[ScriptedOrder]()
    sent: dict[str, list[str]] = {}
    arrivals: dict[str, list[float]] = {}
    now = 0

    def parts_of(order: ScriptedOrder) -> dict[str, list[str]]:
        parts: dict[str, list[str]] = {}
        for sku in map(str, order.request.items):
            parts.setdefault(module_of(sku), []).append(sku)
        return parts

    def send(order: ScriptedOrder) -> None:
        sent[order.request.order] = list(parts := parts_of(order))
        for name, skus in parts.items():
            deadline = order.release + ALLOWANCE - modules[name].transfer
            part = NewOrder(order.request.order, skus, deadline=deadline)
            assert fleets[name].request(part).accepted

    while coming or queue or sent:
        for order, names in list(sent.items()):
            parts = ((fleets[name].fleet.order(order), modules[name]) for name in names)
            ends = [p.finished + m.transfer for p, m in parts if p and p.finished is not None]
            if len(ends) == len(names) and max(ends) <= now:
                arrivals[order] = ends
                del sent[order]
        while coming and coming[0].release <= now:
            (queue.append if slots and len(parts_of(coming[0])) > 1 else send)(coming.popleft())
        while queue and sum(len(names) > 1 for names in sent.values()) < (slots or 0):
            send(queue.popleft())
        now += 1
        for each in fleets.values():
            each.run_to(now)
    flowtimes = [max(arrivals[each.request.order]) - each.release for each in warehouse.orders]
    on_time = fmean(each <= ALLOWANCE for each in flowtimes)
    return Outcome(fmean(flowtimes), on_time, _most_at_once(arrivals.values()))


def _most_at_once(arrivals: Iterable[list[float]]) -> int:
    changes = sorted(edge for each in arrivals for edge in ((min(each), 1), (max(each), -1)))
    in_use = most = 0
    for _, change in changes:
        most = max(most, in_use := in_use + change)
    return most


def fewest_slots(run: Callable[[int], Outcome], share: float, low: int, high: int) -> int:
    """Bisect for the fewest slots above `low` that reach an on-time share, or else `high`."""
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if run(middle).on_time >= share - SAME_SHARE else (middle, high)
    return high


def _print_days(days: Iterable[tuple[int, Mapping[str, float]]], least_is_worst: set[str]) -> None:
    rows: list[Mapping[str, float]] = []
    for seed, figures in days:
        if not rows:
            header("Seed", *figures)
        rows.append(figures)
        row(seed, *figures.values())
    columns = {name: [each[name] for each in rows] for name in rows[0]}
    row("Median", *map(median, columns.values()))
    row("Worst", *((min if name in least_is_worst else max)(c) for name, c in columns.items()))


@app.command()
def half(
    seeds: SeedsOption = 10, first_seed: FirstSeedOption = 200, small: SmallOption = False
) -> None:
    """Give the order book half of the slots that releasing each part at once fills."""

    def figures(seed: int) -> dict[str, float]:
        warehouse = (SMALL if small else Day()).generate(seed)
        baseline = at_once(warehouse)
        book = with_book(warehouse, count := baseline.most_slots // 2)
        return {
            "Slots, at once": baseline.most_slots,
            "Slots, order book": count,
            "% late, at once": 100 * (1 - baseline.on_time),
            "% late, order book": 100 * (1 - book.on_time),
            "Flowtime, at once": baseline.flowtime,
            "Flowtime, order book": book.flowtime,
        }

    _print_days(((seed, figures(seed)) for seed in range(first_seed, first_seed + seeds)), set())


@app.command()
def slots(
    seeds: SeedsOption = 10, first_seed: FirstSeedOption = 200, small: SmallOption = False
) -> None:
    """Find the slots that are needed for the on-time share of releasing each part at once."""

    def figures(seed: int) -> dict[str, float]:
        warehouse = (SMALL if small else Day()).generate(seed)
        _, share, most = at_once(warehouse)
        gated = fewest_slots(partial(at_once, warehouse), share, most // 2, 2 * most)
        book = fewest_slots(partial(with_book, warehouse), share, 0, 2 * most)
        return {
            "On time": share,
            "At once": most,
            "At once, when a slot is free": gated,
            "Order book": book,
            "Ratio to the better": book / min(most, gated),
        }

    _print_days(((s, figures(s)) for s in range(first_seed, first_seed + seeds)), {"On time"})


@app.command()
def sourcing(
    seeds: SeedsOption = 10, first_seed: FirstSeedOption = 200, small: SmallOption = False
) -> None:
    """Compare flowtimes where a third of the SKUs are stocked twice, with no limit on slots."""

    def figures(seed: int) -> dict[str, float]:
        warehouse = replace(SMALL if small else Day(), twice=1 / 3).generate(seed)
        farthest_first = sorted(warehouse.modules.items(), key=lambda each: -each[1].transfer)
        nearest = {sku: name for name, each in farthest_first for sku in each.scenario.site.skus}
        even = at_once(warehouse).flowtime
        near = at_once(warehouse, module_of=nearest.__getitem__).flowtime
        book = with_book(warehouse).flowtime
        return {
            "Fixed, evenly": even,
            "Fixed, nearest": near,
            "Order book": book,
            "% less than the better": 100 * (1 - book / min(even, near)),
        }

    days = ((seed, figures(seed)) for seed in range(first_seed, first_seed + seeds))
    _print_days(days, {"% less than the better"})


@app.command()
def scale(modules: list[int], steps: int = 150, seed: int = 200) -> None:
    """Measure the CPU time for these numbers of modules of 100 robots, in one process."""
    header("Modules", "Orders", "Items picked", "CPU s", "CPU s a module", "CPU ms an item")
    for count in modules:
        day = Day(count, robots=100, side=60, skus=300, steps=steps, rate=0.2)
        warehouse = day.generate(seed)
        began = time.process_time()
        with WarehouseSimulation(replace(warehouse, slots=20 * count), OPTIONS, 1) as simulation:
            simulation.run(until=steps)
            seconds = time.process_time() - began
            items = sum(bool(i.robot) for order in simulation.all_orders() for i in order.items)
        row(count, len(warehouse.orders), items, seconds, seconds / count, 1000 * seconds / items)


if __name__ == "__main__":
    app()
