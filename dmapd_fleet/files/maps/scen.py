"""Reads a MovingAI `.scen` file, which has a start and a goal on each line, and names its map."""

from __future__ import annotations

import os
import re
from pathlib import Path, PureWindowsPath

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.grid import Cell, Grid, label
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.text_maps import numbered_lines, read_map
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.text import quoted

_VERSION = re.compile(r"version\s+1(\.0)?", re.IGNORECASE)
_ENTRY = re.compile(r"[0-9]+\s+(\S.{0,254}?)" + r"\s+([0-9]{1,9})" * 6 + r"\s+[0-9][0-9.,]*")
_COLUMNS = "bucket, map, width, height, start x, start y, goal x, goal y and length"


def map_of(path: Path) -> Path:
    """Return the map that the file names, by that path or else by its last part alone."""
    name = _entries(path)[0][1]
    named, beside = path.parent / name, path.parent / PureWindowsPath(name).name
    if not (found := next(filter(os.path.isfile, (named, beside)), None)):
        cause = f"its map, {quoted(name)}, is not beside it; give the map first, and then this file"
        raise InputError(path, "", cause)
    return found


def load_scen(path: Path, map_path: Path, count: int | None) -> tuple[Scenario, list[Note]]:
    """Load the first `count` entries, or all.

    Each becomes a robot at its start, and an order of one item from that start to its goal.
    """
    entries, (grid, notes) = _entries(path), read_map(map_path)
    if count and count > len(entries):
        cause = f"has {plural(len(entries), 'entry', 'entries')}, and not {count:,}"
        raise InputError(path, "", cause)
    if len(entries := entries[:count]) > limits.MAX_ROBOTS:
        cause = f"has more than the limit of {limits.MAX_ROBOTS:,} robots; take fewer with --count"
        raise InputError(path, "", cause)
    goals: dict[Cell, Cell] = {}
    for line, name, (width, height, x, y, goal_x, goal_y) in entries:
        if name != entries[0][1]:
            cause = f"names the map {quoted(name)}, and the first entry another"
        elif (width, height) != (grid.width, grid.height):
            size = f"{grid.width} x {grid.height}"
            cause = f"is for a map of {width} x {height} cells, but {map_path.name} has {size}"
        elif (x, y) in goals:
            cause = f"an earlier robot starts in {label((x, y))}; --count {len(goals)} stops before"
        elif not (cause := _fault(grid, (x, y), (goal_x, goal_y))):
            goals[x, y] = goal_x, goal_y
            continue
        raise InputError(path, f"line {line}", cause)
    robots = tuple(RobotSpec(f"r{number}", start) for number, start in enumerate(goals))
    orders = tuple(
        ScriptedOrder(NewOrder(f"o{number}", (start,), goal), 0)
        for number, (start, goal) in enumerate(goals.items())
    )
    return Scenario(Site(grid), robots, orders), notes


def _entries(path: Path) -> list[tuple[int, str, list[int]]]:
    """Return each entry's line number, its map's name, and its six whole numbers."""
    first, *lines = numbered_lines(path) or [(1, "")]
    if not _VERSION.fullmatch(first[1]):
        raise InputError(path, f"line {first[0]}", f"expected 'version 1', not {quoted(first[1])}")
    if not lines:
        raise InputError(path, "", "has no entry")
    entries = []
    for line, text in lines:
        if not (found := _ENTRY.fullmatch(text)):
            raise InputError(path, f"line {line}", f"expected {_COLUMNS}, not {quoted(text)}")
        entries.append((line, found[1], [int(number) for number in found.groups()[1:]]))
    return entries


def _fault(grid: Grid, start: Cell, goal: Cell) -> str:
    for role, cell in ("start", start), ("goal", goal):
        if not grid.is_free(cell):
            fault = "blocked" if grid.contains(cell) else "off the map"
            return f"the {role}, {label(cell)}, is {fault}"
    is_cut_off = grid.region(start) != grid.region(goal)
    return f"no way leads from {label(start)} to {label(goal)}" if is_cut_off else ""
