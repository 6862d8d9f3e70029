"""Notices what shows only as time passes: silence, stalls, and faults that last."""

from __future__ import annotations

from dmapd_fleet.fleet import loads
from dmapd_fleet.fleet.link import Link
from dmapd_fleet.fleet.roster import Roster
from dmapd_fleet.fleet.settings import Settings
from dmapd_fleet.model.robot import Health, Robot
from dmapd_fleet.planning.board import Board

_LONGEST_BLINK = 4
"""If the coordinator itself was away for more steps than this, robots are not blamed for them."""


class Watchdog:
    """Called once a step."""

    def __init__(self, board: Board, roster: Roster, settings: Settings) -> None:
        self._board, self._roster, self._settings = board, roster, settings

    @property
    def expects_change(self) -> bool:
        """Whether time alone will let some work go on."""
        board = self._board
        if board.stock.jammed and board.blocked:
            return True
        away = (robot for robot in board.robots.values() if robot.away)
        return any(self._write_off_time(robot) is not None for robot in away)

    def look(self, steps: int, paused: bool) -> None:
        """Act on whatever has become overdue in these last steps."""
        board, roster = self._board, self._roster
        if steps > _LONGEST_BLINK:
            for link in roster.links.values():
                link.heard_at += steps
                link.progress_at += steps
        for robot in board.robots.values():
            link = roster.links[robot.id]
            if self._settings.silent_after is not None:
                self._check_silence(robot, link, self._settings.silent_after)
            if paused:
                link.progress_at = board.now
            elif link.outstanding and board.now - link.progress_at > self._settings.stalled_after:
                self._check_progress(robot)
            if robot.away and (due := self._write_off_time(robot)) is not None and due <= board.now:
                loads.write_off(board, robot)
                roster.changed.add(robot.id)
        if cleared := [cell for cell, at in board.stock.jammed.items() if at <= board.now]:
            for cell in cleared:
                del board.stock.jammed[cell]
            board.refile()

    def _check_silence(self, robot: Robot, link: Link, patience: float) -> None:
        expected = robot.health not in (Health.MISSING, Health.SILENT)
        if expected and self._board.now - link.heard_at > patience:
            link.silent = True
            link.heard = -1  # It may have restarted, and be counting its reports from lower down.
            self._roster.recall(robot)

    def _check_progress(self, robot: Robot) -> None:
        settings = self._settings
        limit = settings.away_after if robot.stalled else settings.stalled_after
        if not robot.away and self._roster.lateness(robot) >= limit:
            robot.stalled = True
            self._roster.reassess(robot)

    def _write_off_time(self, robot: Robot) -> float | None:
        link, settings = self._roster.links[robot.id], self._settings
        # A released delivery may have been made. Picking its items anew could deliver them twice.
        if not robot.order or robot.id not in robot.order.crew or robot.unloading:
            return None
        if link.silent:
            return link.heard_at + (settings.silent_after or 0) + settings.lost_after
        return link.fault_at + settings.fault_grace if link.fault else None
