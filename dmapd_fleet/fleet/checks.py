"""Checks a request's values against the site, before anything is changed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from dmapd_fleet.model import limits
from dmapd_fleet.model.fields import Place
from dmapd_fleet.model.grid import Cell, Grid, label
from dmapd_fleet.model.order import Item
from dmapd_fleet.model.requests import Refusal, Reply
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.model.site import Site
from dmapd_fleet.planning.board import Board
from dmapd_fleet.planning.stock import Shelf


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


def items(
    board: Board, places: Sequence[Place], to: Cell | None, earlier: Sequence[Item] = ()
) -> list[Shelf]:
    """Each item's SKU and a dispenser for it, all where a robot can drive, as is the station."""
    if isinstance(places, str) or not places:
        raise Refused("items", "at least one item is needed, in a list")
    grid, stock = board.site.grid, board.stock
    regions = {grid.region(cell) for cell in ([to] if to else board.site.stations.values())}
    if to and regions.isdisjoint(board.regions_served):
        raise Refused("station", f"no robot can drive to {label(to)} and back")
    if not regions:
        raise Refused("id", "the order's station is gone, and the site has no other")
    for item in () if to else earlier:
        regions = regions & set(map(grid.region, stock.cells(item))) or regions
    choices = []
    for position, place in enumerate(places):
        field = f"items[{position}]"
        if not isinstance(place, str):
            sku, cells = "", [free_cell(field, grid, place)]
        elif place and place in stock.quantities:
            sku, cells = place, list(stock.quantities[place])
        else:
            raise Refused(field, f"there is no SKU '{place}'")
        regions &= set(map(grid.region, cells))
        if not regions:
            ends = "the station" if to else "the order's other items, to a station"
            raise Refused(field, f"no way leads from {label(cells[0])} to {ends} and back")
        choices.append((sku, cells))
    return [
        (sku, next(cell for cell in cells if grid.region(cell) in regions))
        for sku, cells in choices
    ]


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
