"""The options and the worker pool of the verbs that make many runs: `size` and `bench`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
from joblib import Parallel

from dmapd_fleet.cli.reading import tell
from dmapd_fleet.sim.workers import workers

INTERRUPTED = 130

JobsOption = Annotated[
    int | None, typer.Option(min=1, help="The runs to make at once. By default, one for each core.")
]
ClusterOption = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Make the runs on the Dask cluster whose scheduler has this address. Every "
        "worker needs the same version of dmapd_fleet, with its `cluster` extra.",
    ),
]


@contextmanager
def resumable_pool(jobs: int | None, cluster: str | None) -> Iterator[Parallel]:
    """Open a pool for a caller that saves each result. On Ctrl-C, say that it can resume."""
    try:
        with workers(jobs, cluster) as pool:
            yield pool
    except KeyboardInterrupt:
        # joblib would otherwise warn of the runs that it dropped.
        warnings.filterwarnings("ignore", module="joblib")
        tell("Interrupted. The same command goes on from here.")
        raise typer.Exit(INTERRUPTED) from None
