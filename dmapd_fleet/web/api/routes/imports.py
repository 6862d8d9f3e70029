"""The dashboard's private routes for importing a sheet: a preview, and a load with progress.

Unlike `POST /orders.csv`, the load skips an order that has a bad row and applies the rest, because
the user has seen the bad rows in the preview.
"""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from fastapi import APIRouter
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.metres import Ruler
from dmapd_fleet.files.sheets.headings import ORDERS, ORDERS_WITH_KINDS
from dmapd_fleet.files.sheets.preview import preview_of
from dmapd_fleet.files.sheets.reader import catalogue_kind
from dmapd_fleet.web.api.link import FleetLink, ServerDownError
from dmapd_fleet.web.api.routes.common import Link
from dmapd_fleet.web.api.routes.sheets import Zone
from dmapd_fleet.web.api.sheet_import import Kind, SheetImport
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.sheet_upload import Uploaded, menu_entry

router = APIRouter(include_in_schema=False)


@router.post("/imports/{kind}/preview")
async def preview(kind: Kind, upload: Uploaded, link: Link, zone: Zone) -> dict[str, Any]:
    """Check a sheet without applying it. `problem` says why it cannot be read, if it cannot."""
    upload, site = upload.from_a_page(has_column_menus=True), link.site
    orders = ORDERS_WITH_KINDS if site.kinds else ORDERS
    layout = orders if kind == "orders" else catalogue_kind(Ruler(site.frame, site.grid))
    try:
        top = await asyncio.to_thread(preview_of, upload.data, layout, upload.choices)
    except InputError as error:
        raise RefusedError(422, "", str(error)) from None
    shown = {
        "options": top.options(),
        "columns": [{"heading": each.heading, "meaning": each.meaning} for each in top.columns],
        "meanings": [(meaning, menu_entry(meaning)) for meaning in layout.meanings],
        "rows": [list(map(str, row)) for row in top.rows],
    }
    try:
        sheet = await SheetImport.prepare(kind, upload, link, zone)
    except InputError as error:
        nothing: dict[str, Any] = {"new": [], "existing": [], "bad_rows": [], "notes": []}
        return shown | nothing | {"problem": str(error)}
    new, existing = sheet.new_and_existing(link)
    return shown | {
        "problem": "",
        "new": new,
        "existing": existing,
        "bad_rows": list(map(str, sheet.bad_rows)),
        "notes": [*sheet.report.on_rows(), *sheet.remarks],
    }


@router.post("/imports/{kind}")
async def load(kind: Kind, upload: Uploaded, link: Link, zone: Zone) -> StreamingResponse:
    """Apply a sheet, and stream a line of JSON with the totals and new bad rows for each batch."""
    try:
        sheet = await SheetImport.prepare(
            kind, upload.from_a_page(has_column_menus=True), link, zone
        )
    except InputError as error:
        raise RefusedError(422, "", str(error)) from None
    unbuffered = {"X-Accel-Buffering": "no"}
    return StreamingResponse(_progress(sheet, link), 200, unbuffered, "text/plain")


async def _progress(sheet: SheetImport, link: FleetLink) -> AsyncIterator[bytes]:
    def line(bad_rows: list[InputError], stopped: str = "") -> bytes:
        names = "count", "answered", "applied", "repeated", "finished"
        totals = {name: getattr(sheet, name) for name in names}
        return to_json(totals | {"bad_rows": list(map(str, bad_rows)), "stopped": stopped}) + b"\n"

    yield line(sheet.bad_rows)
    try:
        async for bad_rows in sheet.apply(link):
            yield line(bad_rows)
    except ServerDownError as error:
        yield line([], str(error))
