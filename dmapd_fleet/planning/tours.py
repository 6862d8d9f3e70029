"""The order in which to visit an order's items, on an empty floor."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet._kernel import Floor
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Item

EXACT_ITEMS = 10
"""Up to this many items, the shortest tour is found for certain."""


def length(floor: Floor, start: Cell, items: Sequence[Item], end: Cell) -> int:
    """Moves from the start, past the items as they are listed, to the end."""
    cells = [start, *(item.cell for item in items), end]
    return sum(itertools.starmap(floor.distance, itertools.pairwise(cells)))


def nearest_first(floor: Floor, start: Cell, items: Sequence[Item]) -> list[Item]:
    """The paper's order: always on to the nearest item."""
    cells = [item.cell for item in items]
    return [items[at] for at in _nearest_first(floor.distances([start, *cells], cells))]


def _nearest_first(steps: NDArray[np.int32]) -> list[int]:
    """`steps` has a row for the start and each item, and a column for each item."""
    rows, left, tour = steps.tolist(), list(range(len(steps) - 1)), []
    here = rows[0]
    while left:
        tour.append(min(left, key=here.__getitem__))
        left.remove(tour[-1])
        here = rows[tour[-1] + 1]
    return tour


def shortest(floor: Floor, start: Cell, items: Sequence[Item], end: Cell) -> list[Item]:
    """The shortest tour of a few items, or a good one of many."""
    if len(items) < 2:
        return list(items)
    cells = [item.cell for item in items]
    steps = floor.distances([start, *cells], [*cells, end])
    if len(items) > EXACT_ITEMS:
        return [items[at] for at in _improved(steps)]
    tours = floor.tours(cells, end)
    tour, subset, here = [], len(tours) - 1, 0
    while subset:
        first = int((steps[here, :-1] + tours[subset]).argmin())
        if not subset >> first & 1:  # Nothing left can be reached.
            first = subset.bit_length() - 1
        tour.append(items[first])
        subset, here = subset ^ 1 << first, first + 1
    return tour


def _improved(steps: NDArray[np.int32]) -> list[int]:
    """Nearest first, and then the best reversal of a stretch for as long as one helps."""
    count = len(steps) - 1
    between = np.zeros((count + 2, count + 2), dtype=np.int64)
    between[:-1, 1:] = steps
    stops = np.array([-1, *_nearest_first(steps), count]) + 1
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
