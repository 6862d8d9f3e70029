"""Reads a problem of the League of Robot Runners: a JSON file, which names a map and two lists.

The formats are those of the League's Start-Kit of 2024 and of 2026.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.grid import Cell, Grid, label
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.core.model.site import Durations, Site
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.text_maps import numbered_lines, read_map
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.other_formats import refuse_layout
from dmapd_fleet.files.text import quoted, read_text, unknown

MAX_OPEN_TASKS = 1_000_000

_NUMBER = re.compile(r"[0-9]{1,9}")


class _ProblemFile(BaseModel, strict=True):
    map_file: str = Field(alias="mapFile")
    agent_file: str = Field(alias="agentFile")
    task_file: str = Field(alias="taskFile")
    team_size: Annotated[int, Field(alias="teamSize", ge=1, le=limits.MAX_ROBOTS)]
    reveal: Annotated[float, Field(alias="numTasksReveal", gt=0, le=MAX_OPEN_TASKS)] = 1
    delays: Any = Field(None, alias="delayConfig")
    strategy_of_2023: Any = Field(None, alias="taskAssignmentStrategy")


@dataclass(frozen=True)
class Problem:
    """A floor, the robots' starts, and a list of tasks, each of which is a list of errands."""

    grid: Grid
    starts: Sequence[Cell]
    tasks: Sequence[Sequence[Cell]]
    open_tasks: int
    """This many tasks are known at any time."""
    has_delays: bool = False
    """The problem is one of 2026, in which robots are delayed at random."""
    files: Sequence[Path] = ()
    """The map, the agent file and the task file."""

    @property
    def robots(self) -> tuple[RobotSpec, ...]:
        return tuple(RobotSpec(f"r{number}", start) for number, start in enumerate(self.starts))

    def order(self, number: int) -> NewOrder:
        """Return a task as an order, whose station is the last errand. The list of tasks repeats.

        An order needs an item, so a task of one errand is picked and delivered in one cell.
        """
        *items, station = self.tasks[number % len(self.tasks)]
        return NewOrder(f"t{number}", tuple(items) or (station,), station, in_order=len(items) > 1)

    def scenario(self, tasks: int) -> Scenario:
        """Return a scenario in which this many tasks are all placed at step 0."""
        orders = tuple(ScriptedOrder(self.order(number), 0) for number in range(tasks))
        return Scenario(Site(self.grid, durations=Durations(turn=1)), self.robots, orders)


def load_problem(path: Path) -> tuple[Problem, list[Note]]:
    """Read a problem and the files that it names, or raise `InputError`."""
    given = _problem_file(path)
    files = [path.parent / name for name in (given.map_file, given.agent_file, given.task_file)]
    grid, notes = read_map(files[0])
    starts = _starts(files[1], grid, given.team_size)
    # The Start-Kit multiplies in single precision.
    open_tasks = int(np.float32(given.reveal) * np.float32(given.team_size))
    if not 1 <= open_tasks <= MAX_OPEN_TASKS:
        cause = f"opens {open_tasks:,} tasks at a time, and must open 1 to {MAX_OPEN_TASKS:,}"
        raise InputError(path, "numTasksReveal", cause)
    tasks = _tasks(files[2], grid, starts)
    return Problem(grid, starts, tasks, open_tasks, given.delays is not None, files), notes


def _problem_file(path: Path) -> _ProblemFile:
    text = read_text(path)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(path, f"line {error.lineno}", f"is not JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(path, "", "is nested too deeply, or has too long a number") from None
    refuse_layout(path, content)
    if not isinstance(content, dict) or "mapFile" not in content:
        raise InputError(path, "", "is not a League problem: it has no key 'mapFile'")
    # The Start-Kit has keys that are not needed here, so only a misspelt one is refused.
    key = "numTasksReveal"
    if key not in content and (near := get_close_matches(key, content, n=1, cutoff=0.8)):
        raise InputError(path, "", unknown("key", near[0], [key]))
    try:
        given = _ProblemFile.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        cause = "this key is missing" if first["type"] == "missing" else first["msg"].lower()
        raise InputError(path, ".".join(map(str, first["loc"])), cause) from None
    if given.strategy_of_2023 is not None:
        cause = "this is a problem of 2023, and only those of 2024 and 2026 can be read"
        raise InputError(path, "taskAssignmentStrategy", cause)
    return given


def _starts(path: Path, grid: Grid, team_size: int) -> list[Cell]:
    entries = _entries(path, grid, "robot")
    if len(entries) < team_size:
        cause = f"has {plural(len(entries), 'start')}, but the problem's teamSize is {team_size:,}"
        raise InputError(path, "", cause)
    lines: dict[Cell, int] = {}
    for line, (start, *others) in entries[:team_size]:
        if others:
            raise InputError(path, f"line {line}", "a robot's start is one number")
        if lines.setdefault(start, line) != line:
            cause = f"the robot of line {lines[start]} starts in {label(start)} too"
            raise InputError(path, f"line {line}", cause)
    return list(lines)


def _tasks(path: Path, grid: Grid, starts: Sequence[Cell]) -> list[list[Cell]]:
    entries = _entries(path, grid, "task")
    if not entries:
        raise InputError(path, "", "has no task")
    regions = {cell: grid.region(cell) for cell in {c for _, cells in entries for c in cells}}
    served = set(map(grid.region, starts))
    for line, errands in entries:
        if len(errands) > limits.MAX_ITEMS:
            raise InputError(path, f"line {line}", f"has more than {limits.MAX_ITEMS} errands")
        if len(own := set(map(regions.__getitem__, errands))) > 1 or not own <= served:
            raise InputError(path, f"line {line}", "no robot can reach all of this task's errands")
    return [errands for _, errands in entries]


def _entries(path: Path, grid: Grid, noun: str) -> list[tuple[int, list[Cell]]]:
    """Return the number and the cells of each line that follows the comments and the count."""
    # A spreadsheet pads the shorter lines with commas.
    rows = [(at, text.rstrip(",")) for at, text in numbered_lines(path) if text[0] != "#"]
    first, *lines = [row for row in rows if row[1]] or [(1, "")]
    if not _NUMBER.fullmatch(first[1]):
        cause = f"expected the number of {noun}s, not {quoted(first[1])}"
        raise InputError(path, f"line {first[0]}", cause)
    if int(first[1]) != len(lines):
        follow = plural(len(lines), "follows", "follow")
        cause = f"counts {plural(int(first[1]), noun)}, but {follow}"
        raise InputError(path, f"line {first[0]}", cause)
    known: dict[str, Cell] = {}

    def cell(word: str, line: int) -> Cell:
        return known.get(word) or known.setdefault(word, _cell(path, line, word.strip(), grid))

    return [(at, [cell(word, at) for word in text.split(",")]) for at, text in lines]


def _cell(path: Path, line: int, word: str, grid: Grid) -> Cell:
    if not _NUMBER.fullmatch(word):
        cause = f"expected a cell as a whole number, width * row + column, not {quoted(word)}"
        raise InputError(path, f"line {line}", cause)
    y, x = divmod(int(word), grid.width)
    if not grid.is_free((x, y)):
        fault = "blocked" if y < grid.height else f"off the {grid.width} x {grid.height} map"
        raise InputError(path, f"line {line}", f"cell {word}, which is {label((x, y))}, is {fault}")
    return x, y
