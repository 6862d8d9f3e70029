"""The fleet's one brain. The simulator and the token server are its two hosts."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from dmapd_fleet.fleet import loads
from dmapd_fleet.fleet.archive import Archive, MemoryArchive
from dmapd_fleet.fleet.charging import Charging
from dmapd_fleet.fleet.checks import Refused
from dmapd_fleet.fleet.floor_desk import FloorDesk
from dmapd_fleet.fleet.idempotency import apply_once
from dmapd_fleet.fleet.order_desk import OrderDesk
from dmapd_fleet.fleet.outlook import Outlook
from dmapd_fleet.fleet.protocol import Action, Command, Instruction, Report
from dmapd_fleet.fleet.records import Recorder, Records
from dmapd_fleet.fleet.roster import Roster
from dmapd_fleet.fleet.settings import Settings
from dmapd_fleet.fleet.update import Update
from dmapd_fleet.fleet.watchdog import Watchdog
from dmapd_fleet.model import requests
from dmapd_fleet.model.closure import Closure, closures
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Order
from dmapd_fleet.model.requests import Reply, Request
from dmapd_fleet.model.robot import Robot, RobotSpec
from dmapd_fleet.model.site import Dispenser, Site
from dmapd_fleet.model.totals import Totals
from dmapd_fleet.planning.board import Board
from dmapd_fleet.strategies.base import Strategy


class Coordinator:
    """Takes requests, reports and the passing of time, and returns commands. Times are in steps."""

    def __init__(
        self,
        site: Site,
        robots: Sequence[RobotSpec],
        strategy: Strategy,
        settings: Settings | None = None,
        archive: Archive | None = None,
        records: Records | None = None,
    ) -> None:
        """With `records`, it goes on where an earlier coordinator stopped."""
        self.site, self.strategy, self.settings = site, strategy, settings or Settings()
        self.at_rest = False
        """Nothing moves, and nothing will without a new request or report."""
        self._archive = archive or MemoryArchive()
        self._board = board = Board(site, gap=0 if self.settings.lockstep else 1)
        board.regions_served.update(map(site.grid.region, self.settings.later_starts))
        self._table = board.token.table
        self._roster = Roster(board, self.settings)
        self._orders = OrderDesk(board, self._archive, self._roster.recall)
        self._floor = FloorDesk(board, self._roster)
        self._watchdog = Watchdog(board, self._roster, self.settings)
        self._charging = Charging(board, site.battery) if site.battery else None
        self._outlook = Outlook(board)
        self._halt, self._has_told_of_restore = "", False
        self._last_activity = int(records.now) if records else 0
        self._handlers: dict[type[Request], Callable[[Any], None]] = {
            requests.NewOrder: self._orders.place,
            requests.AddItems: self._orders.add,
            requests.RemoveItems: self._orders.remove,
            requests.ChangeOrder: self._orders.change,
            requests.CancelOrder: self._orders.cancel,
            requests.CloseCells: self._floor.close,
            requests.OpenCells: self._floor.open,
            requests.Pause: self._floor.pause,
            requests.Resume: self._floor.resume,
            requests.AddRobot: self._floor.add_robot,
            requests.DrainRobot: self._floor.drain,
            requests.RemoveRobot: self._floor.remove_robot,
            requests.SetStock: self._floor.set_stock,
            requests.RemoveDispenser: self._floor.remove_dispenser,
        }
        self.recorder = Recorder(board, self._roster, self._orders, self._floor)
        """For a host that stores the fleet's state."""
        for spec in self.recorder.restore(records, robots) if records else robots:
            try:
                self._floor.add_robot(requests.AddRobot(spec))
            except Refused as refused:
                raise ValueError(f"robot '{spec.id}': {refused.reply.field}: {refused}") from None

    @property
    def orders(self) -> Mapping[str, Order]:
        """The open orders."""
        return self._orders.open

    @property
    def robots(self) -> Mapping[str, Robot]:
        return self._board.robots

    @property
    def closed(self) -> Collection[Cell]:
        return self._roster.closed

    @property
    def jammed(self) -> Collection[Cell]:
        return self._board.stock.jammed.keys()

    @property
    def paused(self) -> bool:
        return self._floor.paused

    @property
    def halt(self) -> str:
        """Why no robot may move; empty if they may."""
        holdup = self._roster.roll_call.holds_up(self._board.now)
        return "the fleet is paused" if self.paused else holdup

    @property
    def totals(self) -> Totals:
        """Over every order that was ever placed."""
        return self._orders.totals

    @property
    def open_late(self) -> int:
        """How many open orders are late, and are not yet counted so in the totals."""
        late = (order for order in self.orders.values() if order.late)
        return sum(not (order.completion and order.completion.late) for order in late)

    @property
    def searches(self) -> int:
        """Route searches so far."""
        return self._board.token.searches

    def order(self, name: str) -> Order | None:
        """Any order that was ever placed."""
        return self._orders.find(name)

    def route(self, robot: str) -> list[Cell]:
        """The cells reserved ahead of a robot."""
        return self._table.cells(self.robots[robot].index)[1:]

    def closures(self) -> list[Closure]:
        """Each closed area, with the robots that are still in it."""
        robots = self.robots.values() if self.closed else ()
        return closures(self.closed, {each.id: self._table.cells(each.index) for each in robots})

    def dispensers(self) -> Mapping[str, tuple[Dispenser, ...]]:
        """The catalogue, with its present quantities."""
        return self._board.stock.dispensers()

    def request(self, request: Request, now: float) -> Reply:
        """Apply a change, or refuse it and change nothing."""
        self._pass_time(now)
        try:
            reply = apply_once(request, self._handlers[type(request)], self._archive)
        except Refused as refused:
            return refused.reply
        if not reply.repeated:
            self._roster.needs_planning = True
            self._wake()
        return reply

    def report(self, report: Report, now: float) -> None:
        """Take in what a robot says. One that is not known joins, unless it was removed."""
        if now != self._board.now:
            self._pass_time(now)
        robots = self._board.robots
        if report.robot not in robots and report.robot not in self._roster.removed:
            self.request(requests.AddRobot(RobotSpec(report.robot)), now)
        if robot := robots.get(report.robot):
            order = robot.order
            self._roster.hear(robot, report)
            if order and order.id in self._board.touched:
                self._orders.review(order)
            if self.at_rest and self._roster.needs_planning and not self.halt:
                self._wake()

    def plan(self, now: float) -> None:
        """Let the strategy and the planner deal with what has changed. `advance` does this too."""
        self._pass_time(now)
        board, roster = self._board, self._roster
        roster.seat_claimants()
        roster.update_walls()
        if not roster.needs_planning or self.halt:
            return
        board.work_limit = board.token.work + (self.settings.work_per_round or math.inf)
        if self._charging:
            self._charging.grade()
        self.strategy.plan(board)
        board.route_all()
        if self._charging:
            self._charging.plan()
        roster.needs_planning = board.out_of_time

    def advance(self, now: float) -> Update:
        """Plan, and release what has become safe. Call it after any input, and every step."""
        self.plan(now)
        board, roster = self._board, self._roster
        assignments = board.announce()
        if (halt := self.halt) != self._halt:
            self._halt = halt
            board.touched.update(self.orders)
        if not halt:
            self._release()
        if roster.roll_call.records_are_stale and not self._has_told_of_restore:
            self._tell_of_restore()
        commands = [self.command(name) for name in roster.to_command]
        roster.changed.update(roster.to_command)
        roster.to_command.clear()
        self._check_rest(active=bool(commands or assignments))
        orders, board.touched = list(board.touched.values()), {}
        for order in orders:
            self._orders.review(order)
            self._outlook.refresh(order, halt)
            if self.at_rest and order.id in board.waiting and not halt:
                order.reason = self._outlook.no_robot(order)
        notices, roster.notices = roster.notices, []
        return Update(commands, orders, assignments, roster.needs_planning and not halt, notices)

    def command(self, robot: str) -> Command:
        """All that a robot should know now. Send it again at intervals: any message may be lost."""
        link, state = self._roster.links[robot], self._board.robots[robot]
        link.sequence += 1
        instructions = tuple(link.outstanding) if link.recalled_at is None else ()
        paused = state.paused or self._floor.paused
        return Command(
            robot, link.epoch, link.sequence, link.confirmed, instructions, paused, link.charge_sent
        )

    def _tell_of_restore(self) -> None:
        self._has_told_of_restore = True
        self._roster.notices.append(
            "the state file is a backup: what happened since it was made is lost, and its "
            f"{len(self.orders)} open orders may have been picked already"
        )
        for order in self.orders.values():
            order.note(self._board.now, "restored from a backup: it may have been picked already")
            self._board.file(order)

    def _pass_time(self, now: float) -> None:
        board, table = self._board, self._table
        if now <= board.now:
            return
        if self._charging:
            self._charging.elapse(now - board.now)
        board.now, steps = now, int(now) - table.now
        if not steps:
            return
        table.now += steps
        if not self.settings.lockstep:
            table.retime()
        elif self.paused:
            table.postpone(steps)
        self._watchdog.look(steps, self.paused)
        self._roster.needs_planning |= not self.at_rest or bool(board.touched)
        for order in self.orders.values():
            if self._outlook.drifted(order):
                board.touched[order.id] = order

    def _release(self) -> None:
        if self.settings.lockstep:
            # All must know what the step's picks and deliveries came to before anyone moves.
            if self._release_stops():
                return
            self._release_moves(lookahead=1)
        else:
            self._release_stops()
            self._release_moves(self.settings.lookahead)
        self._release_stops()
        if self._charging:
            self._signal_chargers()

    def _release_moves(self, lookahead: int) -> None:
        roster, move = self._roster, Action.MOVE
        for index, cell in self._table.release_moves(lookahead):
            robot = roster.by_index[index]
            self._hand_over(robot, Instruction(roster.links[robot.id].number + 1, move, cell))

    def _release_stops(self) -> bool:
        robots = [self._roster.by_index[index] for index in self._table.release_stops()]
        for robot in robots:
            number = self._roster.links[robot.id].number + 1
            self._hand_over(robot, loads.begin_stop(self._board, robot, number))
        return bool(robots)

    def _hand_over(self, robot: Robot, instruction: Instruction) -> None:
        link = self._roster.links[robot.id]
        if not link.outstanding:
            link.progress_at = self._board.now
        link.number = instruction.number
        link.outstanding.append(instruction)
        self._roster.to_command[robot.id] = robot

    def _signal_chargers(self) -> None:
        for robot in self.robots.values():
            link = self._roster.links[robot.id]
            wanted = robot.charger is not None and robot.charger == self._board.origin(robot)
            if wanted != link.charge_sent:
                link.charge_sent = wanted
                self._roster.to_command[robot.id] = robot

    def _wake(self) -> None:
        self._last_activity, self.at_rest = self._table.now, False

    def _check_rest(self, active: bool) -> None:
        """The fleet is at rest after two whole steps of planning in which nothing happened."""
        step, was_at_rest = self._table.now, self.at_rest
        if active or self._is_busy():
            self._last_activity = step
        self.at_rest = step - self._last_activity >= 2
        if self.at_rest != was_at_rest:
            board = self._board
            changed = self.orders.values() if self.at_rest else board.waiting.values()
            board.touched.update((order.id, order) for order in changed)

    def _is_busy(self) -> bool:
        if self.halt:
            return self._roster.roll_call.is_listening(self._board.now)
        links = self._roster.links
        return (
            self._roster.needs_planning
            or not self._table.all_at_end()
            or any(links[name].outstanding and not each.away for name, each in self.robots.items())
            or any(robot.stalled and robot.health == "ok" for robot in self.robots.values())
            or self._watchdog.expects_change
            or (self._charging is not None and self._charging.in_progress)
        )
