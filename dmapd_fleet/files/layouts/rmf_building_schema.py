"""The parts of a `.building.yaml` file, as Open-RMF's traffic editor writes it."""

from __future__ import annotations

from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from dmapd_fleet.files.layouts.entries import Coordinate, Foreign, Id
from dmapd_fleet.files.layouts.rmf_graph import Index, LaneOptions, Orientation, VertexOptions


def _untagged(given: Any) -> Any:
    """The editor writes each parameter as its type's number and its value."""
    if not isinstance(given, dict):
        return {} if given is None else given
    return {k: v[1] if isinstance(v, list) and len(v) == 2 else v for k, v in given.items()}


def _padded(length: int) -> BeforeValidator:
    """The editor leaves out the parameters of an entry that has none."""
    return BeforeValidator(
        lambda given: (
            [*given, *[None] * (length - len(given))] if isinstance(given, list) else given
        )
    )


T = TypeVar("T")
Tagged = Annotated[T, BeforeValidator(_untagged)]
Between = Annotated[tuple[Index, Index, Tagged[T]], _padded(3)]
"""Two vertices' numbers, and parameters."""


class DrawnVertexOptions(VertexOptions):
    lift_cabin: Id = ""


class DrawnLaneOptions(LaneOptions):
    graph_idx: int = 0
    bidirectional: bool = False
    orientation: Orientation | None = None


class DoorOptions(Foreign):
    name: Id = ""


class Measurement(Foreign):
    distance: Annotated[float, Field(gt=0)]


DrawnVertex = Annotated[
    tuple[Coordinate, Coordinate, Any, str | None, Tagged[DrawnVertexOptions]], _padded(5)
]
Fiducial = Annotated[tuple[Coordinate, Coordinate, str | None], _padded(3)]


class Level(Foreign):
    elevation: float = 0
    vertices: list[DrawnVertex] = Field(default_factory=list)
    lanes: list[Between[DrawnLaneOptions]] = Field(default_factory=list)
    doors: list[Between[DoorOptions]] = Field(default_factory=list)
    measurements: list[Between[Measurement]] = Field(default_factory=list)
    fiducials: list[Fiducial] = Field(default_factory=list)


class Shaft(Foreign):
    x: Coordinate
    y: Coordinate
    yaw: float = 0
    width: float
    depth: float
    reference_floor_name: str = ""
    lowest_floor: str = ""
    highest_floor: str = ""
    level_doors: dict[str, Any] = Field(default_factory=dict)


class Building(Foreign):
    coordinate_system: str = "reference_image"
    reference_level_name: str = ""
    levels: dict[Id, Level]
    lifts: dict[Id, Shaft] = Field(default_factory=dict)
