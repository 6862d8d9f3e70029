"""The route that only a warehouse's gateway has."""

from typing import Annotated

from fastapi import APIRouter, Query

from dmapd_fleet.core.model.limits import MAX_NAME
from dmapd_fleet.web.api.routes.common import Link
from dmapd_fleet.web.api.warehouse_views import WarehouseView
from dmapd_fleet.web.problems import RefusedError

router = APIRouter(tags=["warehouse"])


@router.get("/warehouse")
async def get_warehouse(
    link: Link,
    order: Annotated[
        str, Query(max_length=MAX_NAME, description="The id of an order whose parts are listed.")
    ] = "",
) -> WarehouseView:
    """Get the modules, the slots, and one order's parts. Only a warehouse has this route."""
    reply, text = await link.warehouse(order)
    if not reply.accepted:
        raise RefusedError.of(reply)
    return WarehouseView.model_validate_json(text)
