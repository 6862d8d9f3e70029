"""Reads and writes the keys of a scenario that lay out its day, which may be times of day."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import time, tzinfo
from typing import Annotated, Any

from pydantic import WrapValidator

from dmapd_fleet.core.model.vans import CutOff
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.fields import DeadlineField

_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)


def _or_time_of_day(given: Any, otherwise: Callable[[Any], object]) -> object:
    if isinstance(given, dict | list):
        raise ValueError("expected a step or a time, such as 600 or 14:30")
    if not (isinstance(given, str) and (parts := _TIME_OF_DAY.fullmatch(given))):
        return otherwise(given)
    hour, minute, second = (int(part or 0) for part in parts.groups())
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59:
        raise ValueError(f"there is no time of day {given}")
    return time(hour % 24, minute, second)


CutOffField = Annotated[DeadlineField, WrapValidator(_or_time_of_day)]


def vans_of(entries: Mapping[str, CutOff], zone: tzinfo | None) -> dict[str, CutOff]:
    """Put the vans' times of day in the scenario's time zone."""
    return {van: _zoned(at, zone, ("vans", van)) for van, at in entries.items()}


def _zoned(at: Any, zone: tzinfo | None, where: KeyPath) -> Any:
    if not isinstance(at, time):
        return at
    if not zone:
        raise DocumentError(where, "a time of day needs the time_zone, such as Europe/Berlin")
    return at.replace(tzinfo=zone)
