"""Paints with Pillow in the units of a plan, using the colours of the dashboard's floor view."""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import pairwise

from PIL import Image, ImageColor, ImageDraw

from dmapd_fleet.web import STATIC
from dmapd_fleet.web.replay.fonts import font_for

Point = tuple[float, float]

_SOURCE = (STATIC / "common/floor/palette.js").read_text("utf-8")
COLOURS: dict[str, str] = json.JSONDecoder().raw_decode(_SOURCE, _SOURCE.index("{"))[0]
ORDER_COLOURS: Sequence[str] = COLOURS.pop("orders")

OVERSAMPLING = 3
"""Pillow does not smooth edges, so frames are painted this many times larger and then shrunk."""


def faded(colour: str, share: float) -> str:
    """Blend a colour with the floor's. A `share` of 1 gives the colour, and 0 the floor."""
    pairs = zip(ImageColor.getrgb(colour), ImageColor.getrgb(COLOURS["floor"]), strict=True)
    return "#" + "".join(f"{round(back + (fore - back) * share):02x}" for fore, back in pairs)


class Brush:
    """Paints on a picture with `scale` pixels a unit, and the floor's corner at `origin`."""

    def __init__(self, picture: Image.Image, origin: Point, scale: float) -> None:
        self.picture, self.draw = picture, ImageDraw.Draw(picture)
        self._origin, self.scale = origin, scale

    def enlarged(self, point: Point, least: float) -> tuple[Brush, Point]:
        """Return a brush of at least `least` pixels a unit, and where it has the point."""
        if self.scale >= least * OVERSAMPLING:
            return self, point
        return Brush(self.picture, self.at(point), least * OVERSAMPLING), (-0.5, -0.5)

    def at(self, point: Point) -> Point:
        left, top = self._origin
        return left + (point[0] + 0.5) * self.scale, top + (point[1] + 0.5) * self.scale

    def square(
        self, centre: Point, side: float, fill: str | None, edge: str = "", rounded: float = 0.24
    ) -> None:
        """Paint a square whose corners' radius is `rounded` times its side. 0.5 gives a circle."""
        (x, y), half = self.at(centre), max(side * self.scale / 2, OVERSAMPLING)
        box = [round(value) for value in (x - half, y - half, x + half, y + half)]
        width = max(round(self.scale * 0.055), 1)
        if rounded == 0.5:
            self.draw.ellipse(box, fill, edge or None, width)
        else:
            self.draw.rounded_rectangle(box, 2 * half * rounded, fill, edge or None, width)

    def line(self, points: Sequence[Point], colour: str, width: float = 0.055) -> None:
        pixels = max(round(width * self.scale), OVERSAMPLING)
        self.draw.line([self.at(point) for point in points], colour, pixels, "curve")

    def dashes(self, points: Sequence[Point], colour: str, width: float) -> None:
        """Paint one dash between each two points, so that dashes stay put as a route shortens."""
        for (x, y), (to_x, to_y) in pairwise(points):
            dash = [(x + (to_x - x) * share, y + (to_y - y) * share) for share in (0.22, 0.78)]
            self.line(dash, colour, width)

    def text(
        self, at: Point, text: str, size: float, colour: str, bold: bool = False, anchor: str = "mm"
    ) -> None:
        """Paint text, or nothing if no installed font has all its letters."""
        if face := font_for(text, max(round(size * self.scale), 1)):
            self.draw.text(self.at(at), text, colour, face, anchor, stroke_width=int(bold))


def around(centre: Point, offsets: Sequence[Point], size: float = 1) -> list[Point]:
    return [(centre[0] + dx * size, centre[1] + dy * size) for dx, dy in offsets]
