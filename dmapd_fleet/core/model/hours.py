"""The hours and breaks of a station or a zone."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta

from dmapd_fleet.core.model.timeline import Timeline

DAY_SECONDS = 86_400
PATIENCE_SECONDS = 2 * DAY_SECONDS
"""If nothing has moved for this long, all daily hours have come round, and none will help."""
Span = tuple[float, float]
"""The steps from the first, up to but not including the second."""


@dataclass(frozen=True)
class Period:
    """Two steps, or two times of day that have a time zone.

    Times of day come round every day, and an end that is not after its start is on the next day.
    """

    start: int | time
    end: int | time


@dataclass(frozen=True)
class Hours:
    """When a station is staffed, or a zone in force. All periods are steps, or all times of day."""

    open: Sequence[Period] = ()
    """The station is closed outside these periods. With none, only its breaks close it."""
    breaks: Sequence[Period] = ()

    @property
    def is_daily(self) -> bool:
        return any(isinstance(each.start, time) for each in (*self.open, *self.breaks))

    def closed(self, step: float, timeline: Timeline | None) -> list[Span]:
        """List the spans in which the station is closed, which may overlap.

        Daily hours are listed for at least four days from this step. Without a timeline nobody can
        tell when such a station is open, so it is always closed.
        """
        if self.is_daily and not timeline:
            return [(-math.inf, math.inf)]
        spans = list(_spans(self.breaks, step, timeline))
        if self.open:
            since = -math.inf
            for start, end in sorted(_spans(self.open, step, timeline)):
                spans.append((since, start))
                since = max(since, end)
            spans.append((since, math.inf))
        return [(start, end) for start, end in spans if start < end]


def _spans(periods: Sequence[Period], step: float, timeline: Timeline | None) -> Iterator[Span]:
    for each in periods:
        start, end = each.start, each.end
        if isinstance(start, time) and isinstance(end, time) and timeline:
            today = timeline.time_of(step).astimezone(start.tzinfo).date()
            for day in (today + timedelta(days=days) for days in range(-1, 6)):
                last_day = day + timedelta(days=end <= start)
                first, last = datetime.combine(day, start), datetime.combine(last_day, end)
                yield timeline.step_of(first), timeline.step_of(last)
        elif not (isinstance(start, time) or isinstance(end, time)):
            yield start, end
