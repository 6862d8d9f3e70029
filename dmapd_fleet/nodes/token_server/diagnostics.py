"""Reports the fleet's health on /diagnostics and in the log."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from dmapd_fleet import msg
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.values import time_from, time_message
from dmapd_fleet.nodes.common.process import Process

_MAX_SKEW = 2.0
"""A robot's clock counts as wrong if it differs from the server's by more seconds than this."""
_LAG_GRACE = 5.0
"""Old stamps are tolerated for this many seconds, because reports queue up at a busy server."""
_MAX_NAMED = 20
"""A status message names at most this many robots or closures."""
_KINDS = {True: "simulated", False: "real"}


class _Finding(NamedTuple):
    level: bytes
    message: str
    values: Mapping[str, object] = {}


class Diagnostics:
    """Publishes one status each for the orders, the robots, the closures and the clocks."""

    def __init__(self, process: Process, fleet: DurableFleet) -> None:
        self.wrong_clocks: dict[str, str] = {}
        """What is wrong with a robot's clock, by its id."""
        self._process, self._fleet, self._sim_time = process, fleet, process.sim_time
        self._publisher = topics.DIAGNOSTICS.publisher(process.node)
        self._last_time = 0.0
        self._lagging_since: dict[str, float] = {}
        self._logged: dict[str, str] = {}

    def check_clock(self, report: msg.RobotReport) -> None:
        """Compares a robot's clock with the server's. A mismatch harms traces, but not safety."""
        skew = time_from(report.stamp) - self._process.now()
        if report.sim_time != self._sim_time:
            self.wrong_clocks[report.robot] = (
                f"it is on {_KINDS[report.sim_time]} time and the server on "
                f"{_KINDS[self._sim_time]} time; set use_sim_time alike"
            )
        elif skew > _MAX_SKEW or self._keeps_lagging(report.robot, skew < -_MAX_SKEW):
            way = "ahead of" if skew > 0 else "behind"
            self.wrong_clocks[report.robot] = f"its clock is {abs(skew):.0f} s {way} the server's"
        else:
            self.wrong_clocks.pop(report.robot, None)

    def publish(self, started: bool) -> None:
        """Publishes the statuses and logs changes. Robots are logged only once `started`."""
        findings = {"orders": self._orders(), "robots": self._robots(), "clocks": self._clocks()}
        findings["closures"] = self._closures()
        array = DiagnosticArray(status=[self._status(*each) for each in findings.items()])
        array.header.stamp = time_message(self._process.now())
        self._publisher.publish(array)
        for name, finding in findings.items():
            if started or name != "robots":
                self._log(name, finding)

    def _keeps_lagging(self, robot: str, lags: bool) -> bool:
        if not lags:
            self._lagging_since.pop(robot, None)
            return False
        now = time.monotonic()
        return now - self._lagging_since.setdefault(robot, now) > _LAG_GRACE

    def _orders(self) -> _Finding:
        fleet = self._fleet.coordinator
        values = {"open": len(fleet.orders), "expected late": fleet.open_late}
        if trouble := self._fleet.trouble or self._fleet.damage:
            return _Finding(DiagnosticStatus.ERROR, trouble, values)
        if fleet.halt:
            return _Finding(DiagnosticStatus.WARN, fleet.halt, values)
        # An order that is held until it is sealed waits as it was asked to.
        unheld = (order for order in fleet.orders.values() if not order.hold)
        if fleet.at_rest and (first := next(unheld, None)):
            message = f"no order can go on; order {first.id}: {first.reason}"
            return _Finding(DiagnosticStatus.WARN, message, values)
        return _Finding(DiagnosticStatus.OK, "orders are being taken", values)

    def _robots(self) -> _Finding:
        robots = self._fleet.coordinator.robots.values()
        unhealthy: dict[str, list[str]] = {}
        reasons = {}
        for robot in robots:
            # Every robot is briefly joining after a recall, so that counts only if it lasts.
            if robot.reason and (robot.health is not RobotHealth.JOINING or robot.stalled):
                unhealthy.setdefault(robot.state, []).append(robot.id)
                reasons[robot.id] = robot.reason
        if not unhealthy:
            who = "the robot is" if len(robots) == 1 else f"all {len(robots)} robots are"
            return _Finding(DiagnosticStatus.OK, f"{who} well")
        message = "; ".join(f"{kind}: {_some(names)}" for kind, names in sorted(unhealthy.items()))
        is_serious = RobotHealth.FAULT in unhealthy or RobotHealth.SILENT in unhealthy
        level = DiagnosticStatus.ERROR if is_serious else DiagnosticStatus.WARN
        return _Finding(level, message, reasons)

    def _closures(self) -> _Finding:
        closures, grid = self._fleet.coordinator.closures(), self._fleet.site.grid
        if occupied := [each.describe(grid.label) for each in closures if not each.clear]:
            return _Finding(DiagnosticStatus.WARN, "; ".join(occupied[:_MAX_NAMED]))
        return _Finding(DiagnosticStatus.OK, "every closure is clear" if closures else "none")

    def _clocks(self) -> _Finding:
        now, before = self._process.now(), self._last_time
        self._last_time = now
        for notes in self.wrong_clocks, self._lagging_since:
            for gone in notes.keys() - self._fleet.coordinator.robots.keys():
                del notes[gone]
        if wrong := self.wrong_clocks:
            first = min(wrong)
            message = f"clock mismatch: {_some(sorted(wrong))} ({first}: {wrong[first]})"
            return _Finding(DiagnosticStatus.ERROR, message, wrong)
        if not now:
            return _Finding(DiagnosticStatus.WARN, "use_sim_time is set, and /clock is silent")
        if now == before:
            return _Finding(DiagnosticStatus.WARN, "simulated time is paused")
        return _Finding(DiagnosticStatus.OK, "the clocks agree")

    def _status(self, name: str, finding: _Finding) -> DiagnosticStatus:
        node = self._process.node
        return DiagnosticStatus(
            level=finding.level,
            name=f"{node.get_fully_qualified_name().lstrip('/')}: {name}",
            message=finding.message,
            hardware_id=node.get_namespace(),
            values=[KeyValue(key=key, value=str(value)) for key, value in finding.values.items()],
        )

    def _log(self, name: str, finding: _Finding) -> None:
        trouble = "" if finding.level == DiagnosticStatus.OK else finding.message
        if trouble != self._logged.get(name, ""):
            self._logged[name] = trouble
            if trouble:
                self._process.node.get_logger().warning(trouble)
            else:
                self._process.node.get_logger().info(finding.message)


def _some(names: list[str]) -> str:
    more = len(names) - _MAX_NAMED
    return ", ".join(names[:_MAX_NAMED]) + (f" and {more} more" if more > 0 else "")
