"""A day's orders for a site, made up from a few figures or drawn from past orders."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from random import Random
from typing import NamedTuple

import numpy as np

from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.scenario import Addition, Scenario, ScriptedOrder
from dmapd_fleet.core.model.warehouse import Warehouse

HOUR = 3600
USUAL_LINES = {1: 45.0, 2: 25.0, 3: 15.0, 4: 10.0, 6: 5.0}
"""The default mix of order sizes: the percentage of orders with each number of lines."""
_LATEST_AMENDMENT = 120
"""The latest that an item is added to an order, in seconds after the order is placed."""


class Peak(NamedTuple):
    """A busy period: from hour `start` to hour `end`, orders come `factor` times as fast."""

    start: float
    end: float
    factor: float


@dataclass(frozen=True)
class Arrivals:
    """The arrival process of orders. Their number is fixed, and their times are random."""

    per_hour: float
    hours: float = 1.0
    peak: Peak | None = None

    @property
    def count(self) -> int:
        return round(self._so_far()[1][-1])

    def steps(self, step_seconds: float, random: Random) -> list[int]:
        """Draw the release time of each order, in steps, earliest first."""
        hours, orders = self._so_far()
        drawn = sorted(random.uniform(0, orders[-1]) for _ in range(self.count))
        return [int(hour * HOUR / step_seconds) for hour in np.interp(drawn, orders, hours)]

    def _so_far(self) -> tuple[list[float], list[float]]:
        """Return the hours at which the rate changes, and the orders expected by each of them."""
        start, end, factor = self.peak or (0, 0, 1)
        spans = start, (end - start) * factor, self.hours - end
        return [0, start, end, self.hours], [0, *accumulate(self.per_hour * s for s in spans)]


@dataclass(frozen=True)
class Baskets:
    """The distribution of what orders ask for: how many lines, and which SKUs."""

    lines: Mapping[int, float] = field(default_factory=lambda: USUAL_LINES)
    """The weight of each number of lines. A line is one item."""
    skew: float = 0.0
    """The nth most popular SKU is ordered in proportion to n ** -skew."""

    def draw(self, skus: Sequence[str], count: int, seed: int) -> Iterator[ScriptedOrder]:
        """Draw `count` orders. The ranking of SKUs is random, but is the same for every seed."""
        ranked = Random("popularity").sample(skus, len(skus))
        weights = list(accumulate(n**-self.skew for n in range(1, len(skus) + 1)))
        random = Random(f"baskets {seed}")
        for lines in random.choices(list(self.lines), list(self.lines.values()), k=count):
            items = random.choices(ranked, cum_weights=weights, k=lines)
            yield ScriptedOrder(NewOrder("", tuple(items)))


def resampled(history: Sequence[ScriptedOrder], count: int, seed: int) -> list[ScriptedOrder]:
    """Draw `count` orders from the history with replacement, and sort them by release time."""
    return sorted(Random(f"history {seed}").choices(history, k=count), key=lambda o: o.release)


def released_at(order: ScriptedOrder, release: int) -> ScriptedOrder:
    """Move an order to another release time, together with its deadline, hold and additions."""
    shift, request = release - order.release, order.request
    terms = {"deadline": request.deadline, "hold_until": request.hold_until}
    moved = {term: max(step + shift, 0) for term, step in terms.items() if step is not None}
    additions = tuple(
        each if each.at is None else replace(each, at=max(each.at + shift, 0))
        for each in order.additions
    )
    return ScriptedOrder(replace(request, **moved), release, additions)  # type: ignore[arg-type]


def scheduled(
    orders: Sequence[ScriptedOrder], releases: Sequence[int], seed: int
) -> list[ScriptedOrder]:
    """Shuffle the orders, and give them these release times."""
    shuffled = Random(f"schedule {seed}").sample(orders, len(orders))
    return [released_at(order, step) for order, step in zip(shuffled, releases, strict=True)]


def finalised(
    orders: Sequence[ScriptedOrder],
    step_seconds: float,
    due: float | None,
    amended: float,
    seed: int,
) -> list[ScriptedOrder]:
    """Give each order an id and a deadline `due` minutes after its release time.

    Each order also gains one item later, with probability `amended`.
    """
    random, made = Random(f"amendments {seed}"), []
    orderable: list[Place] = [item for order in orders for item in order.request.items]
    for number, order in enumerate(orders, start=1):
        request, additions = replace(order.request, order=f"o{number}"), tuple(order.additions)
        if due is not None:
            request = replace(request, deadline=order.release + round(due * 60 / step_seconds))
        after, item = random.uniform(0, _LATEST_AMENDMENT), random.choice(orderable)
        if random.random() < amended:
            additions += (Addition((item,), at=order.release + int(after / step_seconds) + 1),)
        made.append(ScriptedOrder(request, order.release, additions))
    return made


def out_of_stock(scenario: Scenario) -> list[str]:
    """List the SKUs of which the orders want more than the site, or all modules, have in stock."""
    wanted = Counter(
        item
        for order in scenario.orders
        for batch in (order.request.items, *(each.items for each in order.additions))
        for item in batch
    )
    modules = scenario.modules.values() if isinstance(scenario, Warehouse) else ()
    stock: defaultdict[str, float] = defaultdict(float)
    for site in [module.scenario.site for module in modules] or [scenario.site]:
        for sku, dispensers in site.skus.items():
            stock[sku] += sum(math.inf if d.quantity is None else d.quantity for d in dispensers)
    return [sku for sku, quantity in stock.items() if wanted[sku] > quantity]
