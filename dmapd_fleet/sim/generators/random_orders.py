"""An endless stream of random orders, half of which grow."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.requests import AddItems, NewOrder, Request
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.errors import InputError

_MOST_ITEMS = 4
_MOST_ADDED = 3
_ADDITION_PROBABILITY = 0.5
"""The probability that an order gets an addition."""
_LATEST_ADDITION = 30
"""The latest that an addition comes, in steps after its order is first assigned."""
_OPEN_ORDERS_PER_ROBOT = 0.75
"""How many orders are kept open for each robot. It is under 1 to leave robots free to help."""


class RandomOrders:
    """Makes `rate` random orders a step or, if `rate` is 0, enough to keep the fleet busy."""

    def __init__(self, scenario: Scenario, source: str, rate: float, seed: int) -> None:
        self._stations = _stations(scenario)
        self._orderable = _orderable(scenario)
        if not (self._stations and self._orderable):
            raise InputError(source, "", "random orders need a station and somewhere to pick")
        self._rate, self._random = rate, Random(seed)
        # An order of a warehouse keeps a robot busy in most of its modules.
        robots = max(len(each.robots) for each in scenario.sites)
        self._most_open = max(1, round(_OPEN_ORDERS_PER_ROBOT * robots))
        self._numbers: Iterator[int] | None = None
        self._next_arrival = 0.0
        self._will_grow: dict[str, tuple[int, AddItems]] = {}
        self._additions: list[tuple[float, str, AddItems]] = []

    def due(self, now: float, open_orders: int, all_orders: int) -> list[Request]:
        """Return the new orders and additions that are due by `now`.

        `open_orders` and `all_orders` are the token server's counts. Ids continue from
        `all_orders`, so that a restart repeats none.
        """
        if self._numbers is None:
            self._numbers, self._next_arrival = itertools.count(all_orders + 1), now
        arrivals = self._arrivals(now) if self._rate else self._most_open - open_orders
        requests: list[Request] = [self._order(next(self._numbers)) for _ in range(arrivals)]
        while self._additions and self._additions[0][0] <= now:
            requests.append(heapq.heappop(self._additions)[2])
        return requests

    def started(self, order: str, at: float) -> None:
        """Schedule an order's addition, if it has one, now that a robot has been assigned."""
        if growth := self._will_grow.pop(order, None):
            heapq.heappush(self._additions, (at + growth[0], order, growth[1]))

    def _arrivals(self, now: float) -> int:
        count = 0
        while self._next_arrival <= now:
            self._next_arrival += self._random.expovariate(self._rate)
            count += 1
        return count

    def _order(self, number: int) -> NewOrder:
        name, random = f"random-{number}", self._random
        if random.random() < _ADDITION_PROBABILITY:
            addition = AddItems(name, self._items(_MOST_ADDED), key=f"{name}+")
            self._will_grow[name] = random.randint(1, _LATEST_ADDITION), addition
        return NewOrder(name, self._items(_MOST_ITEMS), random.choice(self._stations))

    def _items(self, most: int) -> tuple[Place, ...]:
        return tuple(self._random.choices(self._orderable, k=self._random.randint(1, most)))


def _stations(scenario: Scenario) -> Sequence[Place]:
    named = (order.request.station for order in scenario.orders)
    return list(scenario.site.stations) or list(dict.fromkeys(filter(None, named)))


def _orderable(scenario: Scenario) -> Sequence[Place]:
    """List what can be ordered: the SKUs, else the scenario's items, else any unused cell."""
    site = scenario.site
    if site.skus:
        return list(site.skus)
    if asked := [item for order in scenario.orders for item in order.request.items]:
        return list(dict.fromkeys(asked))
    used = {*site.stations.values(), *site.parking, *site.chargers}
    used.update(robot.start for robot in scenario.robots if robot.start)
    regions = {site.grid.region(cell) for cell in site.stations.values()}
    free = ((int(x), int(y)) for y, x in np.argwhere(site.grid.free))
    if graph := site.graph:
        used.update(site.lift_at)
        free = (cell for cell in free if graph.spot(cell).node and graph.spot(cell).may_rest)
    return [cell for cell in free if cell not in used and site.grid.region(cell) in regions]
