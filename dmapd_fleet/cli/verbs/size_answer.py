"""What `dmapd size` prints."""

from __future__ import annotations

from collections import Counter
from typing import Any

from dmapd_fleet.cli.output import console, table
from dmapd_fleet.cli.simulate import rule_of
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.sim.sizing.areas import stations_by_area
from dmapd_fleet.sim.sizing.search import FleetResults
from dmapd_fleet.sim.sizing.sizer import Sizer, Target
from dmapd_fleet.sim.sizing.variants import Variant


def as_object(sizer: Sizer) -> dict[str, Any]:
    """Build the `--json` answer: the best variant's keys, and every variant's in `variants`."""
    variants = [_variant(sizer, variant) for variant in sizer.searches]
    setting = {"target": sizer.target, "lockstep": sizer.options.lockstep}
    return _variant(sizer, sizer.choice) | setting | {"variants": variants}


def _variant(sizer: Sizer, variant: Variant) -> dict[str, Any]:
    search = sizer.searches[variant]
    fleets = [{"robots": n} | figures(sizer, its) for n, its in sorted(search.results.items())]
    answer = {"robots": search.least, "bottleneck": sizer.bottleneck(variant)}
    return answer | variant._asdict() | {"areas": _areas(sizer, variant), "fleets": fleets}


def figures(sizer: Target, results: FleetResults) -> dict[str, Any]:
    """Return what `--json` says of one fleet's runs."""
    return {
        "mean": results.estimate.mean,
        "interval": sizer.interval(results),
        "runs": [each.figure for each in results.outcomes],
        "enough": results.meets(sizer.target),
    }


def _areas(sizer: Sizer, variant: Variant) -> dict[str, int]:
    """Count the smallest fleet's robots in each area, keyed by the area's first station."""
    scenario, least = sizer.scenarios[variant], sizer.searches[variant].least
    starts = (robot.start for robot in scenario.robots[:least] if robot.start)
    robots, areas = Counter(map(scenario.site.grid.region, starts)), stations_by_area(scenario)
    is_divided = least and len(areas) > 1
    return {next(iter(its)): robots[area] for area, its in areas.items()} if is_divided else {}


def print_answer(sizer: Sizer, as_written: Scenario, seeds: int) -> None:
    out = console()
    for variant, search in sizer.searches.items():
        rows = table("Robots", *headings(sizer))
        for size, results in sorted(search.results.items()):
            rows.add_row(str(size), *cells(sizer, results))
        answer = verdict(sizer, search.least)
        out.print(f"{answer}, with {variant}." if str(variant) else f"{answer}.", style="bold")
        out.print(sizer.bottleneck(variant), *_changes(sizer.scenarios[variant], as_written))
        if areas := _areas(sizer, variant):
            shares = ", ".join(f"{robots} for station {name}" for name, robots in areas.items())
            out.print(f"The floor is divided, and its areas need these robots: {shares}.")
        out.print(rows, "")
    print_terms(sizer, len(as_written.later_starts), seeds)


def verdict(sizer: Target, robots: int | None) -> str:
    """Say that so many robots are enough for the target or, with none, that no fleet is."""
    unit = "orders an hour" if sizer.options.for_throughput else "on time"
    fleet = f"{robots} robots are" if robots != 1 else "1 robot is"
    return f"{fleet if robots else 'No fleet is'} enough for {sizer.written(sizer.target)} {unit}"


def headings(sizer: Target) -> list[str]:
    figure = "Orders an hour" if sizer.options.for_throughput else "On time"
    return [figure, "95% interval", "Worst run", "Enough"]


def cells(sizer: Target, results: FleetResults) -> list[str]:
    """Return one fleet's row of the table, under `headings`."""
    interval = " to ".join(map(sizer.written, sizer.interval(results) or ())) or "n/a"
    mean, worst = map(sizer.written, (results.estimate.mean, results.worst.figure))
    enough = "yes" if results.meets(sizer.target) else "no"
    return [mean, interval, worst, enough if results.worst.is_complete else "stuck"]


def print_terms(sizer: Target, joiners: int, seeds: int) -> None:
    """Print what the answer rests on. `joiners` is the number of robots that events add."""
    out = console()
    if joiners:
        out.print(f"Each fleet also has the robots that the file's events add: {joiners}.")
    runs = f"each of {seeds} runs" if seeds > 1 else "its one run"
    out.print(f"A fleet is enough if it meets the target in {runs}.")
    out.print(f"The rule of motion is {rule_of(sizer.options.lockstep)}.")


def _changes(varied: Scenario, as_written: Scenario) -> list[str]:
    site, before = varied.site, as_written.site
    sentences = []
    for verb, has, lacks in ("added", site, before), ("taken away", before, site):
        stations = [cell for name, cell in has.stations.items() if name not in lacks.stations]
        chargers = [cell for cell in has.chargers if cell not in lacks.chargers]
        for kind, cells in ("Stations", stations), ("Chargers", chargers):
            sentences += [f"{kind} {verb}: {', '.join(map(site.grid.label, cells))}."] * bool(cells)
    return sentences
