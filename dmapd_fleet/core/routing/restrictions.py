"""What a site's rules ask of every route. Routers know this, and nothing of zones or doors."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from dmapd_fleet.core.model.grid import Cell, Move


class Quota(NamedTuple):
    """At most so many robots may be in these cells at once."""

    cells: frozenset[Cell]
    most: int


@dataclass
class Restrictions:
    """Each rule of the floor adds its part to one of these, whenever any rule has changed."""

    closed: dict[Cell, str] = field(default_factory=dict)
    """No robot enters these cells. Each has a phrase that says why, to follow "which is"."""
    barred: dict[str, frozenset[Cell]] = field(default_factory=dict)
    """The cells that are closed to each kind of robot."""
    barred_moves: frozenset[Move] = frozenset()
    """No robot makes these moves of a lane graph, not even to get out of a closed cell."""
    no_rest: dict[Cell, str] = field(default_factory=dict)
    """Robots may cross these cells and make stops in them, but no plan ends there. Each has a
    phrase like those of `closed`.
    """
    speeds: dict[Cell, float] = field(default_factory=dict)
    """The speed limit for a move into each of these cells."""
    quotas: list[Quota] = field(default_factory=list)

    @property
    def paces(self) -> dict[Cell, float]:
        """The least steps for a move into each cell that has a speed limit."""
        return {cell: round(1 / speed, 3) for cell, speed in self.speeds.items()}

    @property
    def counted(self) -> set[Cell]:
        """The cells of all quotas."""
        return {cell for quota in self.quotas for cell in quota.cells}
