"""Lane graphs, against the locking of whole edges: python -m benchmarks.lanes --help"""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from time import process_time
from typing import Annotated, NamedTuple

import typer
from joblib import delayed

from benchmarks.edge_locking import EdgeLocking, Gridlock
from benchmarks.runs import FirstSeedOption, SeedsOption, header, row
from dmapd_fleet import IllegalTrace, RobotSpec, Scenario, Simulation, judge
from dmapd_fleet.cli.pool import JobsOption
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.cli.verbs.generate_lanes import write_on_lanes
from dmapd_fleet.files.scenarios.reader import read_scenario
from dmapd_fleet.files.scenarios.writer import flow
from dmapd_fleet.files.traces.poses import poses_csv
from dmapd_fleet.files.yaml_file import YamlFile
from dmapd_fleet.sim.generators.scenarios import Recipe
from dmapd_fleet.sim.lane_room import LaneRoom
from dmapd_fleet.sim.workers import workers

RADIUS, DELAY = 0.35, 0.1
DURATIONS = {"pick": 2, "unload": 3, "turn": 1}


class Case(NamedTuple):
    file: str
    keys: Mapping[str, object]
    """The keys of `map` that the layout needs."""
    robots: int
    """The fleet that must complete the orders."""
    parked: int
    """The robots that start out of the way. Any more start at other nodes."""
    fleets: tuple[int, ...]
    """The sizes among which the baseline's best is sought. Our planner tries the largest two."""

    def sizes(self, is_baseline: bool, sweep: bool) -> Sequence[int]:
        if is_baseline:
            return self.fleets
        return [self.robots, *(self.fleets[-2:] if sweep else ())]


CASES = {
    "kit": Case("kit-robofleet5050.lif.json", {}, 10, 16, (7, 10, 13, 16, 20)),
    "warehouse": Case("warehouse_graph.geojson", {}, 12, 16, (8, 12, 16, 20, 24)),
    "opentcs": Case("Demo-01.xml", {}, 8, 10, (8, 16, 20, 24, 32)),
    "hotel": Case("hotel.building.yaml", {"graph": 2}, 6, 8, (4, 6, 8, 10, 12)),
}


class Side(StrEnum):
    OURS = "adaptive"
    BASELINE = "baseline"
    WHOLE = "whole-edges"
    """The default strategy, with `whole_edges: true`."""
    PLAIN = "dynamic-tp"


class Trial(NamedTuple):
    layout: str
    side: Side
    robots: int
    seed: int

    def __str__(self) -> str:
        return f"{self.layout}, {self.side}, {self.robots} robots, seed {self.seed}"


class Outcome(NamedTuple):
    per_hour: float
    """The orders completed in an hour, or 0 if the run failed."""
    cpu_seconds: float
    fault: str = ""


def play(trial: Trial, folder: Path, keep: bool) -> tuple[Trial, Outcome]:
    """Run and judge one trial. With `keep`, its poses are written beside its scenario."""
    scenario, began = _scenario(trial, folder), process_time()
    try:
        if trial.side is Side.BASELINE:
            trace = EdgeLocking(scenario, DELAY, trial.seed).run().to_dict()
        else:
            strategy = Side.OURS if trial.side is Side.WHOLE else trial.side
            simulation = Simulation(scenario, strategy.value, delay=DELAY, seed=trial.seed)
            if stuck := simulation.run().stuck:
                raise Gridlock(f"{len(stuck)} orders are stuck: {next(iter(stuck.values()))}")
            assert simulation.trace
            trace = simulation.trace.to_dict()
        seconds = process_time() - began
        if keep:
            path = folder / f"{'-'.join(map(str, trial))}.csv"
            path.write_text(poses_csv(scenario, trace), encoding="utf-8")
        verdict = judge(scenario, trace)
    except (Gridlock, IllegalTrace) as error:
        return trial, Outcome(0, process_time() - began, str(error))
    return trial, Outcome(3600 * verdict.orders / verdict.makespan, seconds)


def _scenario(trial: Trial, folder: Path) -> Scenario:
    file = YamlFile(folder / f"{trial.layout}-{trial.seed}.yaml")
    if trial.side is Side.WHOLE:
        file.content["map"]["whole_edges"] = "true"
    scenario = read_scenario(file)
    return replace(scenario, robots=_fleet(scenario, trial.robots, Random(trial.seed)))


def _fleet(scenario: Scenario, size: int, random: Random) -> list[RobotSpec]:
    robots, grid = list(scenario.robots[:size]), scenario.site.grid
    nodes = LaneRoom(scenario.site, [""]).nodes
    for cell in random.sample(nodes, len(nodes)):
        taken = grid.with_near(robot.start for robot in robots if robot.start)
        if len(robots) < size and cell not in taken:
            robots.append(replace(robots[0], id=f"r{len(robots)}", start=cell))
    if len(robots) < size:
        raise typer.BadParameter(f"the layout has nodes for only {len(robots)} robots")
    return robots


def _generate(layouts: Path, name: str, recipe: Recipe, seed: int, folder: Path) -> None:
    case = CASES[name]
    if not (path := next(layouts.resolve().rglob(case.file), None)):
        raise typer.BadParameter(f"{layouts} has no {case.file}")
    floor = {"file": str(path), **case.keys, "radius": RADIUS}
    site = folder / f"{name}.yaml"
    site.write_text(f"map: {flow(floor)}\ndurations: {flow(DURATIONS)}\n", encoding="utf-8")
    output = folder / f"{name}-{seed}.yaml"
    write_on_lanes(YamlFile(site), recipe, seed, f"{name}, seed {seed}", output)


def main(
    layouts: Annotated[Path, typer.Argument(help="A folder that holds the layouts, at any depth.")],
    only: Annotated[list[str] | None, typer.Option(help=f"Some of {', '.join(CASES)}.")] = None,
    side: Annotated[
        list[Side] | None, typer.Option(help="By default, adaptive and baseline.")
    ] = None,
    sweep: Annotated[bool, typer.Option(help="Seek our planner's best fleet size too.")] = False,
    robots: Annotated[list[int] | None, typer.Option(help="The fleet sizes to try.")] = None,
    orders: Annotated[int, typer.Option(min=1, help="The number of orders.")] = 200,
    seeds: SeedsOption = 2,
    seed: FirstSeedOption = 0,
    keep: Annotated[
        Path | None, typer.Option(help="Keep the scenarios, and each run's poses, in this folder.")
    ] = None,
    jobs: JobsOption = None,
) -> None:
    """Play the same growing orders on four public layouts, with each side and fleet size.

    Every run is judged, and the exit status is 1 if one of our planner's fails. The baseline
    plays the first seed with several fleet sizes, and the others with the best of them. Our planner
    has the layout's stated fleet. With --sweep it also gets its best size in the same way.
    """
    names, numbers = only or list(CASES), range(seed, seed + seeds)
    sides = side or [Side.OURS, Side.BASELINE]
    if unknown := set(names) - CASES.keys():
        raise typer.BadParameter(f"there is no layout {min(unknown)}")
    fleets = {
        (name, it): robots or CASES[name].sizes(it is Side.BASELINE, sweep)
        for name, it in product(names, sides)
    }
    results: dict[Trial, Outcome] = {}
    with tempfile.TemporaryDirectory() as spare, workers(jobs) as pool:
        (folder := keep or Path(spare)).mkdir(parents=True, exist_ok=True)
        for name, number in product(names, numbers):
            recipe = Recipe(orders, CASES[name].parked, reserves=0)
            _generate(layouts, name, recipe, number, folder)

        def fill(trials: Iterator[Trial]) -> None:
            new = [each for each in dict.fromkeys(trials) if each not in results]
            for trial, outcome in pool(delayed(play)(each, folder, bool(keep)) for each in new):
                results[trial] = outcome
                tell(f"{trial}: {outcome.fault or f'{outcome.per_hour:.1f} orders an hour'}")

        fill(Trial(*pair, size, seed) for pair, sizes in fleets.items() for size in sizes)
        best = {
            pair: max(sizes, key=lambda size: results[Trial(*pair, size, seed)].per_hour)
            for pair, sizes in fleets.items()
        }
        fill(Trial(*pair, size, number) for number in numbers for pair, size in best.items())
        stated = (name for name in names if Side.OURS in sides and not robots)
        fill(Trial(n, Side.OURS, CASES[n].robots, number) for n in stated for number in numbers)
    _print_runs(results)
    if Side.BASELINE in sides:
        _print_ratios(results, best, numbers)
    faults = {trial: outcome.fault for trial, outcome in results.items() if outcome.fault}
    for trial, fault in faults.items():
        print(f"{trial}: {fault}")
    raise typer.Exit(any(trial.side is not Side.BASELINE for trial in faults))


def _print_runs(results: Mapping[Trial, Outcome]) -> None:
    groups = defaultdict(list)
    for trial, outcome in sorted(results.items()):
        groups[trial[:3]].append(outcome)
    header("Layout", "Side", "Robots", "Orders an hour, by seed", "CPU seconds a run")
    for group, runs in groups.items():
        figures = ", ".join("failed" if run.fault else f"{run.per_hour:.0f}" for run in runs)
        row(*group, figures, f"{median(run.cpu_seconds for run in runs):.1f}")


def _print_ratios(
    results: Mapping[Trial, Outcome], best: Mapping[tuple[str, Side], int], seeds: Sequence[int]
) -> None:
    """A seed on which the baseline failed has no ratio."""
    print()
    header("Layout", "Side", "Robots", "Orders an hour", "Ratio: median", "Worst")
    for (name, side), robots in best.items():
        own, base = (
            [results[Trial(name, each, best[name, each], seed)].per_hour for seed in seeds]
            for each in (side, Side.BASELINE)
        )
        ratios = [a / b for a, b in zip(own, base, strict=True) if b]
        figures = (
            (median(ratios), min(ratios)) if ratios and side is not Side.BASELINE else ("", "")
        )
        row(name, side, robots, f"{median(own):.0f}", *figures)


if __name__ == "__main__":
    typer.run(main)
