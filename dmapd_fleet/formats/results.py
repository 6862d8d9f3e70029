"""Results as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from dmapd_fleet.formats.table import FORMULA_STARTS
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.order import ItemState, Order, OrderState

Value = str | float | None

_COLUMNS = (
    *("order", "state", "items", "delivered", "station", "priority", "release", "started"),
    *("finished", "flowtime", "deadline", "late", "robots", "reason"),
)


def results_csv(
    orders: Iterable[Order], stations: Mapping[str, Cell] | None = None, *, header: bool = True
) -> str:
    """One row an order. Save it as `utf-8-sig`, by which Excel knows that it is UTF-8."""
    names = {cell: name for name, cell in (stations or {}).items()}
    return table_csv(_COLUMNS if header else (), (_row(order, names) for order in orders))


def table_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]]) -> str:
    """Any table. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    # All text is quoted, so that no part of it starts a cell where the separator is a semicolon.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    if columns:
        writer.writerow(columns)
    writer.writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: Value) -> Value:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(FORMULA_STARTS) else value
    return value if value is None else int(value) if value == int(value) else round(value, 3)


def _row(order: Order, names: Mapping[Cell, str]) -> list[Value]:
    end = order.finished if order.state is OrderState.COMPLETED else None
    return [
        order.id,
        order.state.value,
        sum(item.wanted for item in order.items),
        len(order.items_in(ItemState.DELIVERED)),
        names.get(order.station, label(order.station)) if order.station else None,
        order.priority,
        order.release,
        order.started,
        order.finished,
        None if end is None else end - order.release,
        order.deadline,
        "yes" if order.late else "no",
        " ".join(dict.fromkeys(item.robot for item in order.items if item.robot)),
        order.reason,
    ]
