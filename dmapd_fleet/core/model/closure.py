"""Closures: sets of cells that robots are kept out of, so that people can go in."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from dmapd_fleet.core.model.grid import DIRECTIONS, Cell, label
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.requests import CloseCells, OpenCells


@dataclass(frozen=True)
class Closure:
    """The cells that one request has closed. A cell is closed while any closure holds it."""

    id: str
    cells: list[Cell]
    """The cells are kept sorted."""
    reason: str = ""
    robots: Sequence[str] = ()
    """The robots that are in the closure or may still drive in. Only `with_robots` sets this."""

    @property
    def clear(self) -> bool:
        """Whether no robot is in the closure or may drive in, so that people may enter."""
        return not self.robots

    def __str__(self) -> str:
        return self.describe()

    def describe(self, label: Callable[[Cell], str] = label) -> str:
        """Say whether the closure is clear. `label` names its first cell."""
        state = "is clear" if self.clear else f"is not clear of {', '.join(self.robots)}"
        return f"the closure at {label(self.cells[0])} {state}"


class AmbiguousClosure(ValueError):
    """A request to open cells does not show which closure it is meant for."""


def closed_cells(closures: Iterable[Closure]) -> frozenset[Cell]:
    return frozenset(cell for closure in closures for cell in closure.cells)


def after_opening(
    closures: Sequence[Closure], cells: Collection[Cell], label: Callable[[Cell], str] = label
) -> list[Closure]:
    """Return the closures that are left once these cells are opened, or raise `AmbiguousClosure`.

    If the cells are exactly those of a closure, only that closure is lifted. Otherwise they must be
    a part of one closure or cover whole closures, and no cell may belong to two closures.
    """
    opened = set(cells)
    if meant := [each for each in closures if set(each.cells) == opened]:
        if len({each.reason for each in meant}) > 1:
            raise AmbiguousClosure(f"{len(meant)} closures have these cells: lift yours by its id")
        return [each for each in closures if each is not meant[-1]]
    holders: dict[Cell, Closure] = {}
    for closure in closures:
        for cell in sorted(opened.intersection(closure.cells)):
            if (other := holders.setdefault(cell, closure)) is not closure:
                both = f"{label(cell)} is held by two closures, {other.id} and {closure.id}"
                raise AmbiguousClosure(f"{both}: lift one by its id, or open exactly its cells")
    for closure in closures:
        own = set(closure.cells)
        if own & opened and not (opened <= own or own <= opened):
            both = f"these are some cells of closure {closure.id}, and others beside it"
            raise AmbiguousClosure(f"{both}: if it is yours, open only cells of it")
    return without(closures, opened)


def without(closures: Iterable[Closure], cells: Collection[Cell]) -> list[Closure]:
    """Remove these cells from the closures, and drop each closure that is left with none."""
    cut = (replace(each, cells=[c for c in each.cells if c not in cells]) for each in closures)
    return [each for each in cut if each.cells]


def closed_periods(script: Iterable[tuple[float, object]]) -> list[tuple[Cell, float, float]]:
    """Return (cell, first step, end step) for each closed period in a script of (step, request)."""
    closures: list[Closure] = []
    periods, since = [], dict[Cell, float]()
    for at, what in script:
        if isinstance(what, CloseCells):
            closures.append(Closure("", sorted(what.cells), what.reason))
            since = dict.fromkeys(what.cells, at) | since
        elif isinstance(what, OpenCells):
            with suppress(AmbiguousClosure):
                closures = after_opening(closures, what.cells)
            opened = sorted(since.keys() - closed_cells(closures))
            periods += [(cell, since.pop(cell), at) for cell in opened]
    return periods + [(cell, at, math.inf) for cell, at in since.items()]


def areas(cells: Iterable[Cell], graph: LaneGraph | None = None) -> list[list[Cell]]:
    """Split these cells of a grid or a lane graph into connected groups, each of them sorted."""
    left, found = set(cells), []
    for first in sorted(left):
        if first in left:
            left.remove(first)
            area = [first]
            for x, y in area:
                around = [(x + dx, y + dy) for dx, dy in DIRECTIONS]
                if graph:
                    around = [*graph.beside((x, y)), *graph.near((x, y))]
                beside = left.intersection(around)
                left -= beside
                area += beside
            found.append(sorted(area))
    return found


def with_robots(
    closures: Sequence[Closure], held: Mapping[str, Sequence[Cell]], graph: LaneGraph | None = None
) -> list[Closure]:
    """Return copies of the closures, with `robots` filled in.

    `held` gives the cells that each robot is in or may drive into. A robot with no cells could be
    anywhere, and counts for every closure. A robot leaves a closure by the shortest way, which may
    cross an adjoining closure, so it counts for those too.
    """
    closed = graph.with_near(closed_cells(closures)) if graph else closed_cells(closures)
    area_of = {cell: at for at, area in enumerate(areas(closed, graph)) for cell in area}
    inside = {name: set(map(area_of.get, cells)) for name, cells in held.items()}
    found = []
    for closure in closures:
        own = {area_of[cell] for cell in closure.cells}
        robots = [name for name, its in inside.items() if not its or not own.isdisjoint(its)]
        found.append(replace(closure, robots=robots))
    return found
