"""Shortest routes over a lane graph's whole edges, for the baseline in `edge_locking`."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.ways import for_kind


@dataclass(frozen=True, eq=False)
class Hop:
    """A whole edge, or a ride in a lift."""

    places: tuple[Cell, ...]
    """The places along it, with both of its nodes."""
    steps: float
    needs: frozenset[Cell]
    """The places that no other robot may hold. They keep crossing edges and blocks exclusive."""


Route = tuple[Hop, ...]


class EdgeRoutes:
    def __init__(self, site: Site, kind: str) -> None:
        assert site.graph and all(zone.max_robots == 1 for zone in site.zones.values())
        self._site, self._graph, self._grid = site, site.graph, for_kind(site.grid, kind)
        self._exits = self._grid.exits()
        self._hops: defaultdict[Cell, list[Hop]] = defaultdict(list)
        for start in ((n, 0) for n in range(len(site.graph.layout.nodes))):
            for first in self._grid.neighbours(start, self._exits):
                self._hops[start].append(self._hop([start, first]))
        self.shortest = cache(lambda start: dict(self.search(start, lambda hop: True)))
        """Maps a node to the shortest route from it to each node."""
        self.steps = cache(lambda start, end: steps_of(self.shortest(start)[end]))

    def search(self, start: Cell, is_open: Callable[[Hop], bool]) -> Iterator[tuple[Cell, Route]]:
        """Yield each node that open hops lead to, with the shortest route, the nearest first."""
        best: dict[Cell, tuple[float, Route]] = {start: (0, ())}
        queue = [(0.0, start)]
        while queue:
            steps, node = heapq.heappop(queue)
            if steps > best[node][0]:
                continue
            yield node, (route := best[node][1])
            for hop in filter(is_open, self._hops[node]):
                if steps + hop.steps < best.get(end := hop.places[-1], (math.inf,))[0]:
                    best[end] = steps + hop.steps, (*route, hop)
                    heapq.heappush(queue, (steps + hop.steps, end))

    def _hop(self, places: list[Cell]) -> Hop:
        site, graph = self._site, self._graph
        while not graph.spot(places[-1]).node:
            onward = self._grid.neighbours(places[-1], self._exits)
            places.append(next(each for each in onward if each != places[-2]))
        steps = sum(site.steps_of(a, b) / site.stretch(a, b).speed for a, b in pairwise(places))
        if lift := site.lifts.get(site.stretch(*places[:2]).lift):
            steps += lift.opens_in + lift.steps_between(*map(site.level, places))
        locked = set(places[1:])
        blocks = (zone.cells for zone in site.zones.values() if not locked.isdisjoint(zone.cells))
        return Hop(tuple(places), steps, frozenset(locked.union(*map(graph.near, locked), *blocks)))


def steps_of(route: Route) -> float:
    return sum(hop.steps for hop in route)
