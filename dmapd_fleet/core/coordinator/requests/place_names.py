"""Replaces the names of a lane graph's places in a request with their cells."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar, cast

from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.model.fields import Cells, Items, Place, declared
from dmapd_fleet.core.model.floor_rules import CHARGER
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site

Given = TypeVar("Given")


def with_cells(given: Given, site: Site, skus: Callable[[], Container[str]]) -> Given:
    """Take a request or a `RobotSpec`. A SKU or a station goes before a place of the same name.

    Raises `Refused` for an unknown name in a field that can only be a cell.
    """
    if not (graph := site.graph):
        return given

    def cell(field: str, value: Any) -> Any:
        if isinstance(value, str) and not (value := graph.named(name := value)):
            raise Refused(field, f"there is no place '{name}'")
        return value

    def item(value: Place) -> Place:
        found = graph.named(value) if isinstance(value, str) else None
        return found if found and value not in skus() else value

    changes: dict[str, Any] = {}
    for each in declared(cast(type, type(given))):
        field, value = each.name, getattr(given, each.name)
        if is_dataclass(value):
            changes[field] = with_cells(value, site, skus)
        elif each.type == Cell:
            changes[field] = cell(field, value)
        elif each.type == Cells:
            changes[field] = tuple(cell(f"{field}[{n}]", one) for n, one in enumerate(value))
        elif each.type == Items:
            changes[field] = tuple(map(item, value))
        elif each.type == Place and isinstance(value, str):
            is_taken = value in site.stations or (field, value) == ("to", CHARGER)
            changes[field] = value if is_taken else graph.named(value) or value
    return replace(given, **changes)  # type: ignore[type-var]
