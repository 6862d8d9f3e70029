"""CSV as people save it: any usual separator, a title above the header, blank rows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from dmapd_fleet.formats.columns import Choices, Column, name_columns, settle
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.fields import to_name
from dmapd_fleet.formats.headings import Layout, folded
from dmapd_fleet.formats.records import Record, Splitter
from dmapd_fleet.formats.text import caseless, decode, quoted

MAX_ROWS = 500_000
MAX_COLUMNS = 16_384
"""As in Excel."""
HEADER_WITHIN = 50
"""Rows, from the top."""
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet runs a cell that starts with one of these."""

_SEPARATORS = ",;\t|"
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[+-]?\d{1,15}([.,]\d*)?([eE][+-]?\d{1,2})?")
_TOTALS = frozenset(("total", "totals", "grandtotal", "subtotal"))


@dataclass(frozen=True)
class Row:
    """One row, by column. A column that is missing or empty reads as empty text."""

    source: object
    line: int
    cells: Mapping[str, str]
    """By meaning."""
    written: Sequence[str]
    """By position, the ignored ones included."""

    def under(self, column: Column) -> str:
        """The cell in any column."""
        return self.written[column.at] if column.at < len(self.written) else ""

    def error(self, column: str, cause: str) -> InputError:
        """An error that points at one of this row's cells."""
        return InputError(self.source, f"line {self.line}, {column}", cause)

    def name(self, column: str) -> str:
        """An id or a name, which must be there."""
        if not self.cells.get(column):
            raise self.error(column, "is empty")
        try:
            return to_name(self.cells[column])
        except ValueError as error:
            raise self.error(column, str(error)) from None

    def number(self, column: str, low: int, high: int) -> int | None:
        """A whole number within bounds, or None if the cell is empty."""
        text = self.cells.get(column, "").replace("\N{MINUS SIGN}", "-")
        if not text:
            return None
        if _GROUPED.fullmatch(text):
            cause = f"{quoted(text)} may be thousands or a fraction; write it with no separator"
            raise self.error(column, cause)
        if not _NUMBER.fullmatch(text) or not (value := float(text.replace(",", "."))).is_integer():
            raise self.error(column, f"expected a whole number, not {quoted(text)}")
        if not low <= value <= high:
            raise self.error(column, f"must be from {low:,} to {high:,}, not {text}")
        return int(value)


@dataclass(frozen=True)
class Table:
    """A sheet's columns, and the rows under its header."""

    source: object
    layout: Layout
    choices: Choices
    header_line: int
    columns: Sequence[Column]
    rows: Sequence[Row]

    def meaning(self, *meanings: str) -> list[Column]:
        """The columns that have one of these meanings."""
        return [column for column in self.columns if column.meaning in meanings]


def read_table(data: bytes, source: object, layout: Layout, choices: Choices) -> Table:
    """Find the header, settle what its columns mean, and read the rows under it."""
    choices.check(layout, source)
    splitter, header = _find_header(decode(data, source), source, layout, choices)
    try:
        columns = settle(name_columns(header.cells, layout, choices), layout, choices)
    except ValueError as error:
        raise InputError(source, f"line {header.line}", str(error)) from None
    used = {column.at: column.meaning for column in columns if column.meaning}
    reach = max(at for at, meaning in used.items() if meaning in layout.required)
    splitter.expect_rows(len(columns), reach)
    headings = list(map(folded, header.cells))
    rows = []
    for record in splitter:
        line, cells = record.line, record.cells
        if folded(cells[0]) == headings[0] and list(map(folded, cells)) == headings:
            continue
        if cause := _fault_in(record, len(columns), used, splitter.separator):
            raise InputError(source, f"line {line}", cause)
        by_meaning = {used[at]: _as_typed(cells[at]) for at in used if at < len(cells)}
        rows.append(Row(source, line, by_meaning, cells))
        if len(rows) > MAX_ROWS:
            raise InputError(source, f"line {line}", f"is past the limit of {MAX_ROWS:,} rows")
    return Table(source, layout, choices, header.line, columns, rows)


def glance(
    data: bytes, layout: Layout, choices: Choices, rows: int
) -> tuple[list[Column], list[Sequence[str]]]:
    """The columns and the first rows, even of a sheet that cannot be read as it stands."""
    text = decode(data, "")
    try:
        splitter, header = _find_header(text, "", layout, choices)
        records = [header, *islice(splitter, rows)]
    except InputError:
        tops = (list(islice(Splitter(text, each, ""), HEADER_WITHIN)) for each in _SEPARATORS)
        tails = (top[at:] for top in tops for at in range(len(top)))
        records = max(tails, key=lambda tail: len(tail[0].cells), default=[])[: rows + 1]
    cells = [record.cells[:MAX_COLUMNS] for record in records] or [[]]
    columns = name_columns(cells[0], layout, choices)
    with suppress(ValueError):
        columns = settle(columns, layout, choices)
    return columns, list(cells[1:])


def grouped(rows: Sequence[Row], column: str) -> dict[str, list[Row]]:
    """Rows by the name in one column. Two spellings of what may be one name are refused."""
    groups: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        name = row.name(column)
        first = spellings.setdefault(caseless(name), name)
        if first != name:
            earlier = f"{quoted(first)} on line {groups[first][0].line}"
            cause = f"{quoted(name)} differs only in letter case or width from {earlier}"
            raise row.error(column, cause)
        groups.setdefault(name, []).append(row)
    return groups


def _as_typed(cell: str) -> str:
    """Undoes the two ways in which text is kept from being read as a number or a formula."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def _fault_in(record: Record, width: int, used: Mapping[int, str], separator: str) -> str:
    cells, strays = record.cells, record.stray_quotes
    # A stray quote is harmless only in an ignored cell of a row whose cells are all in place.
    if strays and (len(cells) != width or any(at in used for at in strays)):
        return "a quote is opened and never closed at the end of its cell"
    if any(cells[width:]):
        return f"has more cells than the header; put text with {separator!r} in it in quotes"
    if folded(cells[0]) in _TOTALS and _as_typed(cells[0]) == cells[0]:
        return f'looks like a row of totals; delete it, or write the name as ="{cells[0]}"'
    return ""


def _find_header(
    text: str, source: object, layout: Layout, choices: Choices
) -> tuple[Splitter, Record]:
    required = layout.required
    nearest: tuple[int, set[str]] = 0, set()
    for separator in _SEPARATORS:
        splitter = Splitter(text, separator, source)
        for record in islice(splitter, HEADER_WITHIN):
            columns = name_columns(record.cells[:MAX_COLUMNS], layout, choices)
            found = {column.meaning for column in columns} & set(required)
            if len(found) == len(required):
                if len(record.cells) > MAX_COLUMNS:
                    cause = f"is past the limit of {MAX_COLUMNS:,} columns"
                    raise InputError(source, f"line {record.line}", cause)
                return splitter, record
            if len(found) > len(nearest[1]):
                nearest = record.line, found
    line, found = nearest
    missing = [meaning for meaning in required if meaning not in found]
    way_out = f"if one has another heading, {choices.how('HEADING', missing[0])}"
    if not found:
        cause = f"no row is a header with the columns {', '.join(required)}; {way_out}"
        raise InputError(source, "", cause)
    cause = f"the header has no column {', '.join(missing)}; {way_out}"
    raise InputError(source, f"line {line}", cause)
