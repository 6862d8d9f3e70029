"""Converts a scenario's clock times to steps as it is read, so a simulation sees only steps."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar

from pydantic import ConfigDict, Field, PlainValidator

from dmapd_fleet.core.model.limits import MAX_STEP
from dmapd_fleet.core.model.requests import TIME_FIELDS, ChangeOrder, NewOrder
from dmapd_fleet.core.model.scenario import Scenario, ScriptedEvent, ScriptedOrder
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.fields import Entry, parse
from dmapd_fleet.files.time_parsing import TimeParser, time_zone

Timed = TypeVar("Timed", NewOrder, ChangeOrder)


class ClockEntry(Entry):
    """The keys of a scenario that relate steps to clock times. They are read before its sheets."""

    step_seconds: Annotated[float, Field(ge=0.001, le=3600)] = 1.0
    start_time: str | None = None
    time_zone: Annotated[Any, PlainValidator(lambda name: time_zone(str(name)))] = None


class _ClockAlone(ClockEntry):
    model_config = ConfigDict(extra="ignore")


def calendar_of(content: dict[str, Any]) -> TimeParser:
    """Return the calendar for reading a scenario's sheets. Its `now` is the time of step 0.

    It never uses this computer's time zone, so a scenario gives the same run everywhere.
    """
    entry = parse(_ClockAlone, content)
    if entry.start_time is None:
        return TimeParser(entry.time_zone or UTC)
    try:
        start = TimeParser(entry.time_zone or UTC).read(entry.start_time).time
    except ValueError:
        cause = "expected one date and time, such as 2026-03-04 08:00 or 2026-03-04T08:00+01:00"
        raise DocumentError(("start_time",), cause) from None
    return TimeParser(entry.time_zone or start.tzinfo, start)


def in_steps(scenario: Scenario) -> Scenario:
    """Replace every clock time in the orders and events with a step.

    If the scenario has no `start_time`, step 0 is the earliest release time.
    """
    releases = filter(None, (each.request.release_time for each in scenario.orders))
    scenario = replace(scenario, start_time=scenario.start_time or min(releases, default=None))
    orders = (_order(each, scenario, ("orders", n)) for n, each in enumerate(scenario.orders))
    events = (_event(each, scenario, ("events", n)) for n, each in enumerate(scenario.events))
    return replace(scenario, orders=tuple(orders), events=tuple(events))


def _order(order: ScriptedOrder, scenario: Scenario, where: KeyPath) -> ScriptedOrder:
    if (request := _request(order.request, scenario, where)) is order.request:
        return order
    release = math.ceil(request.release) or order.release
    return replace(order, request=replace(request, release=0), release=release)


def _event(event: ScriptedEvent, scenario: Scenario, where: KeyPath) -> ScriptedEvent:
    at, what = event.at, event.what
    if event.at_time:
        at = math.ceil(_step(event.at_time, scenario, (*where, "at")))
    if isinstance(what, ChangeOrder):
        what = _request(what, scenario, where)
    return ScriptedEvent(at, what)


def _request(request: Timed, scenario: Scenario, where: KeyPath) -> Timed:
    changes: dict[str, Any] = {}
    for term, field in TIME_FIELDS.items():
        if time := getattr(request, field, None):
            changes |= {term: _step(time, scenario, (*where, term)), field: None}
    return replace(request, **changes) if changes else request


def _step(time: datetime, scenario: Scenario, where: KeyPath) -> float:
    if not (timeline := scenario.timeline):
        raise DocumentError(where, "a clock time needs the scenario's start_time")
    if (step := timeline.step_of(time)) > MAX_STEP:
        raise DocumentError(where, f"lies beyond step {MAX_STEP:,}, the last")
    return step
