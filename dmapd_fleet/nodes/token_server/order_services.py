"""Receives requests on the order topics and the services, and answers them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from dmapd_fleet import msg, srv
from dmapd_fleet.core.model.clock_time import clock_time
from dmapd_fleet.core.model.limits import MAX_PAGE
from dmapd_fleet.core.model.order import Order, OrderState
from dmapd_fleet.core.model.order_query import MAX_CONDITIONS, TIME_CONDITIONS, OrderQuery
from dmapd_fleet.core.model.requests import AddItems, NewOrder, Refusal, Reply, Request
from dmapd_fleet.files.state.database import LeadershipLost
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.files.state.store import CorruptRecord
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.batch import batch_from
from dmapd_fleet.nodes.common.convert.by_name import from_message
from dmapd_fleet.nodes.common.convert.orders import (
    REFUSED,
    addition_from,
    new_order_from,
    order_message,
)
from dmapd_fleet.nodes.common.convert.places import named
from dmapd_fleet.nodes.common.convert.values import reply_message
from dmapd_fleet.nodes.common.services import APPLY_BATCH, FIND_ORDERS, SERVICES, Service
from dmapd_fleet.nodes.token_server.offering import offer

_STATES = ["open", "finished", *(state.value for state in OrderState)]


class OrderServices:
    """Serves the order topics and the fleet's services, and publishes every order's status."""

    def __init__(self, node: Node, fleet: Durable[Any], note_request: Callable[[], float]) -> None:
        """`note_request` is called before each change, and returns the current step."""
        self._node, self._fleet, self._note_request = node, fleet, note_request
        self._status = topics.ORDER_STATUS.publisher(node)
        # Messages are buffered until `open`, so that the first plans include the first orders.
        self._early: list[tuple[str, NewOrder | AddItems]] | None = []
        topics.NEW_ORDERS.subscribe(node, lambda each: self._answer("new", new_order_from(each)))
        topics.ADDITIONS.subscribe(node, lambda each: self._answer("addition", addition_from(each)))

    def open(self) -> None:
        """Answers the buffered messages, and starts to offer the services."""
        node, early, self._early = self._node, self._early or [], None
        for kind, request in early:
            self._answer(kind, request)
        for service in SERVICES.values():
            offer(node, service.type, service.name, partial(self._serve, service))
        offer(node, srv.ApplyBatch, APPLY_BATCH, self._batch)
        offer(node, srv.FindOrders, FIND_ORDERS, self._find)

    def announce(self, order: Order) -> None:
        self._status.publish(self._message(order))

    def _message(self, order: Order) -> msg.OrderStatus:
        return named(order_message(order, self._fleet.coordinator.timeline), self._fleet.site)

    def _answer(self, kind: str, request: NewOrder | AddItems) -> None:
        if self._early is not None:
            self._early.append((kind, request))
            return
        try:
            reply, orders = self._apply(request), self._fleet.find(request.order)[1]
        except LeadershipLost:
            return  # The sender repeats its message until the next leader answers.
        if orders:
            status = self._message(orders[0])
        else:
            status = msg.OrderStatus(id=request.order, state=REFUSED, reason=_why(reply))
        status.answers, status.key, status.reply = kind, request.key, reply_message(reply)
        self._status.publish(status)
        if not reply.accepted:
            text = f"refused a message for order {request.order[:128]!r}: {_why(reply)}"
            self._node.get_logger().warning(text, throttle_duration_sec=1)

    def _serve(self, service: Service, message: Any, response: Any) -> Any:
        response.reply = reply_message(self._apply(service.request(message)))
        return response

    def _apply(self, request: Request) -> Reply:
        return self._fleet.request(request, self._note_request())

    def _batch(self, message: Any, response: Any) -> Any:
        try:
            batch = batch_from(message)
        except ValueError:
            reply = Reply(Refusal.INVALID, "stock", "its arrays differ in length")
        else:
            reply, replies = self._fleet.batch(batch, self._note_request())
            response.replies = list(map(reply_message, replies))
        response.reply = reply_message(reply)
        return response

    def _find(self, query: Any, response: Any) -> Any:
        reply, orders = self._look_up(query)
        response.reply = reply_message(reply)
        response.orders = [self._message(order) for order in orders]
        return response

    def _look_up(self, query: Any) -> tuple[Reply, list[Order]]:
        if query.id:
            return self._fleet.find(query.id)
        if query.state and query.state not in _STATES:
            return Reply(Refusal.INVALID, "state", f"it must be one of {', '.join(_STATES)}"), []
        times = {}
        for name in TIME_CONDITIONS:
            try:
                times[name] = clock_time(text) if (text := getattr(query, name)) else None
            except ValueError as error:
                return Reply(Refusal.INVALID, name, str(error)), []
        if len(query.metadata) > MAX_CONDITIONS:
            return Reply(
                Refusal.INVALID, "metadata", f"it has over {MAX_CONDITIONS} conditions"
            ), []
        try:
            limit = min(query.limit, MAX_PAGE)
            return Reply(), self._fleet.page(from_message(OrderQuery, query, limit=limit, **times))
        except CorruptRecord as error:
            return self._fleet.refusal_for(error), []


def _why(reply: Reply) -> str:
    return ": ".join(filter(None, (reply.field, reply.reason)))
