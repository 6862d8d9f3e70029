"""The part of `dmapd generate` that puts random robots and work on a lane graph."""

from __future__ import annotations

from pathlib import Path

from dmapd_fleet.cli.output import check_writable, write_file
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.layouts.formats import is_layout, is_xml
from dmapd_fleet.files.scenarios.editing.edit import Edit
from dmapd_fleet.files.scenarios.editing.site_file import moved
from dmapd_fleet.files.scenarios.editing.site_text import edited
from dmapd_fleet.files.scenarios.reader import files_of, inspect_scenario, read_scenario
from dmapd_fleet.files.scenarios.schema import FORMAT
from dmapd_fleet.files.scenarios.writer import flow, given, order_entry
from dmapd_fleet.files.text import read_bytes
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.generators.lanes import generate_on_lanes
from dmapd_fleet.sim.generators.scenarios import Recipe


def lane_site(path: Path, graph: int | None, radius: float | None) -> YamlFile | None:
    """Return the scenario that `--map` names or that its layout makes, or None for a grid's map."""
    options = {"graph": graph, "radius": radius}
    options = {key: value for key, value in options.items() if value is not None}
    if is_layout(path) and not _is_scenario(path):
        return YamlFile(path, f"format: {FORMAT}\nmap: {flow({'file': path.name, **options})}\n")
    for option in options:
        raise InputError(f"--{option}", "", f"is for a layout's file, and {path.name} is not one")
    return YamlFile(path) if is_layout(path) else None


def _is_scenario(path: Path) -> bool:
    content = None if is_xml(read_bytes(path)) else YamlFile(path).content
    return isinstance(content, dict) and "map" in content


def write_on_lanes(
    file: YamlFile, recipe: Recipe, seed: int, command: str, output: Path | None
) -> None:
    """Write the scenario with new robots and orders, and with the stations and SKUs they need."""
    inspection = inspect_scenario(file)
    before = inspection.scenario
    if not before.site.graph:
        cause = "has no lane graph; leave out --map to add orders to a site on a grid"
        raise InputError(file.path, "", cause)
    check_writable(output, *(files_of(file.path) if _is_scenario(file.path) else ()))
    tell(*inspection.notes)
    if before.events:
        raise InputError(file.path, "events", "may name what is replaced; delete them first")
    try:
        made = generate_on_lanes(before, recipe, seed)
    except ValueError as error:
        raise InputError(file.path, "", str(error)) from None
    site, label = made.site, made.site.grid.label
    robots = [given(robot) | {"start": label(robot.start)} for robot in made.robots if robot.start]
    edits = {
        "robots": Edit(None, robots),
        "orders": Edit(None, list(map(order_entry, made.orders))),
    }
    added = {
        "stations": {
            n: label(at) for n, at in site.stations.items() if n not in before.site.stations
        },
        "skus": {
            n: label(its[0].cell) for n, its in site.skus.items() if n not in before.site.skus
        },
    }
    for key in filter(added.get, added):
        own = file.content.get(key) or {}
        if not isinstance(own, dict) or "file" in own:
            raise InputError(file.path, key, "are in a sheet, to which none can be added")
        edits[key] = Edit(own or None, own | added[key])
    edits = {key: edits[key] for key in ("stations", "skus", "robots", "orders") if key in edits}
    text = f"# {' '.join(command.splitlines())}\n" + moved(
        YamlFile(file.path, edited(file, edits)), output
    )
    read_scenario(YamlFile(output or file.path.name, text))
    write_file(output, text)
    stations = plural(len({order.request.station for order in made.orders}), "station")
    robots_and_skus = f"{plural(len(robots), 'robot')}, {plural(len(site.skus), 'SKU')}"
    tell(f"{robots_and_skus}, and {plural(len(made.orders), 'order')} for {stations}.")
