"""The order book: hosts a warehouse's customers' orders on the ROS graph."""

from __future__ import annotations

from functools import partial
from typing import Any

from dmapd_fleet import msg, srv
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.requests import Reply
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.model.warehouse import CONSOLIDATION_CELL, ORDER_BOOK, Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state.database import Database
from dmapd_fleet.files.state.durable_book import DurableBook
from dmapd_fleet.nodes.common import services, topics
from dmapd_fleet.nodes.common.convert.stock import stock_message
from dmapd_fleet.nodes.common.convert.values import reply_message
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.order_book.module_link import ModuleLink
from dmapd_fleet.nodes.order_book.views import total_stock, warehouse_view
from dmapd_fleet.nodes.token_server.configuration import Configuration
from dmapd_fleet.nodes.token_server.display import totals_message
from dmapd_fleet.nodes.token_server.offering import offer
from dmapd_fleet.nodes.token_server.server import Server, serve

_BEATS_A_STOCK = 10
"""The stock of all modules is added up at every so many heartbeats."""
_STEPS_TO_REST = 100
"""With open orders, the book is at rest after this many quiet steps, which outlasts its retries."""


class OrderBookNode(Server[DurableBook]):
    """Offers a token server's topics and services for orders, so that its clients work as they are.

    Each module's token server is in the namespace of its name, under this node's.
    """

    def __init__(
        self,
        process: Process,
        given: Configuration,
        database: Database | None = None,
        is_successor: bool = False,
    ) -> None:
        if not isinstance(warehouse := given.scenario, Warehouse):
            raise InputError("order_book", "parameter scenario", "it must name a warehouse file")
        if not given.parameters.state:  # It is a simulation, as a real site always has a store.
            warehouse = warehouse.simulated
        store = partial(DurableBook, warehouse, database or given.parameters.state)
        super().__init__(process, given, store, is_successor)
        self._warehouse = warehouse
        self._links = [
            ModuleLink(process, name, self._fleet, self._round_soon) for name in warehouse.modules
        ]
        latched = topics.FLEET_STATE, topics.TOTALS, topics.STOCK
        self._publishers = {each.type: each.publisher(process.node) for each in latched}
        self._shown: dict[type, object] = {}
        self._beats, self._busy_at = 0, 0.0

    def _serve(self) -> None:
        super()._serve()
        offer(self._process.node, srv.ReadWarehouse, services.READ_WAREHOUSE, self._read)

    def _is_ready(self) -> bool:
        return all(link.is_up for link in self._links)

    def _on_start(self, now: float) -> None:
        modules = plural(len(self._links), "module")
        orders = plural(len(self._fleet.coordinator.orders), "order")
        self._process.node.get_logger().info(f"step {now:.0f}: {modules}, with {orders} open")

    def _on_tick(self) -> None:
        for link in self._links:
            link.inform()

    def _advance(self, now: float) -> None:
        if self._process.stopping or (changed := self._fleet.advance(now)) is None:
            return
        for link in self._links:
            link.call()
        for order in changed:
            self._orders.announce(order)

    def _describe(self, heartbeat: msg.Heartbeat) -> None:
        book, now = self._fleet.coordinator, heartbeat.step
        is_still = all(link.is_at_rest for link in self._links)
        if not is_still or book.awaits_a_time:
            self._busy_at = now
        is_done = is_still and not book.accounts.in_hand
        heartbeat.at_rest = is_done or now - self._busy_at > _STEPS_TO_REST
        heartbeat.strategy, heartbeat.paused = ORDER_BOOK, book.accounts.is_paused

    def _show(self, heartbeat: msg.Heartbeat, is_all_due: bool) -> None:
        book = self._fleet.coordinator
        if is_all_due:
            self._shown.clear()
            self._faults.repeat()
        self._publishers[msg.FleetState].publish(msg.FleetState(heartbeat=heartbeat))
        self._publish_if_new(totals_message(book))
        if not self._beats % _BEATS_A_STOCK:
            stock = total_stock(book)
            shelves = {sku: (Dispenser(CONSOLIDATION_CELL, stock[sku]),) for sku in stock}
            self._publish_if_new(stock_message(shelves))
        self._beats += 1
        troubles = [
            Fault(f"module-{name}", FaultKind.MODULE, name, None, f"Module {name} {each.trouble}")
            for name, each in book.modules.items()
            if each.trouble and heartbeat.started
        ]
        self._faults.refresh(heartbeat.step, book.faults.open, troubles)

    def _publish_if_new(self, message: object) -> None:
        if self._shown.get(kind := type(message)) != message:
            self._shown[kind] = message
            self._publishers[kind].publish(message)

    def _read(self, query: Any, response: Any) -> Any:
        reply, orders = self._fleet.find(query.order) if query.order else (Reply(), [])
        view = warehouse_view(self._warehouse, self._fleet.coordinator, next(iter(orders), None))
        response.reply, response.json = reply_message(reply), view.model_dump_json()
        return response


def main() -> None:
    serve("order_book", OrderBookNode)
