"""Follows a lane graph's places through an edit of the site, which gives them other numbers."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.limits import MAX_SIDE
from dmapd_fleet.core.model.site import Site


class Landmark(NamedTuple):
    """What a place is recognised by. Its position is in centimetres."""

    name: str
    level: str
    x: int
    y: int

    @property
    def position(self) -> tuple[str, int, int]:
        return self.level, self.x, self.y


def landmarks(site: Site) -> tuple[Landmark, ...]:
    """List a lane graph's places in the order of their numbers. A grid has none."""
    spots = site.graph.spots if site.graph else ()
    return tuple(Landmark(s.name, s.level, round(100 * s.x), round(100 * s.y)) for s in spots)


def is_gone(cell: Cell) -> bool:
    """Whether a stored cell stands for a place that an edit has taken away."""
    return cell[1] >= MAX_SIDE


class Renumbering:
    """Maps old cells to new ones. A place that is gone gets a cell of its own, off every map."""

    def __init__(self, before: Sequence[Landmark], now: Sequence[Landmark]) -> None:
        self._before, self._now = before, now
        self._numbers: dict[int, int] = {}
        # Position goes before name, because some tools name the nodes by counting them.
        for key in (lambda each: each), (lambda each: each.position), (lambda each: each.name):
            self._match(key)

    def __call__(self, cell: Sequence[int]) -> Cell:
        x, y = cell
        if self._before == self._now or is_gone((x, y)):
            return x, y
        return (self._numbers[x], 0) if not y and x in self._numbers else (x, y + MAX_SIDE)

    def exactly(self, cell: Cell) -> Cell:
        """Map a cell whose position matters, so that a place which has moved counts as gone."""
        new = self(cell)
        if is_gone(new) or self._before == self._now:
            return new
        has_stayed = self._before[cell[0]].position == self._now[new[0]].position
        return new if has_stayed else (cell[0], MAX_SIDE)

    @property
    def kept(self) -> int:
        """The number of old places that have a new one."""
        return len(self._numbers)

    def _match(self, key: Callable[[Landmark], Hashable]) -> None:
        taken = set(self._numbers.values())
        free = {key(each): n for n, each in enumerate(self._now) if n not in taken}
        for number, each in enumerate(self._before):
            if number not in self._numbers and key(each) in free:
                self._numbers[number] = free.pop(key(each))
