"""Converts new orders, additions and order statuses to and from their messages."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from datetime import datetime
from typing import Any

from dmapd_fleet import msg, srv
from dmapd_fleet.core.model.clock_time import time_text
from dmapd_fleet.core.model.order import ORDER_STEPS, Eta, Item, Order, OrderTimes
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.requests import AddItems, NewOrder
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.nodes.common.convert.by_name import from_message, to_message
from dmapd_fleet.nodes.common.convert.values import number_from, number_or_none

REFUSED = "refused"
"""An `OrderStatus` has this `state` if it refuses a request and there is no order to show."""


def new_order_message(request: NewOrder) -> msg.NewOrder:
    return to_message(msg.NewOrder, request, id=request.order)


def new_order_from(message: msg.NewOrder) -> NewOrder:
    return from_message(NewOrder, message, order=message.id)


def addition_message(request: AddItems) -> msg.Addition:
    return to_message(msg.Addition, request)


def addition_from(message: msg.Addition) -> AddItems:
    """Derives a key if the message has none, because `ros2 topic pub` repeats its message."""
    request = from_message(AddItems, message)
    content = repr((request.order, request.items, message.stamp.sec, message.stamp.nanosec))
    key = message.key or f"addition:{hashlib.sha256(content.encode()).hexdigest()[:32]}"
    return replace(request, key=key)


def order_message(order: Order, timeline: Timeline | None = None) -> msg.OrderStatus:
    times = timeline.times_of(order) if timeline else order.times or OrderTimes()
    return to_message(
        msg.OrderStatus,
        order,
        eta=number_or_none(order.eta),
        history_steps=[float(step) for step, _ in order.history],
        history=[text for _, text in order.history],
        history_times=list(map(time_text, times.history)),
        **{f"{name}_time": time_text(getattr(times, name)) for name in ORDER_STEPS},
    )


def query_message(query: OrderQuery) -> Any:
    return to_message(srv.FindOrders.Request, query)


def order_from(message: msg.OrderStatus) -> Order | None:
    """Reads an order's status. Returns None for a refusal about an order that does not exist."""
    if message.state == REFUSED:
        return None
    numbered, eta = enumerate(message.items), number_from(message.eta)
    return from_message(
        Order,
        message,
        items=[from_message(Item, item, order=message.id, number=n) for n, item in numbered],
        estimate=None if eta is None else Eta(eta),
        history=list(zip(message.history_steps, message.history, strict=True)),
        times=_times_from(message),
    )


def _times_from(message: msg.OrderStatus) -> OrderTimes:
    texts = {name: getattr(message, f"{name}_time") for name in ORDER_STEPS}
    times = {name: datetime.fromisoformat(text) for name, text in texts.items() if text}
    return OrderTimes(**times, history=tuple(map(datetime.fromisoformat, message.history_times)))
