"""The figures of a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Spread:
    """Of a set of measurements; all 0 if there is none."""

    mean: float
    p99: float
    max: float

    @classmethod
    def of(cls, values: Sequence[float]) -> Spread:
        array = np.array(values or [0.0])
        return cls(float(array.mean()), float(np.percentile(array, 99)), float(array.max()))


@dataclass(frozen=True)
class Summary:
    """Times are in steps unless named otherwise. Cancelled orders are left out of everything."""

    orders: int
    completed: int
    late: int
    """Orders that were completed late, and open ones that are late."""
    mean_flowtime: float
    p95_flowtime: float
    max_flowtime: float
    makespan: float
    moves: int
    replan_ms: Spread
    """CPU time for an order update: that of the round of planning that it sets off."""
    step_ms: Spread
    """CPU time for all planning and releasing in a step."""
    searches_per_update: float
    stuck: dict[str, str]
    """Each unfinished order, and why it is not moving."""
    refused: list[str]
    """The scenario's requests that were refused, each with the reason."""
    on_time: float | None = None
    """The share of orders with a deadline that kept it; None if none has kept or missed one."""
    lowest_charge: float | None = None
    """Of any battery at any time; None on a site without batteries."""
    flat: dict[str, str] = field(default_factory=dict)
    """Each robot whose battery ran flat, with where and when."""
    lockstep: bool = False
    """The rule of motion that was used: lockstep, or else the token server's."""

    def to_dict(self) -> dict[str, Any]:
        """As `dmapd run --json` prints it."""
        return asdict(self)
