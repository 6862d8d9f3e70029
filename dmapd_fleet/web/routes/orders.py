"""Placing, changing and looking up orders."""

import math
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Query, Response

from dmapd_fleet.model.requests import AddItems, CancelOrder, ChangeOrder, NewOrder, RemoveItems
from dmapd_fleet.web.bodies import ChangeBody, ItemsBody, OrderBody
from dmapd_fleet.web.limits import MAX_PAGE
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.routes.common import Key, Link, PathId, submit
from dmapd_fleet.web.views import OrderPage, OrderView, Receipt

router = APIRouter(tags=["orders"])

StateFilter = Literal["open", "waiting", "picking", "delivering", "completed", "cancelled"]


@router.post("/orders", status_code=201, responses={200: {"model": Receipt}})
async def place_order(body: OrderBody, link: Link, key: Key, response: Response) -> Receipt:
    """The same order again changes nothing and gets 200. Another one with its id gets 409."""
    if body.release and body.release > (now := link.fleet().step):
        cause = f"lies ahead (it is step {now:.0f}): send the order when it is due"
        raise RefusedError(422, "release", cause)
    order = NewOrder(body.id, body.items, body.station, body.deadline, body.priority, key=key)
    receipt = await submit(link, order, body.id)
    response.status_code = 200 if receipt.repeated else 201
    response.headers["Location"] = f"/orders/{quote(body.id, safe='')}"
    return receipt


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


@router.patch("/orders/{id}")
async def change_order(order_id: PathId, body: ChangeBody, link: Link, key: Key) -> Receipt:
    """Change its deadline, priority or station."""
    lifted = "deadline" in body.model_fields_set and body.deadline is None
    deadline = math.inf if lifted else body.deadline
    change = ChangeOrder(order_id, deadline, body.priority, body.station, key=key)
    return await submit(link, change, order_id)


@router.post("/orders/{id}/items")
async def add_items(order_id: PathId, body: ItemsBody, link: Link, key: Key) -> Receipt:
    """Reopens the order if it was complete. Without a key, a repeat adds the items again."""
    return await submit(link, AddItems(order_id, body.items, key=key), order_id)


@router.post("/orders/{id}/items/remove")
async def remove_items(order_id: PathId, body: ItemsBody, link: Link, key: Key) -> Receipt:
    """An item that is on board goes to the station as a return."""
    return await submit(link, RemoveItems(order_id, body.items, key=key), order_id)


@router.post("/orders/{id}/cancel")
async def cancel_order(order_id: PathId, link: Link, key: Key) -> Receipt:
    """What is on board goes to the station as returns."""
    return await submit(link, CancelOrder(order_id, key=key), order_id)
