"""Reads VDMA's Layout Interchange Format (LIF)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from dmapd_fleet.core.model.layout import Edge, Layout, Node, Point
from dmapd_fleet.files.fields import parse, typed
from dmapd_fleet.files.layouts.curves import nurbs_points
from dmapd_fleet.files.layouts.entries import Foreign
from dmapd_fleet.files.layouts.findings import Findings
from dmapd_fleet.files.layouts.lif_rotation import check_rotations
from dmapd_fleet.files.layouts.lif_schema import (
    Action,
    EdgeProperties,
    LifEdge,
    LifFile,
    LifLayout,
    LifNode,
    Trajectory,
)
from dmapd_fleet.files.text import caseless, quoted, unknown

_CURVE_TOLERANCE = 0.05
"""A curve may begin and end this many metres from its nodes."""
_CHARGING = "startCharging"
_LIMITS = "maxRotationSpeed", "minHeight", "maxHeight"


def read_lif(content: Any, findings: Findings) -> Layout:
    return _Reader(parse(LifFile, content).layouts, findings).layout()


class _Reader:
    def __init__(self, layouts: Sequence[LifLayout], findings: Findings) -> None:
        self._layouts, self._findings = layouts, findings
        self._nodes = [node for each in layouts for node in each.nodes]
        self._edges = [edge for each in layouts for edge in each.edges]
        types = [
            *(its.vehicleTypeId for node in self._nodes for its in node.vehicleTypeNodeProperties),
            *(its.vehicleTypeId for edge in self._edges for its in edge.vehicleTypeEdgeProperties),
        ]
        self._types = tuple(dict.fromkeys(types))
        self._kinds = self._types if len(self._types) > 1 else ()
        self._by_id: dict[str, Node] = {}
        self._barred: set[str] = set()

    def layout(self) -> Layout:
        spellings: dict[str, str] = {}
        for name in self._types:
            if (first := spellings.setdefault(caseless(name).strip(" ."), name)) != name:
                text = "vehicle types whose ids are nearly the same still count as two"
                self._findings.warn(text, f"{quoted(first)} and {quoted(name)}")
        for level, layout in zip(self._levels(), self._layouts, strict=True):
            self._pass_over(layout)
            for node in layout.nodes:
                self._add_node(node, level)
        driven = [pair for edge in self._edges for pair in self._ways(edge)]
        check_rotations(self._by_id, driven, self._findings)
        stations, chargers, parking = self._stations()
        edges = _merged([edge for edge, _ in driven], self._kinds)
        return Layout(tuple(self._by_id.values()), edges, stations, chargers, parking, self._kinds)

    def _levels(self) -> list[str]:
        """Name each layout's level. One with no level id shares that of a layout on its map."""
        by_map = {
            node.mapId: each.layoutLevelId
            for each in self._layouts
            for node in each.nodes
            if each.layoutLevelId
        }
        levels = []
        for number, each in enumerate(self._layouts, start=1):
            maps = [node.mapId for node in each.nodes]
            shared = next((by_map[name] for name in maps if name in by_map), None)
            levels.append(level := each.layoutLevelId or shared or each.layoutId or str(number))
            by_map = dict.fromkeys(maps, level) | by_map
        if len(set(levels)) > 1 and not all(each.layoutLevelId for each in self._layouts):
            text = (
                "layouts with no layoutLevelId and no mapId in common are read as separate levels"
            )
            self._findings.warn(f"{text}, whose robots never meet")
        return levels

    def _add_node(self, node: LifNode, level: str) -> None:
        subject = f"node {node.nodeId}"
        if node.nodeId in self._by_id or node.nodeId in self._barred:
            raise self._findings.error(subject, "another node has this id too")
        self._pass_over(node, node.nodePosition)
        if self._types and not node.vehicleTypeNodeProperties:
            self._findings.warn("what no vehicle type may use is left out", subject)
            self._barred.add(node.nodeId)
            return
        told = {}
        for its in node.vehicleTypeNodeProperties:
            self._refuse_unknown(its, subject)
            keys = _given(theta=its.theta, actions=self._required(its.actions, subject))
            if keys:
                told[its.vehicleTypeId if self._kinds else ""] = keys
            if its.theta is not None:
                self._findings.only_vda5050["theta"] = None
        kinds = tuple(dict.fromkeys(its.vehicleTypeId for its in node.vehicleTypeNodeProperties))
        self._by_id[node.nodeId] = Node(
            node.nodeId,
            node.nodePosition.x,
            node.nodePosition.y,
            level,
            node.nodeName,
            node.mapId,
            kinds if len(kinds) < len(self._kinds) else (),
            vda5050=told,
        )

    def _ways(self, edge: LifEdge) -> Iterator[tuple[Edge, EdgeProperties]]:
        """Yield the edge as each vehicle type drives it."""
        subject, ends = f"edge {edge.edgeId}", (edge.startNodeId, edge.endNodeId)
        self._pass_over(edge)
        for end in ends:
            if end not in self._by_id and end not in self._barred:
                raise self._findings.error(subject, unknown("node", end, self._by_id))
        ways = edge.vehicleTypeEdgeProperties if self._types else [_ANY_VEHICLE]
        if not ways or self._barred.intersection(ends):
            self._findings.warn("what no vehicle type may use is left out", subject)
            return
        start, end_node = (self._by_id[each] for each in ends)
        for its in ways:
            self._check_way(its, subject)
            via = self._via(its.trajectory, start, end_node, subject) if its.trajectory else ()
            is_turned = its.vehicleOrientation is not None
            made = Edge(
                edge.edgeId,
                *ends,
                via,
                its.maxSpeed,
                (its.vehicleTypeId,) if self._kinds else (),
                its.vehicleOrientation or 0.0,
                is_turned and its.orientationType == "GLOBAL",
                _given(
                    orientation=its.vehicleOrientation,
                    orientationType=its.orientationType if is_turned else None,
                    rotationAllowed=its.rotationAllowed,
                    **{key: getattr(its, key) for key in _LIMITS},
                    trajectory=its.trajectory and _as_sent(its.trajectory),
                    actions=self._required(its.actions, subject),
                ),
            )
            yield made, its

    def _check_way(self, its: EdgeProperties, subject: str) -> None:
        self._refuse_unknown(its, subject)
        if (load := its.loadRestriction) and (
            load.loadSetNames or not (load.loaded and load.unloaded)
        ):
            why = "routes do not depend on what a robot carries"
            self._findings.refuse("loadRestriction", why, subject)
        if not its.reentryAllowed:
            self._findings.whole_edges_for["reentryAllowed"] = None
        for key in _LIMITS:
            if getattr(its, key) is not None:
                self._findings.only_vda5050[key] = None

    def _via(self, curve: Trajectory, start: Node, end: Node, subject: str) -> tuple[Point, ...]:
        controls = [(each.x, each.y) for each in curve.controlPoints]
        weights = [each.weight for each in curve.controlPoints]
        try:
            first, *via, last = nurbs_points(curve.degree, curve.knotVector, controls, weights)
        except ValueError as error:
            raise self._findings.error(f"{subject}, trajectory", str(error)) from None
        for verb, point, node in (("begins", first, start), ("ends", last, end)):
            if (gap := math.dist(point, (node.x, node.y))) > _CURVE_TOLERANCE:
                cause = f"the curve {verb} {gap:.2f} m from its node {quoted(node.id)}"
                raise self._findings.error(f"{subject}, trajectory", cause)
        return tuple(via)

    def _required(self, actions: Sequence[Action], subject: str) -> list[dict[str, Any]] | None:
        required = []
        for action in actions:
            if action.required or action.requirementType == "REQUIRED":
                parameters = [
                    {"key": each.key, "value": typed(each.value)}
                    for each in action.actionParameters
                ]
                required.append(
                    _given(
                        actionType=action.actionType,
                        actionDescription=action.actionDescription or None,
                        blockingType=action.blockingType,
                        actionParameters=parameters or None,
                    )
                )
                self._findings.only_vda5050["actions"] = None
            else:
                text = "actions that are not REQUIRED are sent only as a driver's options name them"
                self._findings.note(text, action.actionType)
        return required or None

    def _stations(self) -> tuple[dict[str, str], tuple[str, ...], tuple[str, ...]]:
        stations: dict[str, str] = {}
        parking: list[str] = []
        chargers = [node.nodeId for node in self._nodes if _offers(node, _CHARGING)]
        working = {node.nodeId for node in self._nodes if _offers(node, "pick", "drop")}
        for station in (each for layout in self._layouts for each in layout.stations):
            name, subject = station.stationId, f"station {station.stationId}"
            self._pass_over(station)
            for node in station.interactionNodeIds:
                if node not in self._by_id and node not in self._barred:
                    raise self._findings.error(subject, unknown("node", node, self._by_id))
            nodes = [node for node in station.interactionNodeIds if node in self._by_id]
            if station.stationType.startswith("CHARG"):
                chargers += nodes
            elif station.stationType.startswith("PARK"):
                parking += nodes
            elif not nodes:
                self._findings.warn("a station with no node is left out", name)
            elif name in stations:
                raise self._findings.error(subject, "another station has this id too")
            elif nodes := [node for node in nodes if node in working or node not in chargers]:
                stations[name] = nodes[0]
                if len(nodes) > 1:
                    text = "a station has one place, so its other nodes are the stations ID/NODE"
                    self._findings.note(text, name)
                    stations |= {f"{name}/{node}": node for node in nodes[1:]}
                if station.stationHeight:
                    self._findings.warn("stationHeight is not sent to vehicles", name)
        return stations, tuple(dict.fromkeys(chargers)), tuple(dict.fromkeys(parking))

    def _pass_over(self, *entries: Foreign) -> None:
        for key in (key for entry in entries for key in entry.others):
            self._findings.warn("keys that LIF 1.0 does not have are not used", quoted(key))

    def _refuse_unknown(self, entry: Foreign, subject: str) -> None:
        for key in entry.others:
            self._findings.refuse(key, "LIF 1.0 has no such property of a vehicle type", subject)


_ANY_VEHICLE = EdgeProperties.model_construct(vehicleTypeId="")


def _offers(node: LifNode, *actions: str) -> bool:
    offered = (action for its in node.vehicleTypeNodeProperties for action in its.actions)
    return any(each.actionType in actions for each in offered)


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _as_sent(curve: Trajectory) -> dict[str, Any]:
    """VDA 5050 wants knots from 0 to 1. Scaling them leaves the curve as it is."""
    low, high = curve.knotVector[0], curve.knotVector[-1]
    return {
        "degree": curve.degree,
        "knotVector": [(knot - low) / (high - low) for knot in curve.knotVector],
        "controlPoints": [{"x": p.x, "y": p.y, "weight": p.weight} for p in curve.controlPoints],
    }


def _merged(edges: Sequence[Edge], kinds: Sequence[str]) -> tuple[Edge, ...]:
    """Make one edge of those that differ only in their vehicle type."""
    alike: dict[str, list[Edge]] = {}
    for edge in edges:
        alike.setdefault(repr(replace(edge, kinds=())), []).append(edge)
    merged = []
    for group in alike.values():
        its = tuple(dict.fromkeys(kind for edge in group for kind in edge.kinds))
        merged.append(replace(group[0], kinds=its if len(its) < len(kinds) else ()))
    return tuple(merged)
