"""Random scenarios. With its defaults, a recipe is the paper's main experiment."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from random import Random

import numpy as np

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Addition, Scenario, ScriptedOrder
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.files.maps.regions import cells_of, largest_part


@dataclass(frozen=True)
class Recipe:
    """The orders, robots, stations and SKUs to put on a floor."""

    orders: int = 10
    robots: int = 10
    reserves: int = 10
    items: int = 3
    p_add: float = 0.5
    """The probability that an order grows while it is being picked."""
    n_add: int = 3
    """The number of items by which an order grows."""
    stations: int | None = None
    """The number of stations, spread along the edge. With None, every edge cell is a station."""
    skus: int | None = None
    """The number of SKUs, each with one dispenser. With None, an item is any inner cell."""
    skew: float = 0.0
    """The nth most popular item is ordered in proportion to n ** -skew."""
    rate: float | None = None
    """The mean orders a step, as a Poisson process. With None, all orders come at step 0."""
    deadline: int | None = None
    """The steps from an order's release time to its deadline, or None for no deadlines."""


def generate(grid: Grid, recipe: Recipe, seed: int = 0) -> Scenario:
    """Make a random scenario, or raise `ValueError` if the recipe does not fit the floor.

    With one seed, recipes that differ in `p_add`, `n_add` or the number of robots share all that
    they can, so that a sweep shows the effect of its parameter and not of chance.
    """
    edge, inside = _edge_and_inside(grid)
    _check_fit(recipe, len(edge), len(inside))
    count = recipe.stations or len(edge)
    stations = {f"s{n}": edge[(2 * n + 1) * len(edge) // (2 * count)] for n in range(count)}
    stocked = inside
    if recipe.skus or recipe.skew:
        stocked = Random(f"stock {seed}").sample(inside, recipe.skus or len(inside))
    skus = {f"sku{n}": (Dispenser(cell),) for n, cell in enumerate(stocked) if recipe.skus}
    busy = {*stations.values(), *stocked} if recipe.stations else set(stocked)
    robots = _robots(recipe, edge, inside, busy, Random(f"robots {seed}"))
    choices: Sequence[Place] = list(skus) or stocked
    orders = random_orders(recipe, grid, list(stations), choices, seed)
    return Scenario(Site(grid, stations, skus), robots, tuple(orders))


def _edge_and_inside(grid: Grid) -> tuple[list[Cell], list[Cell]]:
    """Split the floor's largest connected part into its edge cells, clockwise, and the rest."""
    floor = largest_part(grid.free)
    if not floor.any():
        return [], []
    ys, xs = np.nonzero(floor)
    inner = np.zeros_like(floor)
    inner[ys.min() + 1 : ys.max(), xs.min() + 1 : xs.max()] = True
    left, top, right, bottom = int(xs.min()), int(ys.min()), int(xs.max()), int(ys.max())

    def clockwise(cell: Cell) -> tuple[bool, int]:
        returning = cell[1] != top and cell[0] != right and (cell[1] == bottom or cell[0] == left)
        return returning, -sum(cell) if returning else sum(cell)

    return sorted(cells_of(floor & ~inner), key=clockwise), cells_of(floor & inner)


def _check_fit(recipe: Recipe, edge: int, inside: int) -> None:
    for what, wanted, room in (
        ("stations", recipe.stations or 1, edge),
        ("dispensers", recipe.skus or 1, inside),
        ("robots", recipe.robots + recipe.reserves, min((edge + inside) // 2, limits.MAX_ROBOTS)),
        ("items in an order", recipe.items + recipe.n_add, limits.MAX_ITEMS),
    ):
        check_room(what, wanted, room)


def check_room(what: str, wanted: int, room: int) -> None:
    if wanted > room:
        raise ValueError(f"there is room for {room:,} {what}, not {wanted:,}")


def _robots(
    recipe: Recipe, edge: list[Cell], inside: list[Cell], busy: set[Cell], random: Random
) -> tuple[RobotSpec, ...]:
    """Start robots on the edge, then inside, off stations and dispensers where possible."""
    count = recipe.robots + recipe.reserves
    places = random.sample(edge, len(edge))
    if count > sum(cell not in busy for cell in places):
        places += random.sample(inside, len(inside))
    if recipe.stations:
        stations_last = {cell for cell in edge if cell in busy}
        places.sort(key=lambda cell: (cell in stations_last, cell in busy))
    return tuple(RobotSpec(f"r{n}", places[n], reserve=n >= recipe.robots) for n in range(count))


def _demand(choices: Sequence[Place], skew: float) -> Callable[[Random, int], tuple[Place, ...]]:
    weights = list(accumulate(n**-skew for n in range(1, len(choices) + 1))) if skew else None
    return lambda random, count: tuple(random.choices(choices, cum_weights=weights, k=count))


def random_orders(
    recipe: Recipe, grid: Grid, stations: Sequence[str], choices: Sequence[Place], seed: int
) -> Iterator[ScriptedOrder]:
    latest_addition, draw = 2 * grid.span // 3, _demand(choices, recipe.skew)
    arrivals, now = Random(f"arrivals {seed}"), 0.0
    for number in range(recipe.orders):
        random, release = Random(f"order {seed} {number}"), math.floor(now)
        if release + (recipe.deadline or 0) > limits.MAX_STEP:
            raise ValueError(f"orders would run past step {limits.MAX_STEP:,}")
        deadline = None if recipe.deadline is None else release + recipe.deadline
        station = random.choice(stations)
        request = NewOrder(f"o{number}", draw(random, recipe.items), station, deadline)
        grows, after = random.random() < recipe.p_add, random.randint(1, latest_addition)
        additions = (Addition(draw(random, recipe.n_add), after=after),) if grows else ()
        yield ScriptedOrder(request, release, additions)
        now += arrivals.expovariate(recipe.rate) if recipe.rate else 0
