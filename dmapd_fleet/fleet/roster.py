"""The robots: where each may be, whether it can be relied on, and what it reports."""

from __future__ import annotations

import math

from dmapd_fleet.fleet import loads
from dmapd_fleet.fleet.link import Link
from dmapd_fleet.fleet.protocol import NO_EPOCH, Action, Instruction, Outcome, Report
from dmapd_fleet.fleet.roll_call import RollCall
from dmapd_fleet.fleet.settings import Settings
from dmapd_fleet.model.grid import Cell, label
from dmapd_fleet.model.robot import Health, Robot, RobotSpec
from dmapd_fleet.planning import repair
from dmapd_fleet.planning.board import Board

_RECALL_PATIENCE = 5
"""Steps after which a robot that still asks for a recall is given a new one."""


class Roster:
    """A robot that cannot be relied on is frozen: it keeps every cell that it may be in."""

    def __init__(self, board: Board, settings: Settings) -> None:
        self._board, self._table, self._settings = board, board.token.table, settings
        self.links: dict[str, Link] = {}
        self.by_index: dict[int, Robot] = {}
        self.closed: set[Cell] = set()
        self.removed: set[str] = set()
        self.to_command: dict[str, Robot] = {}
        """Robots whose command has changed."""
        self.changed: set[str] = set()
        """Robots whose stored state has changed."""
        self.needs_planning = True
        self.roll_call = RollCall(settings.roll_call)
        self.notices: list[str] = []
        """What an operator should know, and the host has yet to log."""
        self._walls_stale = True
        self._claimants: dict[str, Robot] = {}
        self._next_index = 0

    def add(self, spec: RobotSpec, cells: list[Cell], link: Link | None = None) -> Robot:
        """Expect a robot, and hold these cells for it until it says where it is."""
        cell = cells[0] if cells else None
        robot = Robot(spec, spec.id, self._next_index, cell, spec.charge)
        self._next_index += 1
        self._board.robots[robot.id] = self.by_index[robot.index] = robot
        self.links[robot.id] = link = link or Link()
        link.heard_at = link.progress_at = self._board.now
        self.removed.discard(robot.id)
        if spec.start:
            self._board.token.rest.add_home(spec.start)
        self._note_region(cell)
        self._board.token.place(robot.index, cells, spec.pace)
        repair.clear(self._board, cells)
        if link.epoch == NO_EPOCH:
            self.reassess(robot)
        else:
            self.recall(robot)
        return robot

    def remove(self, robot: Robot) -> None:
        """Forget a robot that is off the floor."""
        board = self._board
        board.hand_back(robot)
        loads.write_off(board, robot)
        if robot.order:
            board.file(robot.order)
        board.token.place(robot.index, [], 1)
        del board.robots[robot.id], self.by_index[robot.index], self.links[robot.id]
        for table in board.unrouted, self.to_command, self._claimants:
            table.pop(robot.id, None)
        self.removed.add(robot.id)
        self.roll_call.located(robot.id)
        self.changed.add(robot.id)
        self._walls_stale = True

    def hear(self, robot: Robot, report: Report) -> None:
        """Take in a report, unless a later one has been seen."""
        link, now = self.links[robot.id], self._board.now
        if report.sequence <= link.heard:
            return
        link.heard, link.heard_at = report.sequence, now
        self.roll_call.heard(robot.id, now)
        if report.done > link.number and link.epoch != NO_EPOCH and not link.is_stranger:
            self._believe(robot, link, report.done)
        elif report.done > link.number:
            link.number = link.confirmed = report.done
        while link.outstanding and link.outstanding[0].number <= report.done:
            self._confirm(robot, link, link.outstanding.popleft(), report)
        if report.charge is not None and 0 <= report.charge <= 1:
            self.needs_planning |= abs(report.charge - robot.charge) > 0.001
            robot.charge = report.charge
        as_expected = report.epoch == link.epoch and report.cell == robot.cell
        if not (as_expected and robot.health is Health.OK and not report.fault):
            self._hear_news(robot, link, report)

    def recall(self, robot: Robot) -> None:
        """Ask the robot to stop and say where it is. Until then it keeps all that was released."""
        link = self.links[robot.id]
        link.epoch = max(link.epoch, self._settings.first_epoch) + 1
        link.recalled_at, link.claims = self._board.now, None
        self._claimants.pop(robot.id, None)
        self.to_command[robot.id] = robot
        self.reassess(robot)

    def reassess(self, robot: Robot) -> None:
        """Work out a robot's health, and freeze or thaw it to match."""
        board, link = self._board, self.links[robot.id]
        robot.health, robot.reason = self._health(robot, link)
        self.changed.add(robot.id)
        self.needs_planning = True
        overdue = robot.stalled and self.lateness(robot) >= self._settings.away_after
        away = robot.paused or overdue or robot.health not in (Health.OK, Health.JOINING)
        self._walls_stale |= away or robot.away
        robot.away = away
        if away and robot.picks:
            board.hand_back(robot)
        if robot.in_service == self._table.frozen(robot.index):
            (self._thaw if robot.in_service else self._freeze)(robot)
        if robot.order:
            board.file(robot.order)

    def lateness(self, robot: Robot) -> float:
        """By how many steps its first outstanding instruction is overdue."""
        link, durations = self.links[robot.id], self._board.site.durations
        if not link.outstanding:
            return -math.inf
        action = link.outstanding[0].action
        standing = durations.pick if action is Action.PICK else durations.unload
        expected = 1 / robot.spec.speed + 2 * durations.turn if action is Action.MOVE else standing
        return self._board.now - link.progress_at - expected

    def set_closed(self, closed: set[Cell]) -> None:
        """Keep robots out of these cells, and send away those that rest in them."""
        fresh = sorted(closed - self.closed)
        self.closed, self._walls_stale = closed, True
        self.update_walls()
        repair.clear(self._board, fresh)
        for robot in map(self.by_index.get, map(self._table.resident, fresh)):
            if robot:
                self._board.invalidate(robot)

    def update_walls(self) -> None:
        """Tell the planner which cells will not be free soon."""
        board = self._board
        if not self._walls_stale:
            return
        self._walls_stale = False
        away = [robot for robot in board.robots.values() if robot.away]
        taken = frozenset(cell for each in away for cell in self._table.cells(each.index))
        if board.token.set_walls(frozenset(self.closed), taken):
            board.refile()
            self.needs_planning = True

    def seat_claimants(self) -> None:
        """Give each robot that has answered a recall its cell, as soon as nobody else holds it."""
        for robot in list(self._claimants.values()):
            link = self.links[robot.id]
            if link.claims and not self._holders(robot, link.claims):
                cell, link.claims = link.claims, None
                del self._claimants[robot.id]
                self._seat(robot, cell)
                self.reassess(robot)

    def _believe(self, robot: Robot, link: Link, done: int) -> None:
        """The robot has done what we never sent, so it is not known what came of what we did."""
        if not link.was_ahead:
            self.notices.append(
                f"robot {robot.id} has done more than the state file knows: "
                "take off it any item that its order does not list"
            )
        link.number = link.confirmed = done
        link.was_ahead = True
        link.outstanding.clear()
        self.changed.add(robot.id)
        self.roll_call.doubt()
        if link.recalled_at is None:
            self.recall(robot)
        self.roll_call.unlocated.add(robot.id)

    def _note_region(self, cell: Cell | None) -> None:
        if cell:
            self._board.regions_served.add(self._board.site.grid.region(cell))

    def _confirm(self, robot: Robot, link: Link, done: Instruction, report: Report) -> None:
        board, is_latest = self._board, done.number == report.done
        outcome = report.outcome if is_latest else Outcome.DONE
        link.confirmed, link.progress_at = done.number, board.now
        self.changed.add(robot.id)
        if done.action is Action.MOVE:
            self._table.moved(robot.index)
            robot.cell = done.cell
            if board.site.battery:
                robot.charge -= 1 / board.site.battery.range
        else:
            self._table.acted(robot.index)
            self.needs_planning = True
            if done.action is Action.DELIVER:
                at = report.done_at if is_latest else None
                loads.delivered(board, robot, board.now if at is None else at)
            elif outcome is Outcome.DONE:
                loads.picked(board, robot)
            else:
                loads.pick_failed(board, robot, outcome, board.now + self._settings.jam_retry)
        self._walls_stale |= robot.away
        if robot.stalled:
            robot.stalled = False
            self.reassess(robot)

    def _hear_news(self, robot: Robot, link: Link, report: Report) -> None:
        now = self._board.now
        new_fault = bool(report.fault) and not link.fault
        news = link.silent or report.fault != link.fault
        link.silent, link.fault = False, report.fault
        if new_fault:
            link.fault_at = now
        if link.epoch == NO_EPOCH or report.epoch > link.epoch:
            # It may be following another coordinator's instructions.
            link.is_stranger |= link.epoch == NO_EPOCH
            link.epoch = report.epoch
            if self.roll_call.records_are_stale and report.epoch != NO_EPOCH:
                self.roll_call.unlocated.add(robot.id)
            self.recall(robot)
        elif link.recalled_at is None:
            standing = link.claims or robot.cell
            if new_fault or report.epoch != link.epoch or report.cell != standing:
                self.recall(robot)
        elif report.epoch == link.epoch and report.cell is not None:
            self._answered(robot, link, report.cell)
            news = True
        elif report.epoch == NO_EPOCH and now - link.recalled_at > _RECALL_PATIENCE:
            self.recall(robot)
        if news:
            self.reassess(robot)

    def _answered(self, robot: Robot, link: Link, cell: Cell) -> None:
        """The robot stands in this cell, and has dropped its instructions."""
        link.recalled_at, link.is_stranger, robot.stalled = None, False, False
        link.outstanding.clear()
        self.roll_call.located(robot.id)
        self.to_command[robot.id] = robot
        loads.abandon_stop(self._board, robot)
        holders = self._holders(robot, cell)
        if self._board.site.grid.is_free(cell) and not holders:
            self._seat(robot, cell)
            return
        link.claims = cell
        if holders:
            # Once it is known to be in another's cell, those that it held are of no use to it.
            self._seat(robot, None)
            self._claimants[robot.id] = robot
        else:
            self._board.token.place(robot.index, self._table.cells(robot.index), robot.spec.pace)
        for holder in holders:
            if holder.cell != cell and self.links[holder.id].recalled_at is None:
                self.recall(holder)

    def _holders(self, robot: Robot, cell: Cell) -> list[Robot]:
        if not self._board.site.grid.contains(cell):
            return []
        holders = self._table.visitors(cell, released=True)
        return [self.by_index[index] for index in holders if index != robot.index]

    def _seat(self, robot: Robot, cell: Cell | None) -> None:
        robot.cell, cells = cell, [cell] if cell else []
        self._note_region(cell)
        self._board.token.place(robot.index, cells, robot.spec.pace)
        repair.clear(self._board, cells)

    def _health(self, robot: Robot, link: Link) -> tuple[Health, str]:
        if link.epoch == NO_EPOCH:
            return Health.MISSING, "it has never reported"
        if link.silent:
            return Health.SILENT, f"it has not been heard since step {link.heard_at:.0f}"
        if link.fault:
            return Health.FAULT, link.fault
        if link.claims:
            holders = [holder.id for holder in self._holders(robot, link.claims)]
            what = f"is held by {holders[0]}" if holders else "is blocked or off the map"
            return Health.FAULT, f"it reports that it is in {label(link.claims)}, which {what}"
        if link.recalled_at is not None:
            return Health.JOINING, "it has been asked to stop and say where it is"
        return Health.OK, "it is not driving what was released to it" if robot.stalled else ""

    def _freeze(self, robot: Robot) -> None:
        robot.charger = None
        self._table.cut(robot.index, frozen=True)
        self._board.invalidate(robot)
        self.update_walls()
        repair.clear(self._board, self._table.cells(robot.index))

    def _thaw(self, robot: Robot) -> None:
        board = self._board
        self._table.cut(robot.index, frozen=False)
        loads.reclaim(board, robot)
        if robot.order or robot.cell in self.closed:
            board.invalidate(robot)
        elif robot.cell == robot.spec.start or not robot.spec.start:
            board.unrouted.pop(robot.id, None)  # It may stay where it was put.
