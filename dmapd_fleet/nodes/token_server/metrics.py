"""Exports what only the token server knows as Prometheus metrics. It needs no ROS."""

from __future__ import annotations

import heapq
import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric

from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.feed_event import ORDER_COMPLETED, ORDER_DELIVERED, FeedEvent
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.files.version import VERSION
from dmapd_fleet.nodes.token_server.webhooks import Webhooks
from dmapd_fleet.web.exposition import exposition, gauge

_FLOWTIME_BOUNDS = 10, 20, 30, 45, 60, 90, 120, 180, 300, 450, 600, 900, 1800, 3600, 7200, math.inf
"""The upper bounds of the histogram's buckets, in seconds."""
_MAX_SKUS = 1_000
"""Only this many SKUs get a series each, because Prometheus pays for every one."""


class ServerMetrics:
    """Counts stored events from this server's start on, and reads the rest when it is asked."""

    def __init__(self, fleet: Durable[Any], webhooks: Webhooks) -> None:
        self._fleet, self._webhooks = fleet, webhooks
        self._flowtimes, self._flowtime_sum = dict.fromkeys(_FLOWTIME_BOUNDS, 0), 0.0
        self._delivered: Counter[Cell] = Counter()
        fleet.on_events = self._count

    def text(self, faults: Iterable[Fault]) -> str:
        faults = list(faults)
        metrics = *self._general(faults), *self._of_the_floor(faults), *self._feed()
        return exposition(metrics)

    def _count(self, events: Sequence[FeedEvent]) -> None:
        for each in events:
            if each.type == ORDER_DELIVERED:
                self._delivered[each.data["station"]] += len(each.data.get("items", ()))
            elif each.type == ORDER_COMPLETED:
                self._flowtime_sum += (seconds := each.data["flowtime_seconds"])
                for bound in _FLOWTIME_BOUNDS:
                    self._flowtimes[bound] += seconds <= bound

    def _general(self, faults: Sequence[Fault]) -> Iterator[Metric]:
        yield gauge("dmapd_build_info", "The token server's version.", "version", {VERSION: 1})
        kinds = dict.fromkeys(FaultKind, 0) | Counter(each.kind for each in faults)
        yield gauge("dmapd_faults", "The number of open faults of each kind.", "kind", kinds)
        yield HistogramMetricFamily(
            "dmapd_flowtime_seconds",
            "The seconds from release time to last delivery, of each completion under this leader.",
            [
                (str(float(bound)).replace("inf", "+Inf"), count)
                for bound, count in self._flowtimes.items()
            ],
            self._flowtime_sum,
        )

    def _of_the_floor(self, faults: Sequence[Fault]) -> Iterable[Metric]:
        return ()

    def _feed(self) -> Iterator[Metric]:
        senders, now = self._webhooks.senders.items(), time.time()
        yield gauge(
            "dmapd_webhook_lag_events",
            "The number of the feed's events that each webhook has yet to take.",
            "webhook",
            {name: self._fleet.feed_end - each.sent for name, each in senders},
        )
        oldest = {name: self._fleet.feed.after(each.sent, 1) for name, each in senders}
        yield gauge(
            "dmapd_webhook_lag_seconds",
            "The age of the oldest event that each webhook has yet to take.",
            "webhook",
            {
                name: max(now - events[0].time, 0) if events else 0
                for name, events in oldest.items()
            },
        )


class FleetMetrics(ServerMetrics):
    """Adds a floor's stock, stations and chargers, which a warehouse's order book does not have."""

    _fleet: DurableFleet

    def _of_the_floor(self, faults: Sequence[Fault]) -> Iterable[Metric]:
        return *self._stock(), *self._places(faults)

    def _stock(self) -> Iterator[Metric]:
        counted = (
            (sum(each.quantity or 0 for each in dispensers), sku)
            for sku, dispensers in self._fleet.coordinator.dispensers().items()
            if all(each.quantity is not None for each in dispensers)
        )
        yield gauge(
            "dmapd_stock_items",
            f"The items left of each counted SKU, for the {_MAX_SKUS:,} that have the fewest.",
            "sku",
            {sku: items for items, sku in heapq.nsmallest(_MAX_SKUS, counted)},
        )

    def _places(self, faults: Sequence[Fault]) -> Iterator[Metric]:
        fleet = self._fleet.coordinator
        stations, taken = fleet.site.stations, {each.cell for each in fleet.robots.values()}
        bound = Counter(order.station for order in fleet.orders.values())
        yield gauge(
            "dmapd_station_orders",
            "The number of open orders that are bound for each station.",
            "station",
            {name: bound[cell] for name, cell in stations.items()},
        )
        yield gauge(
            "dmapd_station_occupied",
            "1 while a robot is at the station.",
            "station",
            {name: cell in taken for name, cell in stations.items()},
        )
        delivered = CounterMetricFamily(
            "dmapd_station_items",
            "The number of items that were unloaded at each station under this leader.",
            labels=["station"],
        )
        for name, cell in stations.items():
            delivered.add_metric([name], self._delivered[cell])
        yield delivered
        dead = {each.cell for each in faults if each.kind is FaultKind.CHARGER}
        states = dict.fromkeys(("free", "occupied", "dead"), 0) | Counter(
            "dead" if cell in dead else "occupied" if cell in taken else "free"
            for cell in fleet.site.chargers
        )
        yield gauge("dmapd_chargers", "The number of chargers in each state.", "state", states)
