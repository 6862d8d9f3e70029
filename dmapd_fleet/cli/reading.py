"""What the verbs share for reading users' files."""

from __future__ import annotations

from typing import Annotated

import typer

from dmapd_fleet.cli.output import console

ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADING=MEANING",
        help="Such as 'Menge=quantity' or 'Due date=ignore'. Give it once for each column.",
    ),
]


def tell(*notes: object) -> None:
    """Say how a file was read, on standard error so that a result stays as it is."""
    for note in notes:
        console(stderr=True).print(str(note), soft_wrap=True)
