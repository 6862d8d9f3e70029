"""Pydantic types for the values in input files, and plain wording for validation errors."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING
from typing import Annotated, Any, TypeVar, cast

from annotated_types import Interval
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.clock_time import clock_time
from dmapd_fleet.core.model.fields import (
    Cells,
    Deadline,
    Declared,
    Items,
    Lines,
    Metadata,
    Name,
    Place,
)
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.metadata import metadata_text
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.metres import Ruler, metres_in
from dmapd_fleet.files.text import quoted, unknown
from dmapd_fleet.files.yaml_file import Quoted

_NO_BREAK_SPACES = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{FIGURE SPACE}"
_TO_PLAIN_SPACES = dict.fromkeys(map(ord, _NO_BREAK_SPACES), " ")
_CLOCK_TIME = re.compile(r"\d[-/:T]\d")


def to_name(value: Any) -> str:
    """Return an id or a name in its normal Unicode form, or raise `ValueError`."""
    if not isinstance(value, str) or not value.strip():
        raise ValueError("expected a name")
    if len(value) > limits.MAX_NAME:
        raise ValueError(f"a name has at most {limits.MAX_NAME} characters, not {len(value)}")
    if not value.isprintable() and any(unicodedata.category(mark) == "Cc" for mark in value):
        raise ValueError(f"the name {quoted(value)} holds a control character")
    # Text that is pasted from a web page brings spaces that only look like plain ones.
    name = value.strip(_NO_BREAK_SPACES).translate(_TO_PLAIN_SPACES)
    # macOS writes an accented letter as two characters where others write one.
    return unicodedata.normalize("NFC", str(name))


def is_on_graph(info: ValidationInfo) -> bool:
    """Whether the validation context is the `Ruler` of a lane graph."""
    return isinstance(info.context, Ruler) and info.context.graph is not None


def _to_node(value: Any, ruler: Ruler) -> Cell:
    match value:
        case str(name):
            return ruler.find(name) or ruler.named(to_name(name))
        case [x, y] | [x, y, str()] if None not in (at := (metres_in(x), metres_in(y))):
            return ruler.cell_at(*cast(tuple[float, float], at), *value[2:])
    raise ValueError(
        "the map is a lane graph, so expected a node's name, or metres, as in [3.2 m, -1 m]"
    )


def _to_cell(value: Any, info: ValidationInfo) -> Cell:
    """Read `[x, y]`. With a `Ruler` as the context, read metres too, or a lane graph's place."""
    if is_on_graph(info):
        return _to_node(value, cast(Ruler, info.context))
    match [metres_in(part) for part in value] if isinstance(value, list) and info.context else []:
        case [float(x), float(y)]:
            return cast(Ruler, info.context).cell_at(x, y)
    try:
        if isinstance(value, list | tuple):
            x, y = (float(part) for part in value)
            if x.is_integer() and y.is_integer():
                return int(x), int(y)
    except (TypeError, ValueError):
        pass
    or_metres = ", or metres, as in [3.2 m, -1 m]" if info.context else ""
    raise ValueError(f"expected a cell: [x, y], in whole numbers{or_metres}")


def _to_place(value: Any, info: ValidationInfo) -> Place:
    return to_name(value) if isinstance(value, str) else _to_cell(value, info)


def _int_if_whole(value: float) -> float:
    return int(value) if value.is_integer() else value


def _step_or_time(given: Any, as_step: Callable[[Any], float]) -> object:
    is_time = isinstance(given, str) and _CLOCK_TIME.search(given)
    return clock_time(given) if is_time else as_step(given)


def typed(value: Any) -> Any:
    """Turn unquoted YAML scalars that look like numbers or booleans into those types."""
    if isinstance(value, dict):
        return {key: typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(typed, value))
    if not isinstance(value, str):
        return value
    try:
        scalar = None if isinstance(value, Quoted) else json.loads(value.lower())
    except ValueError:
        scalar = None
    return scalar if isinstance(scalar, int | float) and abs(scalar) < math.inf else str(value)


def _to_option(value: Any) -> Any:
    if not isinstance(value, str):
        raise ValueError("expected text, a number, true or false")
    return typed(value)


def checked_metadata(value: Any) -> Any:
    """Return an order's metadata unchanged, or raise `ValueError` if it breaks a limit."""
    metadata_text(value)
    return value


def lines_of(written: Iterable[Any]) -> Lines:
    """Build order lines from SKU names, cells, and entries that have a `sku` and a `quantity`."""
    return Lines.of(
        (each, 1) if isinstance(each, str | tuple) else (each.sku, each.quantity)
        for each in written
    )


def _to_line(value: Any, info: ValidationInfo) -> object:
    if isinstance(value, dict):
        return LineEntry.model_validate(value, context=info.context)
    return _to_place(value, info)


OR_CLOCK_TIME = WrapValidator(_step_or_time)
LineQuantity = Annotated[int, Interval(ge=1, le=limits.MAX_ITEMS)]
NameField = Annotated[str, PlainValidator(to_name)]
Option = Annotated[Any, PlainValidator(_to_option)]
CellField = Annotated[Cell, PlainValidator(_to_cell)]
PlaceField = Annotated[Place, PlainValidator(_to_place)]
ItemsField = Annotated[
    list[Annotated[Any, PlainValidator(_to_line)]],
    Field(min_length=1, max_length=limits.MAX_ITEMS),
    AfterValidator(lines_of),
]
DeadlineField = Annotated[Deadline, AfterValidator(_int_if_whole), OR_CLOCK_TIME]
Step = Annotated[int, Interval(ge=0, le=limits.MAX_STEP)]
Steps = Annotated[int, Interval(ge=1, le=limits.MAX_STEP)]

READERS: dict[Any, Any] = {
    Name: NameField,
    Cell: CellField,
    Cells: Annotated[list[CellField], AfterValidator(tuple)],
    Place: PlaceField,
    Items: ItemsField,
    Deadline: DeadlineField,
    Metadata: Annotated[Any, PlainValidator(lambda value: checked_metadata(typed(value)))],
}
"""The pydantic type that reads each of the model's field types. Others need no special reader."""


def definitions(
    fields: Iterable[Declared],
    readers: Mapping[Any, Any] = READERS,
    describe: Callable[[str], str | None] = lambda _: None,
) -> dict[str, Any]:
    """Turn a model class's declared fields into keyword arguments for pydantic's `create_model`."""
    found = {}
    for each in fields:
        reader = readers.get(each.type, each.type)
        default = ... if each.default is MISSING else each.default
        field = Field(default, description=describe(each.name))
        found[each.name] = (reader | None if each.nullable else reader, field)
    return found


class Entry(BaseModel):
    """The base of every schema. It refuses unknown keys, and treats an empty value as missing."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given:
            if key not in keys and cls.model_config.get("extra") != "ignore":
                raise _UnknownKey(key, keys)
        return {key: value for key, value in given.items() if value is not None}


class LineEntry(Entry):
    sku: PlaceField
    quantity: LineQuantity = 1


class _UnknownKey(ValueError):
    def __init__(self, key: str, keys: list[str]) -> None:
        cause = unknown("key", key, keys)
        super().__init__(cause if "?" in cause else f"{cause}; the keys are {', '.join(keys)}")
        self.key = key


EntryT = TypeVar("EntryT", bound=Entry)


def parse(
    schema: type[EntryT], given: Any, where: KeyPath = (), ruler: Ruler | None = None
) -> EntryT:
    """Validate a value against a schema, and raise the first error as a `DocumentError`.

    `where` is the value's path in its document. With a `ruler`, cells may be given in metres.
    """
    try:
        return schema.model_validate(given, context=ruler)
    except ValidationError as errors:
        error = errors.errors(include_url=False)[0]
    where += tuple(step for step in error["loc"] if step != "[key]")
    context = error.get("ctx", {})
    if isinstance(cause := context.get("error"), ValueError):
        raise DocumentError(
            (*where, cause.key) if isinstance(cause, _UnknownKey) else where, str(cause)
        )
    text = _CAUSES[error["type"]].format(**context) if error["type"] in _CAUSES else error["msg"]
    if isinstance(error["input"], str):
        text += f", not {quoted(error['input'])}"
    raise DocumentError(where, text)


_CAUSES = {
    "missing": "is missing",
    "too_short": "is empty",
    "too_long": "has more than the limit of {max_length:,} entries",
    "greater_than": "must be more than {gt:,}",
    "greater_than_equal": "must be at least {ge:,}",
    "less_than": "must be less than {lt:,}",
    "less_than_equal": "must be at most {le:,}",
    "literal_error": "expected {expected}",
    "enum": "expected {expected}",
    "string_type": "expected text",
    **dict.fromkeys(("list_type", "tuple_type"), "expected a list"),
    **dict.fromkeys(("dict_type", "model_type"), "expected a mapping of keys to values"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "expected a whole number"),
    **dict.fromkeys(("float_type", "float_parsing", "finite_number"), "expected a number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "expected true or false"),
}
"""The message for each type of pydantic error."""
