"""What customers and operators may ask of a fleet, and its answer."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import StrEnum

from dmapd_fleet.model.fields import Cells, Deadline, Items, Name, Place, Priority, Quantity
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.robot import RobotSpec


@dataclass(frozen=True)
class Request:
    """A change to the fleet. Of several with one non-empty `key`, only the first is applied."""

    key: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class NewOrder(Request):
    """Place an order. The same one again is accepted and changes nothing."""

    order: Name
    items: Items
    station: Place | None = None
    deadline: Deadline | None = None
    priority: Priority = 0


@dataclass(frozen=True)
class AddItems(Request):
    """Add to an order, reopening it if it was complete."""

    order: Name
    items: Items


@dataclass(frozen=True)
class RemoveItems(Request):
    """Take items out of an order. One that is on board goes to the station as a return."""

    order: Name
    items: Items


@dataclass(frozen=True)
class ChangeOrder(Request):
    """Change what is not None. A deadline of infinity lifts the deadline."""

    order: Name
    deadline: Deadline | None = None
    priority: Priority | None = None
    station: Place | None = None


@dataclass(frozen=True)
class CancelOrder(Request):
    """Cancel an order. What is on board goes to its station as returns.

    An order that has been complete keeps that outcome, and loses only what was added since.
    """

    order: Name


@dataclass(frozen=True)
class CloseCells(Request):
    """Keep robots out of these cells."""

    cells: Cells


@dataclass(frozen=True)
class OpenCells(Request):
    """Let robots into these cells again."""

    cells: Cells


@dataclass(frozen=True)
class Pause(Request):
    """Stop one robot or, with none named, the whole fleet."""

    robot: Name = ""


@dataclass(frozen=True)
class Resume(Request):
    """Undo `Pause` or, for one robot, `DrainRobot`."""

    robot: Name = ""


@dataclass(frozen=True)
class AddRobot(Request):
    """Expect another robot. It works once it has reported."""

    spec: RobotSpec


@dataclass(frozen=True)
class DrainRobot(Request):
    """Let a robot finish its work, and give it no more."""

    robot: Name


@dataclass(frozen=True)
class RemoveRobot(Request):
    """State that a robot is off the floor, which frees its cells. Refused while it is driving."""

    robot: Name


@dataclass(frozen=True)
class SetStock(Request):
    """Say how many of a SKU a dispenser holds, which also clears a jam. Either may be new.

    With an empty `sku`, only puts the dispenser back in service.
    """

    sku: Name
    cell: Cell
    quantity: Quantity | None = None


@dataclass(frozen=True)
class RemoveDispenser(Request):
    """State that a SKU no longer hangs in this cell. Open orders turn to another, or wait."""

    sku: Name
    cell: Cell


ORDER_TERMS = tuple(each.name for each in fields(NewOrder))[4:]
"""The fields after its station, which an `Order` takes over by name."""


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
