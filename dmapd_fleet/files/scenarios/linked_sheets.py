"""Loads the sheets that a scenario names in place of its `skus` or its `orders`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import Entry, parse
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.notes import Note
from dmapd_fleet.files.sheets.columns import IGNORE, Choices
from dmapd_fleet.files.sheets.headings import ORDERS, SheetKind
from dmapd_fleet.files.sheets.reader import (
    SheetOrder,
    catalogue_kind,
    place_column,
    read_catalogue_sheet,
    read_order_sheet,
)
from dmapd_fleet.files.sheets.table import Row
from dmapd_fleet.files.text import read_bytes
from dmapd_fleet.files.time_parsing import TimeParser
from dmapd_fleet.files.yaml_file import YamlFile

NamedSheet = tuple[Path, Choices]


class _SheetEntry(Entry):
    file: str
    columns: dict[str, str] = Field(default_factory=dict)
    encoding: str = ""
    worksheet: str = ""


def file_named_by(value: Any) -> str | None:
    """Return the file name in a value such as `a.csv` or `{file: a.csv}`, or else None.

    A SKU that is called `file` is not mistaken for one, as long as its place is written as a list.
    """
    name = value.get("file") if isinstance(value, dict) else value
    return name if isinstance(name, str) else None


class Sheets:
    """Reads a scenario's sheets, and keeps their rows so that an error can name its row."""

    def __init__(
        self, file: YamlFile, calendar: TimeParser, ruler: Ruler, orders_from: NamedSheet | None
    ) -> None:
        self._file = file
        self.rest: dict[str, Any] = dict(file.content)
        """The scenario's content without the keys that name a sheet."""
        self.skus: dict[str, tuple[Dispenser, ...]] = {}
        self.notes: list[Note] = []
        self._sku_rows: dict[str, list[Row]] = {}
        self._orders: list[SheetOrder] = []
        self._how_to_ignore: dict[str | int, str] = {}
        if named := self._take("skus", catalogue_kind(ruler)):
            path, choices = named
            self.skus, self._sku_rows, report = read_catalogue_sheet(
                read_bytes(path), path, choices, ruler
            )
            self.notes += [Note(path, text) for text in report.sentences()]
        if orders_from:
            self.rest.pop("orders", None)
        if named := orders_from or self._take("orders", ORDERS):
            path, choices = named
            self._orders, report = read_order_sheet(
                read_bytes(path),
                path,
                choices,
                calendar,
                has_kinds=_has_kinds(self.rest),
                is_on_graph=bool(ruler.graph),
            )
            self._how_to_ignore = {
                one.meaning: choices.how(one.heading, IGNORE) for one in report.used
            }
            self.notes += [Note(path, text) for text in report.sentences()]
        self.orders = tuple(each.order for each in self._orders)

    def error(self, error: DocumentError) -> InputError:
        """Return an `InputError` that names the error's line in a sheet or in the scenario."""
        match error.where:
            case ("skus", str(sku), *position) if self.skus:
                row = self._sku_rows[sku][int(position[0]) if position else 0]
                return row.error(place_column(row), error.cause)
            case ("orders", int(index), *inside) if self.orders:
                row, column = self._orders[index].cell_of(tuple(inside))
                return row.error(column, error.cause)
        return self._file.error(error)

    def column_error(self, error: DocumentError) -> InputError:
        """Build an error as `error` does, and add advice on how to ignore the column at fault."""
        if error.where[0] == "orders" and (how := self._how_to_ignore.get(error.where[-1])):
            error = DocumentError(error.where, f"{error.cause}. To leave the column out, {how}")
        return self.error(error)

    def _take(self, key: str, layout: SheetKind) -> NamedSheet | None:
        if file_named_by(self.rest.get(key)) is None:
            return None
        value = self.rest.pop(key)
        entry = parse(_SheetEntry, value if isinstance(value, dict) else {"file": value}, (key,))
        advice = _Advice(key, entry)
        choices = Choices(
            entry.columns, advice.on_column, entry.encoding, entry.worksheet, advice.on_option
        )
        try:
            choices.check(layout, "")
        except InputError as error:
            raise DocumentError((key, "columns"), error.cause) from None
        return self._file.existing_path(entry.file, (key,)), choices


class _Advice(NamedTuple):
    """Builds the hints that tell a user how to set a sheet's option in the scenario file."""

    key: str
    entry: _SheetEntry

    def on_column(self, heading: str, meaning: str) -> str:
        choice = f"{json.dumps(heading, ensure_ascii=False)}: {meaning}"
        if self.entry.columns:
            return f"add {choice} to the scenario's {self.key}.columns"
        return self._with(f"columns: {{{choice}}}")

    def on_option(self, option: str, value: str) -> str:
        written = value if value.isalnum() else json.dumps(value, ensure_ascii=False)
        return self._with(f"{option}: {written}")

    def _with(self, choice: str) -> str:
        if self.entry.model_fields_set == {"file"}:
            return f"write {self.key}: {{file: {self.entry.file}, {choice}}}"
        return f"write {choice} beside the file in the scenario's {self.key}"


def _has_kinds(content: dict[str, Any]) -> bool:
    """Whether a scenario, which has not been validated yet, lists kinds or gives a robot one."""
    robots = content["robots"] if isinstance(content.get("robots"), list) else []
    return bool(content.get("kinds")) or any(isinstance(r, dict) and "kind" in r for r in robots)
