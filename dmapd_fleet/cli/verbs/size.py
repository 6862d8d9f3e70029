"""`dmapd size`."""

from __future__ import annotations

import hashlib
import inspect
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from dmapd_fleet.cli import simulate
from dmapd_fleet.cli.output import check_writable, write_file, writing
from dmapd_fleet.cli.pool import ClusterOption, JobsOption, resumable_pool
from dmapd_fleet.cli.progress import progress
from dmapd_fleet.cli.reading import share_in, tell
from dmapd_fleet.cli.verbs import size_warehouse
from dmapd_fleet.cli.verbs.size_answer import as_object, print_answer
from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.core.strategies.base import Strategy
from dmapd_fleet.core.strategies.registry import DEFAULT_STRATEGY
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.paths import cache_folder
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile, moved
from dmapd_fleet.files.scenarios.warehouse import files_of
from dmapd_fleet.files.text import quoted
from dmapd_fleet.sim.build import fingerprint
from dmapd_fleet.sim.sizing.plot import sizing_plot
from dmapd_fleet.sim.sizing.saving import sized_file
from dmapd_fleet.sim.sizing.sizer import Sizer
from dmapd_fleet.sim.sizing.trials import ResultCache, RunOptions
from dmapd_fleet.sim.sizing.variants import Variant, varied, with_most_robots, with_robots
from dmapd_fleet.sim.sizing.warehouse_sizer import WarehouseSizer, with_fleet

NO_FLEET = 1
_FEWEST_TO_START = 6
"""The search starts with this many robots, unless the file has more."""
_PICTURES = ".png", ".svg", ".pdf"


def size(
    scenario: Annotated[Path, typer.Argument(help="A site or warehouse with orders and robots.")],
    on_time: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="The target share of orders that meet their deadline, such as 0.95 or 95%.",
        ),
    ] = None,
    throughput: Annotated[
        float | None,
        typer.Option(
            help="A target in orders an hour, instead of `--on-time`. All orders then wait "
            "from the start, and the file needs about twenty for each robot."
        ),
    ] = None,
    stations: Annotated[
        str | None,
        typer.Option(
            metavar="N,N",
            help="The numbers of stations to try, such as 1,2,3. New ones go near the file's "
            "own, and the planner then chooses every order's station.",
        ),
    ] = None,
    totes: Annotated[
        str | None,
        typer.Option(metavar="N,N", help="The numbers of totes on each robot to try, such as 1,2."),
    ] = None,
    chargers: Annotated[
        str | None,
        typer.Option(
            metavar="N,N",
            help="The numbers of chargers to try, such as 2,4. New ones go near the file's own.",
        ),
    ] = None,
    seeds: Annotated[
        int,
        typer.Option(
            min=1,
            max=1000,
            help="The number of runs of each fleet. The first is the day as written, and in "
            "the others the orders swap their times.",
        ),
    ] = 4,
    max_robots: Annotated[
        int, typer.Option(min=1, max=limits.MAX_ROBOTS, help="The largest fleet to try.")
    ] = 500,
    strategy: simulate.StrategyOption = DEFAULT_STRATEGY,
    effort: simulate.EffortOption = simulate.DEFAULT_EFFORT,
    delay: simulate.DelayOption = 0.0,
    lockstep: Annotated[
        bool,
        typer.Option(
            help="Let a robot enter a cell while another leaves it, as in the paper. A real "
            "fleet does not."
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="Write the site with its smallest fleet to this file. Of combinations that "
            "tie, it takes the fewest stations, then totes, then chargers.",
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="Plot the results against the fleet size, in this PNG, SVG or PDF file."),
    ] = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json",
            help="Print one JSON object. It has the answer in `robots`, its `bottleneck`, the "
            "robots in each of a divided floor's `areas`, and the `fleets` that were "
            "tried. `variants` has the same for every combination.",
        ),
    ] = False,
) -> None:
    """Find the smallest fleet that meets an on-time share or a throughput.

    A fleet is enough if it completes all orders and meets the target in every run. Extra robots are
    copies of the file's own, without their own `driver`, and every fleet keeps the file's mix of
    kinds. They start in free parking places, and then wherever they block no aisle, but never in a
    doorway or in a zone that is kept clear, limits robots or bars a kind. On a lane graph,
    new robots, stations and chargers go on the nodes that the fewest routes pass. Every combination
    of `--stations`, `--totes` and `--chargers` is sized separately.

    Runs are cached in `~/.cache/dmapd_fleet/sizings`, so an interrupted command can be resumed.
    Exits with 0 if a fleet is enough, 1 if none is, and 2 for bad input.
    """
    target = _target(on_time, throughput)
    counts = (
        _counts("--stations", stations, 100),
        _counts("--totes", totes, limits.MAX_TOTES),
        _counts("--chargers", chargers, 1000),
    )
    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(plot, "", f"a plot's name ends in one of {', '.join(_PICTURES)}")
    planner = simulate.chosen_strategy(strategy, simulate.DispatchChoice.FIFO, effort, 0)
    simulate.check_delay(delay)
    loaded = simulate.load_runnable(scenario, output, plot, or_warehouse=True)
    simulate.check_rule(loaded, delay, lockstep)
    _check_sizable(scenario, loaded, needs_deadlines=on_time is not None)
    options = RunOptions(strategy, effort, delay, lockstep, for_throughput=on_time is None)
    simulate.note_ignored_options({strategy: planner}, simulate.DispatchChoice.FIFO, effort)
    search = partial(_search, seeds, _cache_path(scenario, options, planner), jobs, cluster)
    if isinstance(loaded, Warehouse):
        given = {"--stations": stations, "--totes": totes, "--chargers": chargers, "--plot": plot}
        _check_for_warehouse(scenario, loaded, given, output)
        with _blaming(scenario):
            modules = WarehouseSizer(loaded, options, target, max_robots)
        search(modules)
        _answer_for_warehouse(scenario, modules, seeds, as_json, output)
        return
    site = SiteFile(scenario)
    with _blaming(scenario):
        variants = (Variant(*each) for each in product(*counts))
        scenarios = {each: with_most_robots(varied(loaded, each), max_robots) for each in variants}
    sizer = Sizer(scenarios, options, target, max(len(loaded.robots), _FEWEST_TO_START), max_robots)
    search(sizer)
    if as_json:
        print(json.dumps(as_object(sizer)))
    else:
        print_answer(sizer, loaded, seeds)
    if plot:
        with writing(plot):
            sizing_plot(sizer).savefig(plot, dpi=150)
    if not (least := sizer.searches[sizer.choice].least):
        _give_up(output)
    if output:
        sized = with_robots(sizer.scenarios[sizer.choice], least)
        write_file(output, moved(sized_file(site, sized), output))
        tell(f"{output} has {_fleet(least, sizer.choice)}.")


def _check_for_warehouse(
    path: Path, warehouse: Warehouse, site_options: Mapping[str, object], output: Path | None
) -> None:
    for option in (option for option, value in site_options.items() if value is not None):
        raise InputError(option, "", "is for one site; in a warehouse, only robots are sized")
    for each in size_warehouse.module_outputs(warehouse, output).values() if output else ():
        check_writable(each, *files_of(path))


def _answer_for_warehouse(
    path: Path, sizer: WarehouseSizer, seeds: int, as_json: bool, output: Path | None
) -> None:
    if as_json:
        print(json.dumps(size_warehouse.as_object(sizer)))
    else:
        size_warehouse.print_answer(sizer, seeds)
    if not (least := sizer.search.least):
        _give_up(output)
    if output:
        size_warehouse.save(path, with_fleet(sizer.warehouse, least), output)


def _give_up(output: Path | None) -> NoReturn:
    if output:
        tell(f"{output} is not written.")
    raise typer.Exit(NO_FLEET)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Report a `ValueError` as a reason why the file cannot be sized."""
    try:
        yield
    except ValueError as error:
        raise InputError(path, "", str(error)) from None


def _target(on_time: str | None, throughput: float | None) -> float:
    if on_time is None and throughput is not None:
        if not 0 < throughput < 1e9:
            raise InputError("--throughput", "", f"must be more than 0, not {throughput:g}")
        return throughput
    if on_time is None or throughput is not None:
        raise InputError("", "", "give one target: --on-time SHARE or --throughput N")
    if not (share := share_in(on_time, "--on-time")):
        raise InputError("--on-time", "", "expected a share above 0")
    return share


def _counts(option: str, text: str | None, most: int) -> list[int] | list[None]:
    if text is None:
        return [None]
    parts = [re.fullmatch(r"\s*(\d{1,6})\s*", part) for part in text.split(",")]
    counts = [int(part[1]) if part else 0 for part in parts]
    if not all(1 <= count <= most for count in counts):
        cause = f"expected counts from 1 to {most:,}, such as 1,2,4, not {quoted(text)}"
        raise InputError(option, "", cause)
    return sorted(set(counts))


def _check_sizable(path: Path, scenario: Scenario, needs_deadlines: bool) -> None:
    if not (scenario.robots or isinstance(scenario, Warehouse)):
        raise InputError(path, "", "has no robot to copy; place one with dmapd edit")
    if not scenario.orders:
        raise InputError(path, "", "has no orders; add some with dmapd generate")
    if needs_deadlines and all(scenario.deadline_of(o.request) is None for o in scenario.orders):
        raise InputError(path, "", "has no deadlines to be on time for; see dmapd generate --due")


def _cache_path(scenario: Path, options: RunOptions, planner: Strategy) -> Path:
    """Name the cache file by a hash of all that decides a run, so that no stale run is used."""
    digest = hashlib.sha256(f"{fingerprint()} {options}".encode())
    for path in *files_of(scenario), Path(inspect.getfile(type(planner))):
        digest.update(path.read_bytes() if path.is_file() else b"")
    return cache_folder() / "sizings" / f"{digest.hexdigest()[:16]}.jsonl"


def _search(
    seeds: int, path: Path, jobs: int | None, cluster: str | None, sizer: Sizer | WarehouseSizer
) -> None:
    with writing(path):
        cache = ResultCache(path)
    if cache.outcomes:
        runs = plural(len(cache.outcomes), "run that was", "runs that were")
        tell(f"Going on from {runs} made before.")
    with resumable_pool(jobs, cluster) as pool, progress(None, "done") as report:
        for done, trial in enumerate(sizer.run(seeds, cache, pool), start=1):
            figure = sizer.written(cache.outcomes[trial].figure)
            report(done, f"{_fleet(trial.robots, trial.variant)}: {figure}")


def _fleet(robots: int, variant: Variant) -> str:
    return ", ".join(filter(None, (f"{robots} robot{'s' * (robots != 1)}", str(variant))))
