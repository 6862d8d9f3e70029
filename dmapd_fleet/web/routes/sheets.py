"""Spreadsheets: orders and the SKU catalogue in, results out."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, tzinfo
from functools import partial
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Query, Response
from fastapi import Request as HttpRequest
from pydantic import BaseModel, Field

from dmapd_fleet.formats.calendar import Calendar, time_zone
from dmapd_fleet.formats.columns import Choices
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.metres import Ruler
from dmapd_fleet.formats.notes import first_few
from dmapd_fleet.formats.results import results_csv
from dmapd_fleet.formats.sheet_report import SheetReport
from dmapd_fleet.formats.sheets import read_catalogue_sheet, read_order_sheet
from dmapd_fleet.formats.statuses import CANCELLED
from dmapd_fleet.model.limits import MAX_PAGE
from dmapd_fleet.model.order import OrderState
from dmapd_fleet.model.requests import NewOrder, Refusal
from dmapd_fleet.web.link import FleetLink
from dmapd_fleet.web.problems import RefusedError, body_of
from dmapd_fleet.web.routes.common import Link
from dmapd_fleet.web.sheet_requests import Sourced, of_catalogue, of_orders, row_of

router = APIRouter(tags=["spreadsheets"])

_CSV: dict[str, Any] = {"content": {"text/csv": {"schema": {"type": "string"}}}}
_UPLOAD = {"requestBody": {"required": True, **_CSV}}
_REFUSALS_NAMED = 10
_FINISHED = OrderState.COMPLETED, OrderState.CANCELLED

Sheet = TypeVar("Sheet")
Columns = Annotated[
    tuple[str, ...],
    Query(
        alias="column",
        description="HEADING=MEANING, such as `Menge=quantity` or `Due date=ignore`",
    ),
]


async def _zone(
    link: Link,
    name: Annotated[
        str, Query(alias="time_zone", description="Such as Europe/Berlin; or the site's")
    ] = "",
) -> tzinfo | None:
    try:
        return time_zone(name) if name else link.time_zone
    except ValueError as error:
        raise RefusedError(422, "time_zone", str(error)) from None


Zone = Annotated[tzinfo | None, Depends(_zone)]


class SkippedRow(BaseModel):
    """An order line that is not picked."""

    line: int
    order: str
    reason: str = Field(description="Such as cancelled")


class SheetReceipt(BaseModel):
    """The token server has accepted all of a sheet."""

    applied: int = Field(description="Orders placed, or dispensers set")
    repeated: int = Field(description="Orders that had been placed before")
    columns_used: dict[str, str] = Field(description="Each heading that was read, and as what")
    columns_ignored: list[str]
    skipped: list[SkippedRow]
    notes: list[str] = Field(description="How the sheet was read, for people")


@router.post("/orders.csv", openapi_extra=_UPLOAD)
async def import_orders(
    upload: HttpRequest, link: Link, zone: Zone, columns: Columns = ()
) -> SheetReceipt:
    """One order line a row. Orders that the server refuses are named, and the others stand."""
    calendar = Calendar(zone, datetime.now(UTC))
    reader = partial(read_order_sheet, calendar=calendar, skip_shipped=True)
    orders, report = await _read(upload, reader, columns)
    try:
        requests = of_orders(orders)
    except InputError as error:
        raise RefusedError(422, error.place, error.cause) from None
    receipt = _receipt(report)
    receipt.notes += await _cancelled_but_open(link, report)
    return await _submit_all(link, requests, receipt)


@router.post("/stock.csv", openapi_extra=_UPLOAD)
async def import_stock(upload: HttpRequest, link: Link, columns: Columns = ()) -> SheetReceipt:
    """One dispenser a row. Dispensers that the sheet does not name stay as they are."""
    reader = partial(read_catalogue_sheet, ruler=Ruler(link.site.frame, link.site.grid))
    sheet = await _read(upload, reader, columns)
    return await _submit_all(link, of_catalogue(sheet), _receipt(sheet.report))


@router.get("/orders.csv", response_class=Response, responses={200: _CSV})
async def export_orders(link: Link, zone: Zone) -> Response:
    """Every order's result, one a row."""
    # Not streamed: if the server went down half way, the client would keep half a file.
    pages, after = [results_csv(())], -1
    while orders := await link.orders(after, MAX_PAGE, ""):
        pages.append(results_csv(orders, link.site.stations, header=False, zone=zone))
        after = orders[-1].serial
    return Response("".join(pages).encode("utf-8-sig"), media_type="text/csv")


async def _read(
    upload: HttpRequest, reader: Callable[[bytes, str, Choices], Sheet], columns: Sequence[str]
) -> Sheet:
    sheet = await body_of(upload, "text/csv")
    try:
        choices = Choices.of_pairs(columns, "")
        return await asyncio.to_thread(reader, sheet, "", choices)
    except InputError as error:
        raise RefusedError(422, error.place or "body", error.cause) from None


def _receipt(report: SheetReport) -> SheetReceipt:
    return SheetReceipt(
        applied=0,
        repeated=0,
        columns_used={column.heading: column.meaning for column in report.used},
        columns_ignored=[column.heading for column in report.ignored],
        skipped=[SkippedRow(**row._asdict()) for row in report.skipped],
        notes=report.sentences(),
    )


async def _cancelled_but_open(link: FleetLink, report: SheetReport) -> list[str]:
    """A sheet only places orders, so one that an earlier sheet placed goes on."""
    names = dict.fromkeys(row.order for row in report.skipped if row.reason == CANCELLED)
    still_open = []
    for name in filter(str.isprintable, names):
        order = await link.order(name) if name else None
        if order and order.state not in _FINISHED:
            still_open.append(name)
    if not still_open:
        return []
    return [f"placed before and still open, though marked cancelled here: {first_few(still_open)}"]


async def _submit_all(
    link: FleetLink, requests: Sequence[Sourced], receipt: SheetReceipt
) -> SheetReceipt:
    refusals: list[tuple[int, str]] = []
    finished: defaultdict[str, list[str]] = defaultdict(list)
    for request, origin in requests:  # One by one, so that they queue in the sheet's order.
        reply = await link.request(request)
        if reply.refusal is Refusal.UNAVAILABLE:
            raise RefusedError(503, "", f"{reply.reason}; send the whole sheet again")
        if not reply.accepted:
            refusals.append((row_of(origin, reply.field).line, reply.reason))
        receipt.applied += reply.accepted and not reply.repeated
        receipt.repeated += reply.repeated
        if isinstance(request, NewOrder) and reply.state in _FINISHED:
            finished[reply.state].append(request.order)
    for state, names in finished.items():
        receipt.notes.append(
            f"placed before and {state} already, so not picked: {first_few(names)}"
        )
    if refusals:
        raise _partly_refused(refusals, len(requests), receipt.notes)
    return receipt


def _partly_refused(refusals: list[tuple[int, str]], total: int, notes: list[str]) -> RefusedError:
    (line, reason), *others = refusals[:_REFUSALS_NAMED]
    reasons = "; ".join([reason, *(f"line {at}: {other}" for at, other in others)])
    outcome = f"{len(refusals)} of {total} were refused, and the others stand"
    return RefusedError(422, f"line {line}", f"{reasons}. {outcome} ({'; '.join(notes)})")
