"""CSV as people save it: any usual separator, a title above the header, blank rows."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.fields import to_name
from dmapd_fleet.formats.text import caseless, decode, quoted, unknown

MAX_ROWS = 500_000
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


def read_table(
    data: bytes, source: object, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> list[Row]:
    """The rows under the header. `columns` gives each column's other accepted headings."""
    text = decode(data, source)
    headings = {_folded(name): key for key, names in columns.items() for name in (key, *names)}
    separator, header_line, header = _find_header(text, source, headings, required)
    keys = _keys(header, headings, source, header_line)
    rows = []
    for line, cells in _records(text, separator, source):
        if line <= header_line or list(map(_folded, cells)) == list(map(_folded, header)):
            continue
        if any(cell for at, cell in enumerate(cells) if at >= len(header)):
            cause = f"has more cells than the header; put text with {separator!r} in it in quotes"
            raise InputError(source, f"line {line}", cause)
        if _folded(cells[0]) in _TOTALS and _as_typed(cells[0]) == cells[0]:
            cause = f'looks like a row of totals; delete it, or write the name as ="{cells[0]}"'
            raise InputError(source, f"line {line}", cause)
        rows.append(Row(source, line, dict(zip(keys, map(_as_typed, cells), strict=False))))
        if len(rows) > MAX_ROWS:
            raise InputError(source, f"line {line}", f"is past the limit of {MAX_ROWS:,} rows")
    return rows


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


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", caseless(heading))


def _as_typed(cell: str) -> str:
    """Undoes the two ways in which text is kept from being read as a number or a formula."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def _records(text: str, separator: str, source: object) -> Iterator[tuple[int, list[str]]]:
    """The records that are not blank, each with its first line's number."""
    reader = csv.reader(io.StringIO(text + '\n""'), delimiter=separator, skipinitialspace=True)
    line, last_line = 1, text.count("\n") + 2
    try:
        for record in reader:
            # Only a quote that was never closed makes a record swallow the added last line.
            if line < reader.line_num == last_line:
                raise InputError(source, f"line {line}", "a quote is opened and never closed")
            cells = [cell.strip().strip("\ufeff\u200b") for cell in record]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(source, f"line {line}", f"{error}; is a quote left open?") from None


def _find_header(
    text: str, source: object, headings: Mapping[str, str], required: Sequence[str]
) -> tuple[str, int, list[str]]:
    nearest: tuple[int, set[str]] = 0, set()
    for separator in _SEPARATORS:
        for line, cells in islice(_records(text, separator, source), HEADER_WITHIN):
            found = {headings.get(_folded(cell), "") for cell in cells} & set(required)
            if len(found) == len(required):
                return separator, line, cells
            if len(found) > len(nearest[1]):
                nearest = line, found
    line, found = nearest
    if not found:
        raise InputError(source, "", f"no row is a header with the columns {', '.join(required)}")
    missing = ", ".join(column for column in required if column not in found)
    raise InputError(source, f"line {line}", f"the header has no column {missing}")


def _keys(header: list[str], headings: Mapping[str, str], source: object, line: int) -> list[str]:
    """Each column's meaning. Others are ignored, unless one looks like a slip for a missing one."""
    keys = [headings.get(_folded(heading), "") for heading in header]
    absent = set(headings.values()) - set(keys)
    for heading, key in zip(header, keys, strict=True):
        if key and keys.count(key) > 1:
            raise InputError(source, f"line {line}", f"two columns give the {key}")
        if not key and (cause := unknown("column", heading, absent, 0.85)).endswith("?"):
            raise InputError(source, f"line {line}", cause)
    return keys
