"""Makes one trace of the activity that agents and successive servers publish."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from builtin_interfaces.msg import Time

from dmapd_fleet import msg
from dmapd_fleet.formats.trace import Trace
from dmapd_fleet.nodes.convert.values import cell_from, step_at, time_from

_DIGITS = 5
_INSTANT = 10.0**-_DIGITS


class _Event(NamedTuple):
    step: float
    sent: int
    """Tells two picks apart that share an instant of simulated time, and keeps their order."""
    kind: str
    order: str
    since: float
    """For a `resume`, the step at which its order was first assigned."""


class Recording:
    """Drops repeats, because DDS tells the past again to a reader that it had lost."""

    def __init__(self, clock: msg.Heartbeat, lookahead: int) -> None:
        self._clock = clock
        self._trace = Trace(lockstep=False, lookahead=lookahead)
        self._last_move: dict[str, float] = {}
        self._events: defaultdict[str, set[_Event]] = defaultdict(set)

    def add(self, activity: msg.Activity, sent: int) -> None:
        """`sent` is the time of sending, as DDS stamps it."""
        robot, begin, end = activity.robot, self._step(activity.begin), self._step(activity.end)
        if activity.kind in ("assign", "resume", "pick", "deliver"):
            self._events[robot].add(_Event(end, sent, activity.kind, activity.order, begin))
        elif activity.kind == "move" and end > self._last_move.get(robot, -math.inf):
            self._last_move[robot] = end
            self._trace.move(robot, begin, end, cell_from(activity.cell))

    def trace(self) -> Trace:
        """All that has been added so far."""
        self._trace.events.clear()
        events = [
            (event, robot)
            for robot, own in self._events.items()
            for event in _with_lost_assignments(sorted(own))
        ]
        for event, robot in sorted(events):
            self._trace.event(event.step, event.kind, event.order, robot)
        return self._trace

    def _step(self, time: Time) -> float:
        return round(step_at(time_from(time), self._clock), _DIGITS)


def _with_lost_assignments(events: Iterable[_Event]) -> Iterator[_Event]:
    """One robot's events. A `resume` is dropped, unless a dying server's `assign` was lost.

    It then stands in for that, at the earliest step at which that can have been.
    """
    assigned, free_since = None, -math.inf
    for event in events:
        if event.kind == "assign":
            assigned = event.order
        elif event.kind == "resume":
            if event.order != assigned:
                assigned = event.order
                step = round(max(event.since, free_since + _INSTANT), _DIGITS)
                yield event._replace(step=step, sent=0, kind="assign")
            continue
        if event.order == assigned:
            free_since = event.step
        yield event
