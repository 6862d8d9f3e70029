"""Makes one trace of the activity that agents and successive servers publish."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from builtin_interfaces.msg import Time

from dmapd_fleet import msg
from dmapd_fleet.formats.trace import Trace
from dmapd_fleet.nodes.convert.values import cell_from, step_at, time_from

_DIGITS = 5
_INSTANT = 10.0**-_DIGITS
_CLOCKS_APART = 0.5
"""Steps."""
_AFTER_INSTRUCTION = {"pick": 0.0, "deliver": 0.0, "assign": 0.5}


class _Event(NamedTuple):
    step: float
    place: float
    """In the robot's list of instructions, which orders events that share an instant."""
    kind: str
    order: str


class Recording:
    """Drops repeats, because DDS tells the past again to a reader that it had lost."""

    def __init__(self, clock: msg.Heartbeat, lookahead: int) -> None:
        self._clock = clock
        self._trace = Trace(lockstep=False, lookahead=lookahead)
        self._last_move: dict[str, float] = {}
        self._events: defaultdict[str, set[_Event]] = defaultdict(set)
        self._started: dict[str, float] = {}

    def note_start(self, order: str, step: float) -> None:
        """When an order was first assigned, in case that assignment's own message was lost."""
        self._started[order] = min(step, self._started.get(order, math.inf))

    def add(self, activity: msg.Activity) -> None:
        robot, begin, end = activity.robot, self._step(activity.begin), self._step(activity.end)
        if activity.kind in ("assign", "resume"):
            self.note_start(activity.order, begin)
        if activity.kind in _AFTER_INSTRUCTION:
            place = activity.number + _AFTER_INSTRUCTION[activity.kind]
            self._events[robot].add(_Event(end, place, activity.kind, activity.order))
        elif activity.kind == "move" and end > self._last_move.get(robot, -math.inf):
            self._last_move[robot] = end
            self._trace.move(robot, begin, end, cell_from(activity.cell))

    def trace(self) -> Trace:
        """All that has been added so far."""
        self._trace.events.clear()
        events = [
            (event, robot)
            for robot, own in self._events.items()
            for event in _with_lost_assignments(_in_order(own), self._started)
        ]
        for event, robot in sorted(events):
            self._trace.event(event.step, event.kind, event.order, robot)
        return self._trace

    def _step(self, time: Time) -> float:
        return round(step_at(time_from(time), self._clock), _DIGITS)


def _in_order(events: Iterable[_Event]) -> list[_Event]:
    """One robot's events. Two nodes stamp them, whose simulated clocks may be a tick apart."""
    ordered = sorted(events)
    for at in range(1, len(ordered)):
        first, second = ordered[at - 1 : at + 1]
        if first.place > second.place and second.step - first.step < _CLOCKS_APART:
            ordered[at - 1 : at + 1] = second, first._replace(step=second.step)
    return ordered


def _with_lost_assignments(
    events: Iterable[_Event], started: Mapping[str, float]
) -> Iterator[_Event]:
    """One robot's events. A server that is killed cannot resend what DDS has dropped.

    A pick shows that there was an assignment, which is put at the earliest step that it can have.
    """
    assigned, last = None, -math.inf
    for event in events:
        if event.kind == "pick" and event.order != assigned:
            earliest = max(started.get(event.order, event.step), last + _INSTANT)
            step = min(round(earliest, _DIGITS), event.step)
            yield _Event(step, event.place - 0.5, "assign", event.order)
        if event.kind != "deliver":
            assigned = event.order
        last = event.step
        yield event
