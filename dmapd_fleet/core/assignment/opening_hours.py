"""Says at which steps each station takes deliveries."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from datetime import timedelta
from operator import itemgetter

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hours import DAY_SECONDS, Hours, Span
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.timeline import Timeline

_END = itemgetter(1)


class OpeningHours:
    """Answers for a station's cell. A cell that has no hours always takes deliveries.

    A station stops taking them a little before it closes, so that the last hand-over ends in time.
    """

    def __init__(self, site: Site) -> None:
        self._site, self._last_call = site, site.durations.unload + 1
        self.by_cell: defaultdict[Cell, list[Hours]] = defaultdict(list)
        for name, hours in site.station_hours.items():
            self.by_cell[site.stations[name]].append(hours)
        self.closed: frozenset[Cell] = frozenset()
        """The stations to which robots' deliveries are put off now. `StationHours` sets this."""
        self.timeline = site.timeline
        self._spans: dict[tuple[Cell, float], list[Span]] = {}

    def set_timeline(self, timeline: Timeline | None) -> None:
        self.timeline = self._site.timeline or timeline
        self._spans.clear()

    def opens(self, cell: Cell, step: float) -> float:
        """Return the first step from this one at which the station takes deliveries, or inf."""
        start, end = self._next_closure(cell, step)
        return end if start <= step else step

    def closes(self, cell: Cell, step: float) -> float:
        """Return the first step from this one at which the station takes none, or inf."""
        return max(self._next_closure(cell, step)[0], step)

    def _next_closure(self, cell: Cell, step: float) -> Span:
        if cell not in self.by_cell or step == math.inf:
            return math.inf, math.inf
        day = self.timeline.seconds_at(step) // DAY_SECONDS if self.timeline else 0
        if (cell, day) not in self._spans:
            self._spans[cell, day] = self._merged(cell, step)
        spans = self._spans[cell, day]
        at = bisect_right(spans, step, key=_END)
        return spans[at] if at < len(spans) else (math.inf, math.inf)

    def _merged(self, cell: Cell, step: float) -> list[Span]:
        # The spans serve every step of this day, so they are listed from the day before.
        if timeline := self.timeline:
            step = timeline.step_of(timeline.time_of(step) - timedelta(days=1))
        closed = (span for each in self.by_cell[cell] for span in each.closed(step, timeline))
        merged: list[Span] = []
        for start, end in sorted(closed):
            if merged and start - self._last_call <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            else:
                merged.append((start - self._last_call, end))
        return merged
