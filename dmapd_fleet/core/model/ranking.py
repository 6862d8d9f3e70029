"""A sorted container of orders, which saves sorting the whole backlog in every round."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from operator import itemgetter

from dmapd_fleet.core.model.order import Order

Key = tuple[float, ...]
_KEY = itemgetter(0)


class Ranking:
    """Keeps orders sorted by key, the smallest first. No two orders may have the same key."""

    def __init__(self) -> None:
        self._keys: dict[Order, Key] = {}
        self._entries: list[tuple[Key, Order]] = []

    def rank(self, order: Order, key: Key | None) -> None:
        """Insert the order or move it to this key. A key of None removes it."""
        if key == self._keys.get(order):
            return
        if order in self._keys:
            del self._entries[bisect_left(self._entries, self._keys.pop(order), key=_KEY)]
        if key is not None:
            self._keys[order] = key
            insort(self._entries, (key, order), key=_KEY)

    @property
    def least(self) -> Key | None:
        return self._entries[0][0] if self._entries else None

    def key(self, order: Order) -> Key | None:
        return self._keys.get(order)

    def place(self, order: Order) -> int:
        """Return how many orders come before this one, or 0 if it is not ranked."""
        return bisect_left(self._entries, self._keys[order], key=_KEY) if order in self._keys else 0

    def first(self, count: int) -> list[Order]:
        return [order for _, order in self._entries[:count]]

    def below(self, key: Key) -> list[Order]:
        return self.first(bisect_left(self._entries, key, key=_KEY))

    def __iter__(self) -> Iterator[Order]:
        """Iterate in key order. It is safe to add or remove orders during the iteration."""
        place = 0
        while place < len(self._entries):
            key, order = self._entries[place]
            yield order
            place = bisect_right(self._entries, key, key=_KEY)
