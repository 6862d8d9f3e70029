"""`dmapd bench league`."""

from __future__ import annotations

import json
import resource
from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

from dmapd_fleet.cli.output import check_writable, write_file
from dmapd_fleet.cli.progress import progress
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.cli.simulate import (
    DEFAULT_EFFORT,
    DispatchChoice,
    EffortOption,
    SeedOption,
    StrategyOption,
    chosen_strategy,
    note_ignored_options,
)
from dmapd_fleet.core.strategies import DEFAULT_STRATEGY
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.maps.league import load_problem
from dmapd_fleet.sim.league import LeagueRun

MAX_STEPS = 1_000_000


def league(
    problem_file: Annotated[
        Path, typer.Argument(metavar="PROBLEM", help="The JSON file of a League problem of 2024.")
    ],
    steps: Annotated[int, typer.Option(min=1, max=MAX_STEPS, help="The number of steps to play.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The file in which to write the run, in the Start-Kit's format."
        ),
    ] = None,
    strategy: StrategyOption = DEFAULT_STRATEGY,
    effort: EffortOption = DEFAULT_EFFORT,
    seed: SeedOption = 0,
) -> None:
    """Play a problem of the League of Robot Runners, under its rule of 2024.

    Robots move in lockstep and start facing east. A quarter turn takes a step, a robot finishes at
    most one errand in a step, and each finished task reveals the next. The planner is not told when
    the run ends. Its work is limited by `--effort`, and not to the League's second a step, so
    compare the times that are printed with that limit.
    """
    problem, notes = load_problem(problem_file)
    tell(*notes)
    if problem.has_delays:
        cause = "only the rule of 2024 can be played; dmapd import reads this problem of 2026"
        raise InputError(problem_file, "delayConfig", cause)
    check_writable(output, problem_file, *problem.files)
    planner = chosen_strategy(strategy, DispatchChoice.FIFO, effort, seed)
    note_ignored_options({strategy: planner}, DispatchChoice.FIFO, effort)
    run = LeagueRun(problem, planner, seed)
    with progress(steps, "steps") as report:
        for step in range(1, steps + 1):
            run.step()
            report(step, f"{run.finished:,} tasks finished")
    if output:
        write_file(output, json.dumps(run.output()) + "\n")
    first, *later = run.seconds
    print(f"Tasks finished  {run.finished}")
    print(f"First step      {first:.3f} s")
    if later:
        print(f"Later steps     {fmean(later):.3f} s on average, {max(later):.3f} s at worst")
    print(f"Peak memory     {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB")
