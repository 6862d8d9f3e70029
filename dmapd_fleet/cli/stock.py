"""`dmapd stock`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli.reading import ColumnOption
from dmapd_fleet.cli.remote import DEFAULT_URL, Remote, UrlOption


def stock(
    sheet: Annotated[Path, typer.Argument(help="CSV with sku, x, y and perhaps quantity.")],
    column: ColumnOption = None,
    url: UrlOption = DEFAULT_URL,
) -> None:
    """Load a SKU catalogue into a running fleet. Dispensers that it leaves out stay as they are."""
    print(f"Dispensers set: {Remote(url).upload('/stock.csv', sheet, column)['applied']}")
