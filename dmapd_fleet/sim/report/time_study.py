"""Reads a fleet's log of changes, and accounts for each robot's and each order's time."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from dmapd_fleet.core.coordinator.coordinator import Coordinator
from dmapd_fleet.core.model import changes
from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.hold_up import Cause
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.protocol.messages import Action
from dmapd_fleet.sim.report.activities import Activity, ActivityLog, Span

Interval = tuple[float, float]

_BY_CAUSE: dict[Cause | None, Activity] = {
    Cause.STOCK: Activity.BLOCKED,
    Cause.CLOSURE: Activity.BLOCKED,
    Cause.HOURS: Activity.CLOSED,
    Cause.PAUSE: Activity.STOPPED,
}
_AT_A_LIFT = {Activity.TRAFFIC: Activity.LIFT}
_FOR_AN_ORDER = {Activity.PARKING: Activity.DRIVING, Activity.IDLE: Activity.WAITING}


@dataclass(slots=True)
class _RobotHistory:
    """What is known of one robot's time.

    The change log reports a move or a stop only when it ends, so the robot's activities are logged
    up to the last one that was finished.
    """

    log: ActivityLog
    cell: Cell | None
    standing: list[tuple[float, Activity]]
    """The (from step, activity) pairs to log for any time that the robot turns out to stand still.

    They cover the time since its last finished move or stop.
    """
    arrived: float
    last_move: float = 0.0
    """The steps that its last move takes at top speed, or 0 if it has not moved."""
    facing: float | None = None
    leg_began: float = 0.0
    """The step at which the robot last finished a pick or a hand-over."""
    leg_waited: float = 0.0
    """The steps that the robot has stood in traffic since `leg_began`."""
    serves: bool = False
    """Whether the robot has picked or handed over in the cell that it is in."""


@dataclass(slots=True)
class _Stint:
    """One robot's time on one order."""

    robot: str
    start: float
    end: float = math.inf


@dataclass(slots=True)
class _OrderHistory:
    """What is known of one order's time."""

    waits: ActivityLog
    """What the order was waiting for at each moment. It is read only while it had no robot."""
    waiting_for: Activity = Activity.WAITING
    stints: list[_Stint] = field(default_factory=list)


class TimeStudy:
    """Listens to a coordinator's changes, and logs how its robots and orders spend their time.

    Create it before the first step, and call `close` after the last. Times are in steps.
    """

    def __init__(self, fleet: Coordinator) -> None:
        self.site, self._fleet, self._clock = fleet.site, fleet, fleet.log.clock
        self.moves: defaultdict[Move, int] = defaultdict(int)
        self.waits: defaultdict[Cell, float] = defaultdict(float)
        """For each cell, the steps that robots with an order waited there for others or a lift."""
        self.service: defaultdict[Cell, list[Interval]] = defaultdict(list)
        """When each cell was busy with a pick or a hand-over, including the moves in and out."""
        self.charging: defaultdict[Cell, list[Interval]] = defaultdict(list)
        self.hand_overs: defaultdict[Cell, int] = defaultdict(int)
        self.picked: defaultdict[Cell, Counter[str]] = defaultdict(Counter)
        """The SKUs that were picked in each cell."""
        self.reserves: set[str] = set()
        self._limits: defaultdict[Cell, list[tuple[str, float]]] = defaultdict(list)
        for name, zone in self.site.zones.items():
            for cell in zone.cells if zone.speed < 1 else ():
                self._limits[cell].append((name, zone.speed))
        self._cabins = self.site.lift_at
        self._last_hand_over: dict[Cell, float] = {}
        self._robots: dict[str, _RobotHistory] = {}
        self._orders: defaultdict[str, _OrderHistory] = defaultdict(
            lambda: _OrderHistory(ActivityLog(0))
        )
        for robot in fleet.robots.values():
            self._observe(robot)
        fleet.log.listen(changes.RobotProgressed, self._on_progress)
        fleet.log.listen(changes.RobotChanged, lambda change: self._observe(change.subject))
        fleet.log.listen(changes.CommandChanged, lambda change: self._observe(change.subject))
        fleet.log.listen(changes.OrderChanged, self._on_order)
        fleet.log.listen(changes.OrderChanged, self._on_pick)
        fleet.log.listen(changes.HeldUp, self._on_order)

    @property
    def logs(self) -> dict[str, ActivityLog]:
        return {name: history.log for name, history in self._robots.items()}

    @property
    def areas(self) -> dict[str, int]:
        """The `Grid.region` in which each robot was last seen."""
        region = self.site.grid.region
        return {name: region(each.cell) for name, each in self._robots.items() if each.cell}

    @property
    def metres(self) -> float:
        """The distance that all robots have driven."""
        if graph := self.site.graph:
            return sum(graph.stretches[move].length * count for move, count in self.moves.items())
        return sum(self.moves.values()) * self.site.frame.cell_size

    def close(self, end: float) -> None:
        for history in self._robots.values():
            self._stand(history, end)

    def parts_of(self, order: Order) -> dict[Activity, float]:
        """Return the steps of a completed order's flowtime that went on each activity."""
        parts: defaultdict[Activity, float] = defaultdict(float)
        for since, until, activity in self.spans_of(order):
            parts[activity] += until - since
        return dict(parts)

    def spans_of(self, order: Order) -> Iterator[Span]:
        """Yield what a completed order was doing at each moment.

        Where robots shared the order, this follows the one that finished last, going back in time.
        """
        assert order.finished is not None
        history, now = self._orders[order.id], order.finished
        while now > order.release:
            earlier = [stint for stint in history.stints if stint.start < now]
            last = max(earlier, key=lambda s: (min(s.end, now), s.end), default=None)
            left = max(min(last.end, now), order.release) if last else order.release
            yield from history.waits.spans(left, now)
            now = max(last.start, order.release) if last else order.release
            spans = self._robots[last.robot].log.spans(now, left) if last else ()
            for since, until, activity in spans:
                yield since, until, _FOR_AN_ORDER.get(activity, activity)

    def _observe(self, robot: Robot) -> _RobotHistory:
        """Start tracking a robot if it is new, and note the reason that it now has for standing."""
        now, cause = self._clock.now, self._why_standing(robot)
        if not (history := self._robots.get(robot.id)):
            history = _RobotHistory(ActivityLog(now), robot.cell, [(now, cause)], now)
            self._robots[robot.id] = history
        elif history.standing[-1][1] is not cause:
            history.standing.append((now, cause))
        history.cell = history.cell or robot.cell
        if robot.spec.reserve:
            self.reserves.add(robot.id)
        return history

    def _interruption(self, robot: Robot) -> Activity | None:
        """Return what a robot's time goes on whether it drives or stands, if there is such."""
        if self._fleet.alarm:
            return Activity.ALARM
        return Activity.ERRAND if robot.is_sent else None

    def _why_standing(self, robot: Robot) -> Activity:
        is_withdrawn = robot.id not in self._fleet.robots or (robot.draining and not robot.order)
        if interruption := self._interruption(robot):
            return interruption
        if self._fleet.paused or not robot.in_service or is_withdrawn:
            return Activity.STOPPED
        if robot.charger and robot.charger == robot.cell:
            return Activity.CHARGING
        if not robot.order:
            return Activity.IDLE
        if _hold_up_cause(robot.order) is Cause.CLOSURE:
            return Activity.BLOCKED
        if robot.itinerary[0].put_off and _hold_up_cause(robot.order) is Cause.HOURS:
            return Activity.CLOSED
        is_held = robot.itinerary[0].put_off and robot.order.is_held(self._clock.now)
        return Activity.HELD if is_held else Activity.TRAFFIC

    def _on_progress(self, change: changes.RobotProgressed) -> None:
        robot, now, durations = change.subject, self._clock.now, self.site.durations
        history = self._robots.get(robot.id) or self._observe(robot)
        if change.cause is Action.MOVE:
            self._moved(robot, history, now)
        elif change.cause is Action.PICK:
            self._stopped(history, Activity.PICKING, now - durations.pick, now)
        elif change.cause is Action.DELIVER:
            self._stopped(history, Activity.HANDING_OVER, now - durations.unload, now)
        else:
            return
        history.standing = [(now, self._why_standing(robot))]

    def _moved(self, robot: Robot, history: _RobotHistory, now: float) -> None:
        here, there, graph = history.cell, robot.cell, self.site.graph
        assert here and there
        if graph and (here, there) not in graph.stretches:
            # The robot was put here by hand, so only the end of its move is known.
            history.cell, history.serves, history.facing = there, False, None
            return
        limits = [limit for name, limit in self._limits.get(there, ()) if name in self._fleet.zones]
        speed = min(robot.spec.speed, graph.stretches[here, there].speed if graph else 1, *limits)
        history.last_move = self.site.steps_of(here, there)
        began = round(now - history.last_move / speed - self._turn(history, here, there), 6)
        if there in self._cabins:
            history.standing = [
                (since, _AT_A_LIFT.get(why, why)) for since, why in history.standing
            ]
        self._stand(history, began)
        if history.serves:
            # In lockstep the next robot drives in as this one drives out.
            left = now - 1 if self._fleet.settings.lockstep else now
            self.service[here].append((history.log.end, max(left, history.log.end)))
        driving = Activity.DRIVING if robot.order else Activity.PARKING
        history.log.extend(self._interruption(robot) or driving, now)
        history.cell, history.arrived, history.serves = there, now, False
        self.moves[here, there] += 1

    def _turn(self, history: _RobotHistory, here: Cell, there: Cell) -> float:
        """Return the steps that a robot turned before this move, and note where it now faces."""
        if not (steps := self.site.durations.turn):
            return 0
        stretch, before = self.site.stretch(here, there), history.facing
        history.facing = stretch.facing[1] if stretch.facing else None
        return steps * stretch.quarter_turns_from(before)

    def _stopped(
        self, history: _RobotHistory, activity: Activity, began: float, now: float
    ) -> None:
        assert history.cell
        self._stand(history, began)
        if not history.serves and history.last_move:
            self.service[history.cell].append(
                (history.arrived - history.last_move, history.arrived)
            )
        self.service[history.cell].append((history.log.end, now))
        if activity is Activity.HANDING_OVER:
            # A queue has no fixed place. Traffic on the way here counts as queueing if the station
            # was serving another robot at about that time.
            if self._last_hand_over.get(history.cell, -math.inf) > began - history.leg_waited - 1:
                history.log.rename(Activity.TRAFFIC, Activity.QUEUEING, history.leg_began)
            self._last_hand_over[history.cell] = now
            self.hand_overs[history.cell] += 1
        history.log.extend(activity, now)
        history.serves, history.leg_began, history.leg_waited = True, now, 0.0

    def _stand(self, history: _RobotHistory, until: float) -> None:
        """Log the robot as standing up to step `until`, for the reasons that were noted."""
        log = history.log
        if until <= log.end:
            return
        ends = [min(since, until) for since, _ in history.standing[1:]]
        for (_, cause), end in zip(history.standing, [*ends, until], strict=True):
            cause = _AT_A_LIFT.get(cause, cause) if history.cell in self._cabins else cause
            if history.cell and end > log.end:
                if cause is Activity.TRAFFIC:
                    self.waits[history.cell] += end - log.end
                    history.leg_waited += end - log.end
                elif cause is Activity.LIFT:
                    self.waits[history.cell] += end - log.end
                elif cause is Activity.CHARGING:
                    self.charging[history.cell].append((log.end, end))
            log.extend(cause, end)

    def _on_pick(self, change: changes.OrderChanged) -> None:
        if change.event is changes.OrderEvent.PICKED:
            for item in change.items:
                self.picked[item.cell].update([item.sku] if item.sku else [])

    def _on_order(self, change: changes.Change[Order]) -> None:
        order, now = change.subject, self._clock.now
        history = self._orders[order.id]
        on_it = {stint.robot: stint for stint in history.stints if stint.end == math.inf}
        for name in dict.fromkeys([*on_it, *order.crew]):
            if name not in on_it:
                history.stints.append(_Stint(name, now))
            elif name not in order.crew:
                on_it[name].end = now
            if robot := self._fleet.robots.get(name):
                self._observe(robot)
        history.waits.extend(history.waiting_for, now)
        if order.finished is not None or order.is_held(now):
            history.waiting_for = Activity.HELD
        elif self._fleet.alarm:
            history.waiting_for = Activity.ALARM
        else:
            history.waiting_for = _BY_CAUSE.get(_hold_up_cause(order), Activity.WAITING)


def _hold_up_cause(order: Order) -> Cause | None:
    """Return the cause of the order's current hold-up, if it has one."""
    return order.held_up_by.cause if order.held_up_by else None
