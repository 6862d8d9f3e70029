"""The plan of a grid. Cell [x, y] is the square that is centred on the floor's point (x, y)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PIL import Image

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.web.api.views import SiteView
from dmapd_fleet.web.replay.brush import COLOURS, OVERSAMPLING, Brush, Point, around
from dmapd_fleet.web.replay.plan import Doorway, Line, Plan

_SIDES = (0, -1), (1, 0), (0, 1), (-1, 0)


class GridPlan(Plan):
    body = 0.84, 0.24

    def __init__(self, site: SiteView) -> None:
        self.width, self.height, self._site = site.width, site.height, site

    def at(self, cell: Cell) -> Point:
        return cell

    def way(self, start: Cell, end: Cell) -> Line:
        return start, end

    def paint_floor(self, brush: Brush) -> None:
        site = self._site
        corner, far = brush.at((-0.5, -0.5)), brush.at((site.width - 0.5, site.height - 0.5))
        box = round(corner[0]), round(corner[1]), round(far[0]), round(far[1])
        brush.draw.rectangle(box, COLOURS["floor"])
        if brush.scale >= 8 * OVERSAMPLING:
            for x in range(1, site.width):
                brush.line([(x - 0.5, -0.5), (x - 0.5, site.height - 0.5)], COLOURS["grid"], 0)
            for y in range(1, site.height):
                brush.line([(-0.5, y - 0.5), (site.width - 0.5, y - 0.5)], COLOURS["grid"], 0)
        walls = Image.fromarray(np.array([list(row) for row in site.rows]) == "@")
        brush.picture.paste(COLOURS["wall"], box, walls.resize((box[2] - box[0], box[3] - box[1])))
        brush.draw.rectangle(box, None, COLOURS["wall"], OVERSAMPLING)

    def paint_lanes(self, brush: Brush) -> None:
        """A GIF leaves out a grid's one-way lanes."""

    def tint(self, brush: Brush, cells: Sequence[Cell], colour: str) -> None:
        for cell in cells:
            brush.square(cell, 1, colour, rounded=0)

    def edges(self, cells: Sequence[Cell]) -> dict[Cell, list[Line]]:
        own = set(cells)
        return {
            (x, y): [
                around((x, y), [(dx - dy, dy + dx), (dx + dy, dy - dx)], 0.5)
                for dx, dy in _SIDES
                if (x + dx, y + dy) not in own
            ]
            for x, y in cells
        }

    def heading(self, cells: Sequence[Cell]) -> Point:
        top = min(y for _, y in cells)
        columns = [x for x, y in cells if y == top]
        return (min(columns) + max(columns)) / 2, top - 0.24

    def doorway(self, cells: Sequence[Cell]) -> Doorway:
        xs, ys = zip(*cells, strict=True)
        left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
        centre, width, height = ((left + right) / 2, (top + bottom) / 2), right - left, bottom - top
        # A square doorway's leaves run between the walls beside it.
        row = f"@{self._site.rows[top]}@"
        is_across = row[left] == row[right + 2] == "@" if width == height else width > height
        return Doorway(centre, ((width + 1) / 2, 0.0) if is_across else (0.0, (height + 1) / 2))

    def crowded(self, cells: Sequence[Cell], scale: float) -> set[Cell]:
        own = set(cells)
        return {(x, y) for x, y in own if {(x - 1, y), (x + 1, y), (x, y + 1)} & own}
