"""Reads the Kiva benchmark: a `.map` file with endpoints and robots, and a `.task` file.

The format is that of Ma et al., "Lifelong Multi-Agent Path Finding for Online Pickup and Delivery
Tasks".
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.grid import Cell, Grid
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.core.model.site import Durations, Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.text_maps import grid_from_lines, numbered_lines, unknown_marks
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.scenarios.consistency import document_errors
from dmapd_fleet.files.text import quoted

Line = tuple[int, str]
_HEADER = "rows,columns", "endpoints", "robots", "horizon"
_TASK = "release,pickup,delivery,pickup dwell,delivery dwell"


def load_kiva(map_path: Path, task_path: Path) -> tuple[Scenario, list[Note]]:
    """Load an instance. Each task becomes a one-item order whose station is its delivery cell."""
    grid, endpoints, starts, notes = load_kiva_map(map_path)
    lines, tasks = _load_tasks(task_path, len(endpoints))
    orders = [
        ScriptedOrder(NewOrder(f"o{number}", (endpoints[pickup],), endpoints[delivery]), release)
        for number, (release, pickup, delivery, *_) in enumerate(tasks)
    ]
    site = Site(grid, durations=Durations(*tasks[0][3:]) if tasks else Durations())
    robots = tuple(RobotSpec(f"r{number}", start) for number, start in enumerate(starts))
    scenario = Scenario(site, robots, tuple(orders))
    for error in document_errors(scenario):
        raise InputError(task_path, f"line {lines[int(error.where[1])]}", error.cause)
    return scenario, notes


def _numbers(path: Path, line: Line, names: str) -> list[int]:
    words = re.split(r"[\s,]+", line[1])
    if len(words) != names.count(",") + 1 or not all(re.fullmatch(r"\d{1,9}", w) for w in words):
        cause = f"expected whole numbers for {names.replace(',', ', ')}, not {quoted(line[1])}"
        raise InputError(path, f"line {line[0]}", cause)
    return [int(word) for word in words]


def load_kiva_map(path: Path) -> tuple[Grid, list[Cell], list[Cell], list[Note]]:
    lines = numbered_lines(path)
    header = [_numbers(path, line, names) for line, names in zip(lines, _HEADER, strict=False)]
    rows = lines[len(_HEADER) :]
    floor = [(number, re.sub("[er]", ".", row)) for number, row in rows]
    grid = grid_from_lines(path, floor)
    endpoints, starts = _marked(rows, "e"), _marked(rows, "r")
    found = [grid.height, grid.width], [len(endpoints)], [len(starts)]
    for line, names, stated, counted in zip(lines, _HEADER, header, found, strict=False):
        if stated != counted:
            cause = f"gives {names} as {line[1]}, but the map has {','.join(map(str, counted))}"
            raise InputError(path, f"line {line[0]}", cause)
    if len(starts) > limits.MAX_ROBOTS:
        raise InputError(path, "", f"has more than the limit of {limits.MAX_ROBOTS:,} robots")
    return grid, endpoints, starts, unknown_marks([row for _, row in floor], path)


def _marked(rows: Sequence[Line], mark: str) -> list[Cell]:
    return [(x, y) for y, (_, row) in enumerate(rows) for x, one in enumerate(row) if one == mark]


def _load_tasks(path: Path, endpoints: int) -> tuple[list[int], list[list[int]]]:
    """Return the line number of each task, and the five numbers that each task consists of."""
    first, *lines = numbered_lines(path) or [(1, "")]
    (count,) = _numbers(path, first, "the count of tasks")
    tasks = [_numbers(path, line, _TASK) for line in lines]
    if count != len(tasks):
        cause = f"counts {plural(count, 'task')}, but {plural(len(tasks), 'follows', 'follow')}"
        raise InputError(path, f"line {first[0]}", cause)
    for (number, _), (release, pickup, delivery, *dwells) in zip(lines, tasks, strict=True):
        if max(pickup, delivery) >= endpoints:
            cause = f"the map's endpoints are 0 to {endpoints - 1}, not {max(pickup, delivery)}"
        elif dwells != tasks[0][3:]:
            cause = "dwell times differ from the first task's, and a site has one for all"
        elif release > limits.MAX_STEP or max(dwells) > limits.MAX_DURATION:
            cause = "a time is past the limit"
        else:
            continue
        raise InputError(path, f"line {number}", cause)
    return [number for number, _ in lines], tasks
