"""What clients may send. Only its form is checked here; the token server judges its meaning."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, WithJsonSchema

from dmapd_fleet.formats.fields import to_name
from dmapd_fleet.model import limits
from dmapd_fleet.model.fields import Place
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.web.limits import MAX_CELLS


def _addressable(name: str) -> str:
    if name in (".", ".."):
        raise ValueError("must not be . or .., which no URL can name")
    return name


def _cell(value: object) -> Cell:
    pair = isinstance(value, list | tuple) and len(value) == 2 and tuple(value)
    if not pair or not all(type(part) is int for part in pair):
        raise ValueError("must be a cell, [x, y], in whole numbers")
    if not all(0 <= part < limits.MAX_SIDE for part in pair):
        raise ValueError("is off the map")
    return pair[0], pair[1]


def _place(value: object) -> Place:
    if not isinstance(value, str | list | tuple):
        raise ValueError("must be a name or a cell, [x, y]")
    return to_name(value) if isinstance(value, str) else _cell(value)


_NAME = {"type": "string", "minLength": 1, "maxLength": limits.MAX_NAME}
_COORDINATE = {"type": "integer", "minimum": 0, "maximum": limits.MAX_SIDE - 1}
_CELL = {"type": "array", "items": _COORDINATE, "minItems": 2, "maxItems": 2}

Name = Annotated[str, PlainValidator(to_name), WithJsonSchema(_NAME)]
Id = Annotated[Name, AfterValidator(_addressable)]
CellField = Annotated[Cell, PlainValidator(_cell), WithJsonSchema(_CELL)]
PlaceField = Annotated[Place, PlainValidator(_place), WithJsonSchema({"anyOf": [_NAME, _CELL]})]
Items = Annotated[
    list[PlaceField],
    Field(
        min_length=1,
        max_length=limits.MAX_ITEMS,
        description="SKU names or cells; twice the same means two of it",
        examples=[["tea", [4, 2]]],
    ),
]
Step = Annotated[float, Field(ge=0, le=limits.MAX_STEP)]
Priority = Annotated[int, Field(ge=-limits.MAX_PRIORITY, le=limits.MAX_PRIORITY)]


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def _no_script(additions: list[Any]) -> list[Any]:
    if additions:
        raise ValueError("cannot be scripted here: send each to POST /orders/{id}/items when due")
    return additions


class OrderBody(_Body):
    """An order, as in a scenario."""

    id: Id
    items: Items
    station: PlaceField | None = Field(None, description="Left out, the planner picks one")
    deadline: Step | None = Field(None, description="An absolute step; see `step` in GET /fleet")
    priority: Priority = Field(0, description="Higher goes first")
    release: Step = Field(0, description="Must not lie ahead: an order is released on arrival")
    additions: Annotated[list[Any], AfterValidator(_no_script)] = Field(
        [], description="Must be empty", json_schema_extra={"maxItems": 0}
    )


class ItemsBody(_Body):
    """Items to add to an order, or to take out of it."""

    items: Items


class ChangeBody(_Body):
    """What is left out stays as it is."""

    deadline: Step | None = Field(None, description="null lifts the deadline")
    priority: Priority | None = None
    station: PlaceField | None = None


class CellsBody(_Body):
    """Cells to close or to open. All are changed, or none."""

    cells: list[CellField] = Field(min_length=1, max_length=MAX_CELLS)


class RobotBody(_Body):
    """A robot, as in a scenario. It works once its agent has reported."""

    id: Id
    start: CellField | None = Field(None, description="Held for it until it reports")
    reserve: bool = False
    speed: float = Field(1, ge=limits.MIN_SPEED, le=1, description="As a share of the fastest's")
    capacity: int | None = Field(None, ge=1, le=limits.MAX_ITEMS, description="Items at once")
    charge: float = Field(1, ge=0, le=1)
    radius: float | None = Field(None, gt=0, description="Metres")


class DispenserBody(_Body):
    """One SKU in one place."""

    sku: Name
    cell: CellField


class StockBody(_Body):
    """What a dispenser holds. Setting it also clears a jam."""

    sku: Name | None = Field(None, description="Left out, only the jam is cleared")
    cell: CellField
    quantity: int | None = Field(None, ge=0, le=limits.MAX_STOCK, description="null: not counted")
