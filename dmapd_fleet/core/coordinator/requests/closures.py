"""Handles the requests that close and open cells."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from itertools import count

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.coordinator.requests.operator_actions import area_text
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.robots.walls import Walls
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.changes import ClosuresChanged, OperatorActed
from dmapd_fleet.core.model.closure import AmbiguousClosure, Closure, after_opening, closed_cells
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import Refusal


class Closures:
    """Keeps each closure apart, so that nobody opens a cell that somebody else has closed."""

    def __init__(self, world: WorldModel, roster: Roster, walls: Walls) -> None:
        self._grid, self._log, self._walls = world.site.grid, world.log, walls
        self._roster, self._is_lockstep = roster, world.plans.lockstep
        self.standing: Sequence[Closure] = ()
        """The closures that stand now, the oldest first."""
        self._numbers = count()

    def close(self, request: requests.CloseCells) -> None:
        """Make a closure, and recall the robots that have been told to drive into it."""
        cells = self._cells(request.cells)
        # The id is a hash, since a restore would set a counter back and reuse an old closure's id.
        name = _digest(request.key or f"{self._log.clock.now} {next(self._numbers)}", cells)
        others = (each for each in self.standing if each.id != name)
        self.set([*others, Closure(name, cells, request.reason)])
        # In lockstep only the move that is under way is released, so there is nothing to recall.
        if not self._is_lockstep:
            self._roster.recall_from(cells)

    def id_of(self, accepted: requests.CloseCells) -> str:
        """Return the id of the closure that a request made, just now or when it was first sent."""
        if accepted.key:
            return _digest(accepted.key, self._cells(accepted.cells))
        return self.standing[-1].id

    def open(self, request: requests.OpenCells) -> None:
        """Lift the closure that has exactly these cells, or else take them out of closures."""
        try:
            self.set(after_opening(self.standing, self._cells(request.cells), self._grid.label))
        except AmbiguousClosure as error:
            raise Refused("cells", str(error), Refusal.CONFLICT) from None

    def lift(self, request: requests.LiftClosure) -> None:
        """Lift one closure."""
        if not (meant := next((c for c in self.standing if c.id == request.closure), None)):
            raise Refused("id", "there is no such closure; it may be lifted", Refusal.UNKNOWN)
        self.set(each for each in self.standing if each is not meant)
        text = ": ".join(
            filter(
                None, (f"Lifted the closure of {area_text(meant.cells, self._grid)}", meant.reason)
            )
        )
        self._log.add(OperatorActed(None, text, request))

    def set(self, closures: Iterable[Closure]) -> None:
        """Replace all closures with these, and update the router's walls."""
        self.standing = tuple(closures)
        self._walls.set_closed(closed_cells(self.standing))
        self._log.add(ClosuresChanged(None, "cells were closed or opened", self.standing))

    def _cells(self, cells: Sequence[Cell]) -> list[Cell]:
        given = enumerate(cells)
        return sorted({checks.free_cell(f"cells[{at}]", self._grid, cell) for at, cell in given})


def _digest(text: str, cells: Sequence[Cell]) -> str:
    return hashlib.sha256(f"{text} {cells}".encode()).hexdigest()[:12]
