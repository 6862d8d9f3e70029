"""What the token server and a warehouse's order book share as nodes."""

from __future__ import annotations

import math
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from itertools import count
from typing import Any, Generic, TypeVar

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.files.database_url import is_database_url
from dmapd_fleet.files.state.database import LeadershipLost
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.values import time_message
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.nodes.common.timing.step_clock import StepClock
from dmapd_fleet.nodes.token_server.configuration import Configuration
from dmapd_fleet.nodes.token_server.fault_publisher import FaultPublisher
from dmapd_fleet.nodes.token_server.metrics import ServerMetrics
from dmapd_fleet.nodes.token_server.order_services import OrderServices
from dmapd_fleet.nodes.token_server.past_services import PastServices
from dmapd_fleet.nodes.token_server.single_server_guard import SingleServerGuard
from dmapd_fleet.nodes.token_server.webhooks import Webhooks

_HEARTBEAT = 0.1
"""Heartbeats are published at this interval in seconds."""
_QUIET_BEFORE_START = 0.3
"""Step 0 waits until no request has come for this many seconds, so the first orders are all in."""
_MAX_WAIT_FOR_QUIET = 5.0
"""If requests keep coming, step 0 waits no longer than this many seconds for a pause in them."""
_PRUNE_EVERY = 0.25
"""Orders older than `retention_days` are deleted at this interval in seconds."""
_WEBHOOKS_EVERY = 0.1
"""New events are handed to the webhooks at this interval in seconds."""

Fleet = TypeVar("Fleet", bound=Durable[Any])


class Server(ABC, Generic[Fleet]):
    """Owns a store and a step clock, and serves the orders, the feed and the heartbeat."""

    def __init__(
        self,
        process: Process,
        given: Configuration,
        open_store: Callable[[], Fleet],
        is_successor: bool,
    ) -> None:
        self._process, node = process, process.node
        self._parameters = parameters = given.parameters
        self._guard = SingleServerGuard(process, is_successor)
        self._heartbeats = topics.HEARTBEAT.publisher(node)
        self._fleet = open_store()
        process.on_close(self._fleet.close)
        self._guard.database = self._fleet.feed.lineage if self._fleet.database.is_shared else ""
        self._host, self._standbys = socket.gethostname(), 0
        self._saved_clock = self._fleet.recall("clock")
        self._saved_timeline = self._fleet.recall("timeline")
        self._clock = StepClock(
            process.now,
            parameters.speed,
            process.sim_time,
            self._saved_clock,
            saved_timeline=self._saved_timeline,
        )
        self._orders = OrderServices(node, self._fleet, self._note_request)
        self._faults = FaultPublisher(node, self._fleet)
        self._webhooks = Webhooks(self._fleet, given.webhooks, node.get_logger().warning)
        process.on_close(self._webhooks.close)
        self._metrics = ServerMetrics(self._fleet, self._webhooks)
        self._serving_since = self._asked_at = -math.inf
        self._round_is_due = False
        process.every(min(0.5 / parameters.speed, 0.05), self._tick)
        process.every(_HEARTBEAT, self._beat)
        if parameters.retention_days:
            process.every(_PRUNE_EVERY, self._prune)

    @abstractmethod
    def _is_ready(self) -> bool:
        """Whether all that step 0 waits for has arrived."""

    @abstractmethod
    def _on_start(self, now: float) -> None:
        """Is called when the clock has started, before the first round."""

    @abstractmethod
    def _advance(self, now: float) -> None:
        """Runs one round, and publishes what comes of it."""

    @abstractmethod
    def _on_tick(self) -> None:
        """Is called at least twice a step while this server serves, even before step 0."""

    @abstractmethod
    def _describe(self, heartbeat: msg.Heartbeat) -> None:
        """Fills in those fields of a heartbeat that depend on the kind of server."""

    @abstractmethod
    def _show(self, heartbeat: msg.Heartbeat, is_all_due: bool) -> None:
        """Publishes for displays what has changed, or all of it."""

    def _tick(self) -> None:
        if self._process.stopping:
            return
        self._fleet.database.confirm()
        if not self._guard.serving:
            if not self._guard.listened_enough():
                return
            self._serve()
        if not self._clock.started and self._clock.has_time and self._may_start():
            self._start()
        self._round()
        self._on_tick()

    def _serve(self) -> None:
        self._guard.serving = True
        self._serving_since = time.monotonic()
        if self._saved_clock and self._clock.has_time:
            self._start()
        self._now()  # This sets the timeline, which the first orders' clock times need.
        self._orders.open()
        PastServices(self._process.node, self._fleet, self._metrics_text)
        self._process.every(_WEBHOOKS_EVERY, self._webhooks.pass_events_on)

    def _may_start(self) -> bool:
        """Whether the first orders have arrived, and all else is ready. A restart does not wait."""
        now = time.monotonic()
        waited = now - self._serving_since
        if self._saved_clock or waited >= self._parameters.start_timeout:
            return True
        if now - self._asked_at < _QUIET_BEFORE_START and waited < _MAX_WAIT_FOR_QUIET:
            return False
        return self._is_ready()

    def _start(self) -> None:
        self._clock.start()
        self._on_start(self._now())
        self._round()
        self._beat()

    def _now(self) -> float:
        """Returns the current step, after passing any change of the timeline to the coordinator."""
        now = self._clock.now()
        if self._fleet.coordinator.timeline is not self._clock.timeline:
            self._fleet.set_timeline(self._clock.timeline)
        return now

    def _prune(self) -> None:
        if self._clock.started and not self._process.stopping:
            now, timeline = self._now(), self._clock.timeline
            oldest = timeline.time_of(now) - timedelta(days=self._parameters.retention_days)
            self._fleet.prune(timeline.step_of(oldest), self._webhooks.last_sent_to_all)

    def _note_request(self) -> float:
        self._asked_at = time.monotonic()
        self._round_soon()
        return self._now()

    def _round_soon(self) -> None:
        """Schedules one planning round after all the messages that are already queued."""
        if not self._round_is_due:
            self._round_is_due = True
            self._process.call_soon(self._due_round)

    def _due_round(self) -> None:
        self._round_is_due = False
        self._round()

    def _round(self) -> None:
        if not self._clock.started:
            return
        now = self._now()
        if (timeline := self._clock.saved_timeline()) != self._saved_timeline:
            self._fleet.remember("timeline", timeline)
            self._saved_timeline = self._fleet.recall("timeline")
        if (clock := self._clock.saved()) != self._saved_clock:
            self._fleet.remember("clock", clock)
            self._saved_clock = self._fleet.recall("clock")
        self._advance(now)

    def _beat(self) -> None:
        self._fleet.database.confirm()
        heartbeat = self._heartbeat()
        self._heartbeats.publish(heartbeat)
        # A new standby may be a deposed leader, whose last latched messages arrived after ours.
        has_new_standby, self._standbys = heartbeat.standbys > self._standbys, heartbeat.standbys
        if heartbeat.serving:
            self._show(heartbeat, has_new_standby)

    def _metrics_text(self) -> str:
        return self._metrics.text(self._faults.shown.values())

    def _heartbeat(self) -> msg.Heartbeat:
        clock, totals = self._clock, self._fleet.totals()
        heartbeat = msg.Heartbeat(
            server=self._guard.own_id,
            serving=self._guard.serving,
            started=clock.started,
            step=float(clock.now()),
            origin=time_message(clock.origin),
            speed=clock.speed,
            sim_time=clock.sim_time,
            durable=bool(self._parameters.state),
            trouble=self._fleet.trouble,
            open_orders=len(self._fleet.coordinator.orders),
            completed=totals.completed,
            cancelled=totals.cancelled,
            late=totals.late,
            flowtime_sum=float(totals.flowtime_sum),
            timeline=[float(value) for leg in clock.timeline.legs for value in leg],
            term=self._fleet.term,
            leader=self._host,
            standbys=self._fleet.database.standbys,
            database=self._guard.database,
            feed_end=self._fleet.feed_end,
        )
        self._describe(heartbeat)
        return heartbeat


def serve(name: str, kind: Callable[..., object]) -> None:
    """Serves as a server's `main`. With a shared database, it first stands by."""
    starts = count()

    def build(process: Process) -> object:
        given = Configuration(read_parameters(process.node, ServerParameters))
        if not is_database_url(given.parameters.state):
            return kind(process, given)
        from dmapd_fleet.nodes.token_server.standby import Standby

        lead = partial(kind, process, given)
        return Standby(process, given, lead, is_first_start=not next(starts))

    run(name, build, start_over_on=(LeadershipLost,))
