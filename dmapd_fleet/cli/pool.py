"""What the verbs that make many runs share."""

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

JobsOption = Annotated[int | None, typer.Option(min=1, help="Cores; by default, all.")]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, in place of these cores.")
]


@contextmanager
def resumable_pool(jobs: int | None, cluster: str | None) -> Iterator[Parallel]:
    """For a caller that writes each run down as it ends."""
    try:
        with workers(jobs, cluster) as pool:
            yield pool
    except KeyboardInterrupt:
        warnings.filterwarnings("ignore", module="joblib")  # It counts the runs that were dropped.
        tell("Interrupted. The same command goes on from here.")
        raise typer.Exit(INTERRUPTED) from None
