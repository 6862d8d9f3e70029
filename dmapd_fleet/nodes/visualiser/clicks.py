"""Turns rviz2's Publish Point on a dispenser into one more item for an order."""

from __future__ import annotations

import math
import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from geometry_msgs.msg import PointStamped
from rclpy.qos import QoSProfile

from dmapd_fleet import msg
from dmapd_fleet.bringup.rviz_sheet import sheet_of
from dmapd_fleet.core.model.frame import OffMapError
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import AddItems, NewOrder, Refusal, Reply
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.nodes.common.client import FleetClient
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.common.topics import Topic
from dmapd_fleet.nodes.visualiser.markers.robots import robots_on_floor

CLICKED_POINT = Topic("clicked_point", PointStamped, QoSProfile(depth=10))
"""With `clicks:=true`, a point from rviz2's Publish Point tool orders an item."""

_DOUBLE_CLICK = 0.5
"""A second click on the same cell within this many seconds is ignored."""
_MAX_TRIES = 5
"""A clicked item is offered to this many existing orders before it becomes a new order."""


class Clicks:
    """Adds a clicked item to the nearest robot's order that accepts it, or else to a new order."""

    def __init__(self, process: Process, site: Site, say: Callable[[str], None]) -> None:
        self.state = msg.FleetState()
        self.stock: Mapping[str, tuple[Dispenser, ...]] = site.skus
        self._process, self._site, self._say = process, site, say
        self._sheet = sheet_of(site)
        self._last: tuple[Cell, float] | None = None
        CLICKED_POINT.subscribe(process.node, self._on_click)

    @cached_property
    def _client(self) -> FleetClient:
        # The client is created on the first click, because its many services slow DDS discovery.
        return FleetClient(self._process)

    def _on_click(self, click: PointStamped) -> None:
        frame = self._site.frame
        if click.header.frame_id != frame.frame_id:
            self._say(f"Nothing added: set rviz2's Fixed Frame to '{frame.frame_id}'")
            return
        try:
            cell = self._sheet.cell_at(click.point.x, click.point.y)
        except OffMapError as error:
            self._say(f"Nothing added: {error}")
            return
        if self._last and self._last[0] == cell and time.monotonic() < self._last[1]:
            return
        place = self._site.grid.label(cell)
        if item := self._item_at(cell):
            self._try_next(self._requests(item, cell), item if isinstance(item, str) else place)
        else:
            self._say(f"Nothing added: {place} has no dispenser")
        # Time the double-click interval from the end of this handler, since the first click creates
        # the `FleetClient`, which can take longer than the interval.
        self._last = cell, time.monotonic() + _DOUBLE_CLICK

    def _item_at(self, cell: Cell) -> str | Cell | None:
        if not self.stock:
            # A site with no SKUs takes orders by cell.
            return cell if self._site.grid.is_free(cell) else None
        here = (sku for sku, places in self.stock.items() if cell in (each.cell for each in places))
        return next(here, None)

    def _requests(self, item: str | Cell, cell: Cell) -> Iterator[AddItems | NewOrder]:
        at, robots = self._sheet.at, robots_on_floor(self.state, self._site)
        robots.sort(key=lambda robot: math.dist(at(robot.cell), at(cell)))
        orders = dict.fromkeys(order for each in robots for order in (each.order, *each.orders))
        for order in list(filter(None, orders))[:_MAX_TRIES]:
            yield AddItems(order, (item,))
        yield NewOrder(f"rviz-{secrets.token_hex(3)}", (item,))

    def _try_next(self, requests: Iterator[AddItems | NewOrder], item: str) -> None:
        request = next(requests)

        def answered(reply: Reply) -> None:
            is_new = isinstance(request, NewOrder)
            if reply.accepted:
                self._say(f"Added {item} to {'the new ' * is_new}order {request.order}")
            elif reply.refusal is Refusal.UNAVAILABLE:
                self._say(f"{item} may not have been added: {reply.reason}")
            elif is_new:
                self._say(f"Nothing added: {reply.reason}")
            else:
                self._try_next(requests, item)

        self._client.request(request).add_done_callback(lambda done: answered(done.result()))
