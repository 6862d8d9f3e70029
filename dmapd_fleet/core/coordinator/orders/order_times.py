"""Converts the clock times in orders to steps, and updates them when the timeline changes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.model.changes import OrderEvent
from dmapd_fleet.core.model.clock_time import clock_time
from dmapd_fleet.core.model.limits import MAX_STEP
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import TIME_FIELDS, ChangeOrder, NewOrder
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.vans import CutOff, next_cut_off


class Moment(NamedTuple):
    """A release time, a deadline or the end of a hold, as a request gives it."""

    step: float | None
    time: datetime | None = None
    """The clock time, if the moment was given as one."""


class Timekeeper:
    """Converts orders' clock times by the host's timeline. Without one, it refuses them."""

    def __init__(self, world: WorldModel) -> None:
        self._world = world
        self.timeline: Timeline | None = None

    def moment(self, request: NewOrder | ChangeOrder, term: str) -> Moment:
        return moment_of(request, term, self.timeline)

    def cut_off(self, request: NewOrder, release: float) -> Moment:
        return cut_off_of(request, release, self._world.site.vans, self.timeline)

    def retime(self, order: Order) -> None:
        """Recompute the steps of the order's terms that were given as clock times."""
        ledger, now = self._world.ledger, self._world.now
        for term, time in order.given_times.items():
            old = getattr(order, term)
            # A deadline is moved even if its step has passed: a reopened order's step may be stale.
            if not self.timeline or (term != "deadline" and old <= now):
                continue
            step = min(self.timeline.step_of(time), MAX_STEP)
            if math.isclose(step, old, abs_tol=0.01, rel_tol=0):
                continue
            cause = f"{term} keeps its clock time, which is now step {step:.0f}"
            if term == "hold_until":
                ledger.set_hold(order, step, False, cause)
            else:
                setattr(order, term, step)
                ledger.record(order, OrderEvent.AMENDED, cause)


def moment_of(request: NewOrder | ChangeOrder, term: str, timeline: Timeline | None) -> Moment:
    """Read a term that may be given as a step or as a clock time. Raises `Refused`."""
    field = TIME_FIELDS[term]
    step, time = getattr(request, term), getattr(request, field)
    if time is None:
        return Moment(step)
    if step != getattr(type(request), term):
        raise Refused(term, f"give {term} or {field}, not both")
    return _at(field, time, timeline)


def cut_off_of(
    request: NewOrder, release: float, vans: Mapping[str, CutOff], timeline: Timeline | None
) -> Moment:
    """Return the deadline of an order that names a van. Raises `Refused`."""
    if (cut_off := vans.get(request.van)) is None:
        raise Refused("van", f"there is no van '{request.van}'")
    if request.deadline is not None or request.deadline_time:
        raise Refused("van", "an order has a van or a deadline, not both")
    if isinstance(cut_off, int | float):
        return Moment(cut_off)
    return _at("van", next_cut_off(cut_off, _clock("van", timeline).time_of(release)), timeline)


def _clock(field: str, timeline: Timeline | None) -> Timeline:
    if not timeline:
        raise Refused(field, "this run has no clock times, only steps")
    return timeline


def _at(field: str, time: datetime, timeline: Timeline | None) -> Moment:
    if (step := _clock(field, timeline).step_of(time)) > MAX_STEP:
        raise Refused(field, f"it lies beyond step {MAX_STEP:,}, the last")
    return Moment(step, clock_time(time))


def note_time(order: Order, term: str, time: datetime | None) -> None:
    """Record the clock time that a term was given as, or None if it was given as a step."""
    order.given_times.pop(term, None)
    if time:
        order.given_times[term] = time
