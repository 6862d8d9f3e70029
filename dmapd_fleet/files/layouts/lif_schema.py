"""The parts of VDMA's Layout Interchange Format, under the names that its files use."""

# ruff: noqa: RUF012

from __future__ import annotations

import math
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from dmapd_fleet.files.layouts.entries import Coordinate, Foreign, Id


def _in_radians(angle: float) -> float:
    if abs(angle) > math.tau + 0.01:
        raise ValueError(f"{angle:g} is more than a full turn; LIF's angles are in radians")
    return math.remainder(angle, math.tau)


_UPPER = BeforeValidator(lambda given: given.upper() if isinstance(given, str) else given)
Angle = Annotated[float, AfterValidator(_in_radians)]
Rotation = Annotated[Literal["NONE", "CW", "CCW", "BOTH"], _UPPER]
Positive = Annotated[float, Field(gt=0, le=1e6)]


class Parameter(Foreign):
    key: str
    value: Any = ""


class Action(Foreign):
    actionType: Id
    actionDescription: str = ""
    requirementType: Annotated[Literal["REQUIRED", "CONDITIONAL", "OPTIONAL"], _UPPER] | None = None
    required: bool = False
    """Drafts of the format had this in place of `requirementType`."""
    blockingType: Annotated[Literal["NONE", "SOFT", "HARD"], _UPPER] = "HARD"
    actionParameters: list[Parameter] = []


class Position(Foreign):
    x: Coordinate
    y: Coordinate


class ControlPoint(Position):
    weight: Positive = 1.0


class Trajectory(Foreign):
    degree: Annotated[int, Field(ge=1, le=20)] = 1
    knotVector: list[float]
    controlPoints: list[ControlPoint]


class LoadRestriction(Foreign):
    unloaded: bool = True
    loaded: bool = True
    loadSetNames: list[str] = []


class NodeProperties(Foreign):
    vehicleTypeId: Id
    theta: Angle | None = None
    actions: list[Action] = []


class EdgeProperties(Foreign):
    vehicleTypeId: Id
    vehicleOrientation: Angle | None = None
    orientationType: Annotated[Literal["GLOBAL", "TANGENTIAL"], _UPPER] = "TANGENTIAL"
    rotationAllowed: bool | None = None
    rotationAtStartNodeAllowed: Rotation = "BOTH"
    rotationAtEndNodeAllowed: Rotation = "BOTH"
    maxSpeed: Positive | None = None
    maxRotationSpeed: Annotated[float, Field(ge=0)] | None = None
    minHeight: float | None = None
    maxHeight: float | None = None
    loadRestriction: LoadRestriction | None = None
    actions: list[Action] = []
    trajectory: Trajectory | None = None
    reentryAllowed: bool = True


class LifNode(Foreign):
    nodeId: Id
    nodeName: str = ""
    nodeDescription: Any = None
    mapId: str = ""
    nodePosition: Position
    vehicleTypeNodeProperties: list[NodeProperties] = []


class LifEdge(Foreign):
    edgeId: Id
    edgeName: Any = None
    edgeDescription: Any = None
    startNodeId: Id
    endNodeId: Id
    vehicleTypeEdgeProperties: list[EdgeProperties] = []


class LifStation(Foreign):
    stationId: Id
    interactionNodeIds: list[Id] = []
    stationName: Any = None
    stationDescription: Any = None
    stationHeight: float = 0.0
    stationPosition: Any = None
    stationType: Annotated[str, _UPPER] = ""
    """This is no part of the format, but some tools mark chargers with it."""


class LifLayout(Foreign):
    layoutId: Id | None = None
    layoutName: Any = None
    layoutVersion: Any = None
    layoutDescription: Any = None
    layoutLevelId: Id | None = None
    nodes: list[LifNode] = []
    edges: list[LifEdge] = []
    stations: list[LifStation] = []


class LifFile(Foreign):
    layouts: list[LifLayout]
