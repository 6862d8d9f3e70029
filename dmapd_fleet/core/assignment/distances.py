"""Distances, and the sequence in which to visit items, on a floor with no other robot."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Item
from dmapd_fleet.core.routing.dispatch import Dispatch
from dmapd_fleet.core.routing.floor import FloorState

EXACT_ITEMS = 10
"""Up to this many items, the shortest tour is found for certain."""


class Distances:
    """Answers a strategy's questions about distances, in moves. Walls count, but not traffic.

    A move under a speed limit counts as the steps that it takes.
    """

    def __init__(self, floor: FloorState) -> None:
        self._floor = floor

    @property
    def version(self) -> int:
        """A number that rises whenever cells are closed, opened or held by a stopped robot."""
        return self._floor.version

    def between(self, sources: Sequence[Cell], goals: Sequence[Cell]) -> NDArray[np.int32]:
        """Return a matrix of distances, with a row for each source and a column for each goal."""
        return self._floor.distances(sources, goals)

    def to(self, goal: Cell) -> NDArray[np.int32]:
        """Return the distance to the goal from every cell of the map, row after row."""
        return self._floor.field(goal)

    def subset_tours(self, cells: Sequence[Cell], end: Cell) -> NDArray[np.int32]:
        """Return the lengths of the shortest tours through each subset of at most 12 cells.

        Entry `[subset, first]` is for the tour that starts at `cells[first]`, visits the cells in
        the bit mask `subset`, and ends at `end`.
        """
        return self._floor.tours(cells, end)

    def new_dispatch(self, seed: int) -> Dispatch:
        """Make the kernel object that a `TripPlanner` searches with. This method is internal."""
        return Dispatch(self._floor.timed, seed)

    def tour_length(self, start: Cell, items: Sequence[Item], end: Cell) -> int:
        """Return the moves from the start, past the items as they are listed, to the end."""
        cells = [start, *(item.cell for item in items), end]
        return sum(starmap(self._floor.distance, pairwise(cells)))

    def nearest_first(self, start: Cell, items: Sequence[Item], most: float = np.inf) -> list[Item]:
        """Return up to `most` of the items in the paper's sequence: always the nearest next."""
        cells, tour = [item.cell for item in items], list[int]()
        # A whole tour needs the whole table of distances. A partial one needs only a few rows.
        table = self._floor.distances(cells, cells) if most >= len(cells) else None
        steps, left = self._floor.distances([start], cells)[0], np.arange(len(cells))
        while left.size and len(tour) < most:
            tour.append(here := int(left[steps[left].argmin()]))
            left = left[left != here]
            steps = self._floor.distances([cells[here]], cells)[0] if table is None else table[here]
        return [items[at] for at in tour]

    def shortest_tour(self, start: Cell, items: Sequence[Item], end: Cell) -> list[Item]:
        """Return the items in the shortest sequence if they are few, or else in a good one."""
        if len(items) < 2:
            return list(items)
        if len(items) > EXACT_ITEMS:
            items = self.nearest_first(start, items)
        cells = [item.cell for item in items]
        steps = self._floor.distances([start, *cells], [*cells, end])
        if len(items) > EXACT_ITEMS:
            return [items[at] for at in _two_opt(steps)]
        tours = self._floor.tours(cells, end)
        tour, subset, here = [], len(tours) - 1, 0
        while subset:
            first = int((steps[here, :-1] + tours[subset]).argmin())
            if not subset >> first & 1:  # No remaining item can be reached.
                first = subset.bit_length() - 1
            tour.append(items[first])
            subset, here = subset ^ 1 << first, first + 1
        return tour


def _two_opt(steps: NDArray[np.int32]) -> list[int]:
    """Improve a tour by reversing the best part of it, for as long as that shortens it."""
    count = len(steps) - 1
    between = np.zeros((count + 2, count + 2), dtype=np.int64)
    between[:-1, 1:] = steps
    stops = np.arange(count + 2)
    while True:
        before, after = stops[:-1], stops[1:]
        legs = between[before, after]
        # One-way lanes make a stretch longer or shorter when it is driven backwards.
        backwards = np.cumsum(between[after, before] - legs)
        inside = np.append(0, backwards[:-1])[None, :] - backwards[:, None]
        joins = between[np.ix_(before, before)] + between[np.ix_(after, after)]
        change = np.triu(joins - legs[:, None] - legs[None, :] + inside, 2)
        first, last = divmod(int(change.argmin()), len(legs))
        if change[first, last] >= 0:
            return [int(stop) - 1 for stop in stops[1:-1]]
        stops[first + 1 : last + 1] = stops[last:first:-1].copy()
