"""`dmapd compare`."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated

import typer
from joblib import delayed

from dmapd_fleet.cli import simulate
from dmapd_fleet.cli.output import print_problems, write_file
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.cli.progress import progress
from dmapd_fleet.cli.verbs import compare_output as output
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.strategies.registry import STRATEGIES
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import default_scenario_path
from dmapd_fleet.sim.comparison import Instance, Outcome
from dmapd_fleet.sim.simulation import Simulation
from dmapd_fleet.sim.workers import workers

MAX_SEEDS = 10_000


@dataclass(frozen=True)
class _Options:
    """The options that all runs share."""

    dispatch: simulate.DispatchChoice
    effort: float
    delay: float
    lockstep: bool | None

    def simulation(self, scenario: Scenario, name: str, seed: int) -> Simulation:
        """Set up one run, with a strategy object of its own."""
        planner = simulate.chosen_strategy(name, self.dispatch, self.effort, seed)
        return Simulation(
            scenario, planner, delay=self.delay, seed=seed, trace=False, lockstep=self.lockstep
        )


def compare(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[SCENARIO]...",
            help="The scenario files. By default, the bundled demo is used.",
            show_default=False,
        ),
    ] = None,
    strategy: Annotated[
        list[str] | None,
        typer.Option(
            help="A strategy to run, by its name or as `module:Class`. Repeat the option for "
            "each. By default, all bundled strategies are run."
        ),
    ] = None,
    dispatch: simulate.DispatchOption = simulate.DispatchChoice.FIFO,
    effort: simulate.EffortOption = simulate.DEFAULT_EFFORT,
    delay: simulate.DelayOption = 0.0,
    lockstep: simulate.LockstepOption = None,
    seed: simulate.SeedOption = 0,
    seeds: Annotated[
        int | None,
        typer.Option(
            min=1, max=MAX_SEEDS, help="Run each file with this many seeds, from `--seed` upwards."
        ),
    ] = None,
    jobs: JobsOption = None,
    csv: Annotated[
        Path | None, typer.Option(help="Write a row for each run to this CSV file.")
    ] = None,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json",
            help="Print one JSON object, with each strategy's summary under its name. With "
            "several files or `--seeds`, it holds the statistics and every run instead.",
        ),
    ] = False,
) -> None:
    """Compare strategies on the same scenarios and seeds.

    Each strategy is compared with the first, where both completed the same orders. With one file
    and no `--seeds`, the strategies run in turn, and a `*` marks a time that leaves out undelivered
    orders.

    With several files or `--seeds`, the runs are made in parallel. The tables then give each
    figure's mean, median and worst, and a paired 95% confidence interval of its difference from the
    first strategy's. A run that leaves an order incomplete has no flowtime or makespan there, and a
    `*` marks each number that lacks such a run.

    Exits with 1 if any run leaves an order incomplete.
    """
    names = list(dict.fromkeys(strategy or STRATEGIES))
    planners = {name: simulate.chosen_strategy(name, dispatch, effort, seed) for name in names}
    simulate.check_delay(delay)
    paths, options = files or [default_scenario_path()], _Options(dispatch, effort, delay, lockstep)
    scenarios = _load(paths, options, csv)
    simulate.note_ignored_options(planners, dispatch, effort)
    instances = [Instance(*each) for each in product(scenarios, range(seed, seed + (seeds or 1)))]
    if is_single := len(paths) == 1 and seeds is None:
        (only,) = instances
        outcomes = {name: _run_here(scenarios[only.file], name, seed, options) for name in names}
        results: output.Results = {name: {only: outcome} for name, outcome in outcomes.items()}
    else:
        results = _run_in_parallel(scenarios, names, instances, options, jobs)
    if csv:
        write_file(csv, output.as_csv(results))
    if is_single and as_json:
        print(json.dumps({name: each.summary.to_dict() for name, each in outcomes.items()}))
    elif is_single:
        output.print_one_run_each(outcomes)
    elif as_json:
        print(json.dumps(output.as_data(results)))
    else:
        output.print_statistics(results)
    _exit_if_stuck(results, is_single)


def _load(paths: Sequence[Path], options: _Options, csv: Path | None) -> dict[str, Scenario]:
    """Load and check every file before any run. A file that is named twice counts once."""
    scenarios = {}
    for path in {os.path.realpath(each): each for each in paths}.values():
        scenarios[str(path)] = scenario = simulate.load_runnable(path, csv)
        try:
            simulate.check_rule(scenario, options.delay, options.lockstep)
        except InputError as error:
            raise InputError(error.source, str(path) if paths[1:] else "", error.cause) from None
    return scenarios


def _run_here(scenario: Scenario, name: str, seed: int, options: _Options) -> Outcome:
    simulation = options.simulation(scenario, name, seed)
    simulate.run_with_progress(simulation, len(scenario.orders), name)
    return Outcome.of(simulation)


def _run_in_parallel(
    scenarios: Mapping[str, Scenario],
    names: Sequence[str],
    instances: Sequence[Instance],
    options: _Options,
    jobs: int | None,
) -> output.Results:
    trials = list(product(instances, names))
    calls = (delayed(_run)(scenarios[each.file], name, each, options) for each, name in trials)
    results: dict[str, dict[Instance, Outcome]] = {name: {} for name in names}
    # After Ctrl-C or an exception, joblib would warn of the runs that it dropped.
    warnings.filterwarnings("ignore", module="joblib")
    with workers(jobs) as pool, progress(len(trials), "runs") as report:
        for done, ((instance, name), outcome) in enumerate(zip(trials, pool(calls), strict=True)):
            results[name][instance] = outcome
            report(done + 1, _label(name, instance))
    return results


def _run(scenario: Scenario, name: str, instance: Instance, options: _Options) -> Outcome:
    try:
        simulation = options.simulation(scenario, name, instance.seed)
        simulation.run()
    except Exception as error:
        error.add_note(f"The run was {_label(name, instance)}.")
        raise
    return Outcome.of(simulation)


def _label(name: str, instance: Instance) -> str:
    return f"{name} on {instance.file} with seed {instance.seed}"


def _exit_if_stuck(results: output.Results, is_single: bool) -> None:
    problems = []
    for name, instance, summary in output.each_run(results):
        if summary.stuck:
            order, reason = next(iter(summary.stuck.items()))
            run = name if is_single else _label(name, instance)
            problems.append(f"{run} left {len(summary.stuck)} stuck, such as {order}: {reason}")
    if problems:
        print_problems(problems, stderr=True)
        raise typer.Exit(simulate.WORK_LEFT)
