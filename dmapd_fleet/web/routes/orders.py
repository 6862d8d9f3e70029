"""Looking up orders."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query

from dmapd_fleet.web.limits import MAX_PAGE
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.routes.common import Link, PathId
from dmapd_fleet.web.views import OrderPage, OrderView

router = APIRouter(tags=["orders"])

StateFilter = Literal["open", "waiting", "picking", "delivering", "completed", "cancelled"]


@router.get("/orders")
async def list_orders(
    link: Link,
    after: Annotated[int, Query(ge=-1, lt=2**53, description="The last page's `next`")] = -1,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 100,
    state: StateFilter | None = None,
) -> OrderPage:
    """One page of orders, oldest first, finished ones included."""
    orders = await link.orders(after, limit, state or "")
    more = len(orders) == limit and await link.orders(orders[-1].serial, 1, state or "")
    views = [OrderView.of(order) for order in orders]
    return OrderPage(orders=views, next=orders[-1].serial if more else None)


@router.get("/orders/{id}")
async def get_order(order_id: PathId, link: Link) -> OrderView:
    """One order, open or finished."""
    order = await link.order(order_id)
    if order is None:
        raise RefusedError(404, "id", f"there is no order '{order_id}'")
    return OrderView.of(order)
