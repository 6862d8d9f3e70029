"""What customers and operators may ask of a fleet, and its answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.model.site import Place


@dataclass(frozen=True)
class Request:
    """A change to the fleet. Of several with one non-empty `key`, only the first is applied."""

    key: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class NewOrder(Request):
    """Place an order. The same one again is accepted and changes nothing."""

    order: str
    items: Sequence[Place]
    station: Place | None = None
    deadline: float | None = None
    priority: int = 0


@dataclass(frozen=True)
class AddItems(Request):
    """Add to an order, reopening it if it was complete."""

    order: str
    items: Sequence[Place]


@dataclass(frozen=True)
class RemoveItems(Request):
    """Take items out of an order. One that is on board goes to the station as a return."""

    order: str
    items: Sequence[Place]


@dataclass(frozen=True)
class ChangeOrder(Request):
    """Change what is not None. A deadline of infinity lifts the deadline."""

    order: str
    deadline: float | None = None
    priority: int | None = None
    station: Place | None = None


@dataclass(frozen=True)
class CancelOrder(Request):
    """Cancel an order. What is on board goes to its station as returns.

    An order that has been complete keeps that outcome, and loses only what was added since.
    """

    order: str


@dataclass(frozen=True)
class CloseCells(Request):
    """Keep robots out of these cells."""

    cells: Sequence[Cell]


@dataclass(frozen=True)
class OpenCells(Request):
    """Let robots into these cells again."""

    cells: Sequence[Cell]


@dataclass(frozen=True)
class Pause(Request):
    """Stop one robot or, with none named, the whole fleet."""

    robot: str = ""


@dataclass(frozen=True)
class Resume(Request):
    """Undo `Pause` or, for one robot, `DrainRobot`."""

    robot: str = ""


@dataclass(frozen=True)
class AddRobot(Request):
    """Expect another robot. It works once it has reported."""

    spec: RobotSpec


@dataclass(frozen=True)
class DrainRobot(Request):
    """Let a robot finish its work, and give it no more."""

    robot: str


@dataclass(frozen=True)
class RemoveRobot(Request):
    """State that a robot is off the floor, which frees its cells. Refused while it is driving."""

    robot: str


@dataclass(frozen=True)
class SetStock(Request):
    """Say how many of a SKU a dispenser holds, which also clears a jam. Either may be new.

    With an empty `sku`, only puts the dispenser back in service.
    """

    sku: str
    cell: Cell
    quantity: int | None = None


@dataclass(frozen=True)
class RemoveDispenser(Request):
    """State that a SKU no longer hangs in this cell. Open orders turn to another, or wait."""

    sku: str
    cell: Cell


class Refusal(StrEnum):
    """The kinds of reason for which a request is refused."""

    INVALID = "invalid"
    UNKNOWN = "unknown"
    """There is no such order or robot."""
    CONFLICT = "conflict"
    """It does not fit the present state."""
    UNAVAILABLE = "unavailable"
    """It could not be stored; it may be sent again later."""


@dataclass(frozen=True)
class Reply:
    """The answer to a request. A refused request has changed nothing."""

    refusal: Refusal | None = None
    field: str = ""
    """The request's field that is at fault, such as `items[2]`."""
    reason: str = ""
    repeated: bool = False
    """It had been applied before."""

    @property
    def accepted(self) -> bool:
        return self.refusal is None
