"""Checks a request's values against the site, before anything is changed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import is_dataclass
from datetime import datetime
from typing import Any

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.clock_time import clock_time
from dmapd_fleet.core.model.fields import (
    Cells,
    ClockTime,
    Deadline,
    Items,
    Metadata,
    Name,
    Place,
    declared,
)
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.metadata import metadata_text
from dmapd_fleet.core.model.order import Item
from dmapd_fleet.core.model.requests import Expiring, Refusal, Reply, Request
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Shelf, Site

_ID_FIELDS = {"order": "id", "robot": "id", "zone": "id"}
"""A refusal calls these fields `id`, as ROS messages and HTTP routes do."""


class Refused(Exception):
    """Carries the refusal of a request. It is raised before anything has been changed."""

    def __init__(self, field: str, reason: str, refusal: Refusal = Refusal.INVALID) -> None:
        super().__init__(reason)
        self.reply = Reply(refusal, field, reason)


def declared_limits(given: Any) -> None:
    """Check each field of a request or a `RobotSpec` against the limits of its declared type."""
    for each in declared(given.__class__):
        field, value = _ID_FIELDS.get(each.name, each.name), getattr(given, each.name)
        if value is each.default:
            continue
        if is_dataclass(value):
            declared_limits(value)
        elif each.type in (Items, Cells) and (isinstance(value, str) or not len(value)):
            raise Refused(field, f"at least one {field[:-1]} is needed, in a list")
        elif each.type == Name and value != each.default and (value or each.name != "sku"):
            name(field, value)
        elif each.type == Metadata and value is not None:
            _passes(field, metadata_text, value)
        elif each.type == ClockTime and value is not None:
            _passes(field, clock_time, value)
            if not isinstance(value, datetime):
                raise Refused(field, "it must be a datetime")
        elif each.type == Deadline and isinstance(value, datetime | str):
            raise Refused(field, f"it is a step; give a clock time as {field}_time")
        elif each.interval and value is not None and (each.type, value) != (Deadline, math.inf):
            _within(field, value, each.interval)


def in_time(request: Request, now: float) -> None:
    """Refuse an expired request. A delayed `Resume`, say, could start robots among people."""
    if isinstance(request, Expiring) and request.expires is not None and now > request.expires:
        reason = "the request arrived too late, and was not carried out: look, and ask again"
        raise Refused("expires", reason, Refusal.CONFLICT)


def _passes(field: str, check: Callable[[Any], object], value: object) -> None:
    try:
        check(value)
    except ValueError as error:
        raise Refused(field, str(error)) from None


def _within(field: str, value: float, limits: Any) -> None:
    if limits.gt is not None and not limits.gt < value < math.inf:
        raise Refused(field, f"it must be more than {limits.gt}")
    if limits.ge is not None and not limits.ge <= value <= limits.le:
        raise Refused(field, f"it must be from {limits.ge} to {limits.le}")


def name(field: str, text: str) -> str:
    """Check an id, a SKU's name or an idempotency key, and return it."""
    if not text.strip():
        raise Refused(field, "it is empty")
    if len(text) > limits.MAX_NAME:
        raise Refused(field, f"it is longer than {limits.MAX_NAME} characters")
    if not text.isprintable():
        raise Refused(field, "it holds a character that cannot be printed")
    return text


def as_cell(given: Any) -> Cell | None:
    """Return the value as a cell, or None unless it is a pair of whole numbers."""
    try:
        x, y = given
        return (int(x), int(y)) if (x, y) == (int(x), int(y)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def free_cell(field: str, grid: Grid, given: Sequence[int]) -> Cell:
    """Check that a value is a cell that a robot can stand in, and return that cell."""
    if not (cell := as_cell(given)):
        raise Refused(field, "a cell is two whole numbers, [x, y]")
    if isinstance(grid, LaneGraph) and not grid.contains(cell):
        raise Refused(field, f"{grid.label(cell)} is no place of the layout")
    if not grid.contains(cell):
        raise Refused(field, f"{grid.label(cell)} is off the {grid.width} x {grid.height} map")
    if not grid.is_free(cell):
        raise Refused(field, f"{grid.label(cell)} is blocked")
    return cell


def stop_cell(field: str, site: Site, given: Sequence[int]) -> Cell:
    """Do as `free_cell` does for a cell in which a robot is to work or to stay."""
    cell = free_cell(field, site.grid, given)
    if why := site.why_no_stop(cell):
        raise Refused(field, f"{site.grid.label(cell)} {why}")
    return cell


def fits_the_lanes(site: Site, spec: RobotSpec) -> None:
    """Refuse a robot that the site's lane graph was not worked out for."""
    if not (graph := site.graph):
        return
    if spec.radius and spec.radius > graph.radius:
        cause = f"the lanes keep robots of up to {graph.radius:g} m apart"
        raise Refused("radius", f"{cause}; raise map.radius in the site's file, and restart")
    if (kinds := graph.layout.kinds) and spec.kind not in kinds:
        raise Refused("kind", f"expected one of the layout's vehicle types: {', '.join(kinds)}")


def station(site: Site, place: Place) -> Cell:
    """Return the cell of a station that is given by name or by cell, or refuse it."""
    if not isinstance(place, str):
        return stop_cell("station", site, place)
    if place not in site.stations:
        raise Refused("station", f"there is no station '{place}'")
    return site.stations[place]


def items(
    world: WorldModel,
    places: Sequence[Place],
    to: Cell | None,
    earlier: Sequence[Item] = (),
    positions: Sequence[int] | None = None,
) -> list[Shelf]:
    """Choose a dispenser for each item, or refuse an item that no robot could bring to a station.

    `to` is the order's station, or None if any will do. `earlier` are the items that the order has
    already. If `positions` is given, only the places at those indices are looked at.
    """
    grid, stock = world.site.grid, world.stock
    regions = {grid.region(cell) for cell in ([to] if to else world.site.stations.values())}
    if to and regions.isdisjoint(world.regions_served):
        raise Refused("station", f"no robot can drive to {grid.label(to)} and back")
    if not regions:
        raise Refused("id", "the order's station is gone, and the site has no other")
    for item in () if to else earlier:
        regions = regions & set(map(grid.region, stock.cells(item))) or regions
    choices = []
    for position in range(len(places)) if positions is None else positions:
        field, place = f"items[{position}]", places[position]
        if not isinstance(place, str):
            sku, cells = "", [stop_cell(field, world.site, place)]
        elif place and place in stock.quantities:
            sku, cells = place, list(stock.quantities[place])
        else:
            raise Refused(field, f"there is no SKU '{place}'")
        regions &= set(map(grid.region, cells))
        if not regions:
            ends = "the station" if to else "the order's other items, to a station"
            raise Refused(field, f"no way leads from {grid.label(cells[0])} to {ends} and back")
        choices.append((sku, cells))
    return [
        (sku, next(cell for cell in cells if grid.region(cell) in regions))
        for sku, cells in choices
    ]


def kind(world: WorldModel, name: str) -> None:
    """Refuse a kind of robot that the site does not have."""
    is_declared = not name or name in world.site.kinds
    if not (is_declared or any(robot.spec.kind == name for robot in world.robots.values())):
        raise Refused("kind", f"there is no kind of robot '{name}'")


def carriable(world: WorldModel, name: str, shelves: Iterable[Shelf]) -> None:
    """Refuse items that the kind of robot which an order asks for may not carry."""
    for sku, _ in shelves if name else ():
        if not world.kinds.needed_for(name, sku):
            raise Refused("items", f"robots of kind '{name}' may not carry '{sku}'")


def item_count(count: int) -> None:
    """Refuse an order that would have too many items."""
    if count > limits.MAX_ITEMS:
        raise Refused("items", f"an order holds at most {limits.MAX_ITEMS} items")
