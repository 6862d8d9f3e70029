"""Converts cells, places, times and replies to and from message fields."""

from __future__ import annotations

import json
from contextlib import suppress
from datetime import datetime

from builtin_interfaces.msg import Time

from dmapd_fleet import msg
from dmapd_fleet.core.model.clock_time import clock_time, time_text
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell, label
from dmapd_fleet.core.model.requests import Refusal, Reply

NO_CELL = (-1, -1)
NO_NUMBER = -1


def cell_message(cell: Place | None) -> msg.Cell:
    if isinstance(cell, str):
        return msg.Cell(name=cell)
    x, y = cell or NO_CELL
    return msg.Cell(x=int(x), y=int(y))


def cell_from(message: msg.Cell) -> Cell:
    return message.x, message.y


def place_text(place: Place | None) -> str:
    if place is None:
        return ""
    return str(place) if isinstance(place, str) else label(place)


def text_of(value: Place | datetime | dict[str, object] | None) -> str:
    """Writes a place, a clock time or an order's metadata as text. None becomes empty."""
    if isinstance(value, datetime):
        return time_text(value)
    return json.dumps(value) if isinstance(value, dict) else place_text(value)


def clock_time_from(text: str) -> datetime | str:
    """Parses a clock time. Invalid text is passed on, so the coordinator can refuse its field."""
    with suppress(ValueError):
        return clock_time(text)
    return text


def metadata_from(text: str) -> object:
    """Parses a JSON object. Invalid text is passed on, so the coordinator can refuse its field."""
    with suppress(ValueError, RecursionError):
        if isinstance(metadata := json.loads(text), dict):
            return metadata
    return text


def number_or_none(value: float | None) -> float:
    """Returns the value for a float field, in which -1 stands for None."""
    return float(NO_NUMBER if value is None else value)


def number_from(value: float) -> float | None:
    return None if value == NO_NUMBER else value


def time_message(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def time_from(message: Time) -> float:
    return float(message.sec + message.nanosec / 1e9)


def reply_message(reply: Reply) -> msg.Reply:
    return msg.Reply(
        accepted=reply.accepted,
        repeated=reply.repeated,
        refusal=str(reply.refusal or ""),
        field=reply.field,
        reason=reply.reason,
        state=str(reply.state),
        closure=reply.closure,
    )


def reply_from(message: msg.Reply) -> Reply:
    refusal = None if message.accepted else Refusal(message.refusal)
    return Reply(
        refusal, message.field, message.reason, message.repeated, message.state, message.closure
    )
