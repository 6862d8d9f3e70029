"""Orders and the SKU catalogue, from CSV."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from dmapd_fleet.formats.table import Row, grouped, read_table
from dmapd_fleet.formats.text import quoted
from dmapd_fleet.model import limits
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.requests import NewOrder
from dmapd_fleet.model.scenario import Addition, ScriptedOrder
from dmapd_fleet.model.site import Dispenser, Place

MAX_SHEET_ITEMS = 5_000_000

T = TypeVar("T")

_SKU = "item", "article", "product", "sku id", "item id", "sku code"
_QUANTITY = "qty", "count", "units", "pieces"
_ORDER_COLUMNS = {
    "order": ("id", "order id", "order no", "order number"),
    "sku": _SKU,
    "quantity": _QUANTITY,
    "station": (),
    "release": (),
    "deadline": ("due",),
    "priority": (),
    "at": (),
    "after": (),
}
_CATALOGUE_COLUMNS = {
    "sku": _SKU,
    "x": ("column",),
    "y": ("row",),
    "quantity": ("stock", *_QUANTITY),
}
_CELL = re.compile(r"\[\s*(-?\d{1,9})[\s,;]+(-?\d{1,9})\s*\]")


def read_orders(data: bytes, source: object) -> list[ScriptedOrder]:
    """The orders in a sheet that has one order line a row. Names are not looked up here."""
    return [order for order, _ in read_orders_with_rows(data, source)]


def read_orders_with_rows(data: bytes, source: object) -> list[tuple[ScriptedOrder, list[Row]]]:
    """As `read_orders`, each with the rows that it came from."""
    table = read_table(data, source, _ORDER_COLUMNS, required=("order", "sku"))
    total = 0
    for row in table:
        total += _quantity(row)
        if total > MAX_SHEET_ITEMS:
            raise row.error("quantity", f"is past the limit of {MAX_SHEET_ITEMS:,} items a file")
    return [(_order(name, rows), rows) for name, rows in grouped(table, "order").items()]


def read_catalogue(data: bytes, source: object) -> dict[str, tuple[Dispenser, ...]]:
    """Each SKU's dispensers, from a sheet that has one dispenser a row."""
    return read_catalogue_with_rows(data, source)[0]


def read_catalogue_with_rows(
    data: bytes, source: object
) -> tuple[dict[str, tuple[Dispenser, ...]], dict[str, list[Row]]]:
    """As `read_catalogue`, with the rows that each SKU came from."""
    by_sku = grouped(read_table(data, source, _CATALOGUE_COLUMNS, ("sku", "x", "y")), "sku")
    return {sku: _dispensers(sku, rows) for sku, rows in by_sku.items()}, by_sku


def place_in(row: Row, column: str) -> Place:
    """A name, or a cell written as `[x, y]`."""
    cell = _CELL.fullmatch(name := row.name(column))
    return (int(cell[1]), int(cell[2])) if cell else name


def _dispensers(sku: str, rows: Sequence[Row]) -> tuple[Dispenser, ...]:
    by_cell: dict[Cell, Dispenser] = {}
    for row in rows:
        cell = _coordinate(row, "x"), _coordinate(row, "y")
        if cell in by_cell:
            raise row.error("sku", f"{quoted(sku)} in {label(cell)} is listed twice")
        by_cell[cell] = Dispenser(cell, row.number("quantity", 0, limits.MAX_STOCK))
    return tuple(by_cell.values())


def _coordinate(row: Row, column: str) -> int:
    number = row.number(column, 0, limits.MAX_SIDE - 1)
    if number is None:
        raise row.error(column, "is empty")
    return number


def _quantity(row: Row) -> int:
    return row.number("quantity", 1, limits.MAX_ITEMS) or 1


def _order(name: str, rows: Sequence[Row]) -> ScriptedOrder:
    batches: dict[tuple[int | None, int | None], list[Place]] = {}
    total = 0
    for row in rows:
        at, after = (row.number(column, 0, limits.MAX_STEP) for column in ("at", "after"))
        if at is not None and after is not None:
            raise row.error("after", "an addition has at or after, not both")
        batches.setdefault((at, after), []).extend([place_in(row, "sku")] * _quantity(row))
        total += _quantity(row)
        if total > limits.MAX_ITEMS:
            raise row.error("order", f"has more than the limit of {limits.MAX_ITEMS} items")
    if (None, None) not in batches:
        raise rows[0].error("order", f"{quoted(name)} has additions but no first item")
    named = [(row, place_in(row, "station")) for row in rows if row.cells.get("station")]
    request = NewOrder(
        name,
        tuple(batches.pop((None, None))),
        _agreed(named, "station"),
        _agreed_number(rows, "deadline", 0, limits.MAX_STEP),
        _agreed_number(rows, "priority", -limits.MAX_PRIORITY, limits.MAX_PRIORITY) or 0,
    )
    additions = tuple(Addition(tuple(items), *when) for when, items in batches.items())
    release = _agreed_number(rows, "release", 0, limits.MAX_STEP)
    return ScriptedOrder(request, release or 0, additions)


def _agreed_number(rows: Sequence[Row], column: str, low: int, high: int) -> int | None:
    return _agreed([(row, row.number(column, low, high)) for row in rows], column)


def _agreed(values: Sequence[tuple[Row, T | None]], column: str) -> T | None:
    """What an order's rows say of the whole order. Any of them may say it, but alike."""
    given = [(row, value) for row, value in values if value is not None]
    for row, value in given:
        if value != given[0][1]:
            raise row.error(
                column, f"differs from that of the same order on line {given[0][0].line}"
            )
    return given[0][1] if given else None
