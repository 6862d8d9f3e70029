"""Builds orders or a SKU catalogue from the rows of a sheet."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeVar, get_args

from annotated_types import Interval
from pydantic import create_model

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.fields import Metadata, Place, declared
from dmapd_fleet.core.model.grid import Cell, label
from dmapd_fleet.core.model.requests import ORDER_TERMS, TIME_FIELDS, NewOrder
from dmapd_fleet.core.model.scenario import Addition, ScriptedOrder
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import Entry, checked_metadata, definitions, parse
from dmapd_fleet.files.metres import Ruler, metres_in
from dmapd_fleet.files.notes import on_lines
from dmapd_fleet.files.order_fields import as_fields
from dmapd_fleet.files.sheets.bad_rows import BadRows
from dmapd_fleet.files.sheets.columns import Choices
from dmapd_fleet.files.sheets.duplicate_rows import DuplicateRows
from dmapd_fleet.files.sheets.headings import (
    CATALOGUE,
    CATALOGUE_ON_GRAPH,
    ORDERS,
    ORDERS_WITH_KINDS,
    PROMISED_DATES,
    SheetKind,
    folded,
)
from dmapd_fleet.files.sheets.report import SheetReport
from dmapd_fleet.files.sheets.statuses import filter_by_status
from dmapd_fleet.files.sheets.table import Row, SheetTable, grouped, read_table
from dmapd_fleet.files.sheets.times import SheetTimes
from dmapd_fleet.files.sheets.unknown_columns import check_unknown_columns
from dmapd_fleet.files.text import quoted
from dmapd_fleet.files.time_parsing import TimeParser

MAX_SHEET_ITEMS = 5_000_000

T = TypeVar("T")

_TERMS = {each.name: each for each in declared(NewOrder) if each.name in ORDER_TERMS}
_TermsEntry = create_model("TermsEntry", __base__=Entry, **definitions(_TERMS.values()))
_CELL = re.compile(r"\[\s*(-?\d{1,9})[\s,;]+(-?\d{1,9})\s*\]")


class SheetOrder(NamedTuple):
    """An order, and the rows that it came from."""

    order: ScriptedOrder
    rows: Sequence[Row]
    item_rows: Sequence[Sequence[Row]]
    """The row of each item: one list for the order's initial items, then one for each addition."""

    def cell_of(self, where: KeyPath) -> tuple[Row, str]:
        """Return the row and the column that gave the part of the order at the path `where`."""
        match where:
            case ("items", int(index)):
                return self.item_rows[0][index], "sku"
            case ("additions", int(batch), "items", int(index)):
                return self.item_rows[batch + 1][index], "sku"
            case ("additions", int(batch), *_):
                return self.item_rows[batch + 1][0], "order"
            case (str(column),):
                for row in self.rows:
                    if row.cells.get(column):
                        return row, column
        return self.rows[0], "order"


class OrderSheet(NamedTuple):
    orders: list[SheetOrder]
    report: SheetReport


class CatalogueSheet(NamedTuple):
    skus: dict[str, tuple[Dispenser, ...]]
    rows: dict[str, list[Row]]
    """Maps each SKU to its rows, in the same order as its dispensers."""
    report: SheetReport


def read_order_sheet(
    data: bytes,
    source: object,
    choices: Choices,
    calendar: TimeParser | None = None,
    *,
    has_kinds: bool = False,
    is_on_graph: bool = False,
    skip_shipped: bool = False,
    bad_rows: list[InputError] | None = None,
) -> OrderSheet:
    """Read a sheet that has one order line in each row. SKUs and stations are not looked up.

    A column called `kind` is read only if the site `has_kinds` of robot. If it `is_on_graph`,
    a cell such as `[3, 4]` is refused, and a node's name is left as text like a SKU's.

    `skip_shipped` is for a running fleet, and leaves out rows that are shipped or on hold. If
    `bad_rows` is given, an order that cannot be read is left out whole and its error is added to
    that list. Otherwise the first error is raised.
    """
    bad = BadRows(bad_rows)
    table = read_table(data, source, ORDERS_WITH_KINDS if has_kinds else ORDERS, choices, bad)
    rows, skipped, remarks = filter_by_status(table, skip_shipped, bad)
    check_unknown_columns(table, rows)
    times, total = SheetTimes(table, calendar or TimeParser()), 0
    orders, duplicates = [], DuplicateRows(table, rows)
    for name, its_rows in grouped(rows, "order", bad).items():
        with bad.noting(name):
            duplicates.refuse(its_rows)
            if is_on_graph:
                _refuse_cells(its_rows)
            orders.append(_order(name, its_rows, times))
            total += sum(map(len, orders[-1].item_rows))
        if total > MAX_SHEET_ITEMS:
            cause = f"is past the limit of {MAX_SHEET_ITEMS:,} items a file"
            raise its_rows[0].error("quantity", cause)
    remarks += [*_remarks_on_defaults(table, rows), *duplicates.remarks(), *times.remarks()]
    return OrderSheet(orders, SheetReport.of(table, skipped, remarks))


def catalogue_kind(ruler: Ruler | None) -> SheetKind:
    """Return the columns that a catalogue has on the ruler's floor."""
    return CATALOGUE_ON_GRAPH if ruler and ruler.graph else CATALOGUE


def read_catalogue_sheet(
    data: bytes,
    source: object,
    choices: Choices,
    ruler: Ruler | None = None,
    *,
    uncounted: str = "stock is not counted",
    reorder_levels: bool = True,
    bad_rows: list[InputError] | None = None,
) -> CatalogueSheet:
    """Read a sheet that has one dispenser in each row. With a `ruler`, x and y may be in metres.

    `uncounted` is the report's wording for what happens to a row with no quantity. Without
    `reorder_levels`, the report says that they are not used. `bad_rows` works as in
    `read_order_sheet`.
    """
    bad = BadRows(bad_rows)
    kind = catalogue_kind(ruler)
    table = read_table(data, source, kind, choices, bad)
    if kind is CATALOGUE_ON_GRAPH and not (table.meaning("place") or table.meaning("x", "y")[1:]):
        cause = "no column gives the place, which on a lane graph is a node's name"
        advice = f"to choose one, {choices.how('HEADING', 'place')}"
        raise InputError(source, f"line {table.header_line}", f"{cause}; {advice}")
    check_unknown_columns(table, table.rows)
    by_sku = grouped(table.rows, "sku", bad)
    skus = {}
    for sku, rows in by_sku.items():
        with bad.noting(sku):
            skus[sku] = _dispensers(sku, rows, ruler)
    remarks = []
    if not table.meaning("quantity"):
        remarks.append(f"no column gives the quantity, so {uncounted}")
    elif empty := [row.line for row in table.rows if not row.cells.get("quantity")]:
        remarks.append(f"the quantity is empty, so {uncounted}: {on_lines(empty)}")
    if table.meaning("reorder_level") and not reorder_levels:
        remarks.append("reorder levels are not changed: the fleet takes them from its site file")
    return CatalogueSheet(skus, by_sku, SheetReport.of(table, [], remarks))


def _place_in(row: Row, column: str) -> Place:
    """Read a name, or a grid cell that is written as `[x, y]`."""
    cell = _CELL.fullmatch(name := row.name(column))
    return (int(cell[1]), int(cell[2])) if cell else name


def _refuse_cells(rows: Sequence[Row]) -> None:
    for row, column in product(rows, ("sku", "station")):
        if _CELL.fullmatch(row.cells.get(column, "")):
            raise row.error(column, "the map is a lane graph, so expected a name and not a cell")


def _dispensers(sku: str, rows: Sequence[Row], ruler: Ruler | None) -> tuple[Dispenser, ...]:
    by_cell: dict[Cell, Dispenser] = {}
    for row in rows:
        cell = _cell_in(row, ruler)
        if cell in by_cell:
            place = ruler.grid.label(cell) if ruler else label(cell)
            raise row.error("sku", f"{quoted(sku)} in {place} is listed twice")
        quantity = row.number("quantity", 0, limits.MAX_STOCK)
        level = row.number("reorder_level", 0, limits.MAX_STOCK)
        # An export may have a level for every SKU, but only a counted dispenser can fall below it.
        by_cell[cell] = Dispenser(cell, quantity, None if quantity is None else level)
    return tuple(by_cell.values())


def place_column(row: Row) -> str:
    """Name the columns that gave a dispenser's cell, for an error."""
    return "place" if row.cells.get("place") or "x" not in row.cells else "x and y"


def _node_in(row: Row, ruler: Ruler) -> Cell:
    name = row.name("place") if place_column(row) == "place" else ""
    try:
        if name:
            return ruler.named(name)
        x, y = (metres_in(row.cells.get(column)) for column in "xy")
        if x is None or y is None:
            raise ValueError("the map is a lane graph, so expected metres, as in 3.2 m")
        return ruler.cell_at(x, y, row.cells.get("level") or None)
    except ValueError as error:
        raise row.error(place_column(row), str(error)) from None


def _cell_in(row: Row, ruler: Ruler | None) -> Cell:
    if ruler and ruler.graph:
        return _node_in(row, ruler)
    x, y = (metres_in(row.cells.get(column)) for column in "xy")
    if ruler and x is not None and y is not None:
        return ruler.cell_at(x, y)
    return _coordinate(row, "x"), _coordinate(row, "y")


def _coordinate(row: Row, column: str) -> int:
    number = row.number(column, 0, limits.MAX_SIDE - 1)
    if number is None:
        raise row.error(column, "is empty")
    return number


def _quantity(row: Row) -> int:
    return row.number("quantity", 1, limits.MAX_ITEMS) or 1


def _remarks_on_defaults(table: SheetTable, rows: Sequence[Row]) -> Iterator[str]:
    if not table.meaning("quantity"):
        yield "no column gives the quantity, so each row is one item"
    elif empty := [row.line for row in rows if not row.cells.get("quantity")]:
        yield f"an empty quantity is read as 1: {on_lines(empty)}"
    promised = [one for one in table.columns if folded(one.heading) in PROMISED_DATES]
    if promised and not table.meaning("deadline"):
        yield f"{quoted(promised[0].heading)} is a calendar date, so it sets no deadline"


def _order(name: str, rows: Sequence[Row], times: SheetTimes) -> SheetOrder:
    batches: dict[tuple[int | None, int | None], list[Row]] = {}
    total = 0
    for row in rows:
        at, after = times.step(row, "at"), times.step(row, "after")
        if at is not None and after is not None:
            raise row.error("after", "an addition has at or after, not both")
        batches.setdefault((at, after), []).extend([row] * _quantity(row))
        total += _quantity(row)
        if total > limits.MAX_ITEMS:
            raise row.error("order", f"has more than the limit of {limits.MAX_ITEMS} items")
    if (None, None) not in batches:
        raise rows[0].error("order", f"{quoted(name)} has additions but no first item")
    skus = {row.line: _place_in(row, "sku") for row in rows}
    items = {when: tuple(skus[row.line] for row in batch) for when, batch in batches.items()}
    station = _order_value(rows, "station", _place_in)
    terms = {
        term: _order_value(rows, term, times.step_or_time if term in TIME_FIELDS else _term_in)
        for term in ORDER_TERMS
    }
    given = as_fields({term: value for term, value in terms.items() if value is not None})
    release = given.pop("release", 0)
    request = NewOrder(name, items.pop((None, None)), station, **given)
    additions = tuple(Addition(added, *when) for when, added in items.items())
    order = ScriptedOrder(request, release, additions)
    return SheetOrder(order, rows, [batches.pop((None, None)), *batches.values()])


def _term_in(row: Row, column: str) -> Any:
    """Read an order's field. Whole numbers may be in spreadsheet formats, such as `2,0`."""
    term = _TERMS[column]
    if term.type == Metadata:
        return _metadata_in(row, column)
    match term.interval:
        case Interval(ge=int(low), le=int(high)) if int in get_args(term.type):
            return row.number(column, low, high)
    try:
        return getattr(parse(_TermsEntry, {column: row.cells[column]}), column)
    except DocumentError as error:
        raise row.error(column, error.cause) from None


def _metadata_in(row: Row, column: str) -> Any:
    try:
        metadata = json.loads(row.cells[column])
    except (ValueError, RecursionError):
        metadata = None
    try:
        return checked_metadata(metadata)
    except ValueError as error:
        raise row.error(column, str(error)) from None


def _order_value(
    rows: Sequence[Row], column: str, read: Callable[[Row, str], T | None]
) -> T | None:
    """Read a column that applies to a whole order. All the rows that fill it in must agree."""
    given = [(row, read(row, column)) for row in rows if row.cells.get(column)]
    for row, value in given:
        if value != given[0][1]:
            raise row.error(
                column, f"differs from that of the same order on line {given[0][0].line}"
            )
    return given[0][1] if given else None
