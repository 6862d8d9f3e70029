"""The models of request bodies. They check the form, and the token server checks the meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
    WrapValidator,
    create_model,
)

from dmapd_fleet.core.model import fields, limits
from dmapd_fleet.core.model.clock_time import clock_time
from dmapd_fleet.core.model.fields import Declared, Place, own_fields
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import ChangeOrder, NewOrder, SetStock
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.files.fields import LineQuantity, checked_metadata, definitions, lines_of, to_name
from dmapd_fleet.files.order_fields import written_fields
from dmapd_fleet.web.limits import MAX_CELLS

_MAX_PLACES = 2**15
"""A lane graph is one row of cells, which may be as long as the fleet's messages allow."""


def _addressable(name: str) -> str:
    """Refuse the two ids that clients would resolve as relative paths in a URL."""
    if name in (".", ".."):
        raise ValueError("must not be . or .., which no URL can name")
    return name


def _cell(value: object) -> Cell:
    pair = isinstance(value, list | tuple) and len(value) == 2 and tuple(value)
    if not pair or not all(type(part) is int for part in pair):
        raise ValueError("must be a cell, [x, y], in whole numbers")
    if not (0 <= pair[0] < _MAX_PLACES and 0 <= pair[1] < limits.MAX_SIDE):
        raise ValueError("is off the map")
    return pair[0], pair[1]


def _place(value: object) -> Place:
    if not isinstance(value, str | list | tuple):
        raise ValueError("must be a name or a cell, [x, y]")
    return to_name(value) if isinstance(value, str) else _cell(value)


def _line(value: object) -> object:
    return Line.model_validate(value) if isinstance(value, dict) else _place(value)


def _step_or_time(value: object, as_step: Callable[[object], float]) -> object:
    return clock_time(value) if isinstance(value, str) else as_step(value)


_NAME = {"type": "string", "minLength": 1, "maxLength": limits.MAX_NAME}
_COORDINATE = {"type": "integer", "minimum": 0, "maximum": _MAX_PLACES - 1}
_CELL = {"type": "array", "items": _COORDINATE, "minItems": 2, "maxItems": 2}
_LINE = {
    "type": "object",
    "properties": {
        "sku": {"anyOf": [_NAME, _CELL]},
        "quantity": {"type": "integer", "minimum": 1, "maximum": limits.MAX_ITEMS, "default": 1},
    },
    "required": ["sku"],
    "additionalProperties": False,
}
_STEP = {"type": "number", "minimum": 0, "maximum": limits.MAX_STEP}
_TIME = {"type": "string", "format": "date-time"}

Name = Annotated[str, PlainValidator(to_name), WithJsonSchema(_NAME)]
Id = Annotated[Name, AfterValidator(_addressable)]
PlaceField = Annotated[Place, PlainValidator(_place), WithJsonSchema({"anyOf": [_NAME, _CELL]})]
LineField = Annotated[Any, PlainValidator(_line), WithJsonSchema({"anyOf": [_NAME, _CELL, _LINE]})]
StepOrTime = Annotated[
    fields.Deadline, WrapValidator(_step_or_time), WithJsonSchema({"anyOf": [_STEP, _TIME]})
]
# The pydantic type that reads each type of `core.model.fields` from JSON.
_READERS: dict[Any, Any] = {
    fields.Name: Name,
    Cell: PlaceField,
    fields.Cells: Annotated[list[PlaceField], Field(min_length=1, max_length=MAX_CELLS)],
    Place: PlaceField,
    fields.Items: Annotated[
        list[LineField],
        Field(min_length=1, max_length=limits.MAX_ITEMS, examples=[["tea", [4, 2]]]),
        AfterValidator(lines_of),
    ],
    fields.Deadline: StepOrTime,
    fields.Metadata: Annotated[
        Any, PlainValidator(checked_metadata), WithJsonSchema({"type": "object"})
    ],
}
_DESCRIPTIONS = {
    "items": 'Each entry is a SKU, a cell, a place\'s name, or a line such as `{"sku": "tea", '
    '"quantity": 3}`. An entry that is listed twice stands for two items.',
    "item": "The position of the item in the order's `items`, counting from 0.",
    "station": "The station that the order is delivered to, by name or by cell.",
    "priority": "An order with a higher priority is served first.",
    "split": "If this is false, only one robot at a time carries the order's items.",
    "in_order": "If this is true, one robot at a time picks the items in the order listed, and "
    "additions after them. It cannot be changed.",
    "van": "The van that the order leaves on, as the site file names it. Its cut-off becomes the "
    "order's deadline, so the order may give no other.",
    "hold_until": "No item of the order is handed over before this step or clock time.",
    "hold": "If this is true, no item is handed over until the order is sealed.",
    "metadata": "The fleet stores this JSON object and gives it back. It cannot be changed, and "
    f"may take {limits.MAX_METADATA:,} bytes as compact JSON.",
    "release": "The order is not begun before this step or clock time. A past one means now.",
    "cells": "The cells or places' names to change. Either all of them are changed, or none is.",
    "reason": "A note for other operators that says who is in the cells, or why.",
    "start": "The robot's cell or its place's name, which is kept free for it until it reports.",
    "reserve": "If this is true, the paper's strategies give the robot no order of its own.",
    "speed": "The robot's speed, as a fraction of the fastest robot's.",
    "totes": "The number of orders that the robot can carry at once.",
    "capacity": "The number of items that the robot can carry at once. Null means no limit.",
    "charge": "The robot's charge at the start, as a fraction of a full battery.",
    "radius": "The radius in metres that the robot sweeps when it turns.",
    "done": "True if the pick or delivery was made, and false to have it tried again.",
    "sku": "The name of the SKU.",
    "cell": "The cell, or the name of the place, in which a robot picks from the dispenser.",
    "kind": "Only robots of this kind fetch the order.",
    "to": "A cell, the name of a station or place, or `charger` for the nearest free one.",
    "now": "If this is true, the robot goes at once, with any load. Otherwise it first finishes "
    "its orders.",
    "active": "True switches the zone's rules on, and false switches them off.",
    "quantity": "The number of items that were put into the dispenser.",
}
"""The OpenAPI description of each field of a request's body, by the field's name."""


class Body(BaseModel):
    """A request's JSON body. Unknown keys are refused, and no value is converted to fit."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Line(Body):
    """An order line: a SKU or a cell, and the number of items that are wanted from it."""

    sku: PlaceField
    quantity: LineQuantity = 1


def body_model(name: str, declared: Iterable[Declared], **own: Any) -> Any:
    """Make the model of a body with the `declared` fields. `own` adds or replaces fields."""
    keys = definitions(declared, _READERS, _DESCRIPTIONS.get)
    return create_model(f"{name}Body", __base__=Body, **keys | own)


def _refuse_scripted_additions(additions: list[Any]) -> list[Any]:
    if additions:
        raise ValueError("cannot be scripted here: send each to POST /orders/{id}/items when due")
    return additions


def _note(text: str) -> str:
    """Make any text acceptable, so that the alarm is never refused for its note."""
    words = "".join(mark if mark.isprintable() else " " for mark in text).split()
    return " ".join(words)[: limits.MAX_NAME].strip()


def _optional(reader: Any, description: str) -> Any:
    return reader | None, Field(None, description=description)


OrderBody: Any = body_model(
    "Order",
    written_fields(NewOrder),
    __doc__="An order, as in a scenario.",
    order=(Id, Field(alias="id", description="The id that you choose for the order.")),
    station=_optional(PlaceField, "The station's name or cell. By default the fleet chooses one."),
    deadline=_optional(StepOrTime, "The order should be complete by this step or clock time."),
    additions=(
        Annotated[list[Any], AfterValidator(_refuse_scripted_additions)],
        Field(
            [],
            description="This must be empty. Only a scenario can script additions.",
            json_schema_extra={"maxItems": 0},
        ),
    ),
)
ChangeBody: Any = body_model(
    "Change",
    written_fields(ChangeOrder)[1:],
    __doc__="The changes to an order. A field that is left out stays as it is.",
    deadline=_optional(StepOrTime, "The new deadline, as a step or a clock time. Null lifts it."),
    hold_until=_optional(
        StepOrTime, "The order is held until then, instead of any other hold. Null lifts the hold."
    ),
    hold=_optional(bool, "True holds the order until it is sealed. False lifts any hold."),
)
RobotBody: Any = body_model(
    "Robot",
    # A driver is chosen where the robot's agent is launched.
    (each for each in own_fields(RobotSpec) if not each.name.startswith("driver")),
    __doc__="A robot, as in a scenario. It works once its agent has reported.",
    id=(Id, Field(description="The id under which the robot's agent reports.")),
    kind=_optional(Name, "The robot's kind, whose settings replace those left at their defaults."),
)
AlarmBody: Any = body_model(
    "Alarm",
    (),
    __doc__="Why the alarm is raised. The body may be left out.",
    reason=_optional(
        Annotated[str, AfterValidator(_note)],
        f"A note for people. It is put on one line, and cut to {limits.MAX_NAME} characters.",
    ),
)
StockBody: Any = body_model(
    "Stock",
    own_fields(SetStock),
    __doc__="What a dispenser holds. Setting it also clears a jam.",
    sku=_optional(Name, "A `quantity` needs a SKU. With neither, the request only clears the jam."),
    quantity=_optional(
        fields.Quantity,
        "The number of items in the dispenser. Null stops the counting. If this is left out, the "
        "present count is kept.",
    ),
    keep_count=_optional(bool, "If this is true, a null `quantity` keeps the present count."),
)
