"""The parts of an openTCS plant model, under the names that its XML uses. Lengths are in mm."""

# ruff: noqa: RUF012

from __future__ import annotations

from pathlib import Path as FilePath
from typing import Annotated, Any, Literal
from xml.etree import ElementTree

from pydantic import BeforeValidator, Field

from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import parse
from dmapd_fleet.files.layouts.entries import MAX_METRES, Foreign, Id
from dmapd_fleet.files.text import quoted

Millimetres = Annotated[float, Field(ge=-1000 * MAX_METRES, le=1000 * MAX_METRES)]
Angle = Annotated[float | None, BeforeValidator(lambda given: None if given == "NaN" else given)]
_OLD_NAMES = {f"{axis}Position": f"position{axis.upper()}" for axis in "xyz"}
_DEPTH = 3


class Named(Foreign):
    name: Id


class Property(Foreign):
    name: str = ""
    value: str = ""


class Element(Named):
    property: list[Property] = []

    def properties(self) -> dict[str, str]:
        return {each.name.strip(): each.value for each in self.property}


class Box(Foreign):
    length: float = 1000
    width: float = 1000
    height: float = 1000


class PointLayout(Foreign):
    positionX: Millimetres | None = None
    positionY: Millimetres | None = None


class Point(Element):
    positionX: Millimetres
    positionY: Millimetres
    positionZ: Millimetres = 0
    vehicleOrientationAngle: Angle = None
    type: Literal["HALT_POSITION", "PARK_POSITION", "REPORT_POSITION"] = "HALT_POSITION"
    maxVehicleBoundingBox: list[Box] = []
    vehicleEnvelope: list[Any] = []
    pointLayout: list[PointLayout] = []


class ControlPoint(Foreign):
    x: Millimetres
    y: Millimetres


class PathLayout(Foreign):
    connectionType: str = "DIRECT"
    controlPoint: list[ControlPoint] = []


class PeripheralOperation(Named):
    locationName: Id


class Path(Element):
    sourcePoint: Id
    destinationPoint: Id
    length: Annotated[float, Field(ge=0)] = 0
    maxVelocity: Annotated[float, Field(ge=0)]
    maxReverseVelocity: Annotated[float, Field(ge=0)] = 0
    locked: bool = False
    peripheralOperation: list[PeripheralOperation] = []
    vehicleEnvelope: list[Any] = []
    pathLayout: list[PathLayout] = []


class LocationType(Element):
    allowedOperation: list[Named] = []


class Link(Foreign):
    point: Id
    allowedOperation: list[Named] = []


class Location(Element):
    type: str = ""
    locked: bool = False
    link: list[Link] = []


class Block(Element):
    type: Literal["SINGLE_VEHICLE_ONLY", "SAME_DIRECTION_ONLY"] = "SINGLE_VEHICLE_ONLY"
    member: list[Named] = []


class VisualLayout(Foreign):
    scaleX: Annotated[float, Field(gt=0, le=1e6)] = 50
    scaleY: Annotated[float, Field(gt=0, le=1e6)] = 50


class Model(Foreign):
    point: list[Point] = []
    path: list[Path] = []
    vehicle: list[Element] = []
    locationType: list[LocationType] = []
    location: list[Location] = []
    block: list[Block] = []
    visualLayout: list[VisualLayout] = []


def parse_model(data: bytes, source: FilePath) -> Model:
    """Parse a model's XML, or raise an `InputError` that names the element at fault."""
    try:
        root = ElementTree.fromstring(data.lstrip(b" \t\r\n"))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(source, "", f"cannot be read as XML: {error}") from None
    if root.tag != "model":
        cause = f"is not an openTCS model: its outer element is {quoted(root.tag)}, not 'model'"
        raise InputError(source, "", cause)
    content = _as_mapping(root, _DEPTH)
    try:
        return parse(Model, content)
    except DocumentError as error:
        place = error.place
        match error.where:
            case (str(tag), int(number), *inside) if name := content[tag][number].get("name"):
                place = f"{tag} {quoted(name)}, {DocumentError(tuple(inside), '').place}"
        raise InputError(source, place, error.cause) from None


def _as_mapping(element: ElementTree.Element, depth: int) -> dict[str, Any]:
    """Map each attribute to its text, and each tag to a list of the children that have it."""
    children: dict[str, list[Any]] = {}
    for child in element if depth else ():
        children.setdefault(child.tag, []).append(_as_mapping(child, depth - 1))
    return {_OLD_NAMES.get(key, key): value for key, value in element.items()} | children
