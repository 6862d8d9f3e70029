"""Spreadsheets: orders and the SKU catalogue in, results out."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from fastapi import APIRouter, Response
from fastapi import Request as HttpRequest

from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.results import results_csv
from dmapd_fleet.formats.sheets import read_catalogue_with_rows, read_orders_with_rows
from dmapd_fleet.formats.table import Row
from dmapd_fleet.model.requests import Refusal, Request, SetStock
from dmapd_fleet.web.limits import MAX_PAGE
from dmapd_fleet.web.link import FleetLink
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.routes.common import Link
from dmapd_fleet.web.views import SheetReceipt

router = APIRouter(tags=["spreadsheets"])

_CSV: dict[str, Any] = {"content": {"text/csv": {"schema": {"type": "string"}}}}
_UPLOAD = {"requestBody": {"required": True, **_CSV}}
_REFUSALS_NAMED = 10

Sheet = TypeVar("Sheet")


@router.post("/orders.csv", openapi_extra=_UPLOAD)
async def import_orders(upload: HttpRequest, link: Link) -> SheetReceipt:
    """One order line a row. Orders that the server refuses are named, and the others stand."""
    orders = await _read(upload, read_orders_with_rows)
    now = link.fleet().step
    for order, rows in orders:
        if order.additions or order.release > now:
            cause = "a running fleet takes no later release and no scripted addition"
            raise RefusedError(422, f"line {rows[0].line}", cause)
    return await _submit_all(link, [(order.request, rows[0]) for order, rows in orders])


@router.post("/stock.csv", openapi_extra=_UPLOAD)
async def import_stock(upload: HttpRequest, link: Link) -> SheetReceipt:
    """One dispenser a row. Dispensers that the sheet does not name stay as they are."""
    skus, rows = await _read(upload, read_catalogue_with_rows)
    requests = [
        (SetStock(sku, dispenser.cell, dispenser.quantity), row)
        for sku, dispensers in skus.items()
        for dispenser, row in zip(dispensers, rows[sku], strict=True)
    ]
    return await _submit_all(link, requests)


@router.get("/orders.csv", response_class=Response, responses={200: _CSV})
async def export_orders(link: Link) -> Response:
    """Every order's result, one a row."""
    # Not streamed: if the server went down half way, the client would keep half a file.
    pages, after = [results_csv(())], -1
    while orders := await link.orders(after, MAX_PAGE, ""):
        pages.append(results_csv(orders, link.site.stations, header=False))
        after = orders[-1].serial
    return Response("".join(pages).encode("utf-8-sig"), media_type="text/csv")


async def _read(upload: HttpRequest, reader: Callable[[bytes, str], Sheet]) -> Sheet:
    if upload.headers.get("content-type", "").partition(";")[0].strip().lower() != "text/csv":
        raise RefusedError(415, "Content-Type", "must be text/csv")
    try:
        return await asyncio.to_thread(reader, await upload.body(), "")
    except InputError as error:
        raise RefusedError(422, error.place or "body", error.cause) from None


async def _submit_all(link: FleetLink, requests: Sequence[tuple[Request, Row]]) -> SheetReceipt:
    receipt = SheetReceipt(applied=0, repeated=0)
    refusals: list[tuple[str, str]] = []
    for request, row in requests:  # One by one, so that they queue in the sheet's order.
        reply = await link.request(request)
        if reply.refusal is Refusal.UNAVAILABLE:
            raise RefusedError(503, "", f"{reply.reason}; send the whole sheet again")
        if not reply.accepted:
            refusals.append((f"line {row.line}", reply.reason))
        receipt.applied += reply.accepted and not reply.repeated
        receipt.repeated += reply.repeated
    if refusals:
        raise _partly_refused(refusals, len(requests))
    return receipt


def _partly_refused(refusals: list[tuple[str, str]], total: int) -> RefusedError:
    (place, reason), *others = refusals[:_REFUSALS_NAMED]
    reasons = "; ".join([reason, *(": ".join(other) for other in others)])
    outcome = f"{len(refusals)} of {total} were refused, and the others stand"
    return RefusedError(422, place, f"{reasons}. {outcome}")
