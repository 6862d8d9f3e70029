"""Fits stored records to a site that has been edited since they were made.

The site says what is where. The records keep the orders, their history and the counts.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from dmapd_fleet.core.coordinator.recovery.records import Records, SiteListing
from dmapd_fleet.core.coordinator.recovery.site_numbering import is_gone
from dmapd_fleet.core.model.closure import closed_cells, without
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Shelf, Site


def listing_of(site: Site, robots: Sequence[RobotSpec]) -> SiteListing:
    """Return what is stored of a site file, in order to tell at the next start what has changed."""
    return SiteListing(set(site.shelves()), dict(site.stations), {spec.id for spec in robots})


def reconcile(records: Records, site: Site, robots: Sequence[RobotSpec]) -> list[str]:
    """Change the records to fit the site, and return a line of text for each change."""
    before, now = records.layout, listing_of(site, robots)
    news = [*_dispensers(records, site), *_floor(records, site), *_totes(records, robots)]
    if before:
        news += _stations(before, now, site)
        news += [
            f"robot {name} has left the site file: remove it once it is off the floor"
            for name in sorted(before.robots - now.robots)
            if records.robots.get(name)
        ]
    for order in records.orders:
        _follow_station(order, site, records)
    records.layout = now
    return news


def _dispensers(records: Records, site: Site) -> Iterator[str]:
    listed = site.shelves()
    known = records.layout.shelves if records.layout else set(records.stock)
    new = sorted(listed.keys() - known - records.stock.keys())
    gone = [
        shelf
        for shelf in sorted((known | records.stock.keys()) - listed.keys() - records.removed)
        if _is_gone(shelf, records, site, {cell for _, cell in new})
    ]
    moves = _moves(gone, new, site)
    for sku, cell in gone:
        count = records.stock.pop((sku, cell), None)
        records.dropped.add((sku, cell))
        if new_shelf := moves.get((sku, cell)):
            new.remove(new_shelf)
            if count is not None and listed[new_shelf] is not None:
                records.stock[new_shelf] = count
            way = f"from {_label(site, cell)} to {_label(site, new_shelf[1])}"
            yield f"{sku} has moved {way}{_held(count)}"
        elif sku:
            yield f"the dispenser of {sku} at {_label(site, cell)} is gone{_held(count)}"
    if records.layout:
        yield from (f"{sku} has a new dispenser at {_label(site, cell)}" for sku, cell in new)
    records.removed &= listed.keys()
    for sku, cell in sorted(records.removed):
        yield f"{sku} at {_label(site, cell)} stays removed: set its stock to have it back"


def _moves(gone: Sequence[Shelf], new: Sequence[Shelf], site: Site) -> dict[Shelf, Shelf]:
    """Pair each SKU's old dispensers with its new ones, the nearest first."""
    free: defaultdict[str, set[Cell]] = defaultdict(set)
    for sku, cell in new:
        free[sku].add(cell)
    moves: dict[Shelf, Shelf] = {}
    pairs = [(_gap(site, old, cell), sku, old, cell) for sku, old in gone for cell in free[sku]]
    for _, sku, old, cell in sorted(pairs):
        if (sku, old) not in moves and cell in free[sku]:
            free[sku].remove(cell)
            moves[sku, old] = sku, cell
    return moves


def _gap(site: Site, old: Cell, new: Cell) -> float:
    if not site.graph:
        return math.dist(old, new)
    is_known = site.grid.contains(old) and site.level(old) == site.level(new)
    return math.dist(site.position(old), site.position(new)) if is_known else math.inf


def _label(site: Site, cell: Cell) -> str:
    return "a place of the old layout" if is_gone(cell) else site.grid.label(cell)


def _is_gone(shelf: Shelf, records: Records, site: Site, newly_used: set[Cell]) -> bool:
    """Whether to drop a stored dispenser that the site lacks. One added by request stays."""
    sku, cell = shelf
    if not site.grid.is_free(cell):
        return True
    if records.layout:
        return shelf in records.layout.shelves or cell in newly_used
    # Format 1 did not store what the site listed, so only what the site contradicts is dropped.
    return sku in site.skus and cell in {cell for _, cell in site.shelves()}


def _held(count: int | None) -> str:
    return "" if count is None else f"; it held {count}"


def _floor(records: Records, site: Site) -> Iterator[str]:
    is_free = site.grid.is_free
    if walled := sorted(cell for cell in closed_cells(records.closures) if not is_free(cell)):
        records.closures = without(records.closures, set(walled))
        names = dict.fromkeys(_label(site, cell) for cell in walled[:20])
        yield f"closed cells are no longer on the floor: {', '.join(names)}"
    records.jammed = {cell: at for cell, at in records.jammed.items() if is_free(cell)}
    for name, robot in records.robots.items():
        if not robot:
            continue
        if robot.spec.start and not is_free(robot.spec.start):
            records.robots[name] = robot = replace(robot, spec=replace(robot.spec, start=None))
        cells = [robot.cell, *(each.cell for each in robot.outstanding)] if robot.cell else []
        if lost := [cell for cell in cells if not is_free(cell)]:
            yield f"robot {name} may be in {_label(site, lost[0])}, which is no longer on the floor"
        if not (all(map(site.grid.contains, cells)) and _has_lanes(site, cells)):
            records.robots[name] = replace(robot, cell=None, outstanding=(), unsure="")
            records.unlocated.add(name)


def _has_lanes(site: Site, cells: Sequence[Cell]) -> bool:
    """Whether a lane graph still has each move that was released to a robot."""
    graph = site.graph
    return not graph or all(a == b or (a, b) in graph.stretches for a, b in pairwise(cells))


def _totes(records: Records, robots: Sequence[RobotSpec]) -> Iterator[str]:
    orders = {order.id: order for order in records.orders}
    for spec in robots:
        load = record.load if (record := records.robots.get(spec.id)) else ()
        totes = {name: orders[name].items[at].tote for name, at in load if name in orders}
        for name, tote in totes.items():
            if tote > spec.totes:
                yield f"robot {spec.id} no longer has a tote {tote}, but order {name} is in it"


def _stations(before: SiteListing, now: SiteListing, site: Site) -> Iterator[str]:
    for name in before.stations | now.stations:
        old, new = before.stations.get(name), now.stations.get(name)
        if old and new and old != new:
            yield f"station {name} has moved from {_label(site, old)} to {_label(site, new)}"
        elif old != new:
            yield f"station {name} is {'new' if new else 'gone'}"


def _follow_station(order: Order, site: Site, records: Records) -> None:
    if not records.layout:  # Format 1 kept only a station's cell.
        names = (name for name, cell in site.stations.items() if cell == order.station)
        order.station_name = next(names, "")
    station = site.station_of(order)
    if station != order.station:
        order.station = station
        records.redirected.append(order)
        order.note(
            records.now,
            f"its station is now at {_label(site, station)}" if station else "its station is gone",
        )
    if not station and order.finished is not None:
        # A finished order's station cannot be changed by request, so let its returns go to any.
        order.any_station = True
