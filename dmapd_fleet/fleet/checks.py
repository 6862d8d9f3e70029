"""Checks a request's values against the site, before anything is changed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from dmapd_fleet.model import limits
from dmapd_fleet.model.grid import Cell, Grid, label
from dmapd_fleet.model.requests import Refusal, Reply
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.model.site import Place, Site
from dmapd_fleet.planning.stock import Shelf, Stock


class Refused(Exception):
    """Raised before a request has changed anything."""

    def __init__(self, field: str, reason: str, refusal: Refusal = Refusal.INVALID) -> None:
        super().__init__(reason)
        self.reply = Reply(refusal, field, reason)


def name(field: str, text: str) -> str:
    """An id, a SKU's name or a key."""
    if not text.strip():
        raise Refused(field, "it is empty")
    if len(text) > limits.MAX_NAME:
        raise Refused(field, f"it is longer than {limits.MAX_NAME} characters")
    if not text.isprintable():
        raise Refused(field, "it holds a character that cannot be printed")
    return text


def as_cell(given: Any) -> Cell | None:
    """None unless it is a pair of whole numbers."""
    try:
        x, y = given
        return (int(x), int(y)) if (x, y) == (int(x), int(y)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def free_cell(field: str, grid: Grid, given: Sequence[int]) -> Cell:
    """A cell that a robot can stand in."""
    if not (cell := as_cell(given)):
        raise Refused(field, "a cell is two whole numbers, [x, y]")
    if not grid.contains(cell):
        raise Refused(field, f"{label(cell)} is off the {grid.width} x {grid.height} map")
    if not grid.is_free(cell):
        raise Refused(field, f"{label(cell)} is blocked")
    return cell


def station(site: Site, place: Place) -> Cell:
    """A station's cell."""
    if not isinstance(place, str):
        return free_cell("station", site.grid, place)
    if place not in site.stations:
        raise Refused("station", f"there is no station '{place}'")
    return site.stations[place]


def items(site: Site, stock: Stock, places: Sequence[Place], to: Cell | None) -> list[Shelf]:
    """Each item's SKU, and a dispenser for it that is connected to the station."""
    if isinstance(places, str) or not places:
        raise Refused("items", "at least one item is needed, in a list")
    regions = {site.grid.region(cell) for cell in ([to] if to else site.stations.values())}
    shelves = []
    for position, place in enumerate(places):
        field = f"items[{position}]"
        if not isinstance(place, str):
            sku, cells = "", [free_cell(field, site.grid, place)]
        elif place and place in stock.quantities:
            sku, cells = place, list(stock.quantities[place])
        else:
            raise Refused(field, f"there is no SKU '{place}'")
        connected = [cell for cell in cells if site.grid.region(cell) in regions]
        if not connected:
            raise Refused(field, f"no way leads from {label(cells[0])} to the station and back")
        shelves.append((sku, connected[0]))
    return shelves


def item_count(count: int) -> None:
    """An order's size."""
    if count > limits.MAX_ITEMS:
        raise Refused("items", f"an order holds at most {limits.MAX_ITEMS} items")


def deadline(step: float | None) -> float | None:
    """A deadline, or None for none."""
    if step is None or step == math.inf:
        return None
    if not 0 <= step <= limits.MAX_STEP:
        raise Refused("deadline", f"it must be a step from 0 to {limits.MAX_STEP}")
    return step


def priority(rank: int) -> int:
    """An order's priority."""
    if abs(rank) > limits.MAX_PRIORITY:
        raise Refused("priority", f"it must lie within {limits.MAX_PRIORITY} of 0")
    return rank


def robot(grid: Grid, spec: RobotSpec) -> None:
    """A new robot's description."""
    name("id", spec.id)
    if spec.start is not None:
        free_cell("start", grid, spec.start)
    if not limits.MIN_SPEED <= spec.speed <= 1:
        raise Refused("speed", f"it must be from {limits.MIN_SPEED} to 1")
    if spec.capacity is not None and spec.capacity < 1:
        raise Refused("capacity", "it must be at least 1")
    if not 0 <= spec.charge <= 1:
        raise Refused("charge", "it must be from 0 to 1")
    if spec.radius is not None and not 0 < spec.radius < math.inf:
        raise Refused("radius", "it must be a positive length")
