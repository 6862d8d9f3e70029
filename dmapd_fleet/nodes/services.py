"""The token server's services: one for each kind of request, and one to look up orders."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dmapd_fleet import srv
from dmapd_fleet.model import requests
from dmapd_fleet.model.requests import Request
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.nodes.convert.orders import new_order_from, new_order_message
from dmapd_fleet.nodes.convert.values import (
    NO_NUMBER,
    cell_from,
    cell_message,
    number_from,
    number_or_none,
    optional_cell_from,
    place_from,
    place_text,
)

FIND_ORDERS = "orders/find"
MAX_PAGE = 1_000


@dataclass(frozen=True)
class Service:
    """How one kind of request travels."""

    name: str
    type: Any
    message: Callable[[Any], Any]
    """Makes the service's request from the model's."""
    request: Callable[[Any], Request]
    """The inverse of `message`."""


def _place_order(name: str) -> Service:
    return Service(
        name,
        srv.PlaceOrder,
        lambda request: srv.PlaceOrder.Request(order=new_order_message(request)),
        lambda message: new_order_from(message.order),
    )


def _change_items(name: str, kind: Callable[..., Request]) -> Service:
    return Service(
        name,
        srv.ChangeItems,
        lambda request: srv.ChangeItems.Request(
            order=request.order, items=list(map(place_text, request.items)), key=request.key
        ),
        lambda message: kind(message.order, tuple(map(place_from, message.items)), key=message.key),
    )


def _change_cells(name: str, kind: Callable[..., Request]) -> Service:
    return Service(
        name,
        srv.ChangeCells,
        lambda request: srv.ChangeCells.Request(
            cells=list(map(cell_message, request.cells)), key=request.key
        ),
        lambda message: kind(tuple(map(cell_from, message.cells)), key=message.key),
    )


def _act_on(name: str, kind: Callable[..., Request], field: str) -> Service:
    return Service(
        name,
        srv.ActOn,
        lambda request: srv.ActOn.Request(id=getattr(request, field), key=request.key),
        lambda message: kind(message.id, key=message.key),
    )


def _change_order_message(request: requests.ChangeOrder) -> Any:
    return srv.ChangeOrder.Request(
        order=request.order,
        deadline=number_or_none(request.deadline),
        set_priority=request.priority is not None,
        priority=request.priority or 0,
        station=place_text(request.station),
        key=request.key,
    )


def _change_order_from(message: Any) -> Request:
    return requests.ChangeOrder(
        message.order,
        number_from(message.deadline),
        message.priority if message.set_priority else None,
        place_from(message.station) or None,
        key=message.key,
    )


def _add_robot_message(request: requests.AddRobot) -> Any:
    spec = request.spec
    return srv.AddRobot.Request(
        id=spec.id,
        start=cell_message(spec.start),
        reserve=spec.reserve,
        speed=float(spec.speed),
        capacity=NO_NUMBER if spec.capacity is None else spec.capacity,
        charge=float(spec.charge),
        radius=number_or_none(spec.radius),
        key=request.key,
    )


def _add_robot_from(message: Any) -> Request:
    spec = RobotSpec(
        id=message.id,
        start=optional_cell_from(message.start),
        reserve=message.reserve,
        speed=message.speed,
        capacity=None if message.capacity == NO_NUMBER else message.capacity,
        charge=message.charge,
        radius=number_from(message.radius),
    )
    return requests.AddRobot(spec, key=message.key)


def _set_stock_message(request: requests.SetStock) -> Any:
    quantity = NO_NUMBER if request.quantity is None else request.quantity
    return srv.SetStock.Request(
        sku=request.sku, cell=cell_message(request.cell), quantity=quantity, key=request.key
    )


def _set_stock_from(message: Any) -> Request:
    quantity = None if message.quantity == NO_NUMBER else message.quantity
    return requests.SetStock(message.sku, cell_from(message.cell), quantity, key=message.key)


SERVICES: dict[type[Request], Service] = {
    requests.NewOrder: _place_order("orders/place"),
    requests.AddItems: _change_items("orders/add_items", requests.AddItems),
    requests.RemoveItems: _change_items("orders/remove_items", requests.RemoveItems),
    requests.ChangeOrder: Service(
        "orders/change", srv.ChangeOrder, _change_order_message, _change_order_from
    ),
    requests.CancelOrder: _act_on("orders/cancel", requests.CancelOrder, "order"),
    requests.CloseCells: _change_cells("fleet/close_cells", requests.CloseCells),
    requests.OpenCells: _change_cells("fleet/open_cells", requests.OpenCells),
    requests.Pause: _act_on("fleet/pause", requests.Pause, "robot"),
    requests.Resume: _act_on("fleet/resume", requests.Resume, "robot"),
    requests.AddRobot: Service(
        "fleet/add_robot", srv.AddRobot, _add_robot_message, _add_robot_from
    ),
    requests.DrainRobot: _act_on("fleet/drain_robot", requests.DrainRobot, "robot"),
    requests.RemoveRobot: _act_on("fleet/remove_robot", requests.RemoveRobot, "robot"),
    requests.SetStock: Service(
        "fleet/set_stock", srv.SetStock, _set_stock_message, _set_stock_from
    ),
    requests.RemoveDispenser: Service(
        "fleet/remove_dispenser",
        srv.RemoveDispenser,
        lambda request: srv.RemoveDispenser.Request(
            sku=request.sku, cell=cell_message(request.cell), key=request.key
        ),
        lambda message: requests.RemoveDispenser(
            message.sku, cell_from(message.cell), key=message.key
        ),
    ),
}
