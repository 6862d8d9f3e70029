"""Rewrites the sections of a scenario that is being written, for a map that is a lane graph."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_cutting import DEFAULT_CLEARANCE, DEFAULT_RADIUS
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.layouts.site import site_on, source_of, usable_places


def map_entry(scenario: Scenario, graph: LaneGraph, folder: Path | None) -> dict[str, Any]:
    """Return the `map` that gives this graph again, for a scenario that is saved in `folder`."""
    source = source_of(graph)
    path = source.path.parent.resolve() / source.path.name
    radii = [robot.radius or DEFAULT_RADIUS for robot in scenario.robots]
    drivers = {robot.driver for robot in scenario.robots}
    is_whole = bool(source.whole_edges_for) or "vda5050" in drivers
    options = {
        "graph": (source.graph, None),
        "radius": (graph.radius, max(radii, default=DEFAULT_RADIUS)),
        "clearance": (graph.clearance, DEFAULT_CLEARANCE),
        "whole_edges": (graph.whole_edges, is_whole),
        "ignore": (source.ignore, ()),
    }
    name = os.path.relpath(path, folder.resolve()) if folder else str(path)
    return {"file": name} | {key: its for key, (its, usual) in options.items() if its != usual}


def beyond_the_layout(scenario: Scenario, graph: LaneGraph) -> Site:
    """Return the site without what its layout's file says already."""
    site, starts = scenario.site, [robot.start for robot in scenario.robots if robot.start]
    bare, (places, _) = site_on(graph, site.frame), usable_places(site, graph, starts)

    def changed(ours: Mapping[str, Any], its: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in ours.items() if its.get(name) != value}

    def added(ours: tuple[Cell, ...], its: tuple[Cell, ...]) -> tuple[Cell, ...]:
        """The shortest list that reads back in the same order. The layout's places come last."""
        heads = (ours[:count] for count in range(len(ours)))
        return next((h for h in heads if (*h, *(at for at in its if at not in h)) == ours), ours)

    dropped: dict[str, Any] = {name: None for name in places.stations if name not in site.stations}
    return replace(
        site,
        stations=changed(site.stations, places.stations) | dropped,
        parking=added(site.parking, places.parking),
        chargers=added(site.chargers, places.chargers),
        zones=changed(site.zones, bare.zones),
        doors=changed(site.doors, bare.doors),
        kinds=changed(site.kinds, bare.kinds),
        # A lift that the layout lacks is known by its cabins, which only a scenario can list.
        lifts=changed(site.lifts, {n: bare.lifts[n] for n in source_of(graph).lifts}),
    )


def with_names(value: Any, graph: LaneGraph, taken: Collection[str] = ()) -> Any:
    """Replace each cell by its name, or by its position if the name is `taken` by something."""
    match value:
        case tuple((int(), 0)):
            spot = graph.spot(value)
            return (
                [f"{spot.x:f} m", f"{spot.y:f} m", spot.level] if spot.name in taken else spot.name
            )
        case dict():
            return {key: with_names(each, graph, taken) for key, each in value.items()}
        case list():
            return [with_names(each, graph, taken) for each in value]
        case tuple() if not hasattr(value, "_fields"):
            return tuple(with_names(each, graph, taken) for each in value)
    return value
