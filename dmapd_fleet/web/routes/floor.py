"""The floor: its layout, what is on it now, closures and stock."""

from fastapi import APIRouter

from dmapd_fleet.model.requests import CloseCells, OpenCells, RemoveDispenser, SetStock
from dmapd_fleet.web.bodies import CellsBody, DispenserBody, StockBody
from dmapd_fleet.web.routes.common import Key, Link, submit
from dmapd_fleet.web.views import FloorView, Receipt, SiteView, StockView

router = APIRouter(tags=["floor"])


@router.get("/site")
async def get_site(link: Link) -> SiteView:
    """The map, stations, parking and chargers."""
    return SiteView.of(link.site)


@router.get("/floor")
async def get_floor(link: Link) -> FloorView:
    """Robots, their routes, items yet to be picked, closures and jammed dispensers."""
    return link.floor()


@router.post("/cells/close")
async def close_cells(body: CellsBody, link: Link, key: Key) -> Receipt:
    """Keep robots out of these cells. A robot may still drive what was released to it."""
    return await submit(link, CloseCells(body.cells, key=key))


@router.post("/cells/open")
async def open_cells(body: CellsBody, link: Link, key: Key) -> Receipt:
    """Let robots into these cells again."""
    return await submit(link, OpenCells(body.cells, key=key))


@router.get("/stock")
async def list_stock(link: Link) -> list[StockView]:
    """Every SKU under every dispenser."""
    return StockView.all_of(link.stock())


@router.post("/stock")
async def set_stock(body: StockBody, link: Link, key: Key) -> Receipt:
    """Say how many of a SKU a dispenser holds, and clear its jam. Either may be new."""
    return await submit(link, SetStock(body.sku or "", body.cell, body.quantity, key=key))


@router.post("/stock/remove")
async def remove_dispenser(body: DispenserBody, link: Link, key: Key) -> Receipt:
    """State that a SKU no longer hangs in a cell. Open orders turn to another, or wait."""
    return await submit(link, RemoveDispenser(body.sku, body.cell, key=key))
