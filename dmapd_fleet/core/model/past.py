"""A fleet's totals as they were at an earlier step."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tally:
    """A snapshot of the fleet's totals at one step."""

    step: float
    open: int
    completed: int
    flowtime_sum: float
    flowtime_seconds: float
