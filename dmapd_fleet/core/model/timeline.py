"""Converts between steps and clock times, so that the core needs no clock of its own."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from dmapd_fleet.core.model.order import ORDER_STEPS, Order, OrderTimes

_LAST_SECOND = datetime(9999, 12, 30, tzinfo=UTC).timestamp()


class Leg(NamedTuple):
    """A period in which all steps have the same length in seconds."""

    step: float
    """The step at which the period begins."""
    time: float
    """The clock time of that step, in seconds since 1970."""
    step_seconds: float


@dataclass(frozen=True)
class Timeline:
    """Maps steps to clock times, piecewise linearly.

    A change in the length of a step adds a leg, so a step that has passed keeps its clock time.
    """

    legs: tuple[Leg, ...]

    @classmethod
    def starting(cls, start: datetime, step_seconds: float = 1.0) -> Timeline:
        """Make a timeline whose step 0 is at this time."""
        return cls((Leg(0.0, start.timestamp(), step_seconds),))

    def then(self, leg: Leg) -> Timeline:
        """Return a timeline that is the same until this leg begins, and follows it from then on."""
        return Timeline((*(each for each in self.legs if each.step < leg.step), leg))

    def seconds_at(self, step: float) -> float:
        """A step's time, in seconds since 1970."""
        leg = self.legs[max(bisect_right(self.legs, step, key=lambda each: each.step) - 1, 0)]
        return leg.time + (step - leg.step) * leg.step_seconds

    def seconds_between(self, first: float, last: float) -> float:
        """Return the seconds between two steps, or 0 if the clock was set back by more."""
        return max(self.seconds_at(last) - self.seconds_at(first), 0)

    def time_of(self, step: float) -> datetime:
        """A step's time in UTC, to the millisecond."""
        return datetime.fromtimestamp(round(min(self.seconds_at(step), _LAST_SECOND), 3), UTC)

    def step_of(self, time: datetime) -> float:
        """Return a clock time's step. A time between legs, or before step 0, gets the next step."""
        return round(self._step_at(time.timestamp()), 3)

    def first_step_at(self, time: datetime) -> float:
        """Return the lowest step for which `time_of`, with its rounding, is not before `time`."""
        return self._step_at(time.timestamp() - 0.0005)

    def times_of(self, order: Order) -> OrderTimes:
        """Return an order's clock times. A time that came with the order is returned unchanged."""
        steps = {name: getattr(order, name) for name in ORDER_STEPS}
        times = {name: None if at is None else self.time_of(at) for name, at in steps.items()}
        history = tuple(self.time_of(step) for step, _ in order.history)
        return OrderTimes(**{**times, **order.given_times}, history=history)

    def _step_at(self, seconds: float) -> float:
        next_leg = float("inf")
        for leg in reversed(self.legs):
            if leg.time <= seconds:
                return min(leg.step + (seconds - leg.time) / leg.step_seconds, next_leg)
            next_leg = leg.step
        return next_leg
