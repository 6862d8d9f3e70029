"""What each dispenser holds, and how much of that is spoken for."""

from __future__ import annotations

import math
from collections import Counter

from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Item
from dmapd_fleet.model.site import Dispenser, Site

Shelf = tuple[str, Cell]
"""A SKU and one of its dispensers. The SKU is empty for what is ordered by cell."""


def shelves_of(site: Site) -> dict[Shelf, int | None]:
    """Each dispenser that the site lists, with its quantity."""
    return {(sku, one.cell): one.quantity for sku, places in site.skus.items() for one in places}


class Stock:
    """Quantities are None where they are not counted."""

    def __init__(self, site: Site) -> None:
        self.quantities: dict[str, dict[Cell, int | None]] = {
            sku: {each.cell: each.quantity for each in places} for sku, places in site.skus.items()
        }
        self._grid = site.grid
        self.removed: set[Shelf] = set()
        """Dispensers of the site that an operator has taken away."""
        self._listed = set(shelves_of(site))
        self.jammed: dict[Cell, float] = {}
        """For each jammed dispenser, when it is tried again."""
        self.changed: set[Shelf] = set()
        self._claims: Counter[Shelf] = Counter()

    def dispensers(self) -> dict[str, tuple[Dispenser, ...]]:
        """The catalogue as it stands."""
        return {
            sku: tuple(Dispenser(cell, quantity) for cell, quantity in places.items())
            for sku, places in self.quantities.items()
            if sku
        }

    def cells(self, item: Item) -> list[Cell]:
        """Every dispenser that stocks this item, or has."""
        if item.sku:
            return list(self.quantities.get(item.sku, ()))
        return [item.cell] if self._grid.is_free(item.cell) else []

    def has(self, sku: str, cell: Cell) -> bool:
        """Whether there is such a dispenser."""
        return cell in self.quantities.get(sku, ())

    def quantity(self, sku: str, cell: Cell) -> int | None:
        """How many the dispenser holds."""
        return self.quantities.get(sku, {}).get(cell)

    def spare(self, sku: str, cell: Cell) -> float:
        """How many more may be claimed. Negative if too many have been."""
        if cell in self.jammed or (sku and not self.has(sku, cell)):
            return -self._claims[sku, cell]
        quantity = self.quantity(sku, cell)
        return math.inf if quantity is None else quantity - self._claims[sku, cell]

    def set(self, sku: str, cell: Cell, quantity: int | None) -> None:
        """Record a count."""
        self.quantities.setdefault(sku, {})[cell] = quantity
        self.changed.add((sku, cell))
        self.removed.discard((sku, cell))

    def remove(self, sku: str, cell: Cell) -> None:
        """Forget a dispenser, and its SKU if that has no other."""
        if self.has(sku, cell):
            del self.quantities[sku][cell]
            if not self.quantities[sku]:
                del self.quantities[sku]
        self.changed.add((sku, cell))
        self.removed |= self._listed & {(sku, cell)}

    def claim(self, item: Item) -> None:
        """A robot is on its way for this item."""
        self._claims[item.sku, item.cell] += 1

    def unclaim(self, item: Item) -> None:
        """Undo `claim`."""
        shelf = item.sku, item.cell
        self._claims[shelf] -= 1
        if not self._claims[shelf]:
            del self._claims[shelf]

    def take(self, item: Item) -> None:
        """The dispenser has given this item."""
        if quantity := self.quantity(item.sku, item.cell):
            self.set(item.sku, item.cell, quantity - 1)
