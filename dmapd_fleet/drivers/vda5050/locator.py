"""What the driver asks about a vehicle's position, on a grid and on a lane graph alike."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.drivers.vda5050.state import Position, State


class Locator(ABC):
    """Converts a vehicle's position into cells, and into progress along a path of cells."""

    def __init__(self, site: Site, tolerance: float, map_ids: Collection[str]) -> None:
        self._site = site
        self.tolerance = tolerance
        """The metres from a cell's centre within which the vehicle is wholly in the cell."""
        self.map_ids = map_ids
        """The vehicle's names for the site's maps. While there are none, any map is accepted."""

    def position_in(self, state: State) -> Position | None:
        """Return the position that a state gives, if it is on one of the site's maps."""
        position = state.agv_position
        is_foreign = position and self.map_ids and position.map_id not in self.map_ids
        return None if is_foreign else position

    def why_no_position(self, state: State) -> str:
        if not state.agv_position:
            return "it reports no position"
        names = " or ".join(f"'{name}'" for name in self.map_ids)
        return f"it is on map '{state.agv_position.map_id}', not {names}"

    def distance(self, position: Position, cell: Cell) -> float:
        return math.dist((position.x, position.y), self._site.position(cell))

    def is_in(self, position: Position, cell: Cell) -> bool:
        return self.distance(position, cell) <= self.tolerance

    def why_not_in(self, position: Position, cell: Cell) -> str:
        return f"is {self.distance(position, cell):.2f} m from it"

    def level_of(self, position: Position) -> str:
        return ""

    def map_of(self, cell: Cell, position: Position) -> str:
        """Return the `mapId` of a cell, for a vehicle at this position."""
        return position.map_id

    @abstractmethod
    def node_id(self, cell: Cell) -> str:
        """Return a cell's `nodeId`, or an empty string if a vehicle cannot be sent to it."""

    @abstractmethod
    def cell_at(self, position: Position, state: State) -> Cell | None:
        """Return the free cell that wholly holds the vehicle, or None if none does."""

    @abstractmethod
    def why_in_no_cell(self, position: Position) -> str:
        """Return the fault of a vehicle that stands where `cell_at` finds nothing."""

    @abstractmethod
    def moves_made(self, position: Position, path: Sequence[Cell], claimed: int) -> int | None:
        """Return how many moves along a path this position completes, or None if it is off it.

        The vehicle says that it has made the `claimed` number of them.
        """
