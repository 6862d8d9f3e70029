"""Reads the mask of Nav2's speed filter, and turns it into zones on a grid."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.limits import MIN_SPEED
from dmapd_fleet.files.maps.nav2 import UNKNOWN, load_mask_values
from dmapd_fleet.files.maps.regions import cells_of

ZONE_PREFIX = "speed-mask-"
"""A mask's zones are named by this and their percentage, so that a new import can replace them."""
_ROUNDING = 1e-4


class SpeedScale(NamedTuple):
    """The settings of Nav2's filter info server. A value means `base + multiplier * value`."""

    base: float
    multiplier: float
    is_percent: bool
    """If false, limits are in metres a second."""


class SpeedZones(NamedTuple):
    zones: dict[str, Zone]
    unknown: int
    """The number of cells with a pixel that the mask leaves unknown."""
    out_of_range: int
    """The number of cells with a value that the scale turns into no valid limit."""
    too_slow: int
    """The number of cells whose limit is under the lowest that a zone can have."""


@dataclass(frozen=True, eq=False)
class SpeedMask:
    """`values` are indexed `[row, column]` from the top left. `origin` is the lower left corner."""

    values: NDArray[np.int8]
    resolution: float
    origin: tuple[float, float]
    image: Path
    ignored_yaw: float

    @classmethod
    def load(cls, path: Path) -> SpeedMask:
        values, placed = load_mask_values(path)
        return cls(values, placed.resolution, placed.origin, placed.image, placed.ignored_yaw)

    def zones(self, grid: Grid, frame: Frame, scale: SpeedScale, top_speed: float) -> SpeedZones:
        """Give each free cell the lowest limit of any pixel in it, rounded down to a percent."""
        full = 100 if scale.is_percent else top_speed
        limits = {value: scale.base + scale.multiplier * value for value in range(1, 101)}
        # Nav2 takes a value of 0, a limit of 0 and a limit that is out of range as no limit.
        most = 100 if scale.is_percent else math.inf
        shares = {value: limit / full for value, limit in limits.items() if 0 < limit <= most}
        cells: defaultdict[int, list[Cell]] = defaultdict(list)
        unknown = out_of_range = too_slow = 0
        for cell in cells_of(grid.free):
            values = self._values_in(grid, frame, cell)
            unknown += UNKNOWN in values
            out_of_range += bool(values - shares.keys() - {0, UNKNOWN})
            share = min((shares[value] for value in values & shares.keys()), default=1)
            too_slow += share < MIN_SPEED
            if (percent := math.floor(100 * max(share, MIN_SPEED) + _ROUNDING)) < 100:
                cells[percent].append(cell)
        zones = {f"{ZONE_PREFIX}{n}": Zone(tuple(cells[n]), n / 100) for n in sorted(cells)}
        return SpeedZones(zones, unknown, out_of_range, too_slow)

    def _values_in(self, grid: Grid, frame: Frame, cell: Cell) -> set[int]:
        """Return the values in the upright box round a cell, which is larger if that is turned."""
        corners = product(*((centre - 0.5, centre + 0.5) for centre in cell))
        points = zip(*(frame.to_world(grid, (x, y)) for x, y in corners), strict=True)

        def pixels(metres: tuple[float, ...], origin: float) -> slice:
            low, high = ((at - origin) / self.resolution for at in (min(metres), max(metres)))
            return slice(max(math.floor(low + _ROUNDING), 0), max(math.ceil(high - _ROUNDING), 0))

        columns, rows = map(pixels, points, self.origin)
        return set(np.unique(self.values[::-1][rows, columns]).tolist())
