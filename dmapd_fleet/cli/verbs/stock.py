"""`dmapd stock`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.reading import ColumnOption, EncodingOption, WorksheetOption
from dmapd_fleet.cli.remote import DEFAULT_URL, Remote, UrlOption


def stock(
    sheet: Annotated[
        Path,
        typer.Argument(
            help="A CSV or `.xlsx` file with the columns `sku`, `x`, `y` and, optionally, "
            "`quantity`. On a lane graph, a column `place` can replace `x` and `y`."
        ),
    ],
    column: ColumnOption = None,
    url: UrlOption = DEFAULT_URL,
    encoding: EncodingOption = "",
    worksheet: WorksheetOption = "",
) -> None:
    """Load a SKU catalogue into a running fleet.

    Dispensers and counts that the sheet leaves out stay as they are. Exits with 1 if the fleet
    cannot be reached, and 2 if it refuses the sheet.
    """
    receipt = Remote(url).upload(
        "/stock.csv", sheet, column, encoding=encoding, worksheet=worksheet
    )
    kept = f"; left as they were: {receipt['repeated']}" if receipt["repeated"] else ""
    print(f"Dispensers set: {receipt['applied']}{kept}")
