"""Converts between the order book's steps and a module's, which began at another time."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from dmapd_fleet.core.model.order import ORDER_STEPS, Eta, Order
from dmapd_fleet.core.model.requests import TIME_FIELDS, Request
from dmapd_fleet.core.model.timeline import Timeline


def in_clock_times(request: Request, timeline: Timeline) -> Request:
    """Returns one of the book's requests with its deadline and its hold as clock times."""
    terms: dict[str, Any] = {}
    for term in "deadline", "hold_until":
        step = getattr(request, term, None)
        # A hold until step 0 is lifted, and one until infinity has no end, on any clock.
        if step is not None and step < math.inf and (step or term == "deadline"):
            terms |= {term: None, TIME_FIELDS[term]: timeline.time_of(step)}
    return replace(request, **terms)


def in_steps(order: Order, timeline: Timeline) -> Order:
    """Returns a module's order with its times in the book's steps."""
    times = {name: getattr(order.times, name, None) for name in ORDER_STEPS}
    steps: dict[str, Any] = {name: time and timeline.step_of(time) for name, time in times.items()}
    eta = steps.pop("eta")
    return replace(order, **steps, estimate=None if eta is None else Eta(eta))
