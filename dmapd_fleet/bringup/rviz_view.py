"""Works out the zoom and the centre at which the whole site fits rviz2's window."""

from __future__ import annotations

import math
from dataclasses import replace

from dmapd_fleet.bringup.rviz_sheet import sheet_of
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.warehouse import Warehouse

WIDTH, HEIGHT = 1060, 800
"""The size in pixels of the 3D view in the bundled layout."""
_MARGIN = 70
"""The pixels that are left around the floor for names, the headline and the legend."""
_MAX_CELL_PIXELS = 60


def pixels_per_cell(grid: Grid) -> float:
    across, down = (WIDTH - _MARGIN) / grid.width, (HEIGHT - 2 * _MARGIN) / grid.height
    return min(across, down, _MAX_CELL_PIXELS)


def centre(grid: Grid) -> tuple[float, float]:
    return (grid.width - 1) / 2, (grid.height - 1) / 2


def side_by_side(warehouse: Warehouse) -> dict[str, Scenario]:
    """Returns each module's scenario, moved to a window's worth of room of its own in `map`."""
    columns, metres = _tiling(warehouse)
    placed = {}
    for number, (name, module) in enumerate(warehouse.modules.items()):
        (row, column), site = divmod(number, columns), module.scenario.site
        unmoved = Frame(site.frame.cell_size)
        sheet = sheet_of(replace(site, frame=unmoved))
        x, y = sheet.frame.to_world(sheet.grid, centre(sheet.grid))
        origin = (column + 0.5) * WIDTH * metres - x, -(row + 0.5) * HEIGHT * metres - y
        frame = replace(unmoved, origin=origin)
        placed[name] = replace(module.scenario, site=replace(site, frame=frame))
    return placed


def camera_over(warehouse: Warehouse) -> dict[str, float]:
    """Returns the settings of rviz2's view that show all of `side_by_side`."""
    columns, metres = _tiling(warehouse)
    rows = math.ceil(len(warehouse.modules) / columns)
    x, y = columns * WIDTH * metres / 2, -rows * HEIGHT * metres / 2
    return {"X": x, "Y": y, "Scale": 1 / (metres * columns), "Angle": 0}


def pixels_per_metre(site: Site) -> float:
    sheet = sheet_of(site)
    return pixels_per_cell(sheet.grid) / sheet.frame.cell_size


def _tiling(warehouse: Warehouse) -> tuple[int, float]:
    """Returns the number of columns, and the metres in a pixel of the largest module's view."""
    scale = min(pixels_per_metre(each.scenario.site) for each in warehouse.modules.values())
    return math.ceil(math.sqrt(len(warehouse.modules))), 1 / scale
