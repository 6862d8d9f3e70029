"""A past run, laid out so that any moment of it can be looked up. Times are in steps."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from dmapd_fleet.model.grid import Cell
from dmapd_fleet.web.views import SiteView, StockView

NEVER = 1e18
"""Stands for infinity, which JSON lacks."""


class Spell(NamedTuple):
    """What a robot is about, until its next spell."""

    since: float
    state: str
    order: str | None = None
    helper: bool = False
    load: int = 0


@dataclass
class Track:
    """One robot through the run."""

    id: str
    moves: list[list[float]]
    """Each `[begin, end, x, y]`. The first takes no time, and puts it on the floor."""
    spells: list[Spell] = field(default_factory=lambda: [Spell(-NEVER, "idle")])
    horizons: list[float] = field(default_factory=list)
    """Its route is shown only up to the next of these, beyond which nobody knew it."""

    def move_at(self, step: float) -> int:
        """The index of the last move begun; -1 before it is on the floor."""
        return bisect_right(self.moves, step, key=itemgetter(0)) - 1

    def position(self, step: float) -> tuple[float, float]:
        """Where it is, perhaps between two cells."""
        index = max(self.move_at(step), 0)
        (*_, x, y), (begin, end, to_x, to_y) = self.moves[max(index - 1, 0)], self.moves[index]
        share = 1 if step >= end or end <= begin else (step - begin) / (end - begin)
        return x + (to_x - x) * share, y + (to_y - y) * share

    def spell(self, step: float) -> Spell:
        return self.spells[bisect_right(self.spells, step, key=itemgetter(0)) - 1]

    def route(self, step: float) -> list[tuple[float, float]]:
        """From where it is, the cells that it went on to drive."""
        horizon = next(iter(self.horizons[bisect_right(self.horizons, step) :]), step)
        ahead = self.moves[self.move_at(step) : self.move_at(horizon - 1e-6) + 1]
        return [self.position(step), *((x, y) for *_, x, y in ahead)]


@dataclass
class Wanted:
    """An item, for as long as it waited to be picked."""

    order: str
    cell: Cell
    batch: int
    since: float
    until: float = NEVER
    robot: str | None = None


@dataclass
class OrderSpan:
    """An order, from its release to its last delivery or its cancellation."""

    id: str
    since: float
    until: float = NEVER
    cancelled: bool = False


@dataclass
class Closure:
    """A cell, for as long as it was closed."""

    cell: Cell
    since: float
    until: float = NEVER


@dataclass
class Timeline:
    """All that a replay shows."""

    site: SiteView
    stock: list[StockView]
    tracks: list[Track]
    orders: list[OrderSpan]
    items: list[Wanted]
    closures: list[Closure]
    end: float


@dataclass(frozen=True)
class Showing:
    """Which part of a timeline is shown, and how fast."""

    title: str
    start: float
    end: float
    speed: float
    """Steps a second."""
