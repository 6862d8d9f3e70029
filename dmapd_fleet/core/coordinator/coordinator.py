"""The coordinator, which both the simulator and the token server host."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from dmapd_fleet.core.assignment.board import Board
from dmapd_fleet.core.assignment.holds import HeldLoads
from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.charging import Charging
from dmapd_fleet.core.coordinator.faults import Faults
from dmapd_fleet.core.coordinator.feed import Feed
from dmapd_fleet.core.coordinator.orders.archive import Archive, MemoryArchive
from dmapd_fleet.core.coordinator.orders.hold_ups import HoldUps
from dmapd_fleet.core.coordinator.orders.order_book import OrderBook
from dmapd_fleet.core.coordinator.orders.statuses import Statuses
from dmapd_fleet.core.coordinator.recovery.records import Recorder, Records
from dmapd_fleet.core.coordinator.recovery.restores import Restores
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.closures import Closures
from dmapd_fleet.core.coordinator.requests.handlers import handler_table
from dmapd_fleet.core.coordinator.requests.idempotency import apply_once
from dmapd_fleet.core.coordinator.requests.operator_actions import action_text
from dmapd_fleet.core.coordinator.requests.operator_requests import OperatorRequests
from dmapd_fleet.core.coordinator.robots.loads import Loads
from dmapd_fleet.core.coordinator.robots.releases import Releases
from dmapd_fleet.core.coordinator.robots.reports import Reports
from dmapd_fleet.core.coordinator.robots.roster import Roster
from dmapd_fleet.core.coordinator.robots.walls import Walls
from dmapd_fleet.core.coordinator.robots.watchdog import Watchdog
from dmapd_fleet.core.coordinator.rules import FloorRules
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.coordinator.station_hours import StationHours
from dmapd_fleet.core.coordinator.update import Update
from dmapd_fleet.core.model import changes
from dmapd_fleet.core.model.changes import OrderChanged, OrderEvent
from dmapd_fleet.core.model.closure import Closure, with_robots
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.floor_rules import DoorState, LiftState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import AddRobot, CloseCells, NewOrder, Reply, Request, SetStock
from dmapd_fleet.core.model.robot import Robot, RobotHealth, RobotSpec
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.core.protocol.doors import DoorCommand, DoorReport
from dmapd_fleet.core.protocol.lifts import LiftCommand, LiftReport
from dmapd_fleet.core.protocol.messages import Command, Report
from dmapd_fleet.core.strategies.base import Strategy

_REPLANNING_TRIGGERS = (
    changes.RobotChanged,
    changes.ChargeMeasured,
    changes.ChargerJudged,
    changes.SupplyChanged,
    changes.FloorChanged,
    changes.DoorChanged,
    changes.LiftChanged,
)


class Coordinator:
    """Takes requests, reports and the passing of time, and returns commands. Times are in steps.

    A host calls `request` and `report` as input arrives, and `advance` after any input and once
    every step. It sends the commands that `advance` returns to the robots.
    """

    def __init__(
        self,
        site: Site,
        robots: Sequence[RobotSpec],
        strategy: Strategy,
        settings: Settings | None = None,
        archive: Archive | None = None,
        records: Records | None = None,
    ) -> None:
        """If `records` are given, the coordinator goes on where an earlier one stopped."""
        self.site, self.strategy = site, strategy
        self.settings = settings = settings or Settings()
        self.is_still = False
        """True if nothing moves, and nothing will before a request, a report or `next_alarm`."""
        self._archive = archive or MemoryArchive()
        self._world = world = WorldModel(site, settings.lockstep, strategy.may_use_window)
        world.regions_served.update(map(site.grid.region, settings.later_starts))
        self.log, self._plans = world.log, world.plans
        self._board, self._walls = Board(world), Walls(world)
        self._held_loads = HeldLoads(world, strategy.uses_totes, strategy.uses_reserves)
        self._roster = roster = Roster(world, self._walls, settings)
        self._hold_ups = HoldUps(world, roster.links)
        self._statuses = Statuses(world, settings, self._hold_ups)
        self._orders = OrderBook(world, roster, self._archive, settings.first_epoch)
        self._operator = operator = OperatorRequests(world, roster)
        self._closures, loads = Closures(world, roster, self._walls), Loads(world, roster)
        self._faults = faults = Faults(world, roster.roll_call)
        self._rules = rules = FloorRules(world, roster, self._walls, faults, settings)
        self._handlers = handler_table(self._orders, self._closures, operator, loads, faults, rules)
        self._reports = Reports(world, roster, loads, settings)
        self._restores = Restores(world, roster.roll_call, self._orders, operator, loads, faults)
        self._releases = Releases(world, roster, settings)
        self._station_hours = StationHours(world, roster)
        self._watchdog = Watchdog(world, roster, settings)
        self._charging = Charging(world, site.battery, settings) if site.battery else None
        self.recorder = Recorder(
            world, roster, self._closures, self._orders, operator, faults, rules
        )
        """Collects the changes that a host with a state file must store."""
        self.feed = Feed(world, self._closures, faults.open, records) if records else None
        """Collects the events that such a host stores with them. A simulation has none."""
        self.term = 0
        """The host's term as the leader. Robots ignore a command from an earlier term."""
        self._needs_planning, self._update = True, Update()
        self._to_command = self.log.inbox(changes.CommandChanged)
        self._to_door = self.log.inbox(changes.DoorChanged)
        self._to_door.update(dict.fromkeys(site.doors))
        self._to_lift = self.log.inbox(changes.LiftChanged)
        self._to_lift.update(dict.fromkeys(site.lifts))
        self._follow_log()
        self._is_idle = False
        self._last_activity = int(records.now) if records else 0
        for spec in self.recorder.restore(records, robots) if records else robots:
            try:
                checks.declared_limits(spec)
                operator.enrol(spec)
            except checks.Refused as refused:
                raise ValueError(f"robot '{spec.id}': {refused.reply.field}: {refused}") from None
        faults.load(filter(None, records.faults.values()) if records else ())
        self._hold_ups.note_restart(records.orders if records else ())
        self._operator.paused |= settings.start_paused
        self._restores.check()
        rules.update()

    @property
    def orders(self) -> Mapping[str, Order]:
        """The open orders."""
        return self._orders.open

    @property
    def robots(self) -> Mapping[str, Robot]:
        return self._world.robots

    @property
    def closed(self) -> Collection[Cell]:
        return self._walls.closed

    @property
    def jammed(self) -> Collection[Cell]:
        return self._world.stock.jammed.keys()

    @property
    def faults(self) -> Mapping[str, Fault]:
        """The open faults, by id."""
        return self._faults.open

    @property
    def paused(self) -> bool:
        return self._operator.paused

    @property
    def alarm(self) -> bool:
        """Whether the fire alarm is on."""
        return self._rules.alarm.is_on

    @property
    def zones(self) -> Collection[str]:
        """The names of the zones that are in force."""
        return self._rules.zones.in_force.keys()

    @property
    def doors(self) -> Mapping[str, DoorState]:
        return self._rules.doors.states

    @property
    def lifts(self) -> Mapping[str, LiftState]:
        return self._rules.lifts.states

    @property
    def is_settling(self) -> bool:
        """Whether a robot or a door has yet to get to where a rule of the floor wants it."""
        return self._rules.is_unsettled

    @property
    def next_alarm(self) -> float | None:
        """The next step at which a release time, a hold or some hours may make work."""
        hours = self._station_hours.next_alarm, self._rules.next_change if self.orders else None
        alarms = self._world.schedule.next_alarm, *hours
        return min((at for at in alarms if at is not None), default=None)

    @property
    def at_rest(self) -> bool:
        """Whether nothing moves, and nothing will without a new request or report."""
        return self.is_still and self.next_alarm is None

    @property
    def halt(self) -> str:
        """Why no robot may work, or an empty string if robots may."""
        holdup = self._roster.roll_call.halt_reason(self._world.now)
        causes = "the alarm is on" * self.alarm, "the fleet is paused" * self.paused, holdup
        return "; ".join(filter(None, causes))

    @property
    def _is_standing(self) -> bool:
        """Whether the fleet's pause holds. The alarm overrides it."""
        return self._operator.paused and not self.alarm

    @property
    def totals(self) -> Totals:
        """The totals over every order that was ever placed."""
        return self._world.ledger.totals

    @property
    def open_late(self) -> int:
        """The number of open orders that are late, and not yet counted as late in the totals."""
        return len(self._statuses.etas.open_late)

    @property
    def searches(self) -> int:
        """The number of route searches so far."""
        return self._world.router.budget.searches

    @property
    def timeline(self) -> Timeline | None:
        """The mapping of steps to clock times, or None until the host has set one."""
        return self._orders.timekeeper.timeline

    def set_timeline(self, timeline: Timeline | None) -> None:
        """Set the mapping of steps to clock times. Terms given as clock times get new steps."""
        self._world.ledger.timeline = timeline
        self._orders.set_timeline(timeline)
        self._station_hours.set_timeline(timeline, self.orders.values())
        self._rules.zones.set_timeline(timeline)

    def order(self, name: str) -> Order | None:
        """Look an order up by its id, whether it is open or finished."""
        if order := self._orders.find(name):
            self._statuses.bring_up_to_date(order)
        return order

    def route(self, robot: str) -> list[Cell]:
        """Return the cells that are reserved ahead of a robot."""
        return self._plans.cells(self.robots[robot])[1:]

    def known_cells(self, robot: Robot) -> list[Cell]:
        """Return a robot's cell and its route, or an empty list if it could be anywhere."""
        return [] if robot.id in self._roster.roll_call.unlocated else self._plans.cells(robot)

    def closures(self) -> list[Closure]:
        """Return the closures, the oldest first, each with the robots that may still be in it."""
        held = {}
        for robot in self.robots.values() if self.closed else ():
            cells = self.known_cells(robot)
            held[robot.id] = cells and [*cells, *robot.covers]
        return with_robots(self._closures.standing, held, self.site.graph)

    def dispensers(self) -> Mapping[str, tuple[Dispenser, ...]]:
        """Return each SKU's dispensers, with their present quantities."""
        return self._world.stock.dispensers()

    def has_dispenser(self, sku: str, cell: Cell) -> bool:
        return self._world.stock.has(sku, cell)

    def request(self, request: Request, now: float) -> Reply:
        """Apply a change, or refuse it and change nothing."""
        self._pass_time(now)
        try:
            checks.declared_limits(request)
            reply = apply_once(request, self._carry_out, self._archive, self._world.now)
        except checks.Refused as refused:
            return refused.reply
        if not reply.repeated:
            self._needs_planning = True
            self._station_hours.note_activity()
            self._wake()
        elif isinstance(request, NewOrder) and (order := self._orders.find(request.order)):
            return replace(reply, state=order.state)
        if isinstance(request, CloseCells):
            return replace(reply, closure=self._closures.id_of(request))
        return reply

    def check(self, change: NewOrder | SetStock, now: float) -> Reply:
        """Return the reply that `request` would give now, without applying the change."""
        self._pass_time(now)
        try:
            checks.declared_limits(change)
            if isinstance(change, SetStock):
                checks.stop_cell("cell", self.site, change.cell)
                return Reply()
            draft = self._orders.draft
            reply = apply_once(change, draft, self._archive, self._world.now, remember=False)
        except checks.Refused as refused:
            return refused.reply
        order = self._orders.find(change.order) if reply.repeated else None
        return replace(reply, state=order.state) if order else reply

    def report(self, report: Report, now: float) -> None:
        """Take in a robot's report. An unknown robot joins the fleet, unless it was removed."""
        self._pass_time(now)
        robots = self._world.robots
        if report.robot not in robots and report.robot not in self._roster.removed:
            self.request(AddRobot(RobotSpec(report.robot)), now)
        if robot := robots.get(report.robot):
            self._reports.handle(robot, report)
            self._restores.check()
            if self.is_still and self._needs_planning and not self.halt:
                self._wake()

    def door_report(self, report: DoorReport, now: float) -> None:
        """Take in a door's report."""
        self._pass_time(now)
        self._rules.doors.report(report)

    def lift_report(self, report: LiftReport, now: float) -> None:
        """Take in a lift's report."""
        self._pass_time(now)
        self._rules.lifts.report(report)

    def plan(self, now: float) -> None:
        """Let the strategy and the router deal with what has changed. `advance` does this too."""
        self._pass_time(now)
        self._roster.place_claimants()
        self._walls.update()
        if self._rules.update() | self._station_hours.update(self.paused):
            self._wake()
        if due := self._world.schedule.due():
            self._station_hours.note_activity()
            for order in self._world.backlog.ration(due, "it is time to begin it"):
                self._world.ledger.wake(order)
            self._wake()
        if not self._needs_planning or self.halt:
            return
        budget = self._world.router.budget
        budget.limit = budget.spent + (self.settings.work_per_round or math.inf)
        self._world.drop_lost_stays()
        if self._charging:
            self._charging.mark_depleted()
        self._held_loads.admit()
        self.strategy.plan(self._board)
        self._station_hours.steer()
        self._held_loads.make_room()
        self._board.route_all()
        self._rules.steer()
        if self._charging:
            self._charging.plan()
        self._world.router.advance()
        self._needs_planning = budget.is_spent

    def advance(self, now: float) -> Update:
        """Plan, and release what has become safe. Call it after any input, and every step."""
        self.plan(now)
        self._world.ledger.start_assignments()
        halt = self.halt
        may_move = not (self._is_standing or self._roster.roll_call.halt_reason(self._world.now))
        self._rules.before_release(may_move)
        if may_move:
            self._releases.release()
        update, self._update = self._update, Update()
        links = self._roster.links
        update.commands = [self.command(each.id) for each in self._to_command if each in links]
        update.doors = list(map(self.door_command, self._to_door))
        update.lifts = list(map(self.lift_command, self._to_lift))
        self._to_command.clear()
        self._to_door.clear()
        self._to_lift.clear()
        self._check_rest(update)
        self._statuses.set_fleet(halt, self._is_idle, self.orders.values())
        update.orders = self._statuses.take()
        self._faults.check_refills()
        self._rules.list_faults()
        update.more = self._needs_planning and not halt
        return update

    def command(self, robot: str) -> Command:
        """Make a robot's present command. Hosts resend it at intervals, as messages may be lost."""
        state = self._world.robots[robot]
        link = self._roster.links[state]
        paused = state.paused or (self._operator.paused and not self.alarm)
        link.sequence += 1
        command = Command(robot, link.epoch, link.sequence, link.confirmed, (), paused)
        command.charge, command.term = link.charge_sent, self.term
        if link.recalled_at is not None:
            command.paused |= self._roster.obstacle(state) is not None
        elif not state.unsure:
            command.instructions = tuple(link.outstanding)
            if link.is_memory_checked and not link.is_load_in_doubt:
                command.carried = tuple([item.id for item in state.load])
        return command

    def door_command(self, door: str) -> DoorCommand:
        """Make a door's present command. Hosts resend it at intervals too."""
        return self._rules.doors.command(door, self.term)

    def lift_command(self, lift: str) -> LiftCommand:
        """Make a lift's present command, which hosts resend as they do a door's."""
        return self._rules.lifts.command(lift, self.term)

    def _carry_out(self, request: Request) -> None:
        checks.in_time(request, self._world.now)
        self.log.user = request.user
        try:
            self._handlers[type(request)](request)
            if text := action_text(request, self.site.grid):
                self.log.add(changes.OperatorActed(None, text, request))
        finally:
            self.log.user = ""

    def _follow_log(self) -> None:
        self.log.listen(OrderChanged, self._on_order)
        self.log.listen(changes.Notice, lambda notice: self._update.notices.append(notice.cause))
        for kind in _REPLANNING_TRIGGERS:
            self.log.listen(kind, self._on_change)

    def _on_change(self, _: object) -> None:
        self._needs_planning = True

    def _on_order(self, change: OrderChanged) -> None:
        # The cause of a review has already asked for planning. A review that was put off is planned
        # for in the next step, or a long run of them would make every round plan.
        self._needs_planning |= change.alters_work and change.event is not OrderEvent.SOURCED
        if change.event is OrderEvent.STARTED:
            self._update.assignments.append((change.robot, change.subject.id))

    def _pass_time(self, now: float) -> None:
        clock = self.log.clock
        if now <= clock.now:
            return
        if self._charging:
            self._charging.elapse(now - clock.now, self.paused)
        clock.now = now
        if steps := int(now) - self._plans.step:
            self._plans.pass_time(steps, standing=self._is_standing)
            self._hold_ups.check(steps, is_halted=bool(self.halt))
            self._faults.check()
            self._watchdog.check(steps, self._is_standing)
            self._statuses.etas.pass_time()
            self._needs_planning |= not self.is_still

    def _wake(self) -> None:
        self._last_activity, self.is_still = self._plans.step, False

    def _check_rest(self, update: Update) -> None:
        """Update `is_still`, which becomes true after two whole steps in which nothing happened."""
        if update.commands or update.assignments or self._is_busy():
            self._last_activity = self._plans.step
        was_still, self.is_still = self.is_still, self._plans.step - self._last_activity >= 2
        if self.is_still and not was_still and not self.halt:
            self._is_idle = True
            self._statuses.reconsider(self.orders.values())
        elif self._is_idle and (update.assignments or not self._plans.all_at_end()):
            self._is_idle = False

    def _is_busy(self) -> bool:
        if self._rules.is_busy:
            return True
        if self.halt:
            return self._roster.roll_call.is_listening(self._world.now)
        links = self._roster.links
        return (
            self._needs_planning
            or bool(self._world.backlog.unreviewed)
            or not self._plans.all_at_end()
            or any(link.outstanding and not robot.away for robot, link in links.items())
            or any(robot.stalled and robot.health is RobotHealth.OK for robot in links)
            or self._watchdog.expects_change
            or self._world.router.is_trying
            or self._held_loads.is_counting_down
            or (self._charging is not None and self._charging.in_progress)
        )
