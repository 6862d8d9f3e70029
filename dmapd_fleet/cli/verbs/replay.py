"""`dmapd replay`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from dmapd_fleet.cli.output import check_writable, write_file, writing
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.reader import default_scenario_path
from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse
from dmapd_fleet.files.traces.poses import poses_csv
from dmapd_fleet.files.traces.reader import load_trace, load_warehouse_trace
from dmapd_fleet.web.replay.gif import write_gif
from dmapd_fleet.web.replay.page import replay_page
from dmapd_fleet.web.replay.reconstruct import reconstruct
from dmapd_fleet.web.replay.timeline import Playback

_MIN_SPEED = 6.0
"""The lowest default playback speed, in steps a second."""
_MAX_SECONDS = 40.0
"""The default speed is raised so that a replay lasts at most this many seconds."""


def replay(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[SCENARIO] TRACE",
            help="The scenario and the trace of its run. With only a trace, the bundled demo "
            "scenario is used.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="The file to write. Its name must end in `.html`, `.gif` or `.csv`.",
        ),
    ] = Path("replay.html"),
    start: Annotated[float, typer.Option(help="The first step to show.")] = 0,
    end: Annotated[
        float | None,
        typer.Option(help="The last step to show. By default, it is the end of the run."),
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(
            help="The playback speed in steps a second. The default is 6, or enough to finish "
            "in 40 seconds."
        ),
    ] = None,
    width: Annotated[
        int, typer.Option(min=400, max=2_000, help="The width of a GIF, in pixels.")
    ] = 900,
    module: Annotated[
        str | None, typer.Option(help="The module to show, if the scenario is a warehouse.")
    ] = None,
) -> None:
    """Turn a scenario and its trace into an HTML page with a time slider, or into a GIF.

    The page is one file and needs no server. A GIF leaves out names for which this computer has no
    font. A CSV file gets the whole run's poses, as from `dmapd run --poses`.
    """
    if len(files) > 2:
        raise InputError(files[2], "", "is one file too many; name the output with -o")
    scenario, trace = [default_scenario_path(), *files][-2:]
    if output.suffix.lower() not in (".html", ".htm", ".gif", ".csv"):
        raise InputError(output, "", "must end in .html or .gif, or in .csv for poses")
    check_writable(output, scenario, trace)
    if output.suffix.lower() == ".csv":
        if start or end is not None or speed is not None:
            raise InputError(output, "", "gets the whole run: leave out --start, --end and --speed")
        with _blaming(scenario, trace):
            write_file(output, poses_csv(*_run_to_show(scenario, trace, module)))
        print(f"Wrote {output}")
        return
    with _blaming(scenario, trace):
        timeline = reconstruct(*_run_to_show(scenario, trace, module))
    playback = _playback(
        module or scenario.stem, start, timeline.end if end is None else end, speed
    )
    if output.suffix.lower() == ".gif":
        with writing(output):
            write_gif(timeline, playback, width, output)
    else:
        write_file(output, replay_page(timeline, playback))
    print(f"Wrote {output}: steps {playback.start:g} to {playback.end:.0f}")


@contextmanager
def _blaming(scenario: Path, trace: Path) -> Iterator[None]:
    try:
        yield
    except DocumentError as error:
        is_damaged = error.place.startswith("record")
        cause = error.cause if is_damaged else f"{error.cause}. Is this a trace of {scenario.name}?"
        raise InputError(trace, error.place, cause) from None


def _run_to_show(path: Path, trace: Path, module: str | None) -> tuple[Scenario, dict[str, Any]]:
    scenario = load_site_or_warehouse(path, tell)
    if not isinstance(scenario, Warehouse):
        if module is not None:
            raise InputError("--module", "", f"is for a warehouse, and {path.name} is one site")
        return scenario, load_trace(trace)
    if module not in scenario.modules:
        names = ", ".join(scenario.modules)
        raise InputError("--module", "", f"a replay shows one module, so name one of: {names}")
    traces = load_warehouse_trace(trace)["modules"]
    if module is None or module not in traces:
        raise DocumentError(("modules",), f"it has no module {module}")
    return scenario.modules[module].scenario, traces[module]


def _playback(title: str, start: float, end: float, speed: float | None) -> Playback:
    if not 0 <= start < end < float("inf"):
        raise InputError("--start", "", f"must lie from 0 to before the end, step {end:g}")
    if speed is not None and not 0 < speed < float("inf"):
        raise InputError("--speed", "", "must be above 0")
    return Playback(title, start, end, speed or max(_MIN_SPEED, (end - start) / _MAX_SECONDS))
