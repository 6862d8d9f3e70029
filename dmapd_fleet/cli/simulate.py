"""The options and the steps that `run`, `compare` and `size` share."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.output import check_writable
from dmapd_fleet.cli.progress import progress
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.requests import AddRobot
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.core.strategies.base import Strategy
from dmapd_fleet.core.strategies.registry import STRATEGIES, StrategyError, make_strategy
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.files.scenarios.warehouse import files_of, load_site_or_warehouse
from dmapd_fleet.files.text import quoted
from dmapd_fleet.sim.simulation import Simulation, settings_for
from dmapd_fleet.sim.summary import Summary

WORK_LEFT = 1
"""The exit status of a run that ended with orders that cannot be completed."""
DEFAULT_EFFORT = 1.0
MAX_EFFORT = 1000


class DispatchChoice(StrEnum):
    """The values of `--dispatch`."""

    FIFO = "fifo"
    NEAREST = "nearest"


ScenarioArgument = Annotated[
    Path | None,
    typer.Argument(
        metavar="[SCENARIO]",
        help="The scenario or warehouse file. By default, the bundled demo is used.",
        show_default=False,
    ),
]
StrategyOption = Annotated[
    str,
    typer.Option(
        help=f"The planning strategy: {', '.join(STRATEGIES)}, or your own as `module:Class`."
    ),
]
DispatchOption = Annotated[
    DispatchChoice,
    typer.Option(
        help="How the paper's four strategies assign waiting orders. With `fifo`, idle "
        "robots take them by priority, deadline and release time. With `nearest`, a "
        "robot takes the order whose first item is nearest."
    ),
]
EffortOption = Annotated[
    float,
    typer.Option(
        help="How much work `adaptive` spends on improving its plans, from 0 to "
        f"{MAX_EFFORT}. It is not a time limit, so it gives the same result on any "
        "computer."
    ),
]
DelayOption = Annotated[
    float,
    typer.Option(help="The probability that a robot fails to move in a step, from 0 to below 1."),
]
LockstepOption = Annotated[
    bool | None,
    typer.Option(
        "--lockstep/--no-lockstep",
        help="In lockstep, as in the paper, a robot may enter a cell while another leaves "
        "it. Without it, as in a real fleet, the cell must be empty first. By "
        "default, lockstep is used unless the site has `durations` or a robot can be "
        "late, through a delay, a stall, a disconnection, a low speed, a door, or a zone's "
        "limit on speed or on robots.",
        show_default=False,
    ),
]
SeedOption = Annotated[
    int,
    typer.Option(
        help="The seed for random choices. The same scenario, options and seed give the same run."
    ),
]


def chosen_strategy(name: str, dispatch: DispatchChoice, effort: float, seed: int) -> Strategy:
    """Make the strategy that the options ask for, or raise `InputError`."""
    if not 0 <= effort <= MAX_EFFORT:
        raise InputError("--effort", "", f"must be from 0 to {MAX_EFFORT}, not {effort:g}")
    try:
        return make_strategy(name, dispatch=dispatch.value, effort=effort, seed=seed)
    except StrategyError as error:
        raise InputError("--strategy", "", str(error)) from None


def note_ignored_options(
    strategies: Mapping[str, Strategy], dispatch: DispatchChoice, effort: float
) -> None:
    """Say if `--dispatch` or `--effort` was changed though none of the strategies takes it."""
    parameters = [
        parameter
        for each in strategies.values()
        for parameter in inspect.signature(type(each)).parameters.values()
    ]
    changed = {"dispatch": dispatch != DispatchChoice.FIFO, "effort": effort != DEFAULT_EFFORT}
    for option, is_changed in changed.items():
        if is_changed and not any(p.name == option or p.kind is p.VAR_KEYWORD for p in parameters):
            tell(f"note: --{option} has no effect on {', '.join(strategies)}.")


def check_delay(delay: float) -> None:
    if not 0 <= delay < 1:
        raise InputError("--delay", "", f"must be at least 0 and less than 1, not {delay:g}")


def check_rule(scenario: Scenario, delay: float, lockstep: bool | None) -> None:
    for module, site in _sites(scenario).items():
        try:
            settings_for(site, delay, lockstep)
        except ValueError as error:
            raise InputError("--lockstep", module and f"module {module}", str(error)) from None


def _sites(scenario: Scenario) -> dict[str, Scenario]:
    """Return a warehouse's modules by name, or a single site under an empty name."""
    if isinstance(scenario, Warehouse):
        return {name: module.scenario for name, module in scenario.modules.items()}
    return {"": scenario}


def rule_of(lockstep: bool) -> str:
    """Describe the rule of motion, for a summary or a report."""
    if lockstep:
        return "lockstep: a robot may enter a cell as another leaves it"
    return "the token server's: a robot enters a cell only once it is empty"


def floor_of(site: Site) -> str:
    """Give the size of a floor in a few words."""
    if not (graph := site.graph):
        return f"{site.grid.width} x {site.grid.height} cells"
    levels = f" on {len(graph.levels)} levels" * (len(graph.levels) > 1)
    return f"a lane graph of {plural(len(graph.layout.nodes), 'node')}{levels}"


def load_runnable(path: Path, *outputs: Path | None, or_warehouse: bool = False) -> Scenario:
    """Load a scenario, checking that every robot has a start and no output replaces an input."""
    scenario = (load_site_or_warehouse if or_warehouse else load_scenario)(path, tell)
    inputs = files_of(path) if any(each and os.path.exists(each) for each in outputs) else []
    for number, output in enumerate(outputs):
        check_writable(output, *inputs, *outputs[:number])
    _check_playable(path, scenario)
    for module in scenario.modules.values() if isinstance(scenario, Warehouse) else ():
        _check_playable(Path(module.path), module.scenario)
    return scenario


def _check_playable(path: Path, scenario: Scenario) -> None:
    if scenario.site.uses_the_clock and not scenario.start_time:
        raise InputError(path, "start_time", "is needed to simulate a site that has clock times")
    robots = {f"robots[{n}]": robot for n, robot in enumerate(scenario.robots)}
    for n, event in enumerate(scenario.events):
        if isinstance(event.what, AddRobot):
            robots[f"events[{n}]"] = event.what.spec
    for place, robot in robots.items():
        if robot.start is None:
            raise InputError(path, place, f"{quoted(robot.id)} needs a start to be simulated")


def run_with_progress(simulation: Simulation, orders: int, name: str) -> Summary:
    """Run the simulation to its end, showing how many of its orders are complete."""
    with progress(orders, "orders") as report:
        return simulation.run(
            on_step=lambda run: report(run.completed, f"{name}, step {run.now:.0f}")
        )
