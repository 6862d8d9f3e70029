"""A log of what one robot or one order was doing at each moment."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum


class Activity(StrEnum):
    """What a robot or an order spends time on. The values are keys in `dmapd run --json`."""

    WAITING = "waiting_for_a_robot"
    DRIVING = "driving"
    TRAFFIC = "traffic"
    LIFT = "waiting_for_a_lift"
    """The robot waits for a lift to come, or stands in it until it has arrived."""
    PICKING = "picking"
    QUEUEING = "queueing_at_the_station"
    HANDING_OVER = "handing_over"
    CHARGING = "charging"
    HELD = "waiting_for_the_customer"
    STOPPED = "stopped"
    BLOCKED = "waiting_for_stock_or_a_way"
    CLOSED = "waiting_for_a_station_to_open"
    ERRAND = "on_an_errand"
    ALARM = "under_the_alarm"
    PARKING = "parking"
    """The robot is driving without an order, for example to a resting place or a charger."""
    IDLE = "idle"

    @property
    def words(self) -> str:
        return self.value.replace("_", " ")


WORK = frozenset(
    (
        Activity.DRIVING,
        Activity.TRAFFIC,
        Activity.LIFT,
        Activity.PICKING,
        Activity.QUEUEING,
        Activity.HANDING_OVER,
    )
)
AT_REST = frozenset((Activity.PARKING, Activity.IDLE))
_RARE = Activity.CLOSED, Activity.ERRAND, Activity.ALARM, Activity.LIFT
OF_ORDERS = tuple(each for each in Activity if each not in (*AT_REST, *_RARE))
"""Every run has a figure for these, and for the rare ones only if they happen."""
Span = tuple[float, float, Activity]
"""A start step, an end step, and the activity between them."""


class ActivityLog:
    """A sequence of activities with no gaps between them. Times are in steps."""

    def __init__(self, start: float) -> None:
        self._times = [start]
        self._activities: list[Activity] = []

    @property
    def start(self) -> float:
        return self._times[0]

    @property
    def end(self) -> float:
        return self._times[-1]

    def extend(self, activity: Activity, until: float) -> None:
        """Log an activity from the present end of the log to step `until`."""
        if until <= self._times[-1]:
            return
        if self._activities and self._activities[-1] is activity:
            self._times[-1] = until
        else:
            self._activities.append(activity)
            self._times.append(until)

    def rename(self, old: Activity, new: Activity, since: float) -> None:
        """Relabel an activity from step `since` on, as when traffic turns out to be a queue."""
        for at in range(self._index(since), len(self._activities)):
            if self._activities[at] is old:
                self._activities[at] = new

    def spans(self, start: float, end: float) -> Iterator[Span]:
        """Yield the activities between two steps, with the first and last clipped to them."""
        for at in range(self._index(start), len(self._activities)):
            if self._times[at] >= end:
                return
            yield max(self._times[at], start), min(self._times[at + 1], end), self._activities[at]

    def totals(self, start: float, end: float) -> dict[Activity, float]:
        """Return the steps spent on each activity between two steps."""
        totals: defaultdict[Activity, float] = defaultdict(float)
        for since, until, activity in self.spans(start, end):
            totals[activity] += until - since
        return dict(totals)

    def _index(self, step: float) -> int:
        return max(bisect_right(self._times, step) - 1, 0)
