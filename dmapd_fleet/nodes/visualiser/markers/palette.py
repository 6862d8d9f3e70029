"""Defines the markers' colours, which are light because the floor under them is dark."""

from __future__ import annotations

import colorsys
import itertools
from collections.abc import Iterable

Colour = tuple[float, float, float]

SHADE = (0.06, 0.09, 0.15)
INK = (0.03, 0.04, 0.07)
TEXT = (0.93, 0.95, 0.98)
FAINT = (0.66, 0.71, 0.80)
STATION = (0.86, 0.89, 0.96)
CHARGER = (0.16, 0.62, 0.40)
DISPENSER = (0.35, 0.41, 0.54)
PARKING = (0.36, 0.32, 0.25)
LANE = (0.50, 0.56, 0.68)
CLOSED = (0.62, 0.22, 0.26)
ZONE = (0.45, 0.65, 0.95)
EXIT = (0.35, 0.85, 0.60)
DOOR = (0.72, 0.58, 0.42)
ERRAND = (0.85, 0.70, 1.00)
WARNING = (1.00, 0.62, 0.10)
TROUBLE = (1.00, 0.20, 0.22)
CHARGE = (0.30, 0.90, 0.50)
IDLE = (0.62, 0.65, 0.70)

_ORDERS = (
    (0.25, 0.60, 1.00),
    (1.00, 1.00, 0.35),
    (1.00, 0.55, 0.95),
    (0.00, 0.90, 0.75),
    (0.50, 0.30, 1.00),
    (0.10, 1.00, 0.10),
    (0.90, 0.00, 1.00),
    (0.60, 0.45, 0.05),
    (0.00, 0.60, 0.00),
    (0.65, 0.35, 0.65),
    (0.60, 0.75, 0.00),
    (0.15, 0.55, 0.55),
)
"""The first orders' colours are chosen by eye, since many evenly spaced hues look green."""
_GOLDEN_RATIO = 0.618_034
_TONES = (0.65, 1.0), (0.35, 1.0), (0.85, 0.75)
"""Later orders cycle through these pairs of saturation and value."""
_HUES_A_TONE = 8


class OrderColours:
    """Gives each order under way a colour of its own, which it keeps until it ends."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}

    def update(self, under_way: Iterable[str]) -> None:
        orders = dict.fromkeys(filter(None, under_way))
        # An order that has just ended still holds its colour, so a robot's next order looks
        # different.
        taken = set(self._places.values())
        free = (place for place in itertools.count() if place not in taken)
        self._places = {
            order: self._places[order] if order in self._places else next(free) for order in orders
        }

    def __getitem__(self, order: str) -> Colour:
        if (place := self._places.get(order)) is None:
            return IDLE
        if place < len(_ORDERS):
            return _ORDERS[place]
        # Hues run from yellow to pink, because red and orange are reserved for trouble.
        hue = 0.13 + 0.77 * ((0.6 + place * _GOLDEN_RATIO) % 1)
        return colorsys.hsv_to_rgb(hue, *_TONES[place // _HUES_A_TONE % len(_TONES)])
