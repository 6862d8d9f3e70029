"""The interface between the HTTP API and a running fleet. The gateway node implements it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo
from typing import NamedTuple, Protocol

from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.requests import Reply, Request
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.web.api.views import ActionView, FaultsView, FleetView, FloorView, Sample


class ServerDownError(Exception):
    """The token server cannot be reached. A request that was under way may have been applied."""


class FeedPage(NamedTuple):
    """Some of the feed's events, each as JSON."""

    events: Sequence[str]
    next: str
    position: int
    """The number of events up to the cursor `next`."""


class FleetLink(Protocol):
    """What the HTTP API needs from a running fleet.

    It is called on the web server's event loop. Any method that reads or changes the fleet may
    raise `ServerDownError`.
    """

    @property
    def site(self) -> Site:
        """The site's map, stations and dispensers, as the site file gives them."""

    @property
    def time_zone(self) -> tzinfo | None:
        """The site's time zone, or None if the site uses this computer's."""

    @property
    def listed_robots(self) -> Sequence[RobotSpec]:
        """The robots that the site file lists."""

    def fleet(self) -> FleetView:
        """Return the token server's clock, state and totals."""

    def floor(self) -> FloorView:
        """Return the latest snapshot of the floor.

        It is the same object until a newer one comes.
        """

    def stock(self) -> Mapping[str, tuple[Dispenser, ...]]:
        """Return each SKU's dispensers. It is the same object until the stock changes."""

    def faults(self) -> FaultsView:
        """Return the open faults. It is the same object until they change."""

    def watch_orders(self, changed: Callable[[Order], None]) -> None:
        """Register a callback for each change to an order. It may be called from any thread."""

    async def request(self, request: Request) -> Reply:
        """Ask the token server for a change, in the name of the present `CALLER`."""

    async def batch(self, batch: Batch) -> tuple[Reply, list[Reply]]:
        """Send several requests at once. Return the reply to the batch, and one to each request."""

    async def order(self, order_id: str) -> Order | None:
        """Look up one order, open or finished."""

    async def orders(self, query: OrderQuery) -> list[Order]:
        """Look up the orders that a query selects."""

    async def feed(self, after: str, limit: int) -> tuple[Reply, FeedPage | None]:
        """Read the events after a cursor. There is no page if the cursor is refused."""

    def feed_end(self) -> int:
        """Return the number of events that the feed has had, as of the last heartbeat."""

    async def warehouse(self, order_id: str) -> tuple[Reply, str]:
        """Return a warehouse's `WarehouseView` as JSON, with this order's parts if it is given."""

    async def metrics(self) -> str:
        """Return the token server's own metrics, in Prometheus's text format."""

    async def actions(self, before: int, limit: int, with_orders: bool) -> list[ActionView]:
        """Look up the actions numbered below `before`, the latest first. 0 means all."""

    async def samples(self, steps: Sequence[float]) -> list[Sample]:
        """Look up the totals at these past steps, leaving out steps that are no longer kept."""

    async def replay(self) -> bytes | None:
        """Return the recent past as JSON for the replay page, or None if none is kept."""
