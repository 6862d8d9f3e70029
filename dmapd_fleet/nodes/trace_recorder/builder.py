"""Makes one trace of the activity that agents and successive servers publish."""

from __future__ import annotations

import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.traces.record import check_entry
from dmapd_fleet.files.traces.trace import Trace

_State = TypeVar("_State", bool, str)

_DIGITS = 5
_INSTANT = 10.0**-_DIGITS
_MAX_CLOCK_SKEW = 0.5
"""Events that are less than this many steps apart are ordered by instruction, not by stamp."""
_STAMP_NOISE = 0.002
"""Moves may seem to overlap by this many seconds, as each process measures a clock jump itself."""
_AFTER_INSTRUCTION = {"pick": 0.0, "deliver": 0.0, "assign": 0.5}
"""An event's sort key is its instruction's number plus this offset for its kind.

An assignment carries the number of the robot's last finished instruction, and must sort after it.
"""


class _Event(NamedTuple):
    step: float
    place: float
    """The event's position among the robot's instructions, which orders events of the same step."""
    kind: str
    order: str


class TraceBuilder:
    """Builds a trace from activity messages, and drops those that DDS delivers twice."""

    def __init__(self, origin: float, speed: float, lookahead: int) -> None:
        """`origin` is the time of step 0."""
        self._origin, self._speed = origin, speed
        self._trace = Trace(lockstep=False, lookahead=lookahead)
        self._last_move: dict[str, float] = {}
        self._events: defaultdict[str, set[_Event]] = defaultdict(set)
        self._started: dict[str, float] = {}
        self._earlier: defaultdict[str, list[_Event]] = defaultdict(list)
        self._with_totes: set[str] = set()
        self._entries: dict[str, None] = {}
        self._doors: defaultdict[str, set[tuple[float, bool]]] = defaultdict(set)
        self._lifts: defaultdict[str, set[tuple[float, str]]] = defaultdict(set)

    def resume_from(self, earlier: Mapping[str, Any]) -> None:
        """Starts from the trace that an earlier recorder made of the same run."""
        self._trace.lookahead = max(self._trace.lookahead, earlier.get("lookahead", 0))
        self._entries = dict.fromkeys(map(_compact, earlier.get("record", ())))
        for robot, moves in earlier["moves"].items():
            for begin, end, x, y in moves:
                self._add_move(robot, begin, end, (x, y))
        for door, changes in earlier.get("doors", {}).items():
            self._doors[door].update((step, bool(is_open)) for step, is_open in changes)
        for lift, changes in earlier.get("lifts", {}).items():
            self._lifts[lift].update((step, level) for step, level in changes)
        for event in earlier["events"]:
            if event["type"] in _AFTER_INSTRUCTION:
                own = self._earlier[event["robot"]]
                own.append(_Event(event["t"], -math.inf, event["type"], event["order"]))

    def add_entries(self, entries: Iterable[str]) -> None:
        """Adds entries of the event log, except moves, for which the robots' stamps are better."""
        for text in entries:
            with suppress(ValueError, RecursionError, DocumentError):
                check_entry(entry := json.loads(text))
                if entry["type"] != "moves":
                    self._entries[_compact(entry)] = None

    def note_start(self, order: str, step: float) -> None:
        """Notes the step at which an order was first assigned, in case that message was lost."""
        self._started[order] = min(step, self._started.get(order, math.inf))

    def note_tote(self, robot: str, tote: int) -> None:
        """Notes whether a robot uses several totes, and so can work on several orders at once."""
        if tote > 1:
            self._with_totes.add(robot)

    def add(
        self, robot: str, kind: str, number: int, order: str, cell: Cell, begin: float, end: float
    ) -> None:
        """Takes the fields of an `Activity` message, with times on the clock of `origin`."""
        begin, end = self._step(begin), self._step(end)
        if kind in ("assign", "resume"):
            self.note_start(order, begin)
        if kind in _AFTER_INSTRUCTION:
            self._events[robot].add(_Event(end, number + _AFTER_INSTRUCTION[kind], kind, order))
        elif kind == "move":
            self._add_move(robot, begin, end, cell)

    def add_door(self, door: str, is_open: bool, at: float) -> None:
        """Takes a door's state at a time on the clock of `origin`. It need not be a change."""
        self._doors[door].add((self._step(at), is_open))

    def add_lift(self, lift: str, level: str, at: float) -> None:
        """Takes the level on which a lift is open, or an empty string, as `add_door` does."""
        self._lifts[lift].add((self._step(at), level))

    def trace(self) -> Trace:
        """Returns the trace of everything that has been added so far."""
        self._trace.events.clear()
        self._trace.record = list(self._entries)
        self._trace.doors.clear()
        self._trace.lifts.clear()
        for door, states in self._doors.items():
            for step, is_open in _changes(states):
                self._trace.door(step, door, is_open)
        for lift, levels in self._lifts.items():
            for step, level in _changes(levels):
                self._trace.lift(step, lift, level)
        for robot, earlier in self._earlier.items():
            for event in earlier:
                self._trace.event(event.step, event.kind, event.order, robot)
        events = [(event, robot) for robot in self._events for event in self._new_events(robot)]
        for event, robot in sorted(events):
            self._trace.event(event.step, event.kind, event.order, robot)
        return self._trace

    def _add_move(self, robot: str, begin: float, end: float, cell: Cell) -> None:
        last = self._last_move.get(robot, -math.inf)
        if end > last:
            if 0 < last - begin < _STAMP_NOISE * self._speed:
                begin = last
            self._last_move[robot] = end
            self._trace.move(robot, begin, end, cell)

    def _new_events(self, robot: str) -> Iterator[_Event]:
        earlier = self._earlier.get(robot, [])
        heard = _not_yet_written(earlier, _in_order(self._events[robot]))
        repair = (
            _with_lost_tote_assignments if robot in self._with_totes else _with_lost_assignments
        )
        return repair(earlier, heard, self._started)

    def _step(self, seconds: float) -> float:
        return round((seconds - self._origin) * self._speed, _DIGITS)


def _changes(states: Iterable[tuple[float, _State]]) -> Iterator[tuple[float, _State]]:
    """Yields the states of a door or lift that differ from the one before. It starts shut."""
    before = None
    for step, state in sorted(states):
        if (state or None) != before:
            before = state or None
            yield step, state


def _compact(entry: object) -> str:
    return json.dumps(entry, separators=(",", ":"))


def _not_yet_written(earlier: Sequence[_Event], events: Iterable[_Event]) -> Iterator[_Event]:
    """Yields those of one robot's events that an earlier recorder's trace does not have."""
    # Assignments come from the server and other events from the agent. Each source is in order, so
    # each has its own latest step.
    reached = {event.kind == "assign": event.step for event in earlier}
    written = Counter((event.step, event.kind, event.order) for event in earlier)
    for event in events:
        key = event.step, event.kind, event.order
        if written[key]:
            written[key] -= 1
        elif event.step >= reached.get(event.kind == "assign", -math.inf):
            yield event


def _in_order(events: Iterable[_Event]) -> list[_Event]:
    """Sorts one robot's events, although the server's and the agent's clocks may differ."""
    ordered = sorted(events)
    for last in range(1, len(ordered)):
        for at in range(last, 0, -1):
            first, second = ordered[at - 1 : at + 1]
            if first.place <= second.place or second.step - first.step >= _MAX_CLOCK_SKEW:
                break
            ordered[at - 1 : at + 1] = second, first._replace(step=second.step)
    return ordered


def _with_lost_assignments(
    earlier: Sequence[_Event], events: Iterable[_Event], started: Mapping[str, float]
) -> Iterator[_Event]:
    """Yields one robot's events, and restores any assignment that was lost with a killed server.

    A pick proves that there was an assignment, which is put at the earliest step that is possible.
    """
    assigned = next((each.order for each in reversed(earlier) if each.kind != "deliver"), None)
    last = earlier[-1].step if earlier else -math.inf
    for event in events:
        if event.kind == "pick" and event.order != assigned:
            earliest = max(started.get(event.order, event.step), last + _INSTANT)
            step = min(round(earliest, _DIGITS), event.step)
            yield _Event(step, event.place - 0.5, "assign", event.order)
        if event.kind != "deliver":
            assigned = event.order
        last = event.step
        yield event


def _with_lost_tote_assignments(
    earlier: Sequence[_Event], events: Iterable[_Event], started: Mapping[str, float]
) -> Iterator[_Event]:
    """Restores lost assignments for a robot with several totes, whose orders may overlap."""
    assigned = {each.order for each in earlier}
    for event in events:
        if event.kind == "pick" and event.order not in assigned:
            step = min(round(started.get(event.order, event.step), _DIGITS), event.step)
            yield _Event(step, event.place - 0.5, "assign", event.order)
        assigned.add(event.order)
        yield event
