"""A scenario's events. Each has `at`, and one key that says what happens."""

from __future__ import annotations

import math
from typing import Annotated, Any, Self

from pydantic import AfterValidator, WrapValidator, model_validator

from dmapd_fleet.formats.fields import (
    CellField,
    Deadline,
    Entry,
    Items,
    NameField,
    PlaceField,
    Priority,
    Quantity,
    Step,
    Steps,
    parse,
)
from dmapd_fleet.formats.flaw import Flaw, Where
from dmapd_fleet.formats.schema import RobotEntry
from dmapd_fleet.formats.text import unknown
from dmapd_fleet.model import requests
from dmapd_fleet.model import scenario as mishaps
from dmapd_fleet.model.scenario import ScriptedEvent


def _only_true(value: bool) -> bool:
    if not value:
        raise ValueError("expected true")
    return value


_Yes = Annotated[bool, AfterValidator(_only_true)]
_DeadlineOrNone = Annotated[
    Deadline, WrapValidator(lambda given, check: math.inf if given == "none" else check(given))
]


class _Event(Entry):
    at: Step


class _Add(_Event):
    add: NameField
    items: Items


class _Remove(_Event):
    remove: NameField
    items: Items


class _Change(_Event):
    change: NameField
    deadline: _DeadlineOrNone | None = None
    priority: Priority | None = None
    station: PlaceField | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.model_fields_set == {"at", "change"}:
            raise ValueError("expected a deadline, a priority or a station")
        return self


class _Cancel(_Event):
    cancel: NameField


class _Close(_Event):
    close: list[CellField]


class _Open(_Event):
    open: list[CellField]


class _Pause(_Event):
    pause: NameField


class _Resume(_Event):
    resume: NameField


class _PauseFleet(_Event):
    pause_fleet: _Yes


class _ResumeFleet(_Event):
    resume_fleet: _Yes


class _AddRobot(_Event):
    add_robot: RobotEntry


class _Drain(_Event):
    drain: NameField


class _RemoveRobot(_Event):
    remove_robot: NameField


class _Stock(_Event):
    stock: NameField
    cell: CellField
    quantity: Quantity | None = None


class _RemoveDispenser(_Event):
    remove_dispenser: NameField
    cell: CellField


class _ClearJam(_Event):
    clear_jam: CellField


class _Jam(_Event):
    jam: CellField
    steps: Steps


class _Stall(_Event):
    stall: NameField
    steps: Steps


class _Fail(_Event):
    fail: NameField


class _Repair(_Event):
    repair: NameField


class _Disconnect(_Event):
    disconnect: NameField
    steps: Steps


_KINDS: dict[str, tuple[type[_Event], Any]] = {
    "add": (_Add, lambda e: requests.AddItems(e.add, tuple(e.items))),
    "remove": (_Remove, lambda e: requests.RemoveItems(e.remove, tuple(e.items))),
    "change": (
        _Change,
        lambda e: requests.ChangeOrder(e.change, e.deadline, e.priority, e.station),
    ),
    "cancel": (_Cancel, lambda e: requests.CancelOrder(e.cancel)),
    "close": (_Close, lambda e: requests.CloseCells(tuple(e.close))),
    "open": (_Open, lambda e: requests.OpenCells(tuple(e.open))),
    "pause": (_Pause, lambda e: requests.Pause(e.pause)),
    "resume": (_Resume, lambda e: requests.Resume(e.resume)),
    "pause_fleet": (_PauseFleet, lambda _: requests.Pause()),
    "resume_fleet": (_ResumeFleet, lambda _: requests.Resume()),
    "add_robot": (_AddRobot, lambda e: requests.AddRobot(e.add_robot.build())),
    "drain": (_Drain, lambda e: requests.DrainRobot(e.drain)),
    "remove_robot": (_RemoveRobot, lambda e: requests.RemoveRobot(e.remove_robot)),
    "stock": (_Stock, lambda e: requests.SetStock(e.stock, e.cell, e.quantity)),
    "remove_dispenser": (
        _RemoveDispenser,
        lambda e: requests.RemoveDispenser(e.remove_dispenser, e.cell),
    ),
    "clear_jam": (_ClearJam, lambda e: requests.SetStock("", e.clear_jam)),
    "jam": (_Jam, lambda e: mishaps.Jam(e.jam, e.steps)),
    "stall": (_Stall, lambda e: mishaps.Stall(e.stall, e.steps)),
    "fail": (_Fail, lambda e: mishaps.Fail(e.fail)),
    "repair": (_Repair, lambda e: mishaps.Repair(e.repair)),
    "disconnect": (_Disconnect, lambda e: mishaps.Disconnect(e.disconnect, e.steps)),
}


def parse_event(given: dict[str, Any], where: Where) -> ScriptedEvent:
    """One entry of `events`, or a `Flaw`."""
    kinds = [key for key in given if key in _KINDS]
    if len(kinds) > 1:
        raise Flaw(where, f"{kinds[0]} and {kinds[1]} need an event each")
    if not kinds:
        other = next((key for key in given if key != "at"), None)
        cause = unknown("event", other, _KINDS) if other else "nothing happens"
        raise Flaw(where, cause if "?" in cause else f"{cause}; the events are {', '.join(_KINDS)}")
    schema, build = _KINDS[kinds[0]]
    event = parse(schema, given, where)
    return ScriptedEvent(event.at, build(event))
