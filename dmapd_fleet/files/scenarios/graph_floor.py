"""Builds the floor of a scenario whose map is a layout, cut to fit the scenario's robots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from dmapd_fleet.core.model.floor_rules import Lift
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_cutting import DEFAULT_RADIUS, lane_graph
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Layout
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.fields import CellField, Entry, NameField, parse, to_name
from dmapd_fleet.files.layouts.lifts import with_lifts
from dmapd_fleet.files.layouts.reader import Source, read_layout
from dmapd_fleet.files.layouts.site import usable_places
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.notes import Note, first_few
from dmapd_fleet.files.scenarios.floor_rules import LiftEntry
from dmapd_fleet.files.scenarios.schema import GRAPH_OPTIONS, MAX_RADIUS, FrameKeys
from dmapd_fleet.files.text import unknown

_VDA5050 = "vda5050"
_SIMULATED = "", "mock"


class _Partial(Entry):
    model_config = ConfigDict(extra="ignore")


class _Body(_Partial):
    radius: Annotated[float, Field(gt=0, le=MAX_RADIUS)] | None = None
    driver: str = ""
    kind: NameField = ""


class _Arrival(_Partial):
    add_robot: _Body | None = None


class _FleetKeys(_Partial):
    """What the floor depends on, which is read before any place can be."""

    robots: list[_Body] = Field(default_factory=list)
    kinds: dict[NameField, _Body] = Field(default_factory=dict)
    events: list[_Arrival] = Field(default_factory=list)

    def bodies(self) -> list[_Body]:
        """Each robot, with its kind's radius and driver where it has none."""
        robots = [*self.robots, *(each.add_robot for each in self.events if each.add_robot)]
        kinds = [self.kinds.get(robot.kind, robot) for robot in robots]
        return [
            _Body(radius=robot.radius or kind.radius, driver=robot.driver or kind.driver)
            for robot, kind in zip(robots, kinds, strict=True)
        ]


class _Cabins(_Partial):
    cabins: list[CellField] | None = None


class _LiftKeys(_Partial):
    lifts: dict[NameField, _Cabins] = Field(default_factory=dict)


def graph_floor(path: Path, keys: FrameKeys, content: dict[str, Any]) -> tuple[Ruler, list[Note]]:
    """Read the layout at `path`, for the scenario that has this content."""
    _refuse_grid_keys(keys, content)
    layout = read_layout(path, keys.map.graph, keys.map.ignore, keys.top_speed)
    frame_id = keys.frame.frame_id if keys.frame.model_fields_set else layout.source.frame_id
    frame = Frame(keys.top_speed * keys.step_seconds, frame_id=frame_id)
    layout = with_lifts(layout, _cabins(layout, frame, content))
    fleet, notes = parse(_FleetKeys, content), list(layout.source.notes)
    bodies = fleet.bodies()
    given = [keys.map.radius, *(each.radius for each in (*bodies, *fleet.kinds.values()))]
    radius = max(filter(None, given), default=DEFAULT_RADIUS)
    if radius < DEFAULT_RADIUS and not all(each.radius for each in bodies):
        radius = DEFAULT_RADIUS
        notes.append(Note(path, f"lanes are laid out for {radius} m, as a robot gives no radius"))
    drivers = {each.driver for each in bodies}
    notes += _check_drivers(layout.source, drivers)
    needs, whole_edges = first_few(layout.source.whole_edges_for), keys.map.whole_edges
    if needs and whole_edges is False:
        cause = f"the layout's {needs} can be honoured only if robots drive whole edges"
        raise DocumentError(("map", "whole_edges"), cause)
    if whole_edges is None:
        whole_edges = bool(needs) or _VDA5050 in drivers
        notes += [Note(path, f"robots drive whole edges, because of {needs}")] if needs else []
    graph = lane_graph(layout, radius, keys.map.clearance, keys.top_speed, whole_edges)
    return Ruler(frame, graph), notes


def refuse_graph_keys(keys: FrameKeys, content: Mapping[str, Any]) -> None:
    """Refuse the keys that mean nothing on a grid."""
    cause = "is only for a map that is a lane graph, and this map is a grid"
    for key in GRAPH_OPTIONS:
        if key in keys.map.model_fields_set:
            raise DocumentError(("map", key), cause)
    if content.get("top_speed"):
        raise DocumentError(("top_speed",), f"{cause}, where a robot moves one cell in a step")
    if content.get("lifts"):
        raise DocumentError(("lifts",), cause)


def _refuse_grid_keys(keys: FrameKeys, content: Mapping[str, Any]) -> None:
    cause = "is only for a grid, and this map is a lane graph"
    if content.get("one_way"):
        raise DocumentError(("one_way",), f"{cause}, whose edges have their own directions")
    for key in ("cell_size", "origin", "yaw"):
        if key in keys.frame.model_fields_set:
            raise DocumentError(("frame", key), f"{cause}, whose positions are in metres already")


def _cabins(layout: Layout, frame: Frame, content: dict[str, Any]) -> dict[str, list[str]]:
    if not content.get("lifts"):
        return {}
    # Edges cannot be cut until the lifts are known, so the cabins are found among bare nodes.
    ruler = Ruler(frame, lane_graph(Layout(layout.nodes, ())))
    return {
        name: [layout.nodes[number].id for number, _ in lift.cabins]
        for name, lift in parse(_LiftKeys, content, ruler=ruler).lifts.items()
        if lift.cabins is not None
    }


def _check_drivers(source: Source, drivers: set[str]) -> list[Note]:
    features = [each for each in source.only_vda5050 if each not in source.ignore]
    if not features or drivers == {_VDA5050}:
        return []
    text = f"only a VDA 5050 vehicle can be told of the layout's {first_few(features)}"
    if others := sorted(drivers - {_VDA5050, *_SIMULATED}):
        advice = f"If it is safe without that, write ignore: [{', '.join(features)}] under map"
        raise DocumentError(("map",), f"{text}, and a robot has the driver {others[0]}. {advice}")
    return [Note(source.path, text)]


def with_places_of_layout(
    site: Site, graph: LaneGraph, starts: Sequence[Cell]
) -> tuple[Site, tuple[Note, ...]]:
    """Add the layout's stations, chargers and parking. A station with no cell is taken away."""
    its, notes = usable_places(site, graph, starts)
    for name, cell in site.stations.items():
        if not cell and name not in map(to_name, graph.layout.stations):
            raise DocumentError(("stations", name), "expected a node's name")
    return replace(
        site,
        stations={name: cell for name, cell in {**its.stations, **site.stations}.items() if cell},
        parking=(*site.parking, *(at for at in its.parking if at not in site.parking)),
        chargers=(*site.chargers, *(at for at in its.chargers if at not in site.chargers)),
    ), notes


def lifts_of(entries: Mapping[str, LiftEntry], of_layout: Mapping[str, Lift]) -> dict[str, Lift]:
    """Give the layout's lifts, which by now include the scenario's, the scenario's settings."""
    lifts = dict(of_layout)
    for name, entry in entries.items():
        if name not in lifts:
            cause = f"expected cabins for the {unknown('lift', name, lifts)}"
            raise DocumentError(("lifts", name), cause)
        settings = {key: getattr(entry, key) for key in entry.model_fields_set - {"cabins"}}
        lifts[name] = replace(lifts[name], **settings)
    return lifts
