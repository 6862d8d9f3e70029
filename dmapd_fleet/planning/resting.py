"""Where robots should rest: a cost for every cell, in steps worth driving to avoid it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet._kernel import NO_REST
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.site import Site

_OFF_LATTICE = 24
"""Robots that rest on every second row and column cannot form a wall."""
_NEAR_STATION = 3
_IN_USE = 8
"""Under a dispenser, on a station or on a charger."""
_NARROW = 40
_NEEDED = 60
_NOT_PARKING = 60


def _beside(marked: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], ...]:
    """Whether the cell to the east, west, south and north is marked."""
    padded = np.pad(marked, 1)
    return padded[1:-1, 2:], padded[1:-1, :-2], padded[2:, 1:-1], padded[:-2, 1:-1]


def _standing_costs(site: Site) -> NDArray[np.int32]:
    def marked(cells: Iterable[Cell]) -> NDArray[np.bool_]:
        mask = np.zeros(site.grid.free.shape, dtype=np.bool_)
        for x, y in cells:
            mask[y, x] = True
        return mask

    costs = np.full(site.grid.free.shape, _OFF_LATTICE, dtype=np.int32)
    costs[::2, ::2] = 0
    east, west, south, north = _beside(site.grid.free)
    costs[(east & west & ~south & ~north) | (south & north & ~east & ~west)] += _NARROW
    stations = marked(site.stations.values())
    costs[np.any(_beside(stations), axis=0)] += _NEAR_STATION
    dispensers = marked(each.cell for places in site.skus.values() for each in places)
    costs[stations | dispensers | marked(site.chargers)] += _IN_USE
    if site.parking:
        costs += _NOT_PARKING
        costs[marked(site.parking)] = 0
    return costs


class RestCosts:
    """Keeps the array that the kernel reads when it chooses a tail."""

    def __init__(self, site: Site) -> None:
        self._has_parking = bool(site.parking)
        self._standing = _standing_costs(site)
        self.array = self._standing.copy()
        self._needs: dict[str, set[Cell]] = {}
        self._needed: Counter[Cell] = Counter()
        self._banned: set[Cell] = set()

    def add_home(self, cell: Cell) -> None:
        """Where a site names parking places, a robot's start cell is one too."""
        if self._has_parking:
            self._standing[cell[1], cell[0]] = 0
            self._refresh([cell])

    def need(self, order: str, cells: set[Cell]) -> None:
        """Say which cells an order still needs."""
        before = self._needs.pop(order, set())
        if cells:
            self._needs[order] = cells
        if cells != before:
            self._needed.update(cells - before)
            self._needed.subtract(before - cells)
            self._refresh(cells ^ before)

    def ban(self, cells: Collection[Cell]) -> None:
        """Nobody may come to rest in these cells. Replaces the last ban."""
        changed = self._banned.symmetric_difference(cells)
        self._banned = set(cells)
        self._refresh(changed)

    @contextmanager
    def avoiding(self, cells: Collection[Cell]) -> Iterator[None]:
        """Ban these cells too, for a while."""
        for x, y in cells:
            self.array[y, x] = NO_REST
        try:
            yield
        finally:
            self._refresh(cells)

    def _refresh(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            x, y = cell
            cost = self._standing.item(y, x) + (_NEEDED if self._needed[cell] else 0)
            self.array[y, x] = NO_REST if cell in self._banned else cost
