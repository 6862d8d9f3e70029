"""The routes that read the site's layout, the present state of the floor, and the stock."""

from fastapi import APIRouter

from dmapd_fleet.web.api.routes.common import Link
from dmapd_fleet.web.api.views import FloorView, ListedRobot, SiteView, StockView

router = APIRouter(tags=["floor"])


@router.get("/site")
async def get_site(link: Link) -> SiteView:
    """Get the site's map or lanes, stations, parking cells, chargers, zones, doors and lifts."""
    return SiteView.of(link.site)


@router.get("/site/robots")
async def list_site_robots(link: Link) -> list[ListedRobot]:
    """List the robots in the site file, whether or not they are in the fleet now."""
    return list(map(ListedRobot.of, link.listed_robots))


@router.get("/floor")
async def get_floor(link: Link) -> FloorView:
    """Get the robots and their routes, the items yet to be picked, the closures and the jams."""
    return link.floor()


@router.get("/stock")
async def list_stock(link: Link) -> list[StockView]:
    """List the stock of every SKU in every dispenser."""
    return StockView.all_of(link.stock(), link.site.graph)
