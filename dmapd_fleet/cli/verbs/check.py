"""`dmapd check`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.bringup.program import BAD_INPUT
from dmapd_fleet.cli.output import console
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.cli.simulate import floor_of
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.drivers.preflight import bad_options, shared_vehicles
from dmapd_fleet.drivers.registry import driver_names
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import Inspection, inspect_scenario
from dmapd_fleet.files.scenarios.warehouse import (
    is_warehouse,
    load_site_or_warehouse,
    read_warehouse,
)
from dmapd_fleet.files.scenarios.warehouse_parts import as_site, module_files
from dmapd_fleet.files.text import unknown
from dmapd_fleet.files.traces.reader import load_trace, load_warehouse_trace
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.finding import Finding
from dmapd_fleet.sim.judge import IllegalTrace, judge
from dmapd_fleet.sim.judge.warehouse import judge_warehouse
from dmapd_fleet.sim.rule_survey import survey_rules
from dmapd_fleet.sim.survey import survey
from dmapd_fleet.sim.warehouse_survey import survey_warehouse

FOUND_FAULT = 1
_LISTED = 100


def check(
    scenario: Annotated[Path, typer.Argument(help="The site, scenario or warehouse file.")],
    trace: Annotated[
        Path | None,
        typer.Option(help="Check this trace of a run of the scenario, instead of the site."),
    ] = None,
    only_motion: Annotated[
        bool,
        typer.Option(
            "--only-motion",
            help="Check only the trace's moves. Use this for a run that was cut short, or was "
            "sent orders that the scenario does not hold.",
        ),
    ] = False,
) -> None:
    """Check a site for problems, or check that a run was legal.

    For a site, it lists up to 100 errors and 100 warnings. It warns of unknown map characters,
    unreachable cells, resting places that block an aisle or a dispenser, robots with under 10 cm of
    clearance in a cell, missing or misconfigured drivers, places beyond a battery's range, kinds
    that no robot has, and zones that cut something off or leave no room to rest. What a door cuts
    off, or a zone that is not always on, is only noted. On a lane graph, it warns of work that
    is out of reach or in a one-way trap, robots that start cut off, and lanes with no room to pass.

    A run is judged by code that the planner does not use. It is legal if no robot jumps, collides,
    drives against a lane, enters a closed cell, moves while stalled or paused, or breaks a rule of
    the floor, and every item is picked once, after it was ordered, and brought to its station.

    Exits with 0 if nothing is wrong, 1 for warnings or an illegal run, and 2 for errors.
    """
    if only_motion and not trace:
        raise InputError("--only-motion", "", "needs --trace")
    if trace:
        raise typer.Exit(_check_run(scenario, trace, only_motion))
    file = YamlFile(scenario)
    raise typer.Exit(_check_warehouse(file) if is_warehouse(file) else _check_site(file))


def _check_site(file: YamlFile) -> int:
    path, inspection = file.path, _inspect(file)
    if status := _print_faults(inspection.errors(), _warnings(path, inspection)):
        return status
    scenario = inspection.scenario
    site = scenario.site
    floor = f"{floor_of(site)} of {site.frame.cell_size:g} m"
    if graph := site.graph:
        floor = f"It is {floor_of(site)}, for robots with a radius of up to {graph.radius:g} m"
    console().print(
        f"{path}: nothing is wrong. {floor}; stations: {len(site.stations)}, "
        f"SKUs: {len(site.skus)}, robots: {len(scenario.robots)}, orders: {len(scenario.orders)}."
    )
    return 0


def _check_warehouse(file: YamlFile) -> int:
    """Check each module as a site and, if they have no errors, the warehouse that joins them."""
    sites = {path: _inspect(YamlFile(path)) for path in dict.fromkeys(module_files(file).values())}
    warnings = chain(*(_warnings(path, each) for path, each in sites.items()))
    errors = [error for each in sites.values() for error in islice(each.errors(), _LISTED + 1)]
    if errors := errors or list(islice(_inspect(as_site(file)).errors(), _LISTED + 1)):
        return _print_faults(errors, warnings)
    warehouse = read_warehouse(file)
    findings = (f"{file.path}: {each.place}: {each.cause}" for each in survey_warehouse(warehouse))
    if status := _print_faults((), chain(findings, warnings)):
        return status
    robots = sum(len(module.scenario.robots) for module in warehouse.modules.values())
    console().print(
        f"{file.path}: nothing is wrong. Modules: {len(warehouse.modules)}, slots: "
        f"{warehouse.slots or 'no limit'}, SKUs: {len(warehouse.site.skus)}, robots: {robots}, "
        f"orders: {len(warehouse.orders)}."
    )
    return 0


def _inspect(file: YamlFile) -> Inspection:
    inspection = inspect_scenario(file)
    tell(*(note for note in inspection.notes if not note.is_warning))
    notes = islice(survey_rules(inspection.scenario).notes, _LISTED)
    tell(*(f"note: {file.path}: {note.place}: {note.cause}" for note in notes))
    return inspection


def _warnings(path: Path, inspection: Inspection) -> Iterator[str]:
    scenario = inspection.scenario
    yield from (f"{note.source}: {note.text}" for note in inspection.notes if note.is_warning)
    for error in chain(
        bad_options(scenario.robots, scenario.site), shared_vehicles(scenario.robots)
    ):
        yield f"{path}: {error}"
    for finding in chain(_unknown_drivers(scenario), survey(scenario)):
        yield f"{path}: {finding.place}: {finding.cause}"


def _print_faults(errors: Iterable[InputError], warnings: Iterator[str]) -> int:
    """Print the errors and then the warnings, and return the exit status that they call for."""
    has_errors = _print_some("error", map(str, errors), "red")
    has_warnings = _print_some("warning", warnings, "yellow")
    return BAD_INPUT if has_errors else FOUND_FAULT if has_warnings else 0


def _print_some(kind: str, messages: Iterator[str], colour: str) -> bool:
    out, listed = console(), list(islice(messages, _LISTED))
    for message in listed:
        out.print(f"{kind}: {message}", style=colour, soft_wrap=True)
    if next(messages, None):
        out.print(f"Only the first {_LISTED} {kind}s are listed.")
    return bool(listed)


def _unknown_drivers(scenario: Scenario) -> Iterator[Finding]:
    installed = driver_names()
    for robot in scenario.robots:
        if robot.driver and robot.driver not in installed:
            yield Finding(f"robot {robot.id}", unknown("driver", robot.driver, installed))


def _check_run(path: Path, trace: Path, only_motion: bool) -> int:
    scenario = load_site_or_warehouse(path, tell)
    try:
        if isinstance(scenario, Warehouse):
            verdict = judge_warehouse(
                scenario, load_warehouse_trace(trace), only_motion=only_motion
            )
        else:
            verdict = judge(scenario, load_trace(trace), only_motion=only_motion)
    except IllegalTrace as fault:
        print(f"{trace}: illegal: {fault}")
        if not only_motion:
            print("A run that left work undone can be judged with --only-motion.", file=sys.stderr)
        return FOUND_FAULT
    figures = (
        f", {plural(verdict.orders, 'order')} complete, {verdict.late} late, "
        f"mean flowtime {verdict.mean_flowtime:.2f}, makespan {verdict.makespan:g}"
    )
    print(f"{trace}: legal: {plural(verdict.moves, 'move')}{'' if only_motion else figures}")
    return 0
