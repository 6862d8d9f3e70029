"""Schemas for a trace's `record`, the log of order and robot states that a replay shows."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from dmapd_fleet.core.model.floor_rules import DoorState, LiftState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.files.document_error import DocumentError, KeyPath


class RecordEntry(BaseModel):
    """One entry of the record, at step `t`.

    Unknown keys and types are ignored, to allow new ones.
    """

    model_config = ConfigDict(allow_inf_nan=False)

    t: float
    type: str


class Recap(RecordEntry):
    """Marks a full snapshot: the state of the floor and of every robot follows this entry."""

    floor: str
    """A digest of the map and the stations, by which a replay checks that it has the right site."""


class Remark(RecordEntry):
    """A line for the replay's log, such as an operator's action."""

    text: str


class Moves(RecordEntry):
    """The cells that each robot has entered, as a flat list `[x, y, x, y, ...]`."""

    robots: dict[str, list[int]]


class FloorEntry(RecordEntry):
    """The cells that are closed, and those whose dispenser is jammed."""

    closed: list[Cell]
    jammed: list[Cell]


class RulesEntry(RecordEntry):
    """Whether the alarm is on, the zones that are in force, and the state of each door and lift."""

    alarm: bool
    zones: list[str]
    doors: dict[str, DoorState]
    lifts: dict[str, LiftState] = {}


class RobotEntry(RecordEntry):
    """The state of one robot."""

    id: str
    state: str
    orders: list[str]
    helper: bool
    load: int
    reason: str
    cell: Cell | None
    jumped: bool
    """True if the robot did not drive to `cell`, as when an operator has moved it."""
    errand: Cell | None = None
    """The cell that the robot has been sent to."""


class OrderEntry(RecordEntry):
    """The state of one order. Its times are in steps, except for `deadline_time` (Unix time)."""

    id: str
    state: str
    release: float
    finished: float | None
    late: bool
    deadline: float | None = None
    deadline_time: float | None = None
    held: bool
    wanted: int
    added: int
    unpicked: list[tuple[int, int, int]]
    """The items that are still to be picked, each as `(x, y, batch)`."""
    hold_ups: list[tuple[str, str, float, float | None]]
    """What has delayed the order, each as `(cause, text, first step, duration in steps)`."""
    notes: list[tuple[float, str]]
    """The lines added to the order's history since its last entry, each as `(step, text)`."""


_TYPES: dict[str, type[RecordEntry]] = {
    "recap": Recap,
    "remark": Remark,
    "moves": Moves,
    "floor": FloorEntry,
    "rules": RulesEntry,
    "robot": RobotEntry,
    "order": OrderEntry,
}


def check_entry(content: Any, where: KeyPath = ()) -> RecordEntry:
    """Validate an entry of the record against its type's schema, or raise a `DocumentError`."""
    kind = content.get("type") if isinstance(content, dict) else None
    try:
        return _TYPES.get(str(kind), RecordEntry).model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        raise DocumentError((*where, *first["loc"]), first["msg"].lower()) from None
