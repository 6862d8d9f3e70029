"""The dashboard's import of a sheet: a preview, and then a load that tells how far it has come.

Unlike `POST /orders.csv`, it leaves out what has a bad row and goes on: the user has seen those.
"""

import asyncio
import re
from collections.abc import AsyncIterator, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import Any, Literal

from fastapi import APIRouter
from fastapi import Request as HttpRequest
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from dmapd_fleet.formats.calendar import Calendar
from dmapd_fleet.formats.columns import Choices
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.headings import CATALOGUE, ORDERS
from dmapd_fleet.formats.metres import Ruler
from dmapd_fleet.formats.sheets import SheetOrder, read_catalogue_sheet, read_order_sheet
from dmapd_fleet.formats.table import Row, glance
from dmapd_fleet.formats.text import quoted, unknown
from dmapd_fleet.model.grid import label
from dmapd_fleet.model.requests import Refusal, Reply, SetStock
from dmapd_fleet.web.link import FleetLink, ServerDownError
from dmapd_fleet.web.problems import RefusedError, body_of
from dmapd_fleet.web.routes.common import Link
from dmapd_fleet.web.routes.sheets import Columns, Zone
from dmapd_fleet.web.sheet_requests import Sourced, of_catalogue, of_orders, row_of

router = APIRouter(include_in_schema=False)

Kind = Literal["orders", "stock"]
_LAYOUTS = {"orders": ORDERS, "stock": CATALOGUE}
_ROWS_SHOWN = 5


@dataclass
class _Reading:
    requests: list[Sourced] = field(default_factory=list)
    bad_rows: list[InputError] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@router.post("/imports/{kind}/preview")
async def preview(
    kind: Kind, upload: HttpRequest, link: Link, zone: Zone, columns: Columns = ()
) -> dict[str, Any]:
    """Changes nothing. `problem` is what keeps the whole sheet from being read."""
    sheet, layout = await body_of(upload, "text/csv"), _LAYOUTS[kind]
    try:
        choices = _choices(columns)
        named, rows = await asyncio.to_thread(glance, sheet, layout, choices, _ROWS_SHOWN)
    except InputError as error:
        raise RefusedError(422, "", str(error)) from None
    if not named:
        raise RefusedError(422, "", "the sheet is empty")
    try:
        reading, problem = await asyncio.to_thread(_read, kind, sheet, choices, link, zone), ""
    except InputError as error:
        reading, problem = _Reading(), str(error)
    return {
        "columns": [{"heading": each.heading, "meaning": each.meaning} for each in named],
        "meanings": list(layout.meanings),
        "rows": rows,
        "problem": problem,
        "count": len(reading.requests),
        "bad_rows": [str(each) for each in sorted(reading.bad_rows, key=_line_of)],
        "notes": reading.notes,
    }


@router.post("/imports/{kind}")
async def load(
    kind: Kind, upload: HttpRequest, link: Link, zone: Zone, columns: Columns = ()
) -> StreamingResponse:
    """One line of JSON for each order or dispenser, when the token server has answered."""
    sheet = await body_of(upload, "text/csv")
    try:
        reading = await asyncio.to_thread(_read, kind, sheet, _choices(columns), link, zone)
    except InputError as error:
        raise RefusedError(422, "", str(error)) from None
    unbuffered = {"X-Accel-Buffering": "no"}
    return StreamingResponse(_answers(link, reading.requests), 200, unbuffered, "text/plain")


def _line_of(error: InputError) -> int:
    line = re.search(r"\d+", error.place)
    return int(line[0]) if line else 0


def _choices(columns: Sequence[str]) -> Choices:
    def how(heading: str, meaning: str) -> str:
        return f"choose {quoted(meaning)} over " + ("it" if heading == "HEADING" else "the column")

    return Choices(Choices.of_pairs(columns, "").meanings, how)


def _read(
    kind: Kind, sheet: bytes, choices: Choices, link: FleetLink, zone: tzinfo | None
) -> _Reading:
    bad: list[InputError] = []
    sound: list[Sourced] = []
    if kind == "stock":
        ruler = Ruler(link.site.frame, link.site.grid)
        catalogue = read_catalogue_sheet(sheet, "", choices, ruler, bad_rows=bad)
        for request, row in of_catalogue(catalogue):
            assert isinstance(request, SetStock) and isinstance(row, Row)
            if link.site.grid.is_free(request.cell):
                sound.append((request, row))
            else:
                bad.append(row.error("x", f"{label(request.cell)} is blocked or off the map"))
        return _Reading(sound, bad, catalogue.report.on_rows())
    calendar, skus = Calendar(zone, datetime.now(UTC)), link.stock()
    orders, report = read_order_sheet(sheet, "", choices, calendar, skip_shipped=True, bad_rows=bad)
    for each in orders:
        errors = list(_unknown_names(each, skus, link.site.stations))
        try:
            sound += [] if errors else of_orders([each])
        except InputError as error:
            errors.append(error)
        bad += errors
    return _Reading(sound, bad, report.on_rows())


def _unknown_names(
    order: SheetOrder, skus: Collection[str], stations: Collection[str]
) -> Iterator[InputError]:
    request = order.order.request
    lines = zip(order.item_rows[0], request.items, strict=True)
    for row, item in {row.line: (row, item) for row, item in lines}.values():
        if isinstance(item, str) and item not in skus:
            yield row.error("sku", f"there is no SKU {quoted(item)}")
    if isinstance(request.station, str) and request.station not in stations:
        row, column = order.cell_of(("station",))
        yield row.error(column, unknown("station", request.station, stations))


async def _answers(link: FleetLink, requests: Sequence[Sourced]) -> AsyncIterator[bytes]:
    for request, origin in requests:
        try:
            reply = await link.request(request)
        except ServerDownError as error:
            reply = Reply(Refusal.UNAVAILABLE, reason=str(error))
        if reply.refusal is Refusal.UNAVAILABLE:
            yield to_json({"stopped": reply.reason}) + b"\n"
            return
        bad_row = (
            "" if reply.accepted else f"line {row_of(origin, reply.field).line}: {reply.reason}"
        )
        yield (
            to_json({"bad_row": bad_row, "repeated": reply.repeated, "state": reply.state}) + b"\n"
        )
