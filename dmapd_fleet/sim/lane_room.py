"""Finds room on a lane graph for robots to rest in, and for stations and dispensers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, reduce

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.sim.ways import covered, for_kind, main_part, move_matrix, ruled_cells, without

_SAMPLED_SOURCES = 64
_DEEPEST_BAY = 20
"""A place is remote if it is more than so many moves down a dead end."""


class LaneRoom:
    """The nodes of one connected part of a lane graph, which some kinds of robot can all reach."""

    def __init__(self, site: Site, kinds: Collection[str], around: Cell | None = None) -> None:
        """The part is the one with the place `around`, or else the largest."""
        assert site.graph
        self._site, self._graph = site, site.graph
        zones = (zone for zone in site.zones.values() if set(kinds) & set(zone.barred))
        grid = reduce(for_kind, kinds, site.grid)
        grid = without(grid, (cell for zone in zones for cell in zone.cells))
        places = [(number, 0) for number in range(grid.width)]
        part = main_part(grid)
        if around and grid.is_free(around):
            part = {
                at for at in places if grid.is_free(at) and grid.region(at) == grid.region(around)
            }
        self.part = part
        self._grid = without(grid, set(places) - part)
        ruled = set(covered(grid, ruled_cells(site))).union(*map(grid.beside, site.lift_at))
        spots = {at: self._graph.spot(at) for at in sorted(part - ruled)}
        self.nodes = [at for at, spot in spots.items() if spot.node and spot.may_rest]
        """The nodes at which a robot may stand, and keeps no doorway or lift out of use."""

    def traffic(self, cell: Cell) -> float:
        """Measure how many of the shortest routes a robot in this place is in the way of."""
        return max(float(self._routes[number]) for number, _ in covered(self._grid, [cell]))

    def rank_for_a_station(self, cell: Cell) -> tuple[bool, float]:
        """Return a sort key that puts quiet places first, unless they are remote."""
        return self._is_remote(cell), self.traffic(cell)

    def _is_remote(self, cell: Cell) -> bool:
        """Whether a place is far down a dead end, so that few robots an hour can visit it."""
        lane = [cell]
        for here in lane:
            if len(sides := self._grid.beside(here)) <= 2:
                lane += (there for there in sides if there not in lane)
        exits = [at for at in lane if len(self._grid.beside(at)) > 2]
        if len(exits) != 1 or all(len(self._grid.beside(at)) > 1 for at in lane):
            return False
        moves = dijkstra(move_matrix(self._grid), indices=exits[0][0], unweighted=True)
        return bool(moves[cell[0]] > _DEEPEST_BAY)

    def open_nodes(self, resting: Iterable[Cell]) -> list[Cell]:
        """List the nodes between which a robot can drive while others rest in these places."""
        core = self._core(resting)
        return [cell for cell in self.nodes if cell in core]

    def places_to_rest(self, work: Collection[Cell], taken: Collection[Cell]) -> Iterator[Cell]:
        """Yield nodes where more robots can all rest, with parking and quiet nodes first.

        None of them cuts off a place of `work`, a level or another robot that is within reach
        while the places in `taken` are. Together they leave at least half of the nodes open.
        """
        site, resting = self._site, list(taken)
        core = self._core(resting)
        served, levels = core.intersection(work), set(map(site.level, core))
        least, mobile = len(core.intersection(self.nodes)) / 2, self._mobile(resting, core)
        parking = {*site.parking, *(() if site.battery else site.chargers)}
        stations = set(site.stations.values())
        for cell in sorted(
            self.nodes, key=lambda at: (at not in parking, at in stations, self.traffic(at))
        ):
            if any(at in resting or at in work for at in covered(self._grid, [cell])):
                continue
            core = self._core(after := [*resting, cell])
            is_open = served <= core and levels <= set(map(site.level, core))
            is_open = is_open and len(core.intersection(self.nodes)) >= least
            if is_open and self._mobile(after, core) >= mobile | {cell}:
                resting.append(cell)
                mobile.add(cell)
                yield cell

    def _core(self, resting: Iterable[Cell]) -> set[Cell]:
        return main_part(without(self._grid, covered(self._grid, resting)))

    def _mobile(self, resting: Collection[Cell], core: set[Cell]) -> set[Cell]:
        """Return the resting places from which a robot can get to the core and back."""
        grid, counts = self._grid, Counter(covered(self._grid, resting))

        def is_joined(start: Cell, backwards: bool) -> bool:
            own, reached = set(covered(grid, [start])), [start]
            for here in reached:
                for there in grid.beside(here):
                    move = (there, here) if backwards else (here, there)
                    if move not in grid.wrong_way and counts[there] <= (there in own):
                        if there in core:
                            return True
                        if there not in reached:
                            reached.append(there)
            return False

        return {at for at in resting if is_joined(at, False) and is_joined(at, True)}

    @cached_property
    def _routes(self) -> np.ndarray:
        """For each place, the number of routes through it from a sample of nodes to all nodes."""
        moves, total = move_matrix(self._grid), np.zeros(self._grid.width)
        for source, _ in self.nodes[:: len(self.nodes) // _SAMPLED_SOURCES + 1]:
            order, parents = breadth_first_order(moves, source)
            beyond = np.zeros_like(total)
            beyond[[number for number, _ in self.nodes]] = 1
            for number in order[:0:-1]:
                beyond[parents[number]] += beyond[number]
            total += beyond
        return total
