"""The field types of all input from outside, each with its limits.

A request or a `RobotSpec` declares its fields with these types, once. The coordinator's checks, a
scenario's keys, HTTP bodies and ROS messages are all derived from those declarations.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import MISSING, dataclass, fields
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from annotated_types import Interval

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.grid import Cell

Name = Annotated[str, "an id, or the name of a SKU or a station"]
Place = str | Cell
"""A SKU or a station, by name or by cell."""
Items = Sequence[Place]
Cells = Sequence[Cell]

Deadline = Annotated[float, Interval(ge=0, le=limits.MAX_STEP)]
"""A point in time, in steps. Release times and the ends of holds have this type too."""
ClockTime = Annotated[datetime, "with a time zone"]
Metadata = Annotated[dict[str, Any], "a JSON object"]
Priority = Annotated[int, Interval(ge=-limits.MAX_PRIORITY, le=limits.MAX_PRIORITY)]
Quantity = Annotated[int, Interval(ge=0, le=limits.MAX_STOCK)]
Amount = Annotated[int, Interval(ge=1, le=limits.MAX_STOCK)]
Speed = Annotated[float, Interval(ge=limits.MIN_SPEED, le=1)]
Capacity = Annotated[int, Interval(ge=1, le=limits.MAX_STOCK)]
Totes = Annotated[int, Interval(ge=1, le=limits.MAX_TOTES)]
Share = Annotated[float, Interval(ge=0, le=1)]
Radius = Annotated[float, Interval(gt=0)]

ENVELOPE = "key", "user", "expires"
"""These fields say how a request was sent, and are no part of what it asks for."""

_CELL = re.compile(r"\s*\[\s*(-?[0-9]{1,20})\s*,\s*(-?[0-9]{1,20})\s*\]\s*")


def place_from(text: str) -> Place:
    """Parse text such as `[3, 4]` as a cell. Any other text is a name."""
    cell = _CELL.fullmatch(text)
    return (int(cell[1]), int(cell[2])) if cell else text


class Lines(tuple[Place, ...]):
    """An order's items, expanded from order lines with quantities.

    It remembers which line each item came from, so that an error can name that line.
    """

    line_of: tuple[int, ...]

    @classmethod
    def of(cls, lines: Iterable[tuple[Place, int]]) -> Lines:
        """Expand (place, quantity) pairs into single items. Raises `ValueError` for too many."""
        items: list[tuple[int, Place]] = []
        for line, (place, quantity) in enumerate(lines):
            items += [(line, place)] * quantity
            if len(items) > limits.MAX_ITEMS:
                raise ValueError(f"has more than the limit of {limits.MAX_ITEMS} items")
        made = cls(place for _, place in items)
        made.line_of = tuple(line for line, _ in items)
        return made


def as_written(items: Items, position: int) -> int:
    """Convert an item's position to the index of its line in the list that the sender wrote."""
    return items.line_of[position] if isinstance(items, Lines) else position


@dataclass(frozen=True)
class Declared:
    """One field of a dataclass, as the code that reads or writes it needs to know it."""

    name: str
    type: Any
    """The field's type without `| None`: one of the aliases above, or a plain type."""
    nullable: bool
    default: Any
    """The field's default, or `dataclasses.MISSING` if the field is required."""

    @property
    def interval(self) -> Interval | None:
        """The range that a numeric field allows, or None if it has none."""
        notes = getattr(self.type, "__metadata__", ())
        return next((note for note in notes if isinstance(note, Interval)), None)


@cache
def declared(kind: type) -> tuple[Declared, ...]:
    """Describe the fields of a dataclass, in the order of their declaration."""
    hints, found = get_type_hints(kind, include_extras=True), []
    for each in fields(kind):
        hint = hints[each.name]
        parts = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        default = each.default if each.default_factory is MISSING else each.default_factory()
        bare = Union[tuple(part for part in parts if part is not NoneType)]  # type: ignore[valid-type]  # noqa: UP007
        found.append(Declared(each.name, bare, NoneType in parts, default))
    return tuple(found)


def own_fields(kind: type) -> tuple[Declared, ...]:
    """Like `declared`, but without the fields of a request's `ENVELOPE`."""
    return tuple(each for each in declared(kind) if each.name not in ENVELOPE)
