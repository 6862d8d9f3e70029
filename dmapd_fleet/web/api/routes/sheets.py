"""The routes that import orders and stock from spreadsheets, and export the orders' results."""

from datetime import tzinfo
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field

from dmapd_fleet.core.model.limits import MAX_PAGE
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.sheets.results import results_csv
from dmapd_fleet.files.time_parsing import time_zone
from dmapd_fleet.web.api.link import FleetLink, ServerDownError
from dmapd_fleet.web.api.routes.common import Link
from dmapd_fleet.web.api.sheet_import import Kind, SheetImport
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.sheet_upload import OPENAPI, Upload, Uploaded

router = APIRouter(tags=["spreadsheets"])

_CSV: dict[str, Any] = {"content": {"text/csv": {"schema": {"type": "string"}}}}
_MAX_ROWS_NAMED = 10
"""A refusal names this many bad rows, and only counts the rest."""


async def _zone(
    link: Link,
    name: Annotated[
        str,
        Query(
            alias="time_zone",
            description="The sheet's time zone, such as Europe/Berlin. The site's is the default.",
        ),
    ] = "",
    client_time_zone: Annotated[
        str,
        Query(
            description="If no other zone is named, this replaces that of the gateway's computer."
        ),
    ] = "",
) -> tzinfo | None:
    if name:
        return _named("time_zone", name)
    if client_time_zone and not link.time_zone:
        return _named("client_time_zone", client_time_zone)
    return link.time_zone


def _named(field: str, name: str) -> tzinfo:
    try:
        return time_zone(name)
    except ValueError as error:
        raise RefusedError(422, field, str(error)) from None


Zone = Annotated[tzinfo | None, Depends(_zone)]


class SkippedRow(BaseModel):
    """A row of an order sheet that was left out on purpose."""

    line: int = Field(description="The number of the row's line in the sheet.")
    order: str = Field(description="The id of the row's order.")
    reason: str = Field(description="Why the row was left out, such as `cancelled`.")


class SheetReceipt(BaseModel):
    """The token server has accepted all of a sheet."""

    applied: int = Field(description="The number of orders that were placed, or dispensers set.")
    repeated: int = Field(
        description="The number of orders that had been placed before, or of dispensers "
        "that stayed as they were."
    )
    columns_used: dict[str, str] = Field(description="The meaning that each heading was read as.")
    columns_ignored: list[str] = Field(description="The headings that were not read.")
    skipped: list[SkippedRow] = Field(description="The rows that were left out on purpose.")
    notes: list[str] = Field(description="Sentences for people that say how the sheet was read.")


@router.post("/orders.csv", openapi_extra=OPENAPI)
async def import_orders(upload: Uploaded, link: Link, zone: Zone) -> SheetReceipt:
    """Place the orders in a CSV or `.xlsx` sheet that has one order line in each row.

    The whole sheet is checked first. If any row is refused, the reply is 422 and no order is
    placed. If another client takes one of the ids while the sheet is being applied, the reply is
    409 and the other orders stand. After a 409 or a 503, send the whole sheet again: no order is
    placed twice.
    """
    return await _import("orders", upload, link, zone)


@router.post("/stock.csv", openapi_extra=OPENAPI)
async def import_stock(upload: Uploaded, link: Link) -> SheetReceipt:
    """Set the stock from a CSV or `.xlsx` sheet that has one dispenser in each row.

    Dispensers that the sheet does not list stay as they are.
    """
    return await _import("stock", upload, link, None)


@router.get("/orders.csv", response_class=Response, responses={200: _CSV})
async def export_orders(link: Link, zone: Zone) -> Response:
    """Export the result of every order as CSV, with one order in each row."""
    # The reply is not streamed, because a failure half way would leave the client half a file.
    site = link.site
    csv = partial(
        results_csv, stations=site.stations, with_vans=bool(site.vans), label=site.grid.label
    )
    pages, after = [csv(())], -1
    while orders := await link.orders(OrderQuery(after, MAX_PAGE)):
        pages.append(csv(orders, header=False, zone=zone))
        after = orders[-1].serial
    return Response("".join(pages).encode("utf-8-sig"), media_type="text/csv")


async def _import(kind: Kind, upload: Upload, link: FleetLink, zone: tzinfo | None) -> SheetReceipt:
    try:
        sheet = await SheetImport.prepare(kind, upload, link, zone)
    except InputError as error:
        raise RefusedError(422, error.place or "body", error.cause) from None
    if sheet.bad_rows:
        raise _refusal(422, sheet.bad_rows, "Nothing has changed", sheet)
    try:
        bad_rows = [error async for errors in sheet.apply(link) for error in errors]
    except ServerDownError as error:
        raise RefusedError(503, "", f"{error}; send the whole sheet again") from None
    if bad_rows:
        outcome = "The fleet changed while the sheet was applied, and its other rows stand"
        raise _refusal(409, bad_rows, outcome, sheet)
    report = sheet.report
    return SheetReceipt(
        applied=sheet.applied,
        repeated=sheet.repeated,
        columns_used={column.heading: column.meaning for column in report.used},
        columns_ignored=[column.heading for column in report.ignored],
        skipped=[SkippedRow(**row._asdict()) for row in report.skipped],
        notes=[*report.sentences(), *sheet.remarks],
    )


def _refusal(
    status: int, bad_rows: list[InputError], outcome: str, sheet: SheetImport
) -> RefusedError:
    first, *others = bad_rows[:_MAX_ROWS_NAMED]
    more = [f"and {left:,} more"] if (left := len(bad_rows) - _MAX_ROWS_NAMED) > 0 else []
    reasons = "; ".join([first.cause, *map(str, others), *more])
    notes = "; ".join(sheet.report.sentences())
    return RefusedError(status, first.place, f"{reasons}. {outcome} ({notes})")
