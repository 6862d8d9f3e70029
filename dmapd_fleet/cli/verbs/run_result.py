"""What `dmapd run` has to show once it has played a site or a warehouse."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.sim.summary import Summary


class RunResult(NamedTuple):
    summary: Summary
    orders: Sequence[Order]
    setting: str
    """The robots and where they work, for the summary's title."""
    rule: str
    rows: Sequence[tuple[str, str]]
    """The summary's rows on use and on the bottleneck."""
    figures: Mapping[str, object]
    """The same for `--json`."""
    page: Callable[[str, str, datetime | None], str]
    """Makes the report from its title, a sentence on the planner, and the clock time of step 0."""
    trace: Mapping[str, Any] | None
    """The run's trace, if it was asked for as data."""
