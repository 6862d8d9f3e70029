"""A search for stored orders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dmapd_fleet.core.model.fields import ClockTime

MAX_CONDITIONS = 10
"""The most conditions on metadata in one query."""
TIME_CONDITIONS = "released_from", "released_before", "finished_from", "finished_before"


@dataclass(frozen=True)
class OrderQuery:
    """Selects one page of orders. An order must meet every condition that is given."""

    after: int = -1
    """Only orders with a higher serial are listed."""
    limit: int = 100
    state: str = ""
    """An `OrderState`, "open" or "finished". "finished" lists the latest first, on one page."""
    metadata: Sequence[str] = ()
    """Conditions such as `customer=C7`. `metadata_labels` lists those that an order meets."""
    released_from: ClockTime | None = None
    released_before: ClockTime | None = None
    finished_from: ClockTime | None = None
    finished_before: ClockTime | None = None
