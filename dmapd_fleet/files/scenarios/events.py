"""Parses a scenario's events. Each has an `at`, and one key that says what happens."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any

from pydantic import AfterValidator, Field, WrapValidator, create_model

from dmapd_fleet.core.model.fields import Deadline
from dmapd_fleet.core.model.requests import (
    REQUESTS,
    ChangeOrder,
    EndAlarm,
    Pause,
    RaiseAlarm,
    Request,
    Resume,
    SetStock,
)
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Mishap, ScriptedEvent
from dmapd_fleet.files import fields
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.order_fields import as_change, written_fields
from dmapd_fleet.files.scenarios.schema import RobotField
from dmapd_fleet.files.text import unknown

_Kind = tuple[type[fields.Entry], Callable[..., Request | Mishap]]
"""The schema of one kind of event, and the function that builds the event from its values."""


def _only_true(value: bool) -> bool:
    if not value:
        raise ValueError("expected true")
    return value


def _or_none(lifted: float) -> Any:
    """Return a type that reads a step, a clock time, or the word `none`, which gives `lifted`."""
    return Annotated[
        fields.DeadlineField,
        WrapValidator(lambda given, check: lifted if given == "none" else check(given)),
    ]


_At = Annotated[fields.Step, fields.OR_CLOCK_TIME]
_Yes = Annotated[bool, AfterValidator(_only_true)]
_REQUEST_READERS = fields.READERS | {Deadline: _or_none(math.inf), RobotSpec: RobotField}
_MISHAP_READERS = fields.READERS | {str: fields.NameField, int: fields.Steps}


def _entry(**keys: Any) -> type[fields.Entry]:
    return create_model("Event", __base__=fields.Entry, at=(_At, Field()), **keys)


def _kind(key: str, made: type, **others: Any) -> _Kind:
    """Derive an event's schema from its class.

    The event's key holds the class's first field, as in `stall: r1`. The other fields keep their
    own names.
    """
    readers = _MISHAP_READERS if issubclass(made, Mishap) else _REQUEST_READERS
    keys = fields.definitions(written_fields(made), readers) | others
    first = next(iter(keys))
    keys[first] = keys[first][0], Field(alias=key)
    return _entry(**keys), made


def _change(**values: Any) -> ChangeOrder:
    if (change := ChangeOrder(**as_change(values))) == ChangeOrder(change.order):
        *others, last = (f"a {name}" for name in list(values)[1:])
        raise ValueError(f"expected {', '.join(others)} or {last}")
    return change


_HOLDS = {"hold_until": (_or_none(0) | None, None), "hold": (bool | None, None)}
_REQUESTS = {each.via.event: each for each in REQUESTS if each.via.event}
_MISHAPS = {each.__name__.lower(): each for each in Mishap.__subclasses__()}
FLOOR_EVENTS = {
    name
    for name, kind in (_REQUESTS | _MISHAPS).items()
    if "order" not in kind.__dataclass_fields__
} | {"alarm"}
"""The keys of the events that are not about an order."""
_KINDS: dict[str, _Kind] = {
    **{key: _kind(key, made) for key, made in (_REQUESTS | _MISHAPS).items()},
    "change": (_kind("change", ChangeOrder, **_HOLDS)[0], _change),
    # These requests have an empty robot or SKU name, which `_kind` would refuse.
    "pause_fleet": (_entry(pause_fleet=(_Yes, Field())), lambda **_: Pause()),
    "resume_fleet": (_entry(resume_fleet=(_Yes, Field())), lambda **_: Resume()),
    "alarm": (_entry(alarm=(bool, Field())), lambda alarm: RaiseAlarm() if alarm else EndAlarm()),
    "clear_jam": (
        _entry(cell=(fields.CellField, Field(alias="clear_jam"))),
        lambda cell: SetStock("", cell),
    ),
}


def parse_event(given: dict[str, Any], where: KeyPath, ruler: Ruler | None = None) -> ScriptedEvent:
    """Parse one entry of a scenario's `events`, or raise a `DocumentError`."""
    kinds = [key for key in given if key in _KINDS]
    if len(kinds) > 1:
        raise DocumentError(where, f"{kinds[0]} and {kinds[1]} need an event each")
    if not kinds:
        other = next((key for key in given if key != "at"), None)
        cause = unknown("event", other, _KINDS) if other else "nothing happens"
        raise DocumentError(
            where, cause if "?" in cause else f"{cause}; the events are {', '.join(_KINDS)}"
        )
    schema, make = _KINDS[kinds[0]]
    values = dict(fields.parse(schema, given, where, ruler))
    at = values.pop("at")
    try:
        what = make(**values)
    except ValueError as error:
        raise DocumentError(where, str(error)) from None
    return ScriptedEvent(0, what, at) if isinstance(at, datetime) else ScriptedEvent(at, what)
