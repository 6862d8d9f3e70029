"""Loads a sheet into a running fleet, for the HTTP API, the commands and the dashboard alike.

The sheet is read, and the token server checks every request in it without applying any. The
requests are then sent in batches of up to 250. Each batch is one transaction, and the server sends
robots their releases between batches. It checks and applies a new order with the same code, so the
two cannot disagree.
"""

from __future__ import annotations

import asyncio
import re
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from typing import Literal, NamedTuple

from dmapd_fleet.core.model.batch import batches
from dmapd_fleet.core.model.grid import label
from dmapd_fleet.core.model.order import OrderState
from dmapd_fleet.core.model.requests import TIME_FIELDS, NewOrder, Refusal, Reply, SetStock
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.sheets.columns import IGNORE, in_words
from dmapd_fleet.files.sheets.reader import SheetOrder, read_catalogue_sheet, read_order_sheet
from dmapd_fleet.files.sheets.report import SheetReport
from dmapd_fleet.files.sheets.statuses import CANCELLED
from dmapd_fleet.files.sheets.table import Row
from dmapd_fleet.files.time_parsing import TimeParser
from dmapd_fleet.web.api.link import FleetLink, ServerDownError
from dmapd_fleet.web.sheet_upload import Upload

Kind = Literal["orders", "stock"]

_FINISHED = OrderState.COMPLETED, OrderState.CANCELLED
_ITEM = re.compile(r"items\[(\d+)\]")


class _SheetRequest(NamedTuple):
    """A request, and the rows of the sheet that it came from."""

    request: NewOrder | SetStock
    origin: SheetOrder | Row

    @property
    def subject(self) -> str:
        """The order's id or the SKU's name. One bad row excludes all rows with the same subject."""
        return self.request.order if isinstance(self.request, NewOrder) else self.request.sku

    def error(self, field: str, cause: str) -> InputError:
        """Return an error that points to the row from which this field of the request came."""
        if isinstance(row := self.origin, SheetOrder):
            item = _ITEM.fullmatch(field)
            row, field = row.cell_of(
                ("items", int(item[1])) if item else (field.removesuffix("_time"),)
            )
        # A reason that starts with "it" can only be understood beside its column's heading.
        if cause.startswith("it ") and field in row.cells:
            return row.error(field, cause)
        return InputError("", f"line {row.line}", cause)


@dataclass
class SheetImport:
    """A sheet that has been read and checked, with the counts of what has been applied so far."""

    report: SheetReport
    bad_rows: list[InputError]
    _entries: list[_SheetRequest]
    _placed_before: dict[str, Reply] = field(default_factory=dict)
    _remarks: list[str] = field(default_factory=list)
    _finished: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    answered: int = 0
    applied: int = 0
    repeated: int = 0

    @classmethod
    async def prepare(
        cls, kind: Kind, upload: Upload, link: FleetLink, zone: tzinfo | None = None
    ) -> SheetImport:
        """Read a sheet and have the token server check it, without changing the fleet.

        Raises `InputError` if the sheet as a whole cannot be read.
        """
        if kind == "stock":
            sheet = await asyncio.to_thread(_read_stock, upload, link.site)
        else:
            sheet = await asyncio.to_thread(_read_orders, upload, zone, link.site)
        await sheet._check(link, upload)
        await sheet._note_cancelled_but_open(link)
        return sheet

    @property
    def count(self) -> int:
        """The number of orders or dispensers that have no bad row."""
        return len(self._entries)

    @property
    def finished(self) -> int:
        """The number of orders that were placed before and have finished, so are not picked."""
        return sum(map(len, self._finished.values()))

    @property
    def remarks(self) -> list[str]:
        """Notes for the user about orders in the sheet that the fleet already has."""
        return self._remarks + [
            f"placed before and {state} already, so not picked: {first_few(names)}"
            for state, names in self._finished.items()
        ]

    def new_and_existing(self, link: FleetLink) -> tuple[list[str], list[str]]:
        """Split the names of the sheet's orders or dispensers by whether the fleet has them."""
        stocked = {(sku, each.cell) for sku, its in link.stock().items() for each in its}
        new: list[str] = []
        existing: list[str] = []
        for request, _ in self._entries:
            if isinstance(request, NewOrder):
                name, exists = request.order, request.order in self._placed_before
            else:
                name = f"{request.sku} at {link.site.grid.label(request.cell)}"
                exists = (request.sku, request.cell) in stocked
            (existing if exists else new).append(name)
        return new, existing

    async def apply(self, link: FleetLink) -> AsyncIterator[list[InputError]]:
        """Apply the sheet. After each batch, yield the rows that passed the check but now fail."""
        for order, reply in self._placed_before.items():
            self._tally(order, reply)
        yield []
        rest = [entry for entry in self._entries if entry.subject not in self._placed_before]
        async for answers in _send_in_batches(link, rest, check_only=False):
            for entry, reply in answers:
                self._tally(entry.subject, reply)
            yield [each.error(no.field, no.reason) for each, no in answers if not no.accepted]

    def _tally(self, subject: str, reply: Reply) -> None:
        self.answered += 1
        self.applied += reply.accepted and not reply.repeated
        self.repeated += reply.repeated
        if reply.state in _FINISHED:
            self._finished[reply.state].append(subject)

    async def _check(self, link: FleetLink, upload: Upload) -> None:
        refused: set[str] = set()
        async for answers in _send_in_batches(link, self._entries, check_only=True):
            now = link.fleet().step
            for entry, reply in answers:
                errors = [] if reply.accepted else [entry.error(reply.field, reply.reason)]
                if not reply.repeated:
                    errors += self._past_steps(entry, now, upload)
                elif isinstance(entry.request, NewOrder):
                    self._placed_before[entry.subject] = reply
                if errors:
                    refused.add(entry.subject)
                    self.bad_rows.append(errors[0])
        self._entries = [entry for entry in self._entries if entry.subject not in refused]
        self.bad_rows.sort(key=_line_of)

    def _past_steps(self, entry: _SheetRequest, now: float, upload: Upload) -> Iterator[InputError]:
        """Refuse a time that is a step already past. A bare `30` was probably meant as minutes."""
        for column in (each for each in self.report.used if each.meaning in TIME_FIELDS):
            step = getattr(entry.request, column.meaning)
            is_unset = step is None or (step == 0 and column.meaning != "deadline")
            if not is_unset and step < int(now):
                cause = (
                    f"the {in_words(column.meaning)} {step} is read as a step, which has passed: "
                    f"the fleet is at step {now:.0f}. Write a time, such as 14:30, or a step to "
                    f"come. To leave the column out, {upload.choices.how(column.heading, IGNORE)}"
                )
                yield entry.error(column.meaning, cause)

    async def _note_cancelled_but_open(self, link: FleetLink) -> None:
        """Warn of open orders that the sheet marks as cancelled, since it cannot cancel them."""
        marked = dict.fromkeys(row.order for row in self.report.skipped if row.reason == CANCELLED)
        names = [name for name in marked if name and name.isprintable()]
        orders = await asyncio.gather(*map(link.order, names))
        if still_open := [each.id for each in orders if each and each.state not in _FINISHED]:
            news = "placed before and still open, though marked cancelled here"
            self._remarks.append(f"{news}: {first_few(still_open)}")


def _read_orders(upload: Upload, zone: tzinfo | None, site: Site) -> SheetImport:
    bad: list[InputError] = []
    calendar = TimeParser(zone, datetime.now(UTC))
    orders, report = read_order_sheet(
        upload.data,
        "",
        upload.choices,
        calendar,
        has_kinds=bool(site.kinds),
        is_on_graph=bool(site.graph),
        skip_shipped=True,
        bad_rows=bad,
    )
    entries = []
    for each in orders:
        if each.order.additions:
            row, _ = each.cell_of(("additions", 0))
            cause = "a running fleet takes no scripted addition"
            bad.append(InputError("", f"line {row.line}", cause))
        else:
            entries.append(
                _SheetRequest(replace(each.order.request, release=each.order.release), each)
            )
    return SheetImport(report, bad, entries)


def _read_stock(upload: Upload, site: Site) -> SheetImport:
    bad: list[InputError] = []
    kept = "a dispenser keeps its count, and a new one is not counted"
    ruler = Ruler(site.frame, site.grid)
    sheet = read_catalogue_sheet(
        upload.data, "", upload.choices, ruler, uncounted=kept, reorder_levels=False, bad_rows=bad
    )
    entries = []
    for sku, dispensers in sheet.skus.items():
        rows = list(zip(dispensers, sheet.rows[sku], strict=True))
        # A place in metres can lie so far off the map that no message could carry its cell.
        outside = [(each, row) for each, row in rows if not site.grid.contains(each.cell)]
        bad += [row.error("x and y", f"{label(each.cell)} is off the map") for each, row in outside]
        if not outside:
            entries += [
                _SheetRequest(SetStock(sku, each.cell, each.quantity), row) for each, row in rows
            ]
    return SheetImport(sheet.report, bad, entries)


async def _send_in_batches(
    link: FleetLink, entries: Sequence[_SheetRequest], check_only: bool
) -> AsyncIterator[list[tuple[_SheetRequest, Reply]]]:
    """Yield each batch's replies. Batches go one at a time, to keep the sheet's sequence."""
    done = 0
    for batch in batches((entry.request for entry in entries), check_only):
        reply, replies = await link.batch(batch)
        for each in reply, *replies:
            if each.refusal is Refusal.UNAVAILABLE:
                raise ServerDownError(each.reason)
        if not reply.accepted:
            raise InputError("", "", f"{reply.field} {reply.reason}")
        yield list(zip(entries[done : done + len(replies)], replies, strict=True))
        done += len(replies)


def _line_of(error: InputError) -> int:
    line = re.search(r"\d+", error.place)
    return int(line[0]) if line else 0
