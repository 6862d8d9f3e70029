"""The gateway: serves the HTTP API and the dashboard, and passes requests to the token server."""

from __future__ import annotations

import asyncio
import gc
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeVar

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import GatewayParameters
from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.digests import numbering_digest
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.past import Tally
from dmapd_fleet.core.model.requests import Pause, RaiseAlarm, Refusal, Reply, Request
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.nodes.common import services, topics
from dmapd_fleet.nodes.common.client import FleetClient, Found
from dmapd_fleet.nodes.common.convert.orders import order_from
from dmapd_fleet.nodes.common.convert.stock import stock_from
from dmapd_fleet.nodes.common.convert.views import action_view, faults_view, fleet_view, floor_view
from dmapd_fleet.nodes.common.leadership import is_deposed
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.web.access.directory import CALLER, Directory
from dmapd_fleet.web.access.exposure import Transport
from dmapd_fleet.web.api.app import Access, WebServer
from dmapd_fleet.web.api.link import FeedPage, ServerDownError
from dmapd_fleet.web.api.views import ActionView, FaultsView, FleetView, FloorView, Sample
from dmapd_fleet.web.replay.recent import recent_replay

_DOWN_AFTER = 5.0
"""The token server counts as down after this many seconds without a heartbeat."""
_TIMEOUT = 10.0
"""A service call fails if the token server has not answered in this many seconds."""
_IN_FLIGHT = 32
"""The most service calls at once. The rest of a burst waits here, where it cannot time out."""
_ALLOCATIONS_A_COLLECTION = 50_000
"""With Python's default threshold, garbage collection takes a quarter of a large import's time."""

Result = TypeVar("Result")


class RosLink:
    """Implements `FleetLink` over ROS. The ROS thread stores messages for the HTTP thread."""

    def __init__(self, process: Process, scenario: Scenario) -> None:
        self.site, self.time_zone = scenario.site, scenario.time_zone
        self.listed_robots, self._numbering = scenario.robots, numbering_digest(scenario.site)
        self._server = "the order book" if isinstance(scenario, Warehouse) else "the token server"
        no_answer = Reply(Refusal.UNAVAILABLE, reason=f"{self._server} did not answer")
        self._client = FleetClient(process, _TIMEOUT, no_answer=no_answer)
        self._slots = asyncio.Semaphore(_IN_FLIGHT)
        self._log = process.node.get_logger()
        self._heartbeat: msg.Heartbeat | None = None
        self._heard = 0.0
        self._state: msg.FleetState | None = None
        self._viewed: tuple[msg.FleetState, FloorView] | None = None
        self._stock: msg.Stock | None = None
        self._viewed_stock: tuple[msg.Stock | None, Mapping[str, tuple[Dispenser, ...]]]
        self._viewed_stock = None, scenario.site.skus
        self._totals: msg.OrderTotals | None = None
        self._faults = msg.Faults()
        self._viewed_faults: tuple[msg.Faults, FaultsView] | None = None
        self._replaying = asyncio.Lock()
        self._order_changed: Callable[[Order], None] = lambda _: None
        topics.HEARTBEAT.subscribe(process.node, self._on_heartbeat)
        topics.FLEET_STATE.subscribe(process.node, self._on_state)
        topics.TOTALS.subscribe(process.node, self._on_totals)
        topics.STOCK.subscribe(process.node, self._on_stock)
        topics.FAULTS.subscribe(process.node, self._on_faults)
        topics.ORDER_STATUS.subscribe(process.node, self._on_order)

    def fleet(self) -> FleetView:
        heartbeat, state = self._latest()
        return fleet_view(heartbeat, self._totals, state)

    def floor(self) -> FloorView:
        # The message is converted on demand, because most are never requested.
        state = self._latest()[1]
        if self._viewed is None or self._viewed[0] is not state:
            try:
                self._viewed = state, floor_view(state, self.site.graph)
            except (ValueError, IndexError):
                raise ServerDownError(f"{self._server}'s last picture was malformed") from None
        return self._viewed[1]

    def stock(self) -> Mapping[str, tuple[Dispenser, ...]]:
        self._latest()
        # The message is converted on demand, because every pick resends the whole catalogue.
        if (stock := self._stock) is not None and stock is not self._viewed_stock[0]:
            try:
                self._viewed_stock = stock, stock_from(stock)
            except ValueError:
                self._viewed_stock = stock, self._viewed_stock[1]
                self._log.warning("Ignoring a stock message whose arrays differ in length")
        return self._viewed_stock[1]

    def faults(self) -> FaultsView:
        heartbeat, faults = self._latest()[0], self._faults
        if self._viewed_faults is None or self._viewed_faults[0] is not faults:
            try:
                self._viewed_faults = faults, faults_view(faults, heartbeat, self.site.graph)
            except ValueError:
                raise ServerDownError(f"{self._server}'s last faults were malformed") from None
        return self._viewed_faults[1]

    def watch_orders(self, changed: Callable[[Order], None]) -> None:
        self._order_changed = changed

    async def request(self, request: Request) -> Reply:
        signed = replace(request, user=CALLER.get().name)
        # A request that stops robots does not queue behind a burst of orders.
        is_urgent = isinstance(request, Pause | RaiseAlarm)
        return await self._call(lambda: self._client.request(signed), is_urgent)

    async def batch(self, batch: Batch) -> tuple[Reply, list[Reply]]:
        signed = replace(batch, user=CALLER.get().name)
        return await self._call(lambda: self._client.batch(signed))

    async def order(self, order_id: str) -> Order | None:
        return next(iter(_orders(await self._call(lambda: self._client.order(order_id)))), None)

    async def orders(self, query: OrderQuery) -> list[Order]:
        return _orders(await self._call(lambda: self._client.page(query)))

    async def feed(self, after: str, limit: int) -> tuple[Reply, FeedPage | None]:
        read = partial(self._client.look_up, services.READ_FEED, after=after, limit=limit)
        reply, page = await self._call(read)
        if reply.refusal is Refusal.UNAVAILABLE:
            raise ServerDownError(reply.reason)
        return reply, FeedPage(page.events, page.next, page.position) if reply.accepted else None

    def feed_end(self) -> int:
        return int(self._latest()[0].feed_end)

    async def warehouse(self, order_id: str) -> tuple[Reply, str]:
        read = partial(self._client.look_up, services.READ_WAREHOUSE, order=order_id)
        reply, response = await self._call(read)
        return reply, response.json if response else ""

    async def metrics(self) -> str:
        return str((await self._look_up(services.READ_METRICS)).text)

    async def actions(self, before: int, limit: int, with_orders: bool) -> list[ActionView]:
        query = {"before": before, "limit": limit, "orders": with_orders}
        return list(map(action_view, (await self._look_up(services.FIND_ACTIONS, **query)).actions))

    async def samples(self, steps: Sequence[float]) -> list[Sample]:
        found = await self._look_up(services.FIND_TALLIES, steps=steps)
        counts = found.steps, found.open, found.completed
        rows = zip(*counts, found.flowtime_sums, found.flowtime_seconds, strict=True)
        return [Sample(**asdict(Tally(*row))) for row in rows]

    async def replay(self) -> bytes | None:
        async with self._replaying:  # Building a replay takes a lot of memory.
            pages, after, more, fleet = [], 0, True, self.fleet()
            while more:
                page = await self._look_up(services.READ_CHRONICLE, after=after)
                after, more = page.position, page.more
                pages.append(page.entries)
            return await asyncio.to_thread(recent_replay, self.site, self.stock(), pages, fleet)

    async def _look_up(self, service: str, **query: Any) -> Any:
        reply, response = await self._call(lambda: self._client.look_up(service, **query))
        if not reply.accepted:
            raise ServerDownError(reply.reason)
        return response

    async def _call(self, begin: Callable[[], Future[Result]], is_urgent: bool = False) -> Result:
        async with nullcontext() if is_urgent else self._slots:
            self._latest()
            return await asyncio.wrap_future(begin())

    def _latest(self) -> tuple[msg.Heartbeat, msg.FleetState]:
        if self._heartbeat is None or self._state is None or self._totals is None:
            raise ServerDownError(f"{self._server} has not been heard yet")
        if (silence := time.monotonic() - self._heard) > _DOWN_AFTER:
            raise ServerDownError(f"{self._server} has been silent for {silence:.0f} s")
        if self._heartbeat.numbering not in ("", self._numbering):
            cause = "the gateway and the token server number the places differently"
            raise ServerDownError(f"{cause}; start both with the same site file and layout")
        return self._heartbeat, self._state

    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        last = self._heartbeat
        is_up = time.monotonic() - self._heard < _DOWN_AFTER
        if not heartbeat.serving or (is_up and is_deposed(heartbeat, last)):
            return
        if last and last.server != heartbeat.server:
            self._client.abandon_all()  # The last server will never answer, so let clients retry.
        self._heartbeat, self._heard = heartbeat, time.monotonic()

    def _on_state(self, state: msg.FleetState) -> None:
        self._state = state

    def _on_totals(self, totals: msg.OrderTotals) -> None:
        self._totals = totals

    def _on_faults(self, faults: msg.Faults) -> None:
        self._faults = faults

    def _on_stock(self, stock: msg.Stock) -> None:
        self._stock = stock

    def _on_order(self, status: msg.OrderStatus) -> None:
        try:
            # Skip replies to messages on orders/new and orders/additions. Any change that they made
            # is also published as a status of its own.
            order = None if status.answers else order_from(status)
        except ValueError:
            self._log.warning("Ignoring a malformed order status")
            return
        if order:
            self._order_changed(order)


def _orders(found: Found) -> list[Order]:
    if found.reply.refusal is Refusal.UNAVAILABLE:
        raise ServerDownError(found.reply.reason)
    return found.orders


def _serve(process: Process) -> None:
    parameters = read_parameters(process.node, GatewayParameters)
    host, port = parameters.host, parameters.port
    link = RosLink(process, scenario := parameters.load_scenario())
    access = Access(
        Directory.of(parameters.users_file, parameters.token_file),
        Transport(parameters.tls_certificate, parameters.tls_key, parameters.behind_proxy),
        parameters.oidc_file,
        parameters.access_log,
    )
    try:
        server = WebServer(link, host, port, access, isinstance(scenario, Warehouse))
    except OSError as error:
        cause = f"cannot listen on {host}, port {port}: {error.strerror}"
        print(f"No dashboard or HTTP API: {cause}. Try another port:=", file=sys.stderr)
        process.stop(1)
        return
    server.start()
    process.on_close(server.stop)
    whose = f" of {parameters.module}" if parameters.module else ""
    print(f"Dashboard and HTTP API{whose}: {server.url}", flush=True)


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    run("gateway", _serve)


if __name__ == "__main__":
    main()
