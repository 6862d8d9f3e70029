"""The visualiser: publishes the floor on `fleet/map` and the fleet on `markers`, for rviz2."""

from __future__ import annotations

import time
from dataclasses import replace

from nav_msgs.msg import OccupancyGrid
from pydantic import Field
from visualization_msgs.msg import Marker, MarkerArray

from dmapd_fleet import msg
from dmapd_fleet.bringup.names import TopicName
from dmapd_fleet.markers.floor import fixtures, floor_map
from dmapd_fleet.markers.traffic import TrafficMarkers
from dmapd_fleet.nodes import topics
from dmapd_fleet.nodes.convert.stock import stock_from
from dmapd_fleet.nodes.parameters import ScenarioParameters
from dmapd_fleet.nodes.process import Process, run

MAP = topics.Topic("fleet/map", OccupancyGrid, topics.LATCHED)
MARKERS = topics.Topic("markers", MarkerArray, topics.LATCHED)

_PERIOD = 0.1
_SHARE_WATCHED = 0.25
_SHARE_UNWATCHED = 0.01
"""Of a core. A large fleet is drawn less often, so that drawing never starves planning."""


class VisualiserParameters(ScenarioParameters):
    """These parameters say where else the visualiser publishes the map."""

    map_topic: TopicName = Field(default="", description="For the floor, beside fleet/map")


class Visualiser:
    """Publishes the map and the markers. Each message is the whole picture, for late readers."""

    def __init__(self, process: Process) -> None:
        node = process.node
        parameters = VisualiserParameters.of(node)
        self._site = parameters.load_scenario().site
        self._log = node.get_logger()
        self._traffic = TrafficMarkers(self._site)
        self._fixtures = fixtures(self._site, self._site.skus)
        self._state = msg.FleetState()
        self._changed = True
        self._drawn_at = self._cost = 0.0
        self._markers = MARKERS.publisher(node)
        # At the root, `map` is Nav2's, and AMCL would localise on whatever it heard there last.
        also = parameters.map_topic or ("map" if node.get_namespace() != "/" else MAP.name)
        floor = floor_map(self._site)
        for name in {MAP.name, also}:
            replace(MAP, name=name).publisher(node).publish(floor)
        topics.FLEET_STATE.subscribe(node, self._on_state)
        topics.STOCK.subscribe(node, self._on_stock)
        process.every(_PERIOD, self._draw_if_due)

    def _on_state(self, state: msg.FleetState) -> None:
        # The heartbeat is not drawn, and it alone differs while the fleet rests.
        state.heartbeat = self._state.heartbeat
        if state != self._state:
            self._state, self._changed = state, True

    def _on_stock(self, stock: msg.Stock) -> None:
        try:
            self._fixtures, self._changed = fixtures(self._site, stock_from(stock)), True
        except ValueError:
            self._log.warning("Ignoring a stock message whose arrays differ in length")

    def _draw_if_due(self) -> None:
        share = _SHARE_WATCHED if self._markers.get_subscription_count() else _SHARE_UNWATCHED
        if self._changed and time.monotonic() - self._drawn_at >= self._cost / share:
            self._changed, self._drawn_at = False, time.monotonic()
            before = time.thread_time()
            self._draw()
            self._cost = time.thread_time() - before

    def _draw(self) -> None:
        try:
            traffic = self._traffic.markers(self._state)
        except ValueError:
            self._log.warning("Ignoring a fleet state whose arrays differ in length")
            return
        wipe = Marker(action=Marker.DELETEALL)
        self._markers.publish(MarkerArray(markers=[wipe, *self._fixtures, *traffic]))


def main() -> None:
    run("visualiser", Visualiser)


if __name__ == "__main__":
    main()
