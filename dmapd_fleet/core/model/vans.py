"""Vans' cut-offs, which are deadlines that orders share, and the results by van."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from dmapd_fleet.core.model.order import Order, OrderState

CutOff = float | datetime | time
"""A step, a clock time, or a time of day that has a time zone and comes round every day."""


def next_cut_off(cut_off: datetime | time, after: datetime) -> datetime:
    """Return a cut-off's clock time. For a time of day, that is the first not before `after`."""
    if isinstance(cut_off, datetime):
        return cut_off
    today = datetime.combine(after.astimezone(cut_off.tzinfo).date(), cut_off)
    return today if today.timestamp() >= after.timestamp() else today + timedelta(days=1)


@dataclass(frozen=True)
class VanResult:
    """How the orders for one departure of a van have fared. Times are in steps."""

    van: str
    cut_off: float | None
    orders: int
    completed: int
    late: int
    """The number of orders that missed the cut-off, or are expected to."""
    ready: float | None
    """The step at which the last order was complete, or None while one is not."""


def results_by_van(orders: Iterable[Order]) -> list[VanResult]:
    """Sum up the orders that name a van and are not cancelled, the earliest cut-off first.

    A departure is a van with one deadline. So a daily van has an entry for each day, and an order
    whose deadline was changed has left its van's entry.
    """
    departures: defaultdict[tuple[float, str], list[Order]] = defaultdict(list)
    for order in orders:
        if order.van and order.state is not OrderState.CANCELLED:
            cut_off = math.inf if order.deadline is None else order.deadline
            departures[cut_off, order.van].append(order)
    return [_result(departures[key]) for key in sorted(departures)]


def _result(orders: list[Order]) -> VanResult:
    ends = [order.finished for order in orders if order.finished is not None]
    ready = max(ends) if len(ends) == len(orders) else None
    late = sum(order.late for order in orders)
    return VanResult(orders[0].van, orders[0].deadline, len(orders), len(ends), late, ready)
