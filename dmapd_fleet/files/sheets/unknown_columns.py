"""Refuses a sheet if a column with an unknown heading seems to hold data that matters.

Ignoring a column such as `Menge` would silently order one of everything, so the user is asked to
give the column a meaning or to confirm that it can be ignored.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.sheets.columns import Column, in_words
from dmapd_fleet.files.sheets.headings import ORDERS, PREFERRED
from dmapd_fleet.files.sheets.statuses import keeps_from_picking
from dmapd_fleet.files.sheets.table import Row, SheetTable
from dmapd_fleet.files.text import caseless, quoted, unknown

_QUANTITY = re.compile(r"qty|qnty|quantit|\bqte\b|menge|anzahl|cantidad|aantal|antal|数量")
_COUNT = re.compile(
    r"\b(amount|count|units|pieces|pcs|ordered|many|(number|no) of|stock|inventory|hand)\b"
)
_OTHER_QUANTITY = re.compile(
    r"\b(hand|available|stock|inventory|pack|case|per|min|max|minimum|maximum|reorder|total)\b"
)
_OTHER_NUMBER = re.compile(
    r"\b(id|line|price|cost|tax|discount|refund|shipping|subtotal|weight|kg|length|width|height|"
    r"size|zip|postcode|code|barcode|phone|date|day|week|month|year|aisle|bay|shelf|bin|zone|"
    r"level|customer|index|position|min|max|reorder)\b|\w (no|nr|number)$|^#$"
)
_HEADING_HINTS = {
    "station": re.compile(r"station\b"),
    "deadline": re.compile(r"^(?!.*\b(payment|amount|balance|total)\b).*\b(deadline|due)\b"),
    "priority": re.compile(r"\bpriority\b"),
    "hold_until": re.compile(r"\b(hold|held)\b.*\b(until|till|to|date|time|end)\b"),
    "hold": re.compile(r"\b(hold|held)\b"),
    "release": re.compile(r"\brelease\b|\bnot before\b|\b(pick|ship|start) (after|from)\b"),
}
_NO = {"no", "n", "false", "0"}
_WHOLE = re.compile(r"([0-9]{1,10})([.,]0*)?")
_WITH_UNIT = re.compile(r"(?i)^x ?(?=\d)|(?<=\d) ?(x|pcs?|pieces?|ea|each|units?|stk)\.?$")
_SALES_CHANNEL = "amazon", "afn"


def check_unknown_columns(table: SheetTable, rows: Sequence[Row]) -> None:
    """Raise `InputError` if an unknown column may matter in `rows`, the rows that will be used."""
    read = {column.meaning: column for column in table.columns if column.meaning}
    kind, how = table.kind, table.choices.how
    absent = [name for name, its in kind.meanings.items() if name not in read and not its.repeats]
    # `kind` is too short and common a word to take a similar heading for a misspelling of it.
    absent = [name for name in absent if name not in ORDERS.ambiguous]
    for column in table.columns:
        if column.rank is not None:
            continue
        heading = column.heading
        typo = unknown("column", heading, absent, 0.85)
        if typo.endswith("?"):
            cause = f"{typo} To leave it out, {how(heading, 'ignore')}"
        elif meaning := _likely_meaning(column, table, rows, read):
            cause = (
                f"the column {quoted(heading)} may be the {in_words(meaning)}. To read it so, "
                f"{how(heading, meaning)}; to leave it out, {how(heading, 'ignore')}"
            )
        else:
            continue
        raise InputError(table.source, f"line {table.header_line}", cause)


def _likely_meaning(
    column: Column, table: SheetTable, rows: Sequence[Row], read: dict[str, Column]
) -> str:
    """Return the meaning that an unknown column seems to have, or "" if it can be ignored."""
    values = {row.text_in(column) for row in rows} - {""}
    if not values:
        return ""
    words = _words(column.heading)
    meanings = table.kind.meanings
    for meaning, pattern in _HEADING_HINTS.items():
        is_off = meaning == "hold" and set(map(caseless, values)) <= _NO
        if meaning in meanings and meaning not in read and pattern.search(words) and not is_off:
            return meaning
    if "quantity" in read:
        if _is_second_quantity(column, read["quantity"], rows):
            return "quantity"
    elif _looks_like_quantity(column, values, table.kind.largest_quantity):
        return "quantity"
    # A heading such as `Shipped` can be the status too, with a yes or a date under it.
    texts = (text for text in (words, *map(caseless, values)) if text not in _SALES_CHANNEL)
    return "status" if "status" in meanings and any(map(keeps_from_picking, texts)) else ""


def _looks_like_quantity(column: Column, values: set[str], largest: int) -> bool:
    """Tell from its heading or its values whether a column may be the sheet's missing quantity."""
    words = _words(column.heading)
    if _QUANTITY.search(words):
        return True
    is_row_index = column.at == 0 and column.is_untitled
    if is_row_index or _OTHER_NUMBER.search(words):
        return False
    if _COUNT.search(words) and any(value[0].isdigit() for value in values):
        return True
    numbers = [_whole(_WITH_UNIT.sub("", value)) for value in values]
    return all(n is not None and n <= largest for n in numbers) and set(numbers) != {1}


def _is_second_quantity(column: Column, quantity: Column, rows: Sequence[Row]) -> bool:
    """Detect a column such as `Qty Shipped` beside `Qty Ordered`, unless it holds only zeros."""
    words = _words(column.heading)
    is_settled = quantity.rank is not None and quantity.rank <= PREFERRED
    if is_settled or not _QUANTITY.search(words) or _OTHER_QUANTITY.search(words):
        return False
    return any(_whole(row.text_in(column).lstrip("-")) for row in rows)


def _whole(text: str) -> int | None:
    number = _WHOLE.fullmatch(text)
    return int(number[1]) if number else None


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", caseless(spaced))) or heading
