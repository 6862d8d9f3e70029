"""Writes results as CSV that a spreadsheet can open safely."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from dmapd_fleet.core.model.grid import Cell, label
from dmapd_fleet.core.model.order import ORDER_STEPS, ItemState, Order, OrderState, OrderTimes
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.files.sheets.table import FORMULA_STARTS

Value = str | float | None

_COLUMNS = (
    *("order", "state", "items", "delivered", "station", "priority", "release", "started"),
    *("finished", "flowtime", "deadline", "late", "robots", "reason"),
    *("eta", "split", "hold_until", "hold", "sealed", "totes", "metadata"),
    *(f"{name}_time" for name in ORDER_STEPS),
    *("flowtime_seconds", "waiting_seconds", "late_seconds", "in_order"),
)
_EPOCH = datetime.fromtimestamp(0, UTC)
_HALF_SECOND = timedelta(seconds=0.5)


def results_csv(
    orders: Iterable[Order],
    stations: Mapping[str, Cell] | None = None,
    *,
    header: bool = True,
    timeline: Timeline | None = None,
    zone: tzinfo | None = UTC,
    step_seconds: float = 1.0,
    with_vans: bool | None = None,
    label: Callable[[Cell], str] = label,
) -> str:
    """Return CSV with a row for each order. Save it as `utf-8-sig`, so that Excel detects UTF-8.

    Clock times are written in `zone`, where None means this computer's zone. For an order that has
    no clock times, durations in seconds are worked out from `step_seconds`. By default there is a
    last column, `van`, only if an order names a van. `label` names a station that has no name.
    """
    orders = list(orders)
    if with_vans is None:
        with_vans = any(order.van for order in orders)
    names = {cell: name for name, cell in (stations or {}).items()}
    simulated = Timeline.starting(_EPOCH, step_seconds)

    def row(order: Order) -> list[Value]:
        times = timeline.times_of(order) if timeline else order.times
        durations = _seconds(order, times or simulated.times_of(order))
        clock = _times(times or OrderTimes(), zone)
        van = [order.van] * with_vans
        return [*_row(order, names, label), *clock, *durations, _yes_or_no(order.in_order), *van]

    columns = *_COLUMNS, *["van"] * with_vans
    return table_csv(columns if header else (), map(row, orders))


def table_csv(columns: Sequence[str], rows: Iterable[Sequence[Value]]) -> str:
    """Return a table as CSV. Text that would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    # All text is quoted, or a spreadsheet that splits at semicolons could find a formula in it.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    if columns:
        writer.writerow(columns)
    writer.writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _cell(value: Value) -> Value:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(FORMULA_STARTS) else value
    return value if value is None else int(value) if value == int(value) else round(value, 3)


def _row(order: Order, names: Mapping[Cell, str], label: Callable[[Cell], str]) -> list[Value]:
    end = order.finished if order.state is OrderState.COMPLETED else None
    return [
        order.id,
        order.state.value,
        sum(item.wanted for item in order.items),
        len(order.items_in(ItemState.DELIVERED)),
        order.station and (order.station_name or names.get(order.station, label(order.station))),
        order.priority,
        order.release,
        order.started,
        order.finished,
        None if end is None else end - order.release,
        order.deadline,
        _yes_or_no(order.late),
        " ".join(dict.fromkeys(item.robot for item in order.items if item.robot)),
        order.reason,
        order.eta,
        _yes_or_no(order.split),
        order.hold_until,
        _yes_or_no(order.hold),
        _yes_or_no(order.sealed),
        " ".join(dict.fromkeys(f"{item.robot}:{item.tote}" for item in order.items if item.tote)),
        None if order.metadata is None else json.dumps(order.metadata, ensure_ascii=False),
    ]


def _times(times: OrderTimes, zone: tzinfo | None) -> list[Value]:
    """Format an order's clock times to the nearest second, as the dashboard shows them."""
    moments = (getattr(times, name) for name in ORDER_STEPS)
    rounded = (each and each.astimezone(UTC) + _HALF_SECOND for each in moments)
    return [each and each.astimezone(zone).isoformat(timespec="seconds") for each in rounded]


def _seconds(order: Order, times: OrderTimes) -> list[Value]:
    end = times.finished if order.state is OrderState.COMPLETED else None
    spans = (times.release, end), (times.release, times.started), (times.deadline, end)
    return [
        max(last.timestamp() - first.timestamp(), 0) if first and last else None
        for first, last in spans
    ]


def _yes_or_no(value: bool) -> str:
    return "yes" if value else "no"
