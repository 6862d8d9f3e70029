"""Calls the token server's services with the core's request objects instead of ROS messages."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, TypeVar

from dmapd_fleet import srv
from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.requests import Refusal, Reply, Request
from dmapd_fleet.nodes.common.convert.batch import batch_message
from dmapd_fleet.nodes.common.convert.fit import misfits
from dmapd_fleet.nodes.common.convert.orders import order_from, query_message
from dmapd_fleet.nodes.common.convert.values import reply_from
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.common.services import APPLY_BATCH, FIND_ORDERS, LOOK_UPS, SERVICES
from dmapd_fleet.nodes.common.topics import QUEUED

NO_ANSWER = Reply(Refusal.UNAVAILABLE, reason="the token server did not answer")
"""The reply after a timeout. The request may have been applied, so resend it with the same key."""

_POLL = 0.1

Result = TypeVar("Result")


@dataclass(frozen=True)
class Found:
    """The reply to a look-up of orders, with the orders that were found."""

    reply: Reply
    orders: list[Order] = field(default_factory=list)


@dataclass(eq=False)
class _Call:
    client: Any
    message: Any
    deadline: float
    finish: Callable[[Any], None]
    """This is called with the response, or with None after a timeout."""
    sent: Any = None


class FleetClient:
    """Calls the token server from any thread, but must be constructed on the process's thread.

    Every future gets its result on the process's thread, so waiting for one there would deadlock.
    """

    def __init__(
        self,
        process: Process,
        timeout: float = 5.0,
        prefix: str = "",
        only: Collection[str] = (),
        no_answer: Reply = NO_ANSWER,
    ) -> None:
        """`timeout` is in seconds of real time, and includes finding the server.

        `prefix` goes before each service's name. `only` can limit the services that are used.
        `no_answer` is the reply after a timeout.
        """
        self._process = process
        self._timeout, self._no_answer = timeout, no_answer
        self._calls: dict[_Call, None] = {}
        types = {each.name: each.type for each in SERVICES.values()} | LOOK_UPS
        types[APPLY_BATCH] = srv.ApplyBatch
        self._clients: dict[str, Any] = {
            name: process.node.create_client(kind, prefix + name, qos_profile=QUEUED)
            for name, kind in types.items()
            if name in only or not only
        }
        process.every(_POLL, self._poll)
        process.on_close(self.abandon_all)

    def request(self, request: Request) -> Future[Reply]:
        """Asks for a change. If the server does not answer in time, the reply is `no_answer`."""
        service = SERVICES[type(request)]
        return self._call(service.name, service.message(request), lambda reply, _: reply)

    def batch(self, batch: Batch) -> Future[tuple[Reply, list[Reply]]]:
        """Applies a batch. The result is the batch's reply and the replies to its requests."""
        return self._call(APPLY_BATCH, batch_message(batch), _replies)

    def order(self, order: str) -> Future[Found]:
        """Looks up one order, finished or not. The reply is a refusal if it does not exist."""
        return self._call(FIND_ORDERS, srv.FindOrders.Request(id=order), _found)

    def page(self, query: OrderQuery | None = None) -> Future[Found]:
        """Lists the orders that a query selects."""
        return self._call(FIND_ORDERS, query_message(query or OrderQuery()), _found)

    def look_up(self, service: str, **query: Any) -> Future[tuple[Reply, Any]]:
        """Calls one of the services in `LOOK_UPS`. The response is None after a timeout."""
        message = LOOK_UPS[service].Request(**query)
        return self._call(service, message, lambda reply, response: (reply, response))

    def abandon_all(self) -> None:
        """Ends every call as a timeout would. Call it on the process's thread."""
        for call in list(self._calls):
            self._abandon(call)

    def _call(
        self, name: str, message: Any, result: Callable[[Reply, Any], Result]
    ) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_running_or_notify_cancel()

        def finish(response: Any) -> None:
            reply = self._no_answer if response is None else reply_from(response.reply)
            future.set_result(result(reply, response))

        if misfit := next(misfits(message), None):
            future.set_result(result(Reply(Refusal.INVALID, *misfit), None))
        else:
            call = _Call(self._clients[name], message, time.monotonic() + self._timeout, finish)
            self._process.call_soon(lambda: self._begin(call))
        return future

    def _begin(self, call: _Call) -> None:
        self._calls[call] = None
        self._send(call)

    def _send(self, call: _Call) -> None:
        if call.sent is None and call.client.service_is_ready():
            call.sent = call.client.call_async(call.message)
            call.sent.add_done_callback(lambda sent: self._end(call, sent.result()))

    def _end(self, call: _Call, response: Any) -> None:
        if call in self._calls:
            del self._calls[call]
            call.finish(response)

    def _poll(self) -> None:
        now = time.monotonic()
        for call in list(self._calls):
            if now < call.deadline:
                self._send(call)
            else:
                self._abandon(call)

    def _abandon(self, call: _Call) -> None:
        if call.sent is not None:
            call.client.remove_pending_request(call.sent)
        self._end(call, None)


def _replies(reply: Reply, response: Any) -> tuple[Reply, list[Reply]]:
    return reply, list(map(reply_from, response.replies if response else ()))


def _found(reply: Reply, response: Any) -> Found:
    orders = map(order_from, response.orders if response else ())
    return Found(reply, [order for order in orders if order])
