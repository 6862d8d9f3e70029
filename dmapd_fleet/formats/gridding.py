"""Lays a grid over an occupancy map, and draws the one on the other."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from dmapd_fleet.formats.nav2 import OccupancyMap
from dmapd_fleet.formats.regions import cells_of, largest_part
from dmapd_fleet.model.frame import Frame
from dmapd_fleet.model.grid import Grid
from dmapd_fleet.model.limits import MAX_SIDE

_SHIFTS = 12
"""Positions of the grid that are tried along each axis."""
_ROUNDING = 1e-6
_PICTURE_SIDE = 1400
_MARGIN = 36


@dataclass(frozen=True, eq=False)
class Gridding:
    """A grid, and where it lies on its map."""

    grid: Grid
    frame: Frame
    corner: tuple[float, float]
    """The pixel column and row of the grid's top left corner."""
    cut_off: int
    """Cells that were clear but are blocked, since no robot could drive to them."""


def lay_grid(occupancy: OccupancyMap, cell_size: float) -> Gridding:
    """A cell is free if all its pixels are. The grid is shifted to where it joins most cells."""
    side = cell_size / occupancy.resolution
    if max(occupancy.free.shape) / side > MAX_SIDE:
        raise ValueError(f"cells of {cell_size:g} m make more than {MAX_SIDE:,} along a side")
    obstacles = np.pad((~occupancy.free).cumsum(0, np.int32).cumsum(1, np.int32), (1, 0))
    shifts = sorted({int(side * step / _SHIFTS) for step in range(_SHIFTS)})
    left, top = max(
        product(shifts, shifts),
        key=lambda shift: int(largest_part(_clear_cells(obstacles, side, *shift)).sum()),
    )
    clear = _clear_cells(obstacles, side, left, top)
    floor = largest_part(clear)
    if not floor.any():
        raise ValueError(f"the map has no free square of {cell_size:g} m")
    ys, xs = np.nonzero(floor)
    grid = Grid(floor[ys.min() : ys.max() + 1, xs.min() : xs.max() + 1])
    corner = left + int(xs.min()) * side, top + int(ys.min()) * side
    origin = _to_world(occupancy, corner[0], corner[1] + grid.height * side)
    frame = Frame(cell_size, origin, math.remainder(occupancy.yaw, math.tau))
    return Gridding(grid, frame, corner, int(clear.sum() - floor.sum()))


def _clear_cells(
    obstacles: NDArray[np.int32], side: float, left: int, top: int
) -> NDArray[np.bool_]:
    """`obstacles` is a summed-area table. A pixel that a cell only partly covers counts."""

    def spans(start: int, pixels: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        lines = start + side * np.arange(
            max(int((pixels - start) / side + _ROUNDING / side), 0) + 1
        )
        first, last = np.floor(lines[:-1] + _ROUNDING), np.ceil(lines[1:] - _ROUNDING)
        return first.astype(np.intp), last.astype(np.intp)

    (y0, y1), (x0, x1) = spans(top, obstacles.shape[0] - 1), spans(left, obstacles.shape[1] - 1)
    inside = obstacles[np.ix_(y1, x1)] + obstacles[np.ix_(y0, x0)]
    return np.asarray(inside == obstacles[np.ix_(y0, x1)] + obstacles[np.ix_(y1, x0)])


def _to_world(occupancy: OccupancyMap, column: float, row: float) -> tuple[float, float]:
    right, up = column * occupancy.resolution, (len(occupancy.free) - row) * occupancy.resolution
    cos, sin = math.cos(occupancy.yaw), math.sin(occupancy.yaw)
    x, y = occupancy.origin
    return round(x + right * cos - up * sin, 6), round(y + right * sin + up * cos, 6)


def draw_gridding(occupancy: OccupancyMap, gridding: Gridding) -> Image.Image:
    """The map with the free cells in green, and columns and rows numbered along the sides."""
    grid, side = gridding.grid, gridding.frame.cell_size / occupancy.resolution
    scale = max(_PICTURE_SIDE // (max(grid.width, grid.height) + 2), 3)
    picture = Image.new(
        "RGB", (_MARGIN + (grid.width + 2) * scale, _MARGIN + (grid.height + 2) * scale), "white"
    )
    picture.paste(_backdrop(occupancy, gridding, side, scale), (_MARGIN, _MARGIN))
    pen = ImageDraw.Draw(picture, "RGBA")
    for x, y in cells_of(grid.free):
        left, top = _MARGIN + (x + 1) * scale, _MARGIN + (y + 1) * scale
        pen.rectangle(
            (left, top, left + scale, top + scale), (40, 170, 100, 70), (20, 120, 70, 160)
        )
    every = math.ceil(28 / scale)
    for x in range(0, grid.width, every):
        pen.text(
            (_MARGIN + (x + 1.5) * scale, _MARGIN / 2), str(x), "black", anchor="mm", font_size=13
        )
    for y in range(0, grid.height, every):
        pen.text(
            (_MARGIN / 2, _MARGIN + (y + 1.5) * scale), str(y), "black", anchor="mm", font_size=13
        )
    return picture


def _backdrop(occupancy: OccupancyMap, gridding: Gridding, side: float, scale: int) -> Image.Image:
    """The map under the grid and one cell beyond it."""
    shades = np.full(occupancy.free.shape, 200, dtype=np.uint8)
    shades[occupancy.free], shades[occupancy.occupied] = 255, 0
    columns, rows = gridding.grid.width + 2, gridding.grid.height + 2
    left, top = gridding.corner[0] - side, gridding.corner[1] - side
    extent = left, top, left + columns * side, top + rows * side
    size = columns * scale, rows * scale
    return Image.fromarray(shades).transform(size, Image.Transform.EXTENT, extent, fillcolor=200)
