"""The requests that a sheet makes of a running fleet, each with the rows that it came from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.sheets import CatalogueSheet, SheetOrder
from dmapd_fleet.formats.table import Row
from dmapd_fleet.model.requests import Request, SetStock

Sourced = tuple[Request, SheetOrder | Row]

_ITEM = re.compile(r"items\[(\d+)\]")


def of_orders(orders: Sequence[SheetOrder]) -> list[Sourced]:
    """Raises `InputError`."""
    for each in orders:
        if each.order.additions:
            row, _ = each.cell_of(("additions", 0))
            raise InputError("", f"line {row.line}", "a running fleet takes no scripted addition")
    return [(replace(each.order.request, release=each.order.release), each) for each in orders]


def of_catalogue(sheet: CatalogueSheet) -> list[Sourced]:
    return [
        (SetStock(sku, dispenser.cell, dispenser.quantity), row)
        for sku, dispensers in sheet.skus.items()
        for dispenser, row in zip(dispensers, sheet.rows[sku], strict=True)
    ]


def row_of(origin: SheetOrder | Row, field: str) -> Row:
    """The row that gave the field which the server refused."""
    if isinstance(origin, Row):
        return origin
    item = _ITEM.fullmatch(field)
    return origin.cell_of(("items", int(item[1])) if item else (field.removesuffix("_time"),))[0]
