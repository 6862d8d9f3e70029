"""Bytes to text, whichever editor or spreadsheet saved them."""

from __future__ import annotations

import codecs
import difflib
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from dmapd_fleet.formats.errors import InputError

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, or an `InputError` that says why not."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(path, "", f"cannot be read: {cause.lower()}") from None
    if len(data) > limit:
        raise InputError(path, "", f"is larger than the limit of {limit >> 20} MiB")
    return data


def read_text(path: str | Path, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text, as `decode` gives it."""
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, source: object) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with no BOM and with every line ended by LF."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(source, "", "is a workbook or an archive, not text; save sheets as CSV")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise InputError(source, "", "is not text in UTF-8, UTF-16 or Windows-1252")


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if b"\0" in data[:2]:
        return ("utf-16-be" if data[0] == 0 else "utf-16-le",)
    return "utf-8", "cp1252"


def quoted(value: object) -> str:
    """A user's value, cut short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def caseless(name: str) -> str:
    """The same for names that differ only in the case or the width of their letters."""
    return unicodedata.normalize("NFKC", name).casefold()


def unknown(kind: str, name: str, known: Iterable[str], likeness: float = 0.7) -> str:
    """Says that a name is not known, and which one may have been meant."""
    by_folded = {caseless(other): other for other in known}
    close = difflib.get_close_matches(caseless(name), by_folded, n=1, cutoff=likeness)
    # A spreadsheet drops the zeros in front of what it takes for a number.
    close = [other for other in by_folded if other.lstrip("0") == name.lstrip("0")] or close
    hint = f"; did you mean {quoted(by_folded[close[0]])}?" if close else ""
    return f"unknown {kind} {quoted(name)}{hint}"
