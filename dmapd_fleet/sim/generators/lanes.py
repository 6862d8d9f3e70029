"""Random robots, stations, SKUs and orders for a lane graph."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice, zip_longest
from random import Random

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.sim.generators.scenarios import Recipe, check_room, random_orders
from dmapd_fleet.sim.lane_room import LaneRoom

_USUAL_STATIONS = 4
_USUAL_SKUS = 30
_LEAST_NODES = 3


def generate_on_lanes(scenario: Scenario, recipe: Recipe, seed: int = 0) -> Scenario:
    """Give a scenario on a lane graph new robots and orders, or raise `ValueError` if none fit.

    It keeps the site's stations and SKUs, and adds what the recipe needs beyond them. All robots
    are of the kind that can reach the most, and could all be at their starts and block no work.
    """
    site, graph = scenario.site, scenario.site.graph
    assert graph
    rooms = {kind: LaneRoom(site, [kind]) for kind in graph.layout.kinds or ("",)}
    kind, room = max(rooms.items(), key=lambda each: len(each[1].part))
    if len(room.nodes) < _LEAST_NODES:
        usable = f"robots can drive to and back from only {plural(len(room.nodes), 'free node')}"
        raise ValueError(f"{usable}, but a start, a station and a dispenser need one each")
    own = {cell: name for name, cell in site.stations.items() if cell in room.part}
    wanted = recipe.stations or min(len(own), _USUAL_STATIONS) or _USUAL_STATIONS
    stations = list(islice(_spread(site, list(own), ()), wanted))
    stocked = {one.cell for some in site.skus.values() for one in some}
    fleet = recipe.robots + recipe.reserves
    starts = list(islice(room.places_to_rest({*stations, *stocked}, ()), fleet))
    check_room("robots that block no lane", fleet, min(len(starts), limits.MAX_ROBOTS))
    check_room("items in an order", recipe.items + recipe.n_add, limits.MAX_ITEMS)

    used = {*stations, *stocked, *site.parking, *site.chargers}
    vacant = [cell for cell in room.open_nodes(starts) if cell not in used]
    vacant.sort(key=room.rank_for_a_station)
    levels = _by_level(site, vacant)
    quiet = [at for its in levels for at in its[: max(len(its) // 3, recipe.stations or 1)]]
    added = list(islice(_spread(site, quiet, stations), wanted - len(stations)))
    check_room("stations", recipe.stations or 1, len(stations) + len(added))
    named = dict(zip(_new_names("s", site.stations), added, strict=False))

    listed = {sku for name, its in site.kinds.items() for sku in its.skus}
    barred = listed.difference(site.kinds[kind].skus if kind in site.kinds else ())
    skus = [
        sku
        for sku, some in site.skus.items()
        if sku not in barred and any(one.cell in room.part for one in some)
    ][: recipe.skus]
    more = (recipe.skus or len(skus) or _USUAL_SKUS) - len(skus)
    shelves = _over_all_levels(site, [at for at in vacant if at not in added], seed)[:more]
    check_room("dispensers", recipe.skus or 1, len(skus) + len(shelves))
    new = {
        n: (Dispenser(at),) for n, at in zip(_new_names("sku", site.skus), shelves, strict=False)
    }

    site = replace(site, stations={**site.stations, **named}, skus={**site.skus, **new})
    robots = tuple(
        site.outfit(RobotSpec(f"r{n}", cell, n >= recipe.robots, radius=graph.radius, kind=kind))
        for n, cell in enumerate(starts)
    )
    names = [*(own[cell] for cell in stations), *named]
    orders = random_orders(recipe, graph, names, [*skus, *new], seed)
    return replace(scenario, site=site, robots=robots, orders=tuple(orders), events=())


def _new_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    return (name for number in count() if (name := f"{prefix}{number}") not in taken)


def _spread(site: Site, cells: Sequence[Cell], given: Sequence[Cell]) -> Iterator[Cell]:
    """Yield each time the cell that is furthest from all before it. Other levels count as far."""

    def gap(a: Cell, b: Cell) -> float:
        is_level = site.level(a) == site.level(b)
        return math.dist(site.position(a), site.position(b)) if is_level else math.inf

    gaps = {cell: min((gap(cell, at) for at in given), default=math.inf) for cell in cells}
    while gaps:
        yield (chosen := max(gaps, key=gaps.__getitem__))
        gaps = {cell: min(it, gap(cell, chosen)) for cell, it in gaps.items() if cell != chosen}


def _over_all_levels(site: Site, cells: Sequence[Cell], seed: int) -> list[Cell]:
    """Shuffle the cells so that the levels take turns."""
    levels = _by_level(site, Random(f"stock {seed}").sample(cells, len(cells)))
    return list(filter(None, chain(*zip_longest(*levels))))


def _by_level(site: Site, cells: Sequence[Cell]) -> list[list[Cell]]:
    levels: dict[str, list[Cell]] = {}
    for cell in cells:
        levels.setdefault(site.level(cell), []).append(cell)
    return list(levels.values())
