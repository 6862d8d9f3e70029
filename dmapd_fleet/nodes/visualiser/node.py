"""The visualiser: publishes the floor on `fleet/map` and the fleet on `markers`, for rviz2."""

from __future__ import annotations

import time
from dataclasses import replace

from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import MarkerArray

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import VisualiserParameters
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.stock import stock_from
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.poses import broadcast_grid
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.nodes.common.topics import Topic
from dmapd_fleet.nodes.visualiser.clicks import Clicks
from dmapd_fleet.nodes.visualiser.markers.floor import floor_map
from dmapd_fleet.nodes.visualiser.markers.picture import Picture

MAP = Topic("fleet/map", OccupancyGrid, topics.LATCHED)
"""The visualiser publishes a grid, but not a lane graph, as a map, here and on any `map_topic`."""
MARKERS = Topic("markers", MarkerArray, topics.LATCHED)
"""The visualiser publishes its whole picture for rviz2, up to 25 times a second."""

_PERIOD = 0.04
"""The least seconds between two pictures."""
_SHARE_WATCHED = 0.25
"""Drawing takes at most this share of a core, so that it never starves the planner."""
_SHARE_UNWATCHED = 0.01
"""Drawing takes at most this share of a core while the markers have no subscriber."""


class Visualiser:
    """Publishes the map and the markers. Each message is the whole picture, for late readers."""

    def __init__(self, process: Process) -> None:
        node = process.node
        parameters = read_parameters(node, VisualiserParameters)
        site = parameters.load_site().site
        self._log = node.get_logger()
        self._picture = Picture(site, parameters.module)
        self._unseen: msg.FleetState | None = None
        self._drawn_at = self._cost = 0.0
        self._markers = MARKERS.publisher(node)
        # The floor goes on `map` only if asked, because AMCL adopts any map that it receives there.
        for name in () if site.graph else {MAP.name, parameters.map_topic or MAP.name}:
            replace(MAP, name=name).publisher(node).publish(floor_map(site))
        broadcast_grid(process, site)
        self._clicks = Clicks(process, site, self._say) if parameters.clicks else None
        topics.FLEET_STATE.subscribe(node, self._on_state)
        topics.STOCK.subscribe(node, self._on_stock)
        process.every(_PERIOD, self._draw_if_due)

    def _on_state(self, state: msg.FleetState) -> None:
        self._unseen = state

    def _on_stock(self, message: msg.Stock) -> None:
        try:
            stock = stock_from(message)
        except ValueError:
            self._log.warning("Ignoring a stock message whose arrays differ in length")
            return
        self._picture.show_stock(stock)
        if self._clicks:
            self._clicks.stock = stock

    def _say(self, text: str) -> None:
        self._log.info(text)
        self._picture.show_notice(text, time.monotonic())

    def _draw_if_due(self) -> None:
        share = _SHARE_WATCHED if self._markers.get_subscription_count() else _SHARE_UNWATCHED
        now, before = time.monotonic(), time.thread_time()
        if now - self._drawn_at < self._cost / share:
            return
        if state := self._unseen:
            self._unseen = None
            self._show(state, now)
        if frame := self._picture.next_frame(now):
            self._markers.publish(MarkerArray(markers=frame))
        self._drawn_at, self._cost = now, time.thread_time() - before

    def _show(self, state: msg.FleetState, now: float) -> None:
        try:
            self._picture.show_state(state, now)
        except ValueError:
            self._log.warning("Ignoring a fleet state whose arrays differ in length")
            return
        if self._clicks:
            self._clicks.state = state


def main() -> None:
    run("visualiser", Visualiser)
