"""Reads a scenario's zones, doors and kinds of robot."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import tzinfo
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.fields import Speed, own_fields
from dmapd_fleet.core.model.floor_rules import Door, DoorProtocol, Kind, Zone
from dmapd_fleet.core.model.hours import Hours
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.fields import CellField, Entry, NameField, Option, definitions
from dmapd_fleet.files.metres import Ruler, metres_in
from dmapd_fleet.files.scenarios.day import Periods, periods_of

_Metres = Annotated[
    float, BeforeValidator(lambda given: given if (at := metres_in(given)) is None else at)
]
_Names = Annotated[
    list[NameField], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]
_Wait = Annotated[int, Field(ge=0, le=limits.MAX_DURATION)]


class _AreaEntry(Entry):
    cells: Annotated[list[CellField], Field(min_length=1)] | None = None
    polygon: list[tuple[_Metres, _Metres]] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.cells is None) == (self.polygon is None):
            raise ValueError("expected either cells or a polygon")
        if self.polygon is not None and len(self.polygon) < 3:
            raise ValueError("a polygon has at least three corners")
        return self


class ZoneEntry(_AreaEntry):
    speed: Speed = 1.0
    max_robots: Annotated[int, Field(ge=1, le=limits.MAX_ROBOTS)] | None = None
    barred: _Names = Field(default_factory=list)
    keep_clear: bool = False
    active: bool = True
    hours: Periods = Field(default_factory=list)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.model_fields_set & {"speed", "max_robots", "barred", "keep_clear"}:
            raise ValueError("expected a rule: speed, max_robots, barred or keep_clear")
        if len({type(each.start) for each in self.hours}) > 1:
            raise ValueError("a zone's hours are all steps, or all times of day")
        if self.hours and not self.active:
            raise ValueError("a zone has hours or active: false, not both")
        return self


class DoorEntry(_AreaEntry):
    opens_in: _Wait
    timeout: Annotated[_Wait, Field(ge=1)] = Door.timeout
    protocol: DoorProtocol = Door.protocol


def _kind_keys() -> dict[str, Any]:
    shared = (each for each in own_fields(RobotSpec) if each.name not in ("id", "start", "kind"))
    return definitions(shared) | {
        "driver_options": (dict[NameField, Option], {}),
        "skus": (_Names, []),
    }


KindEntry: Any = create_model("KindEntry", __base__=Entry, **_kind_keys())


def zones_of(
    entries: Mapping[str, ZoneEntry], ruler: Ruler, time_zone: tzinfo | None
) -> dict[str, Zone]:
    return {
        name: Zone(
            _cells(each, ruler, "zones", name),
            each.speed,
            each.max_robots,
            tuple(each.barred),
            each.keep_clear,
            each.active,
            Hours(periods_of(each.hours, time_zone, ("zones", name))) if each.hours else None,
        )
        for name, each in entries.items()
    }


def doors_of(entries: Mapping[str, DoorEntry], ruler: Ruler) -> dict[str, Door]:
    return {
        name: Door(_cells(each, ruler, "doors", name), each.opens_in, each.timeout, each.protocol)
        for name, each in entries.items()
    }


def kinds_of(entries: Mapping[str, Any]) -> dict[str, Kind]:
    def kind(entry: Entry) -> Kind:
        given = {name: value for name, value in entry if name in entry.model_fields_set}
        skus = tuple(given.pop("skus", ()))
        return Kind(given, skus)

    return {name: kind(each) for name, each in entries.items()}


def with_kind(robot: Entry, kinds: Mapping[str, Kind]) -> RobotSpec:
    """Build a robot from the keys that it gives, and its kind's for the rest."""
    own = {name: value for name, value in robot if name in robot.model_fields_set}
    shared = kinds.get(own.get("kind", ""), Kind()).settings
    options = {**shared.get("driver_options", {}), **own.get("driver_options", {})}
    return RobotSpec(**{**shared, **own, "driver_options": options})


def _cells(entry: _AreaEntry, ruler: Ruler, key: str, name: str) -> tuple[tuple[int, int], ...]:
    if entry.cells:
        return tuple(dict.fromkeys(entry.cells))
    if not (cells := ruler.cells_under(entry.polygon or ())):
        cause = "covers no free cell; its corners are in metres, in the map's frame"
        raise DocumentError((key, name, "polygon"), cause)
    return tuple(cells)
