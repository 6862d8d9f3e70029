"""The token server: hosts the coordinator on the ROS graph."""

from __future__ import annotations

import math
import socket
import time
from datetime import timedelta
from functools import partial
from itertools import count

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.database_url import is_database_url
from dmapd_fleet.files.state.database import Database, LeadershipLost
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.activity import ActivityFeed
from dmapd_fleet.nodes.common.convert.robots import report_from
from dmapd_fleet.nodes.common.convert.values import time_message
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.nodes.common.timing.step_clock import StepClock
from dmapd_fleet.nodes.token_server.command_publisher import CommandPublisher
from dmapd_fleet.nodes.token_server.configuration import Configuration
from dmapd_fleet.nodes.token_server.diagnostics import Diagnostics
from dmapd_fleet.nodes.token_server.display import Display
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
_AWAITED = RobotHealth.MISSING, RobotHealth.JOINING
_AWAY = (*_AWAITED, RobotHealth.SILENT)


class TokenServer:
    """Hosts the coordinator: it checks that it is alone, waits for the robots, and then plans."""

    def __init__(
        self,
        process: Process,
        given: Configuration,
        database: Database | None = None,
        is_successor: bool = False,
    ) -> None:
        """A standby gives the `database` whose lock it has won."""
        self._process, node = process, process.node
        self._parameters = parameters = given.parameters
        self._guard = SingleServerGuard(process, is_successor)
        self._heartbeats = topics.HEARTBEAT.publisher(node)
        self._fleet = given.open_fleet(database)
        process.on_close(self._fleet.close)
        self._guard.database = self._fleet.feed.lineage if database else ""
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
        self._commands = CommandPublisher(node, parameters.speed)
        for robot in self._fleet.coordinator.robots:
            self._commands.advertise(robot)
        self._orders = OrderServices(node, self._fleet, self._note_request)
        self._display, self._faults = Display(node), FaultPublisher(node, self._fleet)
        self._chronicle = topics.CHRONICLE.publisher(node)
        self._diagnostics = Diagnostics(process, self._fleet)
        self._webhooks = Webhooks(self._fleet, given.webhooks, node.get_logger().warning)
        process.on_close(self._webhooks.close)
        self._metrics = ServerMetrics(self._fleet, self._webhooks)
        # Heartbeats continue during shutdown, because the recorder needs one before it can record.
        self._activity = ActivityFeed(process, parameters.recorded, self._beat_while_closing)
        self._early_reports: dict[str, msg.RobotReport] = {}
        self._serving_since = self._asked_at = -math.inf
        self._round_is_due = False
        topics.REPORTS.subscribe(node, self._on_report)
        process.every(min(0.5 / parameters.speed, 0.05), self._tick)
        process.every(_HEARTBEAT, self._beat)
        process.every(1.0, self._diagnose)
        if parameters.retention_days:
            process.every(_PRUNE_EVERY, self._prune)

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
        self._commands.resend(self._fleet.coordinator)

    def _serve(self) -> None:
        self._guard.serving = True
        self._serving_since = time.monotonic()
        if self._saved_clock and self._clock.has_time:
            self._start()
        self._now()  # This sets the timeline, which the first orders' clock times need.
        self._orders.open()
        PastServices(self._process.node, self._fleet, self._metrics_text)
        self._process.every(_WEBHOOKS_EVERY, self._webhooks.pass_events_on)
        while self._early_reports:
            self._on_report(self._early_reports.popitem()[1])

    def _may_start(self) -> bool:
        """Whether the robots and the first orders have arrived. A restart does not wait."""
        now = time.monotonic()
        waited = now - self._serving_since
        if self._saved_clock or waited >= self._parameters.start_timeout:
            return True
        if self._activity.awaits_recorder:
            return False
        if now - self._asked_at < _QUIET_BEFORE_START and waited < _MAX_WAIT_FOR_QUIET:
            return False
        return not any(each.health in _AWAITED for each in self._fleet.coordinator.robots.values())

    def _start(self) -> None:
        self._clock.start()
        fleet, now = self._fleet.coordinator, self._now()
        robots, orders = plural(len(fleet.robots), "robot"), plural(len(fleet.orders), "order")
        self._process.node.get_logger().info(
            f"step {now:.0f}: {self._parameters.strategy} runs {robots}, with {orders} open"
        )
        # The last server may have died between storing an assignment and publishing it.
        for robot in fleet.robots.values():
            for order in robot.orders:
                self._record("resume", robot.id, order.id, order.started or 0.0, now)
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

    def _on_report(self, message: msg.RobotReport) -> None:
        if not self._guard.serving:
            self._early_reports[message.robot] = message
            return
        try:
            report = report_from(message)
        except ValueError as error:
            text = f"ignored a report from {message.robot!r}: {error}"
            self._process.node.get_logger().warning(text, throttle_duration_sec=5)
            return
        self._diagnostics.check_clock(message)
        self._fleet.report(report, self._now())
        self._round_soon()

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
        update = self._fleet.advance(now)
        for robot, order_id in update.assignments:
            self._record("assign", robot, order_id, now, now)
        for command in update.commands:
            self._commands.send(command)
        if entries := self._fleet.chronicled:
            self._chronicle.publish(msg.Chronicle(entries=list(entries)))
            entries.clear()
        for order in update.orders:
            self._orders.announce(order)
        for notice in update.notices:
            self._process.node.get_logger().warning(notice)
        if update.more:
            self._round_soon()

    def _record(self, kind: str, robot: str, order: str, since: float, now: float) -> None:
        begin, end = (time_message(self._clock.time_of(step)) for step in (since, now))
        done = self._fleet.coordinator.command(robot).confirmed
        self._activity.publish(
            msg.Activity(robot=robot, kind=kind, number=done, order=order, begin=begin, end=end)
        )

    def _beat(self) -> None:
        self._fleet.database.confirm()
        heartbeat = self._heartbeat()
        self._heartbeats.publish(heartbeat)
        if heartbeat.standbys > self._standbys:
            # This may be a deposed leader, whose last latched messages have arrived after ours.
            self._display.repeat()
            self._faults.repeat()
        self._standbys = heartbeat.standbys
        if heartbeat.serving:
            fleet = self._fleet.coordinator
            self._display.refresh(fleet, heartbeat, self._diagnostics.wrong_clocks)
            self._faults.refresh(heartbeat.step, self._diagnostics.wrong_clocks)

    def _beat_while_closing(self) -> None:
        if self._process.stopping:  # Otherwise this server has been deposed.
            self._heartbeats.publish(self._heartbeat())

    def _metrics_text(self) -> str:
        return self._metrics.text(self._faults.shown.values())

    def _diagnose(self) -> None:
        if self._guard.serving:
            self._diagnostics.publish(self._clock.started)

    def _heartbeat(self) -> msg.Heartbeat:
        fleet, clock, totals = self._fleet.coordinator, self._clock, self._fleet.totals()
        return msg.Heartbeat(
            server=self._guard.own_id,
            serving=self._guard.serving,
            started=clock.started,
            step=float(self._clock.now()),
            origin=time_message(clock.origin),
            speed=clock.speed,
            sim_time=clock.sim_time,
            strategy=self._parameters.strategy,
            durable=bool(self._parameters.state),
            trouble=self._fleet.trouble,
            paused=fleet.paused,
            at_rest=fleet.at_rest,
            robots_away=sum(robot.health in _AWAY for robot in fleet.robots.values()),
            open_orders=len(fleet.orders),
            completed=totals.completed,
            cancelled=totals.cancelled,
            late=totals.late,
            flowtime_sum=float(totals.flowtime_sum),
            timeline=[float(value) for leg in clock.timeline.legs for value in leg],
            term=fleet.term,
            leader=self._host,
            standbys=self._fleet.database.standbys,
            database=self._guard.database,
            feed_end=self._fleet.feed_end,
        )


def main() -> None:
    starts = count()

    def build(process: Process) -> object:
        given = Configuration(read_parameters(process.node, ServerParameters))
        if not is_database_url(given.parameters.state):
            return TokenServer(process, given)
        from dmapd_fleet.nodes.token_server.standby import Standby

        lead = partial(TokenServer, process, given)
        return Standby(process, given, lead, is_first_start=not next(starts))

    run("token_server", build, start_over_on=(LeadershipLost,))
