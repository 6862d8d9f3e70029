"""The routes that change the fleet: one for each request class, at the path in its `via.route`."""

import inspect
import math
from collections.abc import Callable
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Response
from pydantic.alias_generators import to_snake

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.fields import own_fields
from dmapd_fleet.core.model.order import OrderState
from dmapd_fleet.core.model.requests import Reply, Request
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.words import without_example
from dmapd_fleet.files.order_fields import as_change, as_fields
from dmapd_fleet.web.api.bodies import (
    AlarmBody,
    ChangeBody,
    OrderBody,
    RobotBody,
    StockBody,
    body_model,
)
from dmapd_fleet.web.api.link import FleetLink
from dmapd_fleet.web.api.routes.common import Expires, Key, Link, PathId
from dmapd_fleet.web.api.views import ClosureReceipt, OrderReceipt, Receipt
from dmapd_fleet.web.problems import RefusedError

router = APIRouter()

_TAGS = dict.fromkeys(("cells", "closures", "stock", "zones"), "floor")
_TAGS |= dict.fromkeys(("faults", "alarm"), "fleet")
"""A route's OpenAPI tag is the first segment of its path, except for these segments."""
_OPERATION_IDS = {"pause": "pause_robot", "resume": "resume_robot"}
"""A route's OpenAPI operation id is its request's name in snake case, except for these."""
_without_route = list(requests.REQUESTS)
"""The kinds of request that have no route yet. The end of this file gives each a generic one."""


async def _ask(link: FleetLink, request: Request) -> Reply:
    """Pass a request to the token server, and raise its refusal if it makes one."""
    reply = await link.request(request)
    if not reply.accepted:
        raise RefusedError.of(reply, getattr(request, "items", ()))
    return reply


async def _submit(link: FleetLink, request: Request, subject: str | None = None) -> Receipt:
    return Receipt(id=subject, repeated=(await _ask(link, request)).repeated)


def _description(kind: type) -> str:
    return without_example(inspect.getdoc(kind) or "")


def _route_for(kind: type[Request], **options: Any) -> Callable[[Any], Any]:
    """Return a decorator that registers a function as the route for this kind of request."""
    _without_route.remove(kind)
    method, path = kind.via.route.split()
    area = path.split("/")[1]
    return router.api_route(path, methods=[method], tags=[_TAGS.get(area, area)], **options)


@_route_for(
    requests.NewOrder,
    status_code=201,
    responses={200: {"model": OrderReceipt}},
    response_model_exclude_none=True,
)
async def place_order(body: OrderBody, link: Link, key: Key, response: Response) -> OrderReceipt:
    """Place an order.

    Sending the same order again changes nothing and gets 200. A different order with the same id,
    even one with the same lines in another sequence, gets 409.
    """
    given = as_fields(dict(body))
    del given["additions"]
    reply = await _ask(link, requests.NewOrder(**given, key=key))
    response.status_code = 200 if reply.repeated else 201
    response.headers["Location"] = f"/orders/{quote(body.order, safe='')}"
    return OrderReceipt(
        id=body.order,
        repeated=reply.repeated,
        state=OrderState(reply.state) if reply.state else None,
    )


@_route_for(requests.ChangeOrder)
async def change_order(order_id: PathId, body: ChangeBody, link: Link, key: Key) -> Receipt:
    """Change an order's station, deadline, priority, hold or `split`.

    A field that is left out stays as it is. `split: false` gets 409 once two robots carry items of
    the order.
    """
    given = dict(body)
    if "deadline" in body.model_fields_set and body.deadline is None:
        given["deadline"] = math.inf
    if "hold_until" in body.model_fields_set and body.hold_until is None:
        given["hold"] = bool(body.hold)
    try:
        change = requests.ChangeOrder(order_id, **as_change(given), key=key)
    except ValueError as error:
        raise RefusedError(422, "hold_until", str(error)) from None
    return await _submit(link, change, order_id)


@_route_for(requests.AddRobot)
async def add_robot(body: RobotBody, link: Link, key: Key) -> Receipt:
    """Add a robot to the fleet. It gets work once its agent has reported."""
    given: dict[str, Any] = dict(body, kind=body.kind or "")
    return await _submit(link, requests.AddRobot(RobotSpec(**given), key=key), body.id)


@_route_for(requests.RaiseAlarm, description=_description(requests.RaiseAlarm))
async def raise_alarm(link: Link, key: Key, body: AlarmBody | None = None) -> Receipt:
    return await _submit(link, requests.RaiseAlarm((body and body.reason) or "", key=key))


_CloseBody: Any = body_model("CloseCells", own_fields(requests.CloseCells))


@_route_for(requests.CloseCells, description=_description(requests.CloseCells))
async def close_cells(body: _CloseBody, link: Link, key: Key) -> ClosureReceipt:
    reply = await _ask(link, requests.CloseCells(**dict(body), key=key))
    return ClosureReceipt(id=None, repeated=reply.repeated, closure=reply.closure)


@_route_for(requests.SetStock)
async def set_stock(body: StockBody, link: Link, key: Key) -> Receipt:
    """Set how many items of a SKU a dispenser holds, and clear its jam.

    The SKU and the dispenser are added if they are new.
    """
    given: dict[str, Any] = dict(body, sku=body.sku or "")
    if body.keep_count is None:
        given["keep_count"] = bool(body.sku) and "quantity" not in body.model_fields_set
    return await _submit(link, requests.SetStock(**given, key=key))


@router.post("/fleet/pause", tags=["fleet"])
async def pause_fleet(link: Link, key: Key) -> Receipt:
    """Pause every robot. This is not an emergency stop."""
    return await _submit(link, requests.Pause(key=key))


@router.post("/fleet/resume", tags=["fleet"])
async def resume_fleet(link: Link, key: Key, expires: Expires) -> Receipt:
    """Undo a pause of the whole fleet."""
    return await _submit(link, requests.Resume(key=key, expires=expires))


async def _nothing() -> None:
    """Stand in for the id, the body or the expiry step of a route that takes none."""


def _add_generic_route(kind: type[Request]) -> None:
    """Add a route whose `{id}` is the request's first field, and whose body holds the others."""
    has_id = "{id}" in kind.via.route
    in_body = own_fields(kind)[1:] if has_id else own_fields(kind)
    absent = Annotated[None, Depends(_nothing)]
    id_type: Any = PathId if has_id else absent
    body_type: Any = body_model(kind.__name__, in_body) if in_body else absent
    step_type: Any = Expires if issubclass(kind, requests.Expiring) else absent

    async def route(
        subject: id_type, body: body_type, link: Link, key: Key, expires: step_type
    ) -> Receipt:
        first = [subject] if has_id else []
        given = dict(body or {}) | ({} if expires is None else {"expires": expires})
        return await _submit(link, kind(*first, **given, key=key), subject)

    name = to_snake(kind.__name__)
    _route_for(kind, name=_OPERATION_IDS.get(name, name), description=_description(kind))(route)


while _without_route:
    _add_generic_route(_without_route[0])
