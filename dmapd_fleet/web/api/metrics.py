"""Exports the fleet's state and totals as Prometheus metrics."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Iterator, Mapping

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    Metric,
    SummaryMetricFamily,
)

from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.web.api.link import ServerDownError
from dmapd_fleet.web.api.views import FleetView, FloorView
from dmapd_fleet.web.api.watcher import Watcher
from dmapd_fleet.web.exposition import exposition, gauge

_WORKING_STATES = ("idle", "picking", "delivering", "holding", "charging", "paused", "drained")
_ROBOT_STATES = (
    *_WORKING_STATES,
    "errand",
    "stalled",
    *(health.value for health in RobotHealth if health != RobotHealth.OK),
)
_SERVER_SECONDS = 3.0
"""The token server gets this long to answer, which is well within Prometheus's own timeout."""


async def all_metrics(watcher: Watcher) -> str:
    """Return all metrics as text. While the token server is down, `dmapd_up` is the only one."""
    link = watcher.link
    try:
        own = gateway_metrics(link.fleet(), link.floor(), link.feed_end(), watcher.feed_positions)
        return own + await asyncio.wait_for(link.metrics(), _SERVER_SECONDS)
    except (ServerDownError, TimeoutError):
        return exposition([_up(False)])


def gateway_metrics(
    fleet: FleetView, floor: FloorView, feed_end: int, feed_positions: Mapping[str, int]
) -> str:
    """Return the metrics that follow from the token server's topics, and the readers' lags."""
    lags = gauge(
        "dmapd_feed_lag_events",
        "The number of events that each user who reads the feed here has yet to be sent.",
        "user",
        {name: max(feed_end - position, 0) for name, position in feed_positions.items()},
    )
    metrics = *_leader_metrics(fleet), *fleet_metrics(fleet), *_floor_metrics(floor), lags
    return exposition([_up(True), *metrics])


def _up(is_up: bool) -> Metric:
    return GaugeMetricFamily("dmapd_up", "1 while the token server is up.", is_up)


def _leader_metrics(fleet: FleetView) -> Iterator[Metric]:
    yield gauge("dmapd_leader_info", "The host of the token server.", "host", {fleet.leader: 1})
    yield GaugeMetricFamily(
        "dmapd_leader_term", "It rises whenever a token server starts or takes over.", fleet.term
    )
    yield GaugeMetricFamily(
        "dmapd_standbys", "The number of token servers that stand by.", fleet.standbys
    )


def fleet_metrics(fleet: FleetView) -> Iterator[Metric]:
    yield GaugeMetricFamily("dmapd_step", "The present step.", fleet.step)
    yield GaugeMetricFamily("dmapd_paused", "1 while the whole fleet is paused.", fleet.paused)
    yield GaugeMetricFamily("dmapd_alarm", "1 while the fire alarm is on.", fleet.alarm)
    if fleet.doors:
        at_fault = {name: state is DoorState.FAULT for name, state in fleet.doors.items()}
        yield gauge("dmapd_door_fault", "1 while the door is at fault.", "door", at_fault)
    if fleet.lifts:
        at_fault = {name: each.phase is DoorState.FAULT for name, each in fleet.lifts.items()}
        yield gauge("dmapd_lift_fault", "1 while the lift is at fault.", "lift", at_fault)
    yield GaugeMetricFamily(
        "dmapd_store_failing", "1 while the state file cannot be written.", bool(fleet.trouble)
    )
    yield GaugeMetricFamily("dmapd_orders_open", "The number of open orders.", fleet.open)
    yield CounterMetricFamily(
        "dmapd_orders_completed", "The number of completed orders.", fleet.completed
    )
    yield CounterMetricFamily(
        "dmapd_orders_cancelled", "The number of cancelled orders.", fleet.cancelled
    )
    yield CounterMetricFamily(
        "dmapd_orders_late", "The number of orders completed late.", fleet.late
    )
    yield CounterMetricFamily(
        "dmapd_orders_with_deadline",
        "The number of completed orders that had a deadline.",
        fleet.with_deadline,
    )
    yield GaugeMetricFamily(
        "dmapd_orders_open_late", "The number of open orders that are late.", fleet.open_late
    )
    yield SummaryMetricFamily(
        "dmapd_flowtime_steps",
        "The steps from an order's release time to its last delivery.",
        fleet.completed,
        fleet.flowtime_sum,
    )


def _floor_metrics(floor: FloorView) -> Iterator[Metric]:
    # Every state is listed, so that an alert on one has a series to watch before it fires.
    counts = dict.fromkeys(_ROBOT_STATES, 0) | Counter(robot.state for robot in floor.robots)
    yield gauge("dmapd_robots", "The number of robots in each state.", "state", counts)
    lowest = min((robot.charge for robot in floor.robots), default=1)
    yield GaugeMetricFamily(
        "dmapd_lowest_charge_ratio", "The charge of the emptiest battery, from 0 to 1.", lowest
    )
    yield GaugeMetricFamily("dmapd_cells_closed", "The number of closed cells.", len(floor.closed))
    occupied = sum(not closure.clear for closure in floor.closures)
    yield GaugeMetricFamily(
        "dmapd_closures_occupied", "The number of closures that are not clear of robots.", occupied
    )
    yield GaugeMetricFamily(
        "dmapd_dispensers_jammed", "The number of jammed dispensers.", len(floor.jammed)
    )
