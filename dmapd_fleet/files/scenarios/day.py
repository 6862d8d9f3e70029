"""Reads a scenario's vans and station hours, which may be given in times of day."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import time, tzinfo
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.vans import CutOff
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.fields import DeadlineField, Entry, Step

_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)
_WORD = re.compile(r"(?i)[a-df-su-y]")
"""Matches a letter that no number and no ISO 8601 time has, as in `8am`."""


def _or_time_of_day(given: Any, otherwise: Callable[[Any], object]) -> object:
    if isinstance(given, dict | list) or (isinstance(given, str) and _WORD.search(given)):
        raise ValueError("expected a step or a time, such as 600 or 14:30")
    if not (isinstance(given, str) and (parts := _TIME_OF_DAY.fullmatch(given))):
        return otherwise(given)
    hour, minute, second = (int(part or 0) for part in parts.groups())
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59:
        raise ValueError(f"there is no time of day {given}")
    return time(hour % 24, minute, second)


CutOffField = Annotated[DeadlineField, WrapValidator(_or_time_of_day)]
_Edge = Annotated[Step, WrapValidator(_or_time_of_day)]


class _PeriodEntry(Entry):
    start: _Edge = Field(alias="from")
    end: _Edge = Field(alias="to")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if type(self.start) is not type(self.end):
            raise ValueError("expected two steps, or two times of day")
        if isinstance(self.start, int) and self.end <= self.start:
            raise ValueError("expected from to be before to")
        return self


Periods = Annotated[
    list[_PeriodEntry],
    Field(min_length=1),
    BeforeValidator(lambda given: [given] if isinstance(given, dict) else given),
]


class HoursEntry(Entry):
    open: Periods = Field(default_factory=list)
    breaks: Periods = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if not (units := {type(each.start) for each in (*self.open, *self.breaks)}):
            raise ValueError("expected open, breaks or both")
        if len(units) > 1:
            raise ValueError("a station's hours are all steps, or all times of day")
        return self


def hours_of(entries: Mapping[str, HoursEntry], zone: tzinfo | None) -> dict[str, Hours]:
    """Build the stations' hours, with their times of day in the scenario's time zone."""
    return {
        name: Hours(*(periods_of(p, zone, ("station_hours", name)) for p in (its.open, its.breaks)))
        for name, its in entries.items()
    }


def periods_of(written: Periods, zone: tzinfo | None, where: KeyPath) -> tuple[Period, ...]:
    """Build periods, with their times of day in the scenario's time zone."""
    return tuple(Period(_zoned(p.start, zone, where), _zoned(p.end, zone, where)) for p in written)


def vans_of(entries: Mapping[str, CutOff], zone: tzinfo | None) -> dict[str, CutOff]:
    """Put the vans' times of day in the scenario's time zone."""
    return {van: _zoned(at, zone, ("vans", van)) for van, at in entries.items()}


def _zoned(at: Any, zone: tzinfo | None, where: KeyPath) -> Any:
    if not isinstance(at, time):
        return at
    if not zone:
        raise DocumentError(where, "a time of day needs the time_zone, such as Europe/Berlin")
    return at.replace(tzinfo=zone)
