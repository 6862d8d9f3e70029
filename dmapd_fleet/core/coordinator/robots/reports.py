"""Handles the reports that robots send."""

from __future__ import annotations

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.link import RobotLink
from dmapd_fleet.core.coordinator.robots.loads import Loads
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import ChargeMeasured, CommandChanged, RobotProgressed
from dmapd_fleet.core.model.order import ItemState
from dmapd_fleet.core.model.robot import Robot, RobotHealth
from dmapd_fleet.core.protocol.messages import NO_EPOCH, Action, Instruction, Outcome, Report

_RECALL_TIMEOUT = 5
"""A robot that still asks for a recall this many steps after it was given one gets a new one."""
_MAX_REMARK_LENGTH = 300
"""A robot's remark is cut to this many characters."""


class Reports:
    """Confirms the instructions that robots have done, and acts on faults, restarts and recalls."""

    def __init__(self, world: WorldModel, roster: Roster, loads: Loads, settings: Settings) -> None:
        self._world, self._roster, self._settings = world, roster, settings
        self._log, self._roll_call, self._loads = world.log, roster.roll_call, loads

    def handle(self, robot: Robot, report: Report) -> None:
        """Take in a report, unless a later one has been seen."""
        link, now = self._roster.links[robot], self._log.clock.now
        if report.sequence <= link.heard:
            return
        link.heard, link.heard_at = report.sequence, now
        self._roll_call.heard(robot.id, now)
        is_unexpected = self._handle_progress(robot, link, report)
        # A robot that has lost its position may still touch the cells that it touched before.
        if report.covers != robot.covers and (report.covers or report.cell):
            self._roster.cover(robot, report.covers)
        if report.charge is not None and 0 <= report.charge <= 1:
            before, robot.charge = robot.charge, report.charge
            if abs(robot.charge - before) > 0.001:
                self._log.add(ChargeMeasured(robot, "it has reported"))
        as_expected = report.epoch == link.epoch and report.cell == robot.cell
        if not (as_expected and robot.health is RobotHealth.OK and not report.fault):
            self._handle_status(robot, link, report)
        if is_unexpected or report.sensed is not None or not link.is_memory_checked:
            self._loads.handle(robot, link, report, is_unexpected)

    def _handle_progress(self, robot: Robot, link: RobotLink, report: Report) -> bool:
        """Confirm finished instructions. Return whether one was never sent, or was withdrawn."""
        if report.done > link.number:
            self._adopt_count(robot, link, report.done)
            return True
        while link.outstanding and (first := link.outstanding[0]).number <= report.done:
            if first.number == report.done and _is_unsure(first, report.outcome):
                self._ask_operator(robot, report.remark or "the robot cannot tell")
                return False
            self._confirm(robot, link, link.outstanding.popleft(), report)
        if not link.withdrawn:
            return False
        link.pass_withdrawn()
        if report.done < link.withdrawn:
            return False
        number, link.withdrawn = link.withdrawn, 0
        return report.done == number and report.outcome is Outcome.DONE

    def _ask_operator(self, robot: Robot, why: str) -> None:
        """Stop the robot, and leave its released stop open until an operator says how it ended."""
        if not robot.unsure:
            robot.unsure = why[:_MAX_REMARK_LENGTH]
            self._roster.reassess(robot)

    def _adopt_count(self, robot: Robot, link: RobotLink, done: int) -> None:
        """Adopt the count of a robot that has done instructions which we never sent.

        The robot has followed another server, so the outcome of our own instructions is unknown.
        """
        link.number = link.confirmed = done
        link.outstanding.clear()
        robot.unsure = ""
        self._log.add(RobotProgressed(robot, "it has followed another server"))
        if link.epoch == NO_EPOCH or link.follows_other_server:
            return
        self._roll_call.doubt()
        self._roll_call.unlocated.add(robot.id)
        if link.recalled_at is None:
            self._roster.recall(robot)

    def _confirm(self, robot: Robot, link: RobotLink, done: Instruction, report: Report) -> None:
        world, now, is_latest = self._world, self._log.clock.now, done.number == report.done
        link.confirmed, link.progress_at = done.number, now
        length = 0.0
        if done.action is Action.MOVE:
            length = world.site.steps_of(robot.cell or done.cell, done.cell)
            if battery := world.site.battery:
                robot.charge -= length / battery.range
            world.plans.moved(robot)
            robot.cell = done.cell
            if link.recalled_at is not None:
                self._log.add(CommandChanged(robot, "its next cell may be blocked"))
        else:
            world.plans.acted(robot)
            was_unsure, robot.unsure = robot.unsure, ""
            if done.action is Action.DELIVER:
                at = report.done_at if is_latest else None
                world.ledger.delivered(robot, now if at is None else at)
            elif not is_latest or report.outcome is Outcome.DONE:
                world.ledger.picked(robot)
            else:
                is_jam = report.outcome is Outcome.JAMMED
                world.ledger.pick_failed(robot, now + self._settings.jam_retry if is_jam else None)
            if was_unsure:
                self._roster.reassess(robot)
        self._log.add(RobotProgressed(robot, done.action, length))
        if robot.stalled:
            robot.stalled = False
            self._roster.reassess(robot)

    def _handle_status(self, robot: Robot, link: RobotLink, report: Report) -> None:
        roster, now = self._roster, self._log.clock.now
        new_fault = bool(report.fault) and not link.fault
        news = link.silent or report.fault != link.fault
        link.silent, link.fault = False, report.fault
        if new_fault:
            link.fault_at = now
        link.has_restarted |= report.done < link.confirmed and report.epoch == NO_EPOCH
        if link.epoch == NO_EPOCH or report.epoch > link.epoch:
            # The robot may be following another coordinator's instructions.
            link.follows_other_server |= link.epoch == NO_EPOCH
            link.epoch = report.epoch
            if self._roll_call.records_are_stale and report.epoch != NO_EPOCH:
                self._roll_call.unlocated.add(robot.id)
            roster.recall(robot)
        elif link.recalled_at is None:
            standing = link.claims or robot.cell
            if new_fault or report.epoch != link.epoch or report.cell != standing:
                roster.recall(robot)
        elif report.epoch == link.epoch and report.cell is not None:
            if link.has_restarted and _may_have_picked_unwanted(robot):
                self._ask_operator(robot, "its agent was restarted meanwhile")
            roster.answered(robot, report.cell)
            news = True
        elif report.epoch == NO_EPOCH and now - link.recalled_at > _RECALL_TIMEOUT:
            roster.recall(robot)
        if news:
            roster.reassess(robot)


def _is_unsure(instruction: Instruction, outcome: Outcome) -> bool:
    if instruction.action is Action.PICK:
        return outcome is Outcome.UNSURE
    return instruction.action is Action.DELIVER and outcome is not Outcome.DONE


def _may_have_picked_unwanted(robot: Robot) -> bool:
    """Whether the robot may have made a pick that is no longer wanted.

    A wanted pick is sent to the robot again, and the reply settles whether it was made. An unwanted
    pick is not sent again, so only an operator can tell.
    """
    item = robot.picking
    return item is not None and item.cell == robot.cell and item.state is not ItemState.ASSIGNED
