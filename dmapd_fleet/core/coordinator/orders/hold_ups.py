"""Records each order's hold-ups, and which robot each standing robot waits for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.coordinator.robots.link import RobotLink
from dmapd_fleet.core.model.changes import HeldUp
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.hold_up import WAITING_FOR_A_ROBOT, Cause, HoldUp, Reason, end_last
from dmapd_fleet.core.model.itinerary import StopKind
from dmapd_fleet.core.model.order import Order, OrderState
from dmapd_fleet.core.model.robot import Robot

_DOWN = Reason(Cause.PAUSE, "the token server was down")
_AT_THE_END = Cause.HOLD, Cause.HOURS
"""These causes delay only an order's hand-over, and not its picks."""


class HoldUps:
    """Times each order's waits.

    Most hold-ups begin and end when the order's reason for waiting changes. Waits in traffic have
    no published reason, and are sampled once a step.
    """

    def __init__(self, world: WorldModel, links: Mapping[Robot, RobotLink]) -> None:
        self._world, self._links, self._log = world, links, world.log
        self._lifts = world.site.lift_at
        self._stations = {cell: name for name, cell in world.site.stations.items()}
        self._halts: list[tuple[float, str]] = []
        """A (step, reason) pair for each halt of the fleet, and (step, "") for each resumption."""
        self._explained: dict[Order, int] = {}
        """For each order with a published reason to wait, `len(_halts)` at its last update."""
        self._in_traffic: dict[Order, Reason] = {}
        self.many_charge = False
        """True while so many robots charge that a wait for a robot is put down to charging."""

    def note_halt(self, halt: str) -> None:
        self._halts.append((self._log.clock.now, halt))

    def explain(self, order: Order, reasons: Sequence[Reason]) -> None:
        """Begin or end the order's hold-up, to match its present reasons for waiting."""
        reason = next((each for each in reasons if self._holds_up(each, order)), None)
        if reason and reason.cause is Cause.NO_ROBOT and self.many_charge:
            reason = reason._replace(cause=Cause.CHARGING)
        has_changed = self._catch_up(order, reason)
        if reason:
            self._explained[order] = len(self._halts)
        if reason or order.finished is not None or not order.crew:
            self._in_traffic.pop(order, None)
        if order not in self._in_traffic:
            has_changed |= _switch_hold_up(order, reason, self._log.clock.now)
        if has_changed:
            self._log.add(HeldUp(order, reason.text if reason else "it goes on"))

    def _catch_up(self, order: Order, reason: Reason | None) -> bool:
        """Add the fleet's halts since the order's last update, which lags in a long backlog."""
        missed = self._halts[self._explained.pop(order, len(self._halts)) :]
        between = reason if reason and reason.cause is not Cause.PAUSE else WAITING_FOR_A_ROBOT
        for step, halt in missed:
            _switch_hold_up(order, Reason(Cause.PAUSE, halt) if halt else between, step)
        return bool(missed)

    def note_restart(self, orders: Sequence[Order]) -> None:
        """Begin a hold-up for the server's downtime in each open order that could have moved."""
        now = self._log.clock.now
        for order in orders:
            if order.finished is None and order.release <= now and not order.is_held(now):
                _switch_hold_up(order, _DOWN, now)
                self._explained[order] = 0

    def check(self, steps: int, is_halted: bool) -> None:
        """Note which robots have stood through the last `steps` with nothing released to them."""
        waits: dict[Order, Reason] = {}
        for robot, link in self._links.items():
            robot.waits_for = ""
            if link.outstanding or not robot.order or is_halted or not robot.in_service:
                continue
            if not robot.itinerary[0].put_off and not robot.pit_stop:
                robot.waits_for, reason = self._why_standing(robot)
                on_board = (each for each in robot.orders if each.finished is None)
                waits |= {each: reason for each in on_board if each not in self._explained}
        began = self._world.plans.step - steps
        for order in self._in_traffic | waits:
            _switch_hold_up(order, waits.get(order), began)
        self._in_traffic = waits
        if self._world.site.battery and self._links:
            share = fmean(bool(robot.depleted or robot.charger) for robot in self._links)
            # The thresholds differ so that the flag seldom flips, as each flip revisits every
            # order.
            self.many_charge = share >= (0.25 if self.many_charge else 0.5)

    def _holds_up(self, reason: Reason, order: Order) -> bool:
        is_picked_meanwhile = reason.cause in _AT_THE_END and order.state is OrderState.PICKING
        return reason.cause is not None and order.finished is None and not is_picked_meanwhile

    def _why_standing(self, robot: Robot) -> tuple[str, Reason]:
        """Return the id of the robot that this one waits for, or "", and the reason to record."""
        plans, stop = self._world.plans, robot.itinerary[0]
        ahead = plans.ahead_of(robot)
        holders = plans.holders(stop.cell) if stop.cell else []
        served = next((each for each in holders if each is not robot), None)
        blocker = other.id if (other := ahead or served) else ""
        if self._lifts and (
            lift := next(filter(None, map(self._lifts.get, plans.cells(robot)[:2])), "")
        ):
            return blocker, Reason(Cause.QUEUE, f"robot {robot.id} waits for lift {lift}")
        if served and stop.cell and (ahead in (None, served) or _is_bound_for(ahead, stop.cell)):
            station = f"station {self._stations.get(stop.cell) or self._world.label(stop.cell)}"
            place = (
                f"dispenser {self._world.label(stop.cell)}"
                if stop.kind is StopKind.PICK
                else station
            )
            return blocker, Reason(Cause.QUEUE, f"robot {robot.id} queues for {place}")
        return blocker, Reason(Cause.TRAFFIC, f"robot {robot.id} waits for {blocker or 'a way'}")


def _is_bound_for(robot: Robot | None, cell: Cell) -> bool:
    return robot is not None and any(stop.cell == cell for stop in robot.itinerary[:1])


def _switch_hold_up(order: Order, reason: Reason | None, now: float) -> bool:
    """Switch the order to a hold-up for this reason, or to none. Return whether that changed it."""
    hold_ups, lasting = order.hold_ups, order.held_up_by
    if (lasting and (lasting.cause, lasting.text)) == reason:
        return False
    if lasting:
        now = max(now, lasting.since)
        end_last(hold_ups, now if order.finished is None else min(now, order.finished))
    elif hold_ups:
        now = max(now, hold_ups[-1].since + (hold_ups[-1].steps or 0))
    if reason and reason.cause:
        hold_ups.append(HoldUp(reason.cause, reason.text, now))
    return True
