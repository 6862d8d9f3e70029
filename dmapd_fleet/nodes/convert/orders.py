"""Orders, as they are placed and as they stand."""

from __future__ import annotations

import hashlib

from dmapd_fleet import msg
from dmapd_fleet.model.order import Estimate, Item, ItemState, Order, OrderState
from dmapd_fleet.model.requests import AddItems, NewOrder
from dmapd_fleet.nodes.convert.values import (
    cell_from,
    cell_message,
    number_from,
    number_or_none,
    optional_cell_from,
    place_from,
    place_text,
)

REFUSED = "refused"
"""The state in the answer to a message whose order does not exist."""


def new_order_message(request: NewOrder) -> msg.NewOrder:
    return msg.NewOrder(
        id=request.order,
        items=[place_text(item) for item in request.items],
        station=place_text(request.station),
        deadline=number_or_none(request.deadline),
        priority=request.priority,
        key=request.key,
    )


def new_order_from(message: msg.NewOrder) -> NewOrder:
    return NewOrder(
        message.id,
        tuple(place_from(item) for item in message.items),
        place_from(message.station) or None,
        number_from(message.deadline),
        message.priority,
        key=message.key,
    )


def addition_message(request: AddItems) -> msg.Addition:
    items = [place_text(item) for item in request.items]
    return msg.Addition(order=request.order, items=items, key=request.key)


def addition_from(message: msg.Addition) -> AddItems:
    """Always has a key, because `ros2 topic pub` repeats its message until it is stopped."""
    items = tuple(place_from(item) for item in message.items)
    content = repr((message.order, items, message.stamp.sec, message.stamp.nanosec))
    key = message.key or f"addition:{hashlib.sha256(content.encode()).hexdigest()[:32]}"
    return AddItems(message.order, items, key=key)


def order_message(order: Order) -> msg.OrderStatus:
    return msg.OrderStatus(
        id=order.id,
        state=order.state.value,
        reason=order.reason,
        serial=order.serial,
        items=[_item_message(item) for item in order.items],
        station=cell_message(order.station),
        any_station=order.any_station,
        priority=order.priority,
        crew=list(order.crew),
        release=float(order.release),
        deadline=number_or_none(order.deadline),
        started=number_or_none(order.started),
        eta=number_or_none(order.eta),
        finished=number_or_none(order.finished),
        late=bool(order.late),
        history_steps=[float(step) for step, _ in order.history],
        history=[text for _, text in order.history],
    )


def order_from(message: msg.OrderStatus) -> Order | None:
    """None for a refusal that concerns no existing order."""
    if message.state == REFUSED:
        return None
    return Order(
        id=message.id,
        serial=message.serial,
        release=message.release,
        items=[_item_from(item, message.id, number) for number, item in enumerate(message.items)],
        station=optional_cell_from(message.station),
        any_station=message.any_station,
        deadline=number_from(message.deadline),
        priority=message.priority,
        state=OrderState(message.state),
        reason=message.reason,
        crew=list(message.crew),
        started=number_from(message.started),
        finished=number_from(message.finished),
        estimate=None if message.eta == -1 else Estimate(message.eta),
        late=message.late,
        history=list(zip(message.history_steps, message.history, strict=True)),
    )


def _item_message(item: Item) -> msg.Item:
    return msg.Item(
        sku=item.sku,
        cell=cell_message(item.cell),
        batch=item.batch,
        state=item.state.value,
        robot=item.robot,
    )


def _item_from(message: msg.Item, order: str, number: int) -> Item:
    cell, state = cell_from(message.cell), ItemState(message.state)
    return Item(order, number, message.sku, cell, message.batch, state, message.robot)
