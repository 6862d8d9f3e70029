"""Runs a scenario without ROS, as fast as it can."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Callable, Sequence
from random import Random

from dmapd_fleet.core.coordinator.chronicle import Chronicle
from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.coordinator.orders.archive import MemoryArchive
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.digests import script_digest
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.order import Order, OrderState
from dmapd_fleet.core.model.requests import (
    AddItems,
    AddRobot,
    NewOrder,
    Reply,
    Request,
)
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import (
    Disconnect,
    Fail,
    Jam,
    Mishap,
    Repair,
    Scenario,
    Stall,
    Stick,
)
from dmapd_fleet.core.model.site import Durations
from dmapd_fleet.core.protocol.messages import Command
from dmapd_fleet.core.strategies import DEFAULT_STRATEGY, Strategy, make_strategy
from dmapd_fleet.files.traces.trace import Trace
from dmapd_fleet.sim.doors import SimulatedDoors
from dmapd_fleet.sim.robot import SimulatedRobot, SimulatedSite
from dmapd_fleet.sim.script import Script, answer_to
from dmapd_fleet.sim.summary import Spread, Summary, at_the_end, order_figures, refused_order

_SILENT_AFTER = 5
"""The steps without a report after which the coordinator treats a robot as disconnected."""
_LOCKSTEP_REFUSAL = "in lockstep no robot may be late, but"


def settings_for(scenario: Scenario, delay: float = 0.0, lockstep: bool | None = None) -> Settings:
    """Choose the coordinator's settings for a simulation of this scenario.

    If `lockstep` is None, lockstep is used unless a robot can be late or the site has durations.
    Raises `ValueError` if lockstep is asked for and a robot can be late.
    """
    cause = _cause_of_lateness(scenario, delay)
    if lockstep is None:
        lockstep = not cause and scenario.site.durations == Durations()
    elif lockstep and cause:
        raise ValueError(f"{_LOCKSTEP_REFUSAL} {cause}")
    disconnects = any(isinstance(event.what, Disconnect) for event in scenario.events)
    silent_after = _SILENT_AFTER if disconnects else None
    return Settings(lockstep, silent_after=silent_after, later_starts=scenario.later_starts)


def _cause_of_lateness(scenario: Scenario, delay: float) -> str:
    """Describe the first thing that can put a robot behind its plan, or return "" if none can."""
    if delay:
        return f"there is a delay of {delay:g}"
    if scenario.site.graph:
        return "the moves on a lane graph differ in length"
    if door := next(iter(scenario.site.doors), ""):
        return f"robots may have to wait for door '{door}'"
    for name, zone in scenario.site.zones.items():
        if zone.speed < 1 or zone.max_robots:
            return f"zone '{name}' has a {'speed limit' if zone.speed < 1 else 'limit on robots'}"
    robots = list(scenario.robots)
    for event in scenario.events:
        if isinstance(what := event.what, Stall | Disconnect):
            verb = "stalls" if isinstance(what, Stall) else "disconnects"
            return f"robot '{what.robot}' {verb} at step {event.at}"
        if isinstance(what, AddRobot):
            robots.append(what.spec)
    return next(filter(None, map(_slowness, robots)), "")


def _slowness(robot: RobotSpec) -> str:
    return f"robot '{robot.id}' has a speed of {robot.speed:g}" if robot.speed != 1 else ""


class Simulation:
    """Runs a scenario without ROS, on the same coordinator that the token server hosts.

    Within a step, robots first pick and deliver, then the scenario's orders and events arrive, then
    the coordinator plans, and then robots move. This runs the bundled scenario, and adds an order
    of its own, which grows after five steps:

    >>> from dmapd_fleet import NewOrder, Simulation, load_scenario
    >>> from dmapd_fleet.files.scenarios.reader import default_scenario_path
    >>> simulation = Simulation(load_scenario(default_scenario_path()), "dynamic-tp")
    >>> simulation.request(NewOrder("mine", ["tea"])).accepted
    True
    >>> _ = simulation.run(until=5)
    >>> simulation.add_items("mine", ["honey"]).accepted
    True
    >>> simulation.run().stuck
    {}
    >>> [item.sku for item in simulation.fleet.order("mine").items]
    ['tea', 'honey']
    """

    def __init__(
        self,
        scenario: Scenario,
        strategy: Strategy | str = DEFAULT_STRATEGY,
        *,
        delay: float = 0.0,
        seed: int = 0,
        trace: bool = True,
        lockstep: bool | None = None,
    ) -> None:
        """Set up a run at step 0.

        `strategy` is a name or an instance. `delay` is the probability that a robot fails to move
        in a step, and `seed` fixes all random choices. With `trace`, the run is recorded in
        `self.trace`.

        In `lockstep` a robot may enter a cell as another leaves it, as in the paper. By default it
        is used unless the site has durations or a robot can be late, through a delay, a stall, a
        disconnection, a low speed, a door or a zone's limit. Asking for it when a robot can be late
        raises `ValueError`.
        """
        if not 0 <= delay < 1:
            raise ValueError("delay must be at least 0 and less than 1")
        if scenario.site.uses_the_clock and not scenario.start_time:
            raise ValueError("a site that has clock times needs the scenario's start_time")
        if isinstance(strategy, str):
            strategy = make_strategy(strategy, seed=seed)
        settings = settings_for(scenario, delay, lockstep)
        self._refuses_slow_robots = bool(lockstep)
        self.now: float = 0
        self._archive = MemoryArchive()
        self._scenario, site = scenario, scenario.simulated_site
        self.fleet = Coordinator(site, scenario.robots, strategy, settings, self._archive)
        self.fleet.set_timeline(scenario.timeline)
        self.trace = Trace(settings.lockstep, settings.lookahead) if trace else None
        self._chronicle = Chronicle(self.fleet) if trace else None
        if self.trace:
            self.trace.script = script_digest(scenario)
        self._script = Script(scenario)
        self._shared = SimulatedSite(
            scenario.site, delay, Random(seed), self.trace, settings.lockstep, self.fleet.robots
        )
        self._robots = {spec.id: SimulatedRobot(spec, self._shared) for spec in scenario.robots}
        self._doors = SimulatedDoors(self.fleet, self.trace)
        ways = site.graph.stretches.items() if site.graph else ()
        self._longest_move = max((site.steps_of(*at) / way.speed for at, way in ways), default=1)
        self._refused: list[str] = []
        self._refused_orders: list[Order] = []
        self._updates = 0
        self._replan_ms, self._step_ms = array("d"), array("d")
        self._update_searches = 0
        self._progress = 0, 0.0
        """To detect livelock: the count of picks and deliveries, and the last step of progress."""
        self._settle()
        for name in self._robots:
            self._deliver(self.fleet.command(name))

    @property
    def completed(self) -> int:
        """The number of orders that have been completed."""
        return self.fleet.totals.completed

    @property
    def finished(self) -> bool:
        """Whether the scenario has no more events, and the work is done or can go no further."""
        has_more = self._script.keeps_run_going(bool(self.fleet.orders))
        if has_more or self.now < self._shared.recovered_at:
            return False
        robots = self.fleet.robots.values()
        done = not self.fleet.orders and not any(each.order and not each.away for each in robots)
        done = done and not self.fleet.is_settling
        return done or self.fleet.at_rest or self._is_livelocked()

    @property
    def is_refilling(self) -> bool:
        """Whether the scenario's refill crew is at work."""
        return self._script.is_refilling

    def request(self, request: Request) -> Reply:
        """Send a request to the fleet now, as a customer or an operator would."""
        spec = self.fleet.site.outfit(request.spec) if isinstance(request, AddRobot) else None
        cause = _slowness(spec) if spec else ""
        if cause and self._refuses_slow_robots:
            raise ValueError(f"{_LOCKSTEP_REFUSAL} {cause}")
        reply = self.fleet.request(request, self.now)
        self._script.answered(request)
        if reply.accepted and not reply.repeated:
            self._progress = self._shared.stops, self.now
            self._updates += isinstance(request, AddItems)
            if spec:
                self._robots[spec.id] = SimulatedRobot(spec, self._shared, self.now)
        return reply

    def add_items(self, order: str, items: Sequence[Place]) -> Reply:
        """Add items to an order now, even if it is being picked."""
        return self.request(AddItems(order, items))

    def step(self) -> None:
        """Play one step, up to the picks and deliveries that begin the next."""
        end = math.floor(self.now) + 1
        self._step_ms.append(0.0)
        robots = self._robots.values()
        while self.now < end:
            self._plan()
            for robot in robots:
                robot.start_move(self.now)
            instants = () if self.fleet.settings.lockstep else robots
            soonest = min((robot.next_instant(self.now) for robot in instants), default=end)
            self._record()
            self.now = soonest if self.now < soonest < end else end
            self._settle()
        self._record()

    def run(
        self, until: float | None = None, on_step: Callable[[Simulation], None] | None = None
    ) -> Summary:
        """Run to the end or to step `until`, calling `on_step` after each step that is played.

        Steps in which nothing can happen are skipped.
        """
        while not self.finished and (until is None or self.now < until):
            self.step()
            self._skip_idle_time(math.inf if until is None else until)
            if on_step:
                on_step(self)
        return self.summary()

    def run_to(self, step: float) -> None:
        """Run to a step even if no work is left, as a module does while its warehouse goes on."""
        while self.now < step:
            due = (self._script.next_at, self.fleet.next_alarm, self._shared.recovered_at or None)
            if self.fleet.is_still and not any(at and self.now <= at <= step for at in due):
                self.now = max(self.now, step - 1)
            self.step()

    def all_orders(self) -> list[Order]:
        """Return every order so far, oldest first, followed by the scenario's refused orders.

        Once the run is finished, each open order that has a deadline is marked late.
        """
        carried = (order for robot in self.fleet.robots.values() for order in robot.orders)
        orders = (
            self._archive.orders | {each.id: each for each in carried} | dict(self.fleet.orders)
        )
        placed = sorted(orders.values(), key=lambda order: order.serial)
        return [*(map(at_the_end, placed) if self.finished else placed), *self._refused_orders]

    def summary(self) -> Summary:
        """Return the figures of the run so far."""
        orders = [order for order in self.all_orders() if order.state is not OrderState.CANCELLED]
        livelock = "robots keep giving way to each other" if self._is_livelocked() else ""
        return Summary(
            **order_figures(orders),
            moves=self._shared.moves,
            replan_ms=Spread.of(self._replan_ms),
            step_ms=Spread.of(self._step_ms),
            searches_per_update=self._update_searches / max(len(self._replan_ms), 1),
            stuck={
                order.id: order.reason or livelock or "it is under way"
                for order in orders
                if order.finished is None
            },
            refused=list(self._refused),
            on_time=self._on_time_share(orders),
            lowest_charge=self._shared.lowest_charge if self.fleet.site.battery else None,
            flat=dict(self._shared.flat),
            lockstep=self.fleet.settings.lockstep,
            cancelled=self.fleet.totals.cancelled,
        )

    def _on_time_share(self, orders: Sequence[Order]) -> float | None:
        """Return the share of deadlines that were met. A stuck or refused order misses its own."""
        earlier = [order.completion for order in orders if order.finished is None and order.late]
        # A reopened order that was completed late is already among the totals' late orders.
        newly_late = [each for each in earlier if not (each and each.late)]
        reopened = sum(each.had_deadline for each in newly_late if each)
        return self.fleet.totals.on_time_share(len(newly_late), reopened)

    def _record(self) -> None:
        if self.trace and self._chronicle:
            self.trace.record += self._chronicle.take()

    def _settle(self) -> None:
        """Let the robots finish what is due at the current time, and exchange their messages."""
        heartbeats = self.fleet.settings.silent_after is not None
        for robot in self._robots.values():
            if robot.busy_until is not None or robot.flat_until:
                robot.settle(self.now)
            if robot.needs_to_report or heartbeats:
                self._send_report(robot)
            if heartbeats and robot.id in self.fleet.robots and self.now >= robot.offline_until:
                self._deliver(self.fleet.command(robot.id))

    def _plan(self) -> None:
        """Let the script, the coordinator and the robots answer each other until all are done."""
        again = True
        self._doors.exchange(None, self.now)
        while again:
            self._play_script()
            began, searches = time.process_time(), self.fleet.searches
            self.fleet.plan(self.now)
            if self._updates:
                each = (time.process_time() - began) * 1000 / self._updates
                self._replan_ms.extend([each] * self._updates)
                self._update_searches += self.fleet.searches - searches
                self._updates = 0
            update = self.fleet.advance(self.now)
            self._step_ms[-1] += (time.process_time() - began) * 1000
            for robot, order in update.assignments:
                self._script.started(order, self.now)
                if self.trace:
                    self.trace.event(self.now, "assign", order, robot)
            self._script.see(self.fleet.faults.values(), self.now)
            answers = [self._deliver(command) for command in update.commands]
            answers.append(self._doors.exchange(update, self.now))
            due = self._script.next_at is not None and self._script.next_at <= self.now
            again = any(answers) or update.more or due

    def _deliver(self, command: Command) -> bool:
        """Give a robot its command, and return whether it answered at once with a report."""
        robot = self._robots[command.robot]
        if self.now < robot.offline_until:
            return False
        robot.follower.receive(command)
        robot.settle(self.now)
        return robot.needs_to_report and self._send_report(robot)

    def _send_report(self, robot: SimulatedRobot) -> bool:
        if self.now < robot.offline_until:
            return False
        self.fleet.report(robot.report(), self.now)
        return True

    def _play_script(self) -> None:
        for what in self._script.due(self.now):
            if isinstance(what, Mishap):
                self._apply_mishap(what)
                continue
            reply = self.request(what)
            answer = answer_to(what, reply, self.fleet.order)
            if answer and self.trace and what.key in self._script.event_numbers:
                self.trace.answer(self.now, answer, self._script.event_numbers[what.key])
            if not reply.accepted:
                self._refused.append(f"step {self.now:g}: {type(what).__name__}: {reply.reason}")
                if isinstance(what, NewOrder) and not self.fleet.order(what.order):
                    deadline = self._scenario.deadline_of(what)
                    self._refused_orders.append(refused_order(what, reply, self.now, deadline))
                if self._chronicle:
                    self._chronicle.remark(f"Refused: {type(what).__name__}: {reply.reason}")

    def _apply_mishap(self, mishap: Mishap) -> None:
        if isinstance(mishap, Stall | Disconnect | Jam):
            until = self.now + mishap.steps
            self._shared.recovered_at = max(self._shared.recovered_at, until + 1)
        if isinstance(mishap, Stick):
            until = self._doors.stick(mishap, self.now)
            self._shared.recovered_at = max(self._shared.recovered_at, until + 1)
        elif isinstance(mishap, Jam):
            self._shared.jammed_until[mishap.cell] = until
        elif robot := self._robots.get(getattr(mishap, "robot", "")):
            if isinstance(mishap, Stall):
                robot.stalled_until = max(robot.stalled_until, until)
            elif isinstance(mishap, Disconnect):
                robot.offline_until = max(robot.offline_until, until)
            elif isinstance(mishap, Fail):
                robot.fail()
            elif isinstance(mishap, Repair):
                robot.broken, robot.needs_to_report = False, True
            if robot.needs_to_report:
                self._send_report(robot)

    def _skip_idle_time(self, until: float) -> None:
        """While the fleet is at rest, go straight to the next thing that will happen."""
        if not self.fleet.is_still or self.finished:
            return
        alarm = self.fleet.next_alarm
        next_at = min((at for at in (self._script.next_at, alarm) if at is not None), default=None)
        instants = [until, self._shared.recovered_at if next_at is None else next_at]
        instants += (at for at in self._doors.recovered_at.values() if at >= self.now)
        for name, robot in self._robots.items():
            known = self.fleet.robots.get(name)
            if self.now < robot.offline_until and known and not known.away:
                # Play every step until the coordinator notices that the robot is silent.
                return
            instants += (at - 1 for at in (robot.offline_until, robot.flat_until) if at > self.now)
        self.now = max(self.now, math.floor(min(instants)))

    def _is_livelocked(self) -> bool:
        """Whether no robot has picked or delivered for far longer than any route can take.

        This ends a run in which robots would otherwise give way to each other for ever.
        """
        stops, since = self._progress
        if stops != self._shared.stops or self.fleet.next_alarm is not None:
            self._progress = self._shared.stops, self.now
            return False
        site, shared = self.fleet.site, self._shared
        slowest = min((robot.spec.speed for robot in self.fleet.robots.values()), default=1)
        slowest = min([slowest, *(zone.speed for zone in site.zones.values())])
        move = (self._longest_move / slowest + 2 * site.durations.turn) / (1 - shared.delay)
        standing = site.durations.pick + site.durations.unload
        standing += sum(door.opens_in for door in site.doors.values())
        standing += sum(lift.timeout + lift.longest_trip for lift in site.lifts.values())
        charging = site.battery.charge_time * len(self._robots) if site.battery else 0
        timeout = 1000 + 4 * site.grid.free.size * move + standing + charging
        return self.now - max(since, self._shared.recovered_at) > timeout
