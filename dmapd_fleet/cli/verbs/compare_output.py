"""The tables, the JSON and the CSV of `dmapd compare`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from dmapd_fleet.cli.output import console, table
from dmapd_fleet.cli.simulate import rule_of
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.sheets.results import table_csv
from dmapd_fleet.sim import comparison
from dmapd_fleet.sim.comparison import Difference, Figure, Instance, Outcome, Runs, Statistics
from dmapd_fleet.sim.summary import Summary

Results = Mapping[str, Runs]
"""Each strategy's runs. The first strategy is the baseline."""

_CSV_FIGURES = (
    *("orders", "completed", "late", "mean_flowtime", "p95_flowtime", "max_flowtime"),
    *("makespan", "moves"),
)
_TABLES = {
    comparison.MEAN_FLOWTIME: ("Mean flowtime", ".1f"),
    comparison.MAKESPAN: ("Makespan", ".0f"),
    comparison.ON_TIME: ("On time", ".1%"),
    comparison.MEAN_STEP_MS: ("CPU ms a step", ".2f"),
}
"""The title of each figure's table, and the format of its numbers."""


def each_run(results: Results) -> Iterator[tuple[str, Instance, Summary]]:
    for name, runs in results.items():
        for instance, outcome in runs.items():
            yield name, instance, outcome.summary


def as_csv(results: Results) -> str:
    rows = (
        [name, *map(run.to_dict().get, _CSV_FIGURES), run.step_ms.mean, run.on_time, *instance]
        for name, instance, run in each_run(results)
    )
    return table_csv(("strategy", *_CSV_FIGURES, "mean_step_ms", "on_time", "file", "seed"), rows)


def as_data(results: Results) -> dict[str, Any]:
    """Return every strategy's statistics and every run's summary, as plain data."""
    first, baseline = next(iter(results.items()))

    def figures(runs: Runs) -> dict[str, Any]:
        found = {each.name: Statistics.of(each, runs, baseline) for each in comparison.FIGURES}
        return {name: each and asdict(each) for name, each in found.items()}

    return {
        "baseline": first,
        "strategies": {name: figures(runs) for name, runs in results.items()},
        "runs": [
            {"strategy": name, **instance._asdict(), **summary.to_dict()}
            for name, instance, summary in each_run(results)
        ],
    }


def print_statistics(results: Results) -> None:
    """Print a table for each figure that some run has."""
    baseline, out = next(iter(results.values())), console()
    rules = {instance.file: run.summary.lockstep for instance, run in baseline.items()}
    for lockstep in dict.fromkeys(rules.values()):
        files = [file for file, rule in rules.items() if rule == lockstep]
        where = "" if len(files) == len(rules) else f" in {', '.join(files)}"
        out.print(f"The rule{where} is {rule_of(lockstep)}.")
    size = f"{plural(len(rules), 'file')} with {plural(len(baseline) // len(rules), 'seed')}"
    out.print(f"{size}. Intervals are paired, over the {'files' if len(rules) > 1 else 'seeds'}.")
    marked = [_print_figure(figure, results) for figure in _TABLES]
    if any(marked):
        out.print("\n* Without runs that left an order incomplete or completed different orders.")


def _print_figure(figure: Figure, results: Results) -> bool:
    """Print the figure's table, and return whether it marks a number that leaves out some runs."""
    (first, baseline), (title, form) = next(iter(results.items())), _TABLES[figure]
    found = {name: Statistics.of(figure, runs, baseline) for name, runs in results.items()}
    if not (figure.of_completed_orders or any(found.values())):
        return False
    rows = table(
        f"\n{title}",
        "\nRuns",
        "\nMean",
        "\nMedian",
        "\nWorst",
        f"Against\n{first}",
        "95%\ninterval",
    )
    is_marked = False
    for name, each in found.items():
        count = f"{each.runs if each else 0}/{len(baseline)}"
        if not each:
            rows.add_row(name, count, *["n/a"] * 3)
            continue
        pairs = each.difference.pairs if each.difference and name != first else len(baseline)
        own, paired = (
            "*" * (figure.of_completed_orders and n < len(baseline)) for n in (each.runs, pairs)
        )
        numbers = (format(value, form) + own for value in (each.mean, each.median, each.worst))
        against = _against(figure, each.difference) if name != first else ()
        rows.add_row(name, count, *numbers, *(text + paired for text in against))
        is_marked |= bool(own or paired)
    console().print()
    console().print(rows)
    return is_marked


def _against(figure: Figure, difference: Difference | None) -> list[str]:
    """Give a difference in percent of the baseline's mean, or that of a share in points."""
    if not difference or not (scale := 1 if figure is comparison.ON_TIME else difference.baseline):
        return []
    texts = [f"{difference.mean / scale:+.1%}"]
    if difference.interval:
        low, high = difference.interval
        texts.append(f"{100 * low / scale:+.1f} to {high / scale:+.1%}")
    return texts


def print_one_run_each(outcomes: Mapping[str, Outcome]) -> None:
    """Print a row for each strategy's only run."""
    summaries = {name: outcome.summary for name, outcome in outcomes.items()}
    first, baseline = next(iter(summaries.items()))
    rows = table(
        "\nStrategy",
        "\nDone",
        "\nLate",
        "Mean\nflowtime",
        f"Against\n{first}",
        "Worst\nflowtime",
        "Make-\nspan",
        "ms a\nstep",
    )
    for name, run in summaries.items():
        # A strategy that leaves the slow orders undone must not look faster for it.
        comparable = (
            baseline.mean_flowtime and outcomes[name].completed == outcomes[first].completed
        )
        mark = "*" if run.stuck else ""
        times = f"{run.mean_flowtime:.1f}", f"{run.max_flowtime:.0f}", f"{run.makespan:.0f}"
        mean, worst, makespan = (each + mark if run.completed else "n/a" for each in times)
        rows.add_row(
            name,
            f"{run.completed}/{run.orders}",
            str(run.late),
            mean,
            f"{run.mean_flowtime / baseline.mean_flowtime - 1:+.1%}" if comparable else "",
            worst,
            makespan,
            f"{run.step_ms.mean:.2f}",
        )
    console().print(f"The rule is {rule_of(baseline.lockstep)}.")
    console().print(rows)
    if any(run.stuck and run.completed for run in summaries.values()):
        console().print("* Without the orders that were left incomplete.")
