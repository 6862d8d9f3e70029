"""The floor as it is now: which cells are walls, and how far it is from one cell to another."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet import _kernel
from dmapd_fleet.core.model.changes import ChangeLog, FloorChanged
from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.lanes import kernel_floor
from dmapd_fleet.core.routing.restrictions import Restrictions

UNREACHABLE = _kernel.UNREACHABLE
"""The distance between two cells that no path joins."""


class FloorView:
    """Gives exact distances around the walls, ignoring all other robots.

    A wall is a cell that is closed, or that is held by a robot which will not move soon. A distance
    is in moves, except that a move under a speed limit counts as the steps that it takes, and so
    does any move on a lane graph. `moves` counts only length, as a battery does.
    """

    def __init__(self, site: Site, number: int = 0, kind: str | None = None) -> None:
        self.grid, self._graph, self.number = site.grid, site.graph, number
        self.closed: frozenset[Cell] = frozenset()
        self.walls: frozenset[Cell] = frozenset()
        self._taken = self.walls
        self._barred: frozenset[Move] = frozenset()
        self._exits = self.grid.exits()
        self.kernel = self.timed = self.planned = kernel_floor(site)
        """The kernel's floors, whose distances are in moves, in steps and in the table's time."""
        if site.graph or any(zone.speed < 1 for zone in site.zones.values()):
            self.timed = kernel_floor(site, _kernel.Unit.STEPS)
        if site.graph:
            self.planned = kernel_floor(site, _kernel.Unit.TICKS)
        self._not_for_kind = site.graph.barred_moves(kind) if site.graph and kind else []
        if self._not_for_kind:
            self._set_exits(self._exits, ())
        self._areas, self.moves = self.kernel.areas(), self.kernel.distance
        self.distance, self.distances = self.timed.distance, self.timed.distances
        self.field, self.tours = self.timed.field, self.timed.tours

    def neighbours(self, cell: Cell) -> list[Cell]:
        """The cells that a robot may move into from this one."""
        return self.grid.neighbours(cell, self._exits)

    def has_way(self, start: Cell, end: Cell) -> bool:
        """Whether a robot in `start` could drive to `end`, and that is no wall."""
        return end not in self.walls and self.distance(start, end) < UNREACHABLE

    def _set_walls(
        self,
        closed: frozenset[Cell],
        taken: frozenset[Cell],
        within: NDArray[np.uint8] | None,
        barred: frozenset[Move] = frozenset(),
    ) -> set[Cell]:
        """Allow no move that `within` lacks. Return the cells whose reachability may differ."""
        cells = set(closed ^ self.closed | taken ^ self._taken)
        cells.update(*barred ^ self._barred)
        if not cells and within is None:
            return cells
        self.closed, self._taken, self.walls = closed, taken, closed | taken
        exits, self._barred = self.grid.exits(closed, taken), barred
        self._set_exits(exits if within is None else exits & within, barred)
        before, self._areas = self._areas, self.kernel.areas()
        changed = before != self._areas
        if self.grid.wrong_way or barred:
            # Opening or closing a one-way lane can change what is reachable from an area without
            # changing its label, so every cell outside the largest area counts as changed.
            changed |= self._areas > 0
        rows, columns = np.nonzero(changed & self.grid.free)
        return cells.union(zip(columns.tolist(), rows.tolist(), strict=True))

    def _set_exits(self, exits: NDArray[np.uint8], barred: Iterable[Move]) -> None:
        if self._graph:
            exits[[self._graph.numbers[move] for move in (*barred, *self._not_for_kind)]] = 0
        self._exits = exits
        for kernel in {self.kernel, self.timed, self.planned}:
            kernel.set_exits(exits)


class FloorState(FloorView):
    """The floor as most robots see it. A kind that may be barred has a view of its own."""

    def __init__(self, site: Site, log: ChangeLog) -> None:
        super().__init__(site)
        self.site, self._log = site, log
        kinds = {kind for zone in site.zones.values() for kind in zone.barred}
        kinds.update(site.graph.layout.kinds if site.graph else ())
        self.views = {kind: FloorView(site, at, kind) for at, kind in enumerate(sorted(kinds), 1)}
        self.restrictions = Restrictions()
        self.version = 0
        """This rises whenever the floor changes, so that caches can tell that they are stale."""

    def of(self, robot: Robot) -> FloorView:
        """The floor as this robot sees it."""
        return self.views.get(robot.spec.kind, self)

    def set_walls(
        self, closed: frozenset[Cell], taken: frozenset[Cell], restrictions: Restrictions
    ) -> None:
        """Replace the walls and the restrictions, and log the cells that this may affect.

        `taken` are the cells of robots that will not move soon. No new path enters a wall, except
        to lead a robot out of a closed area.
        """
        before, self.restrictions = self.restrictions, restrictions
        closed = closed.union(restrictions.closed)
        cells = self._set_walls(closed, taken, None, restrictions.barred_moves)
        if not cells and restrictions is before:
            return
        for kind, view in self.views.items():
            barred = self.closed.union(restrictions.barred.get(kind, ()))
            cells |= view._set_walls(barred, taken, self._exits)
        if restrictions.speeds != before.speeds:
            for view in self, *self.views.values():
                view.timed.set_weights(restrictions.paces)
        if restrictions is not before:
            cells |= restrictions.no_rest.keys() ^ before.no_rest.keys()
            cells |= restrictions.counted ^ before.counted
        self.version += 1
        self._log.add(FloorChanged(None, "cells were closed, opened or held", cells))
