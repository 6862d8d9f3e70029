"""The routes that look up orders."""

import re
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query

from dmapd_fleet.core.model.clock_time import clock_time
from dmapd_fleet.core.model.limits import MAX_METADATA, MAX_PAGE
from dmapd_fleet.core.model.order_query import MAX_CONDITIONS, OrderQuery
from dmapd_fleet.web.api.routes.common import Link, PathId
from dmapd_fleet.web.api.views import OrderPage, OrderView
from dmapd_fleet.web.problems import RefusedError

router = APIRouter(tags=["orders"])

StateFilter = Literal[
    "open", "finished", "waiting", "picking", "delivering", "completed", "cancelled"
]


def _time(words: str) -> Any:
    return Query(description=f"Only orders that {words} this clock time are listed.")


def _clock_time(field: str, text: str | None) -> datetime | None:
    try:
        # A + that was not percent-encoded arrives as a space.
        return None if text is None else clock_time(re.sub(r"(?<=T)(\S+) ", r"\1+", text))
    except ValueError as error:
        raise RefusedError(422, field, str(error)) from None


def _conditions(given: list[str]) -> list[str]:
    if len(given) > MAX_CONDITIONS:
        raise RefusedError(422, "metadata", f"is given over {MAX_CONDITIONS} times")
    if not all("=" in each and "\0" not in each and len(each) <= MAX_METADATA for each in given):
        raise RefusedError(422, "metadata", "must be a key and its value, such as customer=C7")
    return given


@router.get("/orders")
async def list_orders(
    link: Link,
    after: Annotated[
        int,
        Query(
            ge=-1,
            lt=2**53,
            description="Pass the previous page's `next` to get the following page.",
        ),
    ] = -1,
    limit: Annotated[
        int, Query(ge=1, le=MAX_PAGE, description="A page has at most this many orders.")
    ] = 100,
    state: Annotated[
        StateFilter | None, Query(description="Only orders in this state are listed.")
    ] = None,
    metadata: Annotated[
        list[str] | None,
        Query(
            description="Only orders whose metadata has this `key=value` are listed. Write a "
            "nested key with dots. A list matches each of its values. It may be repeated."
        ),
    ] = None,
    released_from: Annotated[str | None, _time("were placed or released at or after")] = None,
    released_before: Annotated[str | None, _time("were placed or released before")] = None,
    finished_from: Annotated[str | None, _time("finished at or after")] = None,
    finished_before: Annotated[str | None, _time("finished before")] = None,
) -> OrderPage:
    """List one page of orders, oldest first, including finished ones.

    `state=finished` gives a single page, with the most recently completed or cancelled order first.
    """
    if state == "finished" and after >= 0:
        raise RefusedError(422, "after", "state=finished has only one page")
    query = OrderQuery(
        after,
        limit,
        state or "",
        _conditions(metadata or []),
        _clock_time("released_from", released_from),
        _clock_time("released_before", released_before),
        _clock_time("finished_from", finished_from),
        _clock_time("finished_before", finished_before),
    )
    orders = await link.orders(query)
    is_full = len(orders) == limit and state != "finished"
    more = is_full and await link.orders(replace(query, after=orders[-1].serial, limit=1))
    views = [OrderView.of(order, link.site.graph) for order in orders]
    return OrderPage(orders=views, next=orders[-1].serial if more else None)


@router.get("/orders/{id}")
async def get_order(order_id: PathId, link: Link) -> OrderView:
    """Get one order, whether it is open or finished."""
    order = await link.order(order_id)
    if order is None:
        raise RefusedError(404, "id", f"there is no order '{order_id}'")
    return OrderView.of(order, link.site.graph)
