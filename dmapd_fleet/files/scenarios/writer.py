"""Writes the scenarios that `dmapd generate`, `dmapd import` and the benchmarks make."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import is_dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Any

from dmapd_fleet.core.model.fields import own_fields
from dmapd_fleet.core.model.floor_rules import Door, Kind, Lift, Zone
from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.hours import Period
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.requests import TIME_FIELDS
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario, ScriptedEvent, ScriptedOrder, Stall
from dmapd_fleet.core.model.site import Dispenser, Durations, Site
from dmapd_fleet.files.layouts.site import source_of
from dmapd_fleet.files.scenarios.graph_sections import beyond_the_layout, map_entry, with_names
from dmapd_fleet.files.scenarios.schema import FORMAT

_BARE = re.compile(r"(?!(?i:y|n|yes|no|on|off|true|false|null|nan)$)[A-Za-z][\w.-]*", re.ASCII)
_LENGTH = re.compile(r"-?[0-9.]+ m")


def dump_scenario(scenario: Scenario, title: str = "", folder: Path | None = None) -> str:
    """Write a scenario as YAML that loads back the same, with one robot or order on each line.

    A layout is named by its path from `folder`, in which the text will be saved, or else in full.
    """
    site, graph = scenario.site, scenario.site.graph
    if graph:
        site = beyond_the_layout(scenario, graph)
    wrong_way = [] if graph else sorted(site.grid.wrong_way)
    sections: dict[str, Any] = {
        "top_speed": graph.top_speed if graph else None,
        "step_seconds": None if scenario.step_seconds == 1 else scenario.step_seconds,
        "start_time": scenario.start_time,
        "time_zone": scenario.time_zone and str(scenario.time_zone),
        "frame": None if site.frame == Frame() else site.frame,
        "one_way": [{"from": start, "to": end} for end, start in wrong_way],
        "durations": None if site.durations == Durations() else site.durations,
        "stations": dict(site.stations),
        "station_hours": dict(site.station_hours),
        "parking": site.parking,
        "chargers": site.chargers,
        "battery": site.battery,
        "skus": {sku: dispenser_entries(places) for sku, places in site.skus.items()},
        "refill_crew": scenario.refill_crew,
        "vans": dict(site.vans),
        "zones": {name: zone_entry(zone) for name, zone in site.zones.items()},
        "doors": {name: _fixture(door, site) for name, door in site.doors.items()},
        "lifts": {name: _fixture(lift, site) for name, lift in site.lifts.items()},
        "kinds": {n: {**its.settings, **_if_any(skus=its.skus)} for n, its in site.kinds.items()},
        "robots": [_robot_entry(robot, site) for robot in scenario.robots],
        "orders": [order_entry(order) for order in scenario.orders],
        "events": [_stall(event) for event in scenario.events],
    }
    lines = [*(f"# {line}" for line in title.splitlines()), f"format: {FORMAT}"]
    if graph:
        lines.append(f"map: {flow(map_entry(scenario, graph, folder))}")
        sections = _on_graph(sections, scenario.site, graph)
    else:
        lines += _map(site.grid)
    for key, value in sections.items():
        lines += section(key, value) if value else ()
    return "\n".join(lines) + "\n"


def _on_graph(sections: dict[str, Any], site: Site, graph: LaneGraph) -> dict[str, Any]:
    named: dict[str, Any] = with_names(sections, graph)
    for order, written in zip(sections["orders"], named["orders"], strict=True):
        order["additions"] = list(map(given, order.get("additions", ())))
        for key, taken in (
            ("items", site.skus),
            ("additions", site.skus),
            ("station", site.stations),
        ):
            if key in written:
                written[key] = with_names(order[key], graph, taken)
    is_usual = site.frame.frame_id == source_of(graph).frame_id
    named["frame"] = None if is_usual else {"frame_id": site.frame.frame_id}
    # A bare name under this key would be read as the name of a sheet.
    if isinstance(place := named["skus"].get("file"), str):
        named["skus"]["file"] = [place]
    return named


def _fixture(fixture: Door | Lift, site: Site) -> dict[str, Any]:
    """A layout's door or lift may have a default protocol of its own, so that is always given."""
    entry = given(fixture) | ({"protocol": fixture.protocol} if site.graph else {})
    return entry | ({"cabins": list(fixture.cabins.values())} if isinstance(fixture, Lift) else {})


def _map(grid: Grid) -> list[str]:
    if grid.free.all():
        return [f"map: {{width: {grid.width}, height: {grid.height}}}"]
    return list(section("map", {"rows": grid.rows()}))


def section(key: str, value: Any) -> Iterator[str]:
    """Yield the lines of one top-level key, with a line for each entry of a list or a dict."""
    if key == "map" and "rows" in value:
        yield from ("map:", "  rows:", *(f'    - "{row}"' for row in value["rows"]))
    elif isinstance(value, list):
        yield from (f"{key}:", *(f"  - {flow(entry)}" for entry in value))
    elif isinstance(value, dict):
        yield from (f"{key}:", *(f"  {flow(name)}: {flow(at)}" for name, at in value.items()))
    else:
        yield f"{key}: {flow(value)}"


def dispenser_entries(places: Sequence[Dispenser]) -> Any:
    """Return a SKU's dispensers in the shortest form that a scenario file allows."""
    written = [place.cell if place.quantity is None else given(place) for place in places]
    return written[0] if len(written) == 1 else written


def zone_entry(zone: Zone) -> dict[str, Any]:
    """Return a zone as the mapping that a scenario file has for it."""
    entry = given(zone) | _if_any(hours=zone.hours and zone.hours.open)
    has_rule = entry.keys() & {"speed", "max_robots", "barred", "keep_clear"}
    return entry if has_rule else entry | {"speed": 1}


def _robot_entry(robot: RobotSpec, site: Site) -> dict[str, Any]:
    shared = site.kinds.get(robot.kind, Kind()).settings
    own = given(robot) | {name: getattr(robot, name) for name in shared}
    return {name: value for name, value in own.items() if value != shared.get(name)}


def _if_any(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}


def order_entry(order: ScriptedOrder) -> dict[str, Any]:
    """Return an order as the mapping that a scenario file has for it."""
    request, script = given(order.request), given(order)
    del script["request"]
    request |= {term: request.pop(field) for term, field in TIME_FIELDS.items() if field in request}
    return {"id": request.pop("order"), **request, **script}


def _stall(event: ScriptedEvent) -> dict[str, Any]:
    if not isinstance(event.what, Stall):
        raise ValueError("of a scenario's events, only stalls can be written")
    return {"at": event.at, "stall": event.what.robot, "steps": event.what.steps}


def given(record: Any) -> dict[str, Any]:
    """Return those fields of a dataclass whose values differ from their defaults."""
    values = ((each, getattr(record, each.name)) for each in own_fields(type(record)))
    return {each.name: value for each, value in values if value != each.default}


def flow(value: Any) -> str:
    """Write a value in YAML's flow style, on one line."""
    if isinstance(value, Period):
        return flow({"from": value.start, "to": value.end})
    if is_dataclass(value):
        return flow(given(value))
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(v)}" for key, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, datetime):
        return flow(value.isoformat())
    if isinstance(value, time):
        return flow(f"{value:%H:%M:%S}".removesuffix(":00"))
    if isinstance(value, str) and (_BARE.fullmatch(value) or _LENGTH.fullmatch(value)):
        return value
    return json.dumps(value, ensure_ascii=False)
