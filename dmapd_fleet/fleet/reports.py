"""Takes in what robots say."""

from __future__ import annotations

from dmapd_fleet.assignment.warehouse import Warehouse
from dmapd_fleet.fleet.link import Link
from dmapd_fleet.fleet.protocol import NO_EPOCH, Action, Instruction, Outcome, Report
from dmapd_fleet.fleet.roster import Roster
from dmapd_fleet.fleet.settings import Settings
from dmapd_fleet.model.changes import ChargeMeasured, Notice, RobotProgressed
from dmapd_fleet.model.robot import Health, Robot

_RECALL_PATIENCE = 5
"""Steps after which a robot that still asks for a recall is given a new one."""


class Reports:
    """Confirms the instructions that robots have carried out, and acts on their other news."""

    def __init__(self, warehouse: Warehouse, roster: Roster, settings: Settings) -> None:
        self._warehouse, self._roster, self._settings = warehouse, roster, settings
        self._log, self._roll_call = warehouse.log, roster.roll_call

    def hear(self, robot: Robot, report: Report) -> None:
        """Take in a report, unless a later one has been seen."""
        link, now = self._roster.links[robot], self._log.clock.now
        if report.sequence <= link.heard:
            return
        link.heard, link.heard_at = report.sequence, now
        self._roll_call.heard(robot.id, now)
        if report.done > link.number:
            self._believe(robot, link, report.done)
        while link.outstanding and link.outstanding[0].number <= report.done:
            self._confirm(robot, link, link.outstanding.popleft(), report)
        if report.charge is not None and 0 <= report.charge <= 1:
            before, robot.charge = robot.charge, report.charge
            if abs(robot.charge - before) > 0.001:
                self._log.add(ChargeMeasured(robot, "it has reported"))
        as_expected = report.epoch == link.epoch and report.cell == robot.cell
        if not (as_expected and robot.health is Health.OK and not report.fault):
            self._hear_news(robot, link, report)

    def _believe(self, robot: Robot, link: Link, done: int) -> None:
        """The robot has done what we never sent, so it is not known what came of what we did."""
        link.number = link.confirmed = done
        link.outstanding.clear()
        self._log.add(RobotProgressed(robot, "it has followed another server"))
        if link.epoch == NO_EPOCH or link.is_stranger:
            return
        if not link.was_ahead:
            link.was_ahead = True
            advice = "take off it any item that its order does not list"
            news = f"robot {robot.id} has done more than the state file knows: {advice}"
            self._log.add(Notice(None, news))
        self._roll_call.doubt()
        self._roll_call.unlocated.add(robot.id)
        if link.recalled_at is None:
            self._roster.recall(robot)

    def _confirm(self, robot: Robot, link: Link, done: Instruction, report: Report) -> None:
        warehouse, now, is_latest = self._warehouse, self._log.clock.now, done.number == report.done
        link.confirmed, link.progress_at = done.number, now
        if done.action is Action.MOVE:
            warehouse.plans.moved(robot)
            robot.cell = done.cell
            if warehouse.site.battery:
                robot.charge -= 1 / warehouse.site.battery.range
        else:
            warehouse.plans.acted(robot)
            if done.action is Action.DELIVER:
                at = report.done_at if is_latest else None
                warehouse.ledger.delivered(robot, now if at is None else at)
            elif not is_latest or report.outcome is Outcome.DONE:
                warehouse.ledger.picked(robot)
            else:
                is_jam = report.outcome is Outcome.JAMMED
                warehouse.ledger.pick_failed(
                    robot, now + self._settings.jam_retry if is_jam else None
                )
        self._log.add(RobotProgressed(robot, done.action))
        if robot.stalled:
            robot.stalled = False
            self._roster.reassess(robot)

    def _hear_news(self, robot: Robot, link: Link, report: Report) -> None:
        roster, now = self._roster, self._log.clock.now
        new_fault = bool(report.fault) and not link.fault
        news = link.silent or report.fault != link.fault
        link.silent, link.fault = False, report.fault
        if new_fault:
            link.fault_at = now
        if link.epoch == NO_EPOCH or report.epoch > link.epoch:
            # It may be following another coordinator's instructions.
            link.is_stranger |= link.epoch == NO_EPOCH
            link.epoch = report.epoch
            if self._roll_call.records_are_stale and report.epoch != NO_EPOCH:
                self._roll_call.unlocated.add(robot.id)
            roster.recall(robot)
        elif link.recalled_at is None:
            standing = link.claims or robot.cell
            if new_fault or report.epoch != link.epoch or report.cell != standing:
                roster.recall(robot)
        elif report.epoch == link.epoch and report.cell is not None:
            roster.answered(robot, report.cell)
            news = True
        elif report.epoch == NO_EPOCH and now - link.recalled_at > _RECALL_PATIENCE:
            roster.recall(robot)
        if news:
            roster.reassess(robot)
