"""Reads an openTCS plant model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from dmapd_fleet.core.model.layout import Block, Doorway, Edge, Layout, Node, Point
from dmapd_fleet.core.model.polyline import length_of
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.fields import parse
from dmapd_fleet.files.layouts import opentcs_schema as tcs
from dmapd_fleet.files.layouts.curves import nurbs_points
from dmapd_fleet.files.layouts.entries import Foreign
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.text import unknown

_MAP_ID = "vda5050:mapId"
_DOOR_OPERATIONS = "open", "close"
_SAME_LENGTH = 1.01
"""A path's `length` may be this many times its drawn length before it changes the speed."""
_ENVELOPES = "envelopes are not used, so give robots a radius that covers them and their loads"


class _Driving(Foreign):
    """The properties with which openTCS's VDA 5050 adapter says how to drive a path."""

    orientation: Annotated[float, Field(ge=-360, le=360)] | None = None
    orientationType: Literal["GLOBAL", "TANGENTIAL"] = "TANGENTIAL"
    rotationAllowed: bool | None = None


_USED = {f"vda5050:{key}.{way}" for key in _Driving.model_fields for way in ("forward", "reverse")}


def read_opentcs(data: bytes, findings: Findings, top_speed: float) -> Layout:
    return _Reader(tcs.parse_model(data, findings.path), findings, top_speed).layout()


class _Reader:
    def __init__(self, model: tcs.Model, findings: Findings, top_speed: float) -> None:
        self._model, self._findings, self._top_speed = model, findings, top_speed
        self._points = {point.name: point for point in model.point}
        for tag in ("point", "path", "location", "block"):
            names = set()
            for element in getattr(model, tag):
                if element.name in names:
                    raise findings.error(
                        f"{tag} {element.name}", f"another {tag} has this name too"
                    )
                names.add(element.name)

    def layout(self) -> Layout:
        model = self._model
        maps = {vehicle.properties().get(_MAP_ID, "") for vehicle in model.vehicle} - {""}
        if len(maps) > 1:
            self._findings.warn(f"vehicles differ in their {_MAP_ID}, so none of them is used")
        if model.vehicle:
            self._findings.note("the model's vehicles are not read; the scenario lists the robots")
        if len({point.positionZ for point in model.point}) > 1:
            self._findings.warn("positionZ is not used, so all points count as on one level")
        nodes = tuple(self._node(each, min(maps) if len(maps) == 1 else "") for each in model.point)
        edges = tuple(edge for path in model.path for edge in self._edges(path))
        stations, chargers = self._locations()
        parking = tuple(point.name for point in model.point if point.type == "PARK_POSITION")
        return Layout(nodes, edges, stations, chargers, parking, (), self._blocks(), self._doors())

    def _node(self, point: tcs.Point, map_id: str) -> Node:
        findings, told = self._findings, {}
        self._check_properties(point)
        if point.vehicleEnvelope:
            findings.warn(_ENVELOPES, point.name)
        # The editor gives every point a box of one metre, which says nothing about the site.
        if any((b.length, b.width, b.height) != (1000,) * 3 for b in point.maxVehicleBoundingBox):
            findings.refuse("maxVehicleBoundingBox", "routes do not depend on size", point.name)
        if not (may_rest := point.type != "REPORT_POSITION"):
            findings.warn("robots never rest at a report position, but may wait there", point.name)
        if point.vehicleOrientationAngle is not None:
            told[""] = {"theta": _radians(point.vehicleOrientationAngle)}
            findings.only_vda5050["vehicleOrientationAngle"] = None
        map_id = point.properties().get(_MAP_ID, map_id)
        return Node(point.name, *_position(point), map_id=map_id, may_rest=may_rest, vda5050=told)

    def _edges(self, path: tcs.Path) -> Iterator[Edge]:
        ends = [
            self._point(n, f"path {path.name}") for n in (path.sourcePoint, path.destinationPoint)
        ]
        if path.locked or not (path.maxVelocity or path.maxReverseVelocity):
            self._findings.note("paths that are locked or allow no speed are left out", path.name)
            return
        self._check_properties(path)
        if path.vehicleEnvelope:
            self._findings.warn(_ENVELOPES, path.name)
        degree, knots, controls = self._curve(path, *ends)
        points = nurbs_points(degree, knots, controls, [1] * len(controls))
        drawn, share = 1000 * length_of(points), 1.0
        if drawn and path.length > drawn * _SAME_LENGTH:
            text = "paths that are longer than they are drawn get a lower speed, to keep their time"
            self._findings.note(text, path.name)
            share = drawn / path.length
        ways = ("forward", path.maxVelocity, 1), ("reverse", path.maxReverseVelocity, -1)
        for way, velocity, step in (each for each in ways if each[1]):
            driving = self._driving(path, way)
            angle = 180 * (step < 0) if driving.orientation is None else driving.orientation
            told: dict[str, Any] = {}
            if angle or driving.orientation is not None:
                told = {"orientation": _radians(angle), "orientationType": driving.orientationType}
            if driving.rotationAllowed is not None:
                told["rotationAllowed"] = driving.rotationAllowed
            if driving.rotationAllowed is False:
                self._findings.whole_edges_for["vda5050:rotationAllowed"] = None
            if len(controls) > 2:
                curve = [{"x": x, "y": y, "weight": 1.0} for x, y in controls[::step]]
                told["trajectory"] = {"degree": degree, "knotVector": knots, "controlPoints": curve}
            start, end = (point.name for point in ends[::step])
            limit = velocity / 1000 if share == 1 else min(velocity / 1000, self._top_speed) * share
            is_global = driving.orientation is not None and driving.orientationType == "GLOBAL"
            via = tuple(points[1:-1][::step])
            yield Edge(path.name, start, end, via, limit, (), _radians(angle), is_global, told)

    def _curve(
        self, path: tcs.Path, start: tcs.Point, end: tcs.Point
    ) -> tuple[int, list[float], list[Point]]:
        """Return a path's degree, knots and control points. The knots serve both directions."""
        drawing = next(iter(path.pathLayout), tcs.PathLayout())
        scale = next(iter(self._model.visualLayout), tcs.VisualLayout())
        # Control points are in the editor's pixels, whose y runs downwards.
        inner = [
            (p.x * scale.scaleX / 1000, -p.y * scale.scaleY / 1000) for p in drawing.controlPoint
        ]
        kind = drawing.connectionType
        if kind not in ("BEZIER", "BEZIER_3", "POLYPATH"):
            inner = []
        elif inner and not (_is_drawn_in_place(start) and _is_drawn_in_place(end)):
            text = "curves between points that are not drawn where they are count as straight"
            self._findings.warn(text, path.name)
            inner = []
        degree = 1 if kind == "POLYPATH" else min(len(inner) + 1, 3)
        pieces, surplus = divmod(len(inner) + 1, degree)
        if surplus:
            cause = f"a Bézier curve has 1, 2 or 5 control points, not {len(inner)}"
            raise self._findings.error(f"path {path.name}", cause)
        knots = [0.0, *(at / pieces for at in range(pieces + 1) for _ in range(degree)), 1.0]
        return degree, knots, [_position(start), *inner, _position(end)]

    def _driving(self, path: tcs.Path, way: str) -> _Driving:
        given = {
            key: path.properties().get(f"vda5050:{key}.{way}") for key in _Driving.model_fields
        }
        try:
            return parse(_Driving, given)
        except DocumentError as error:
            subject = f"path {path.name}, vda5050:{error.place}.{way}"
            raise self._findings.error(subject, error.cause) from None

    def _check_properties(self, element: tcs.Element) -> None:
        for key, value in element.properties().items():
            if key.startswith("vda5050:action."):
                why = "which actions a vehicle gets depends on its order in openTCS"
                self._findings.refuse("vda5050:action", why, element.name)
            elif key.startswith("tcs:routingCost") and value == "Infinity":
                why = "it bars a routing group, and robots have none"
                self._findings.refuse("tcs:routingCost", why, element.name)
            elif key != _MAP_ID and key not in _USED:
                self._findings.warn("some properties of points and paths are not used", key)

    def _point(self, name: str, subject: str) -> tcs.Point:
        if name not in self._points:
            raise self._findings.error(subject, unknown("point", name, self._points))
        return self._points[name]

    def _locations(self) -> tuple[dict[str, str], tuple[str, ...]]:
        allowed = {each.name: each.allowedOperation for each in self._model.locationType}
        stations, chargers = dict[str, str](), dict[str, None]()
        for location in self._model.location:
            if location.locked:
                self._findings.note("locked locations are left out", location.name)
                continue
            for link in location.link:
                point = self._point(link.point, f"location {location.name}").name
                offered = link.allowedOperation or allowed.get(location.type, [])
                operations = {each.name.lower() for each in offered} - {"nop", "move", "park"}
                charging = {each for each in operations if "charg" in each.replace("discharg", "")}
                if charging:
                    chargers[point] = None
                if operations - charging:
                    is_first = location.name not in stations
                    stations[location.name if is_first else f"{location.name}/{point}"] = point
        return stations, tuple(chargers)

    def _blocks(self) -> dict[str, Block]:
        paths = {path.name for path in self._model.path}
        links = {each.name: [link.point for link in each.link] for each in self._model.location}
        blocks = {}
        for block in self._model.block:
            members = [each.name for each in block.member]
            if block.type == "SAME_DIRECTION_ONLY":
                self._findings.note("a same-direction block holds one robot at a time", block.name)
            others = (n for name in members if name not in paths for n in links.get(name, [name]))
            points = tuple(self._point(name, f"block {block.name}").name for name in others)
            blocks[block.name] = Block(points, tuple(name for name in members if name in paths))
        return blocks

    def _doors(self) -> dict[str, Doorway]:
        """A door is a peripheral that some path opens. It is closed again once it is passed."""
        doors: dict[str, dict[str, None]] = {}
        for path in (each for each in self._model.path if not each.locked):
            for operation in path.peripheralOperation:
                name = operation.name.lower().replace("door", "").strip(" _-")
                if name not in _DOOR_OPERATIONS:
                    subject = f"{operation.name} at {operation.locationName}"
                    why = "only a door's Open and Close are known"
                    self._findings.refuse("peripheralOperation", why, subject)
                else:
                    # The door may be anywhere from the path that opens it to that which closes it.
                    doors.setdefault(operation.locationName, {})[path.name] = None
        return {name: Doorway(tuple(paths)) for name, paths in doors.items()}


def _position(point: tcs.Point) -> Point:
    return point.positionX / 1000, point.positionY / 1000


def _is_drawn_in_place(point: tcs.Point) -> bool:
    places = (None, None), (point.positionX, point.positionY)
    return all((each.positionX, each.positionY) in places for each in point.pointLayout)


def _radians(degrees: float) -> float:
    return math.remainder(math.radians(degrees), math.tau)
