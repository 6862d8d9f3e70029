"""Names a lane graph's places in messages, whose numbers mean nothing to people or hardware."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

from dmapd_fleet import msg
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site

Message = TypeVar("Message")


def named(message: Message, site: Site) -> Message:
    """Fills in the name of every `Cell` in a message, and returns it. A grid's cells have none."""
    if site.graph:
        _fill(message, site)
    return message


def names_of(cells: Iterable[Cell], site: Site) -> list[str]:
    """Returns the value of a message's `places`, which is empty on a grid."""
    if not (graph := site.graph):
        return []
    return [graph.label(cell) if graph.contains(cell) else "" for cell in cells]


def _fill(value: Any, site: Site) -> None:
    if isinstance(value, msg.Cell):
        (value.name,) = names_of([(value.x, value.y)], site)
    elif isinstance(value, list):
        for each in value:
            _fill(each, site)
    else:
        for field in _nested(value.__class__):
            _fill(getattr(value, field), site)


@cache
def _nested(kind: Any) -> list[str]:
    return [
        name for name, its in kind.get_fields_and_field_types().items() if "dmapd_fleet/" in its
    ]
