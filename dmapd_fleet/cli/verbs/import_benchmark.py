"""The part of `dmapd import` that reads benchmarks: Kiva's, the League's and MovingAI's."""

from __future__ import annotations

from pathlib import Path

from dmapd_fleet.cli.output import check_writable, write_file
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.kiva import load_kiva
from dmapd_fleet.files.maps.league import load_problem
from dmapd_fleet.files.maps.scen import load_scen, map_of
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.scenarios.writer import dump_scenario
from dmapd_fleet.files.text import read_text

COUNT_IS_FOR = "--count is for League problems and .scen files"


def is_benchmark(first: Path, second: Path | None) -> bool:
    """Tell a benchmark from a Nav2 map, which is one file, and may be written as JSON."""
    if second or _is_scen(first):
        return True
    return first.suffix.lower() == ".json" and '"image"' not in read_text(first)


def import_benchmark(
    first: Path, second: Path | None, count: int | None, output: Path | None
) -> None:
    """Write the scenario of a League problem, a `.scen` file and its map, or a Kiva instance."""
    if second and _is_scen(first):
        first, second = second, first
    if _is_scen(scen := second or first):
        map_file = first if second else map_of(scen)
        check_writable(output, map_file)
        scenario, notes = load_scen(scen, map_file, count)
    elif first.suffix.lower() == ".json":
        if second:
            raise InputError(second, "", "a League problem names its own files, so give it alone")
        scenario, notes = _league(first, count, output)
    elif count:
        raise InputError(first, "", COUNT_IS_FOR)
    else:
        assert second
        scenario, notes = load_kiva(first, second)
    tell(*notes)
    names = " and ".join(each.name for each in (first, second) if each)
    write_file(output, dump_scenario(scenario, f"Imported from {names}."))


def _is_scen(path: Path) -> bool:
    return path.suffix.lower() == ".scen"


def _league(path: Path, count: int | None, output: Path | None) -> tuple[Scenario, list[Note]]:
    problem, notes = load_problem(path)
    check_writable(output, *problem.files)
    if count is None and problem.open_tasks < len(problem.tasks):
        taken = f"the first {plural(problem.open_tasks, 'task')} of {len(problem.tasks):,}"
        notes.append(Note(path, f"imported {taken}, as many as are open at once; see --count"))
    if problem.has_delays:
        notes.append(Note(path, "a scenario has no random delays; run it with --delay"))
    return problem.scenario(count or problem.open_tasks), notes
