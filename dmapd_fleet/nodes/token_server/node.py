"""The token server: hosts the coordinator on the ROS graph."""

from __future__ import annotations

from functools import partial

from dmapd_fleet import msg
from dmapd_fleet.core.model.digests import numbering_digest
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.state.database import Database
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.activity import ActivityFeed
from dmapd_fleet.nodes.common.convert.robots import OTHER_NUMBERING, report_from
from dmapd_fleet.nodes.common.convert.values import time_message
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.token_server.command_publisher import CommandPublisher
from dmapd_fleet.nodes.token_server.configuration import Configuration
from dmapd_fleet.nodes.token_server.diagnostics import Diagnostics
from dmapd_fleet.nodes.token_server.display import Display
from dmapd_fleet.nodes.token_server.doors.keepers import DoorKeeper, LiftKeeper
from dmapd_fleet.nodes.token_server.fire_alarm import FireAlarm
from dmapd_fleet.nodes.token_server.metrics import FleetMetrics
from dmapd_fleet.nodes.token_server.rmf_names import RmfNames
from dmapd_fleet.nodes.token_server.server import Server, serve

_AWAITED = RobotHealth.MISSING, RobotHealth.JOINING
_AWAY = (*_AWAITED, RobotHealth.SILENT)
_ALARM_POLL = 0.1
"""Open-RMF's alarm topics are read at this interval in seconds."""


class TokenServer(Server[DurableFleet]):
    """Hosts the coordinator: it checks that it is alone, waits for the robots, and then plans."""

    def __init__(
        self,
        process: Process,
        given: Configuration,
        database: Database | None = None,
        is_successor: bool = False,
    ) -> None:
        """A standby gives the `database` whose lock it has won."""
        super().__init__(process, given, partial(given.open_fleet, database), is_successor)
        node, parameters = process.node, given.parameters
        self._numbering = numbering_digest(given.scenario.site)
        self._misnumbered: dict[str, str] = {}
        """Says what is wrong with each robot whose reports are ignored for their numbering."""
        self._commands = CommandPublisher(node, parameters.speed, self._numbering)
        for robot in self._fleet.coordinator.robots:
            self._commands.advertise(robot)
        self._display, self._chronicle = Display(node), topics.CHRONICLE.publisher(node)
        self._diagnostics = Diagnostics(process, self._fleet)
        self._metrics = FleetMetrics(self._fleet, self._webhooks)
        # Heartbeats continue during shutdown, because the recorder needs one before it can record.
        self._activity = ActivityFeed(process, parameters.recorded, self._beat_while_closing)
        host = process, parameters, self._fleet, self._now, self._round_soon, self._record_now
        self._doors, self._lifts = DoorKeeper(*host), LiftKeeper(*host)
        names = RmfNames(parameters.rmf_namespace, node.get_namespace())
        self._fire_alarm = FireAlarm(process, names, self._fleet, self._note_request)
        self._early_reports: dict[str, msg.RobotReport] = {}
        topics.REPORTS.subscribe(node, self._on_report)
        process.every(1.0, self._diagnose)

    def _on_tick(self) -> None:
        self._commands.resend(self._fleet.coordinator)
        self._doors.tick()
        self._lifts.tick()

    def _serve(self) -> None:
        # The alarm comes first, or the first round would send robots off to work.
        self._fire_alarm.poll()
        self._process.every(_ALARM_POLL, self._fire_alarm.poll)
        super()._serve()
        while self._early_reports:
            self._on_report(self._early_reports.popitem()[1])

    def _is_ready(self) -> bool:
        robots = self._fleet.coordinator.robots.values()
        return not (self._activity.awaits_recorder or any(r.health in _AWAITED for r in robots))

    def _on_start(self, now: float) -> None:
        fleet = self._fleet.coordinator
        robots, orders = plural(len(fleet.robots), "robot"), plural(len(fleet.orders), "order")
        self._process.node.get_logger().info(
            f"step {now:.0f}: {self._parameters.strategy} runs {robots}, with {orders} open"
        )
        # The last server may have died between storing an assignment and publishing it.
        for robot in fleet.robots.values():
            for order in robot.orders:
                self._record("resume", robot.id, order.id, order.started or 0.0, now)

    def _on_report(self, message: msg.RobotReport) -> None:
        if not self._guard.serving:
            self._early_reports[message.robot] = message
            return
        try:
            self._check_numbering(message)
            report = report_from(message)
        except ValueError as error:
            text = f"ignored a report from {message.robot!r}: {error}"
            self._process.node.get_logger().warning(text, throttle_duration_sec=5)
            return
        self._diagnostics.check_clock(message)
        self._fleet.report(report, self._now())
        self._round_soon()

    def _check_numbering(self, message: msg.RobotReport) -> None:
        """Raises `ValueError` if the report's cells may mean other places than the server's."""
        self._misnumbered.pop(message.robot, None)
        if message.numbering not in ("", self._numbering):
            if message.robot in self._fleet.coordinator.robots:
                self._misnumbered[message.robot] = OTHER_NUMBERING
            raise ValueError(OTHER_NUMBERING)

    def _advance(self, now: float) -> None:
        update = self._fleet.advance(now)
        for robot, order_id in update.assignments:
            self._record("assign", robot, order_id, now, now)
        for command in update.commands:
            self._commands.send(command)
        for door_command in update.doors:
            self._doors.send(door_command)
        for lift_command in update.lifts:
            self._lifts.send(lift_command)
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

    def _record_now(self, activity: msg.Activity) -> None:
        activity.begin = activity.end = time_message(self._clock.time_of(self._now()))
        self._activity.publish(activity)

    def _show(self, heartbeat: msg.Heartbeat, is_all_due: bool) -> None:
        if is_all_due:
            self._display.repeat()
            self._faults.repeat()
        fleet = self._fleet.coordinator
        self._display.refresh(fleet, heartbeat, self._diagnostics.wrong_clocks | self._misnumbered)
        clocks = [
            Fault(f"clock-{robot}", FaultKind.CLOCK, robot, None, f"Robot {robot}: {what}")
            for robot, what in self._diagnostics.wrong_clocks.items()
        ]
        self._faults.refresh(heartbeat.step, fleet.faults, clocks)

    def _beat_while_closing(self) -> None:
        if self._process.stopping:  # Otherwise this server has been deposed.
            self._heartbeats.publish(self._heartbeat())

    def _diagnose(self) -> None:
        if self._guard.serving:
            self._diagnostics.publish(self._clock.started)

    def _describe(self, heartbeat: msg.Heartbeat) -> None:
        fleet = self._fleet.coordinator
        heartbeat.strategy = self._parameters.strategy
        heartbeat.paused, heartbeat.at_rest = fleet.paused, fleet.at_rest
        heartbeat.alarm, heartbeat.numbering = fleet.alarm, self._numbering
        heartbeat.robots_away = sum(robot.health in _AWAY for robot in fleet.robots.values())


def main() -> None:
    serve("token_server", TokenServer)
