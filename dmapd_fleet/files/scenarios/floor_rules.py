"""Reads a scenario's zones, doors, lifts and kinds of robot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, create_model, model_validator

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.fields import Speed, own_fields
from dmapd_fleet.core.model.floor_rules import Door, DoorProtocol, Kind, Lift, Zone
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hours import Hours
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.fields import CellField, Entry, NameField, Option, definitions, is_on_graph
from dmapd_fleet.files.metres import Ruler, metres_in
from dmapd_fleet.files.scenarios.day import Periods, periods_of
from dmapd_fleet.files.text import unknown

_Metres = Annotated[
    float, BeforeValidator(lambda given: given if (at := metres_in(given)) is None else at)
]
Names = Annotated[
    list[NameField], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]
_Wait = Annotated[int, Field(ge=0, le=limits.MAX_DURATION)]


class _AreaEntry(Entry):
    cells: Annotated[list[CellField], Field(min_length=1)] | None = None
    polygon: list[tuple[_Metres, _Metres]] | None = None
    level: str | None = None

    @property
    def is_placed(self) -> bool:
        """If false, the entry only changes the settings of a layout's own zone or door."""
        return self.cells is not None or self.polygon is not None

    @model_validator(mode="after")
    def _one_form(self, info: ValidationInfo) -> Self:
        if (self.cells is None) == (self.polygon is None) and (self.cells or not is_on_graph(info)):
            raise ValueError("expected either cells or a polygon")
        if self.level is not None and (self.polygon is None or not is_on_graph(info)):
            raise ValueError("only a polygon on a lane graph has a level")
        if self.polygon is not None and len(self.polygon) < 3:
            raise ValueError("a polygon has at least three corners")
        return self


class ZoneEntry(_AreaEntry):
    speed: Speed = 1.0
    max_robots: Annotated[int, Field(ge=1, le=limits.MAX_ROBOTS)] | None = None
    barred: Names = Field(default_factory=list)
    keep_clear: bool = False
    active: bool = True
    hours: Periods = Field(default_factory=list)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rules = self.model_fields_set & {"speed", "max_robots", "barred", "keep_clear"}
        if self.is_placed and not rules:
            raise ValueError("expected a rule: speed, max_robots, barred or keep_clear")
        if len({type(each.start) for each in self.hours}) > 1:
            raise ValueError("a zone's hours are all steps, or all times of day")
        if self.hours and not self.active:
            raise ValueError("a zone has hours or active: false, not both")
        return self


class DoorEntry(_AreaEntry):
    opens_in: _Wait | None = None
    timeout: Annotated[_Wait, Field(ge=1)] = Door.timeout
    protocol: DoorProtocol = Door.protocol


class LiftEntry(Entry):
    cabins: list[CellField] | None = None
    per_level: _Wait = Lift.per_level
    opens_in: _Wait = Lift.opens_in
    timeout: Annotated[_Wait, Field(ge=1)] = Lift.timeout
    protocol: DoorProtocol = Lift.protocol


def _kind_keys() -> dict[str, Any]:
    shared = (each for each in own_fields(RobotSpec) if each.name not in ("id", "start", "kind"))
    return definitions(shared) | {
        "driver_options": (dict[NameField, Option], {}),
        "skus": (Names, []),
    }


KindEntry: Any = create_model("KindEntry", __base__=Entry, **_kind_keys())


def zones_of(
    entries: Mapping[str, ZoneEntry],
    ruler: Ruler,
    time_zone: tzinfo | None,
    of_layout: Mapping[str, Zone],
) -> dict[str, Zone]:
    return dict(of_layout) | {
        name: Zone(
            _cells(each, ruler, "zones", name, of_layout),
            each.speed,
            each.max_robots or (of_layout[name].max_robots if name in of_layout else None),
            tuple(each.barred),
            each.keep_clear,
            each.active,
            Hours(periods_of(each.hours, time_zone, ("zones", name))) if each.hours else None,
        )
        for name, each in entries.items()
    }


def doors_of(
    entries: Mapping[str, DoorEntry], ruler: Ruler, of_layout: Mapping[str, Door]
) -> dict[str, Door]:
    doors = dict(of_layout)
    for name, entry in entries.items():
        cells = _cells(entry, ruler, "doors", name, of_layout)
        if entry.opens_in is None and name not in doors:
            raise DocumentError(("doors", name, "opens_in"), "is missing")
        given = entry.model_fields_set - _AreaEntry.model_fields.keys()
        settings = {key: getattr(entry, key) for key in given}
        doors[name] = replace(doors.get(name, Door((), 0)), cells=cells, **settings)
    return doors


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


def _cells(
    entry: _AreaEntry, ruler: Ruler, key: str, name: str, of_layout: Mapping[str, Zone | Door]
) -> tuple[Cell, ...]:
    if entry.cells:
        return tuple(dict.fromkeys(entry.cells))
    if not entry.polygon:
        if name not in of_layout:
            cause = f"expected cells or a polygon for the {unknown(key[:-1], name, of_layout)}"
            raise DocumentError((key, name), cause)
        return of_layout[name].cells
    try:
        cells = ruler.cells_under(entry.polygon, entry.level)
    except ValueError as error:
        raise DocumentError((key, name), str(error)) from None
    if not cells:
        what = "lane" if ruler.graph else "free cell"
        cause = f"covers no {what}; its corners are in metres, in the map's frame"
        raise DocumentError((key, name, "polygon"), cause)
    return tuple(cells)
