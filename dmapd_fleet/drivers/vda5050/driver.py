"""Turns released instructions into VDA 5050 orders, and the vehicle's state into progress."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from dmapd_fleet.drivers.base import Context, Driver, Pose
from dmapd_fleet.drivers.vda5050.floor import CellLocator
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.order import (
    ORDER_PREFIX,
    VehicleOrder,
    already_done,
    with_last_error,
)
from dmapd_fleet.drivers.vda5050.state import ActionState, Position, State
from dmapd_fleet.drivers.vda5050.vehicle import RESEND, Vehicle
from dmapd_fleet.fleet.protocol import Action, Instruction, Outcome
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.model.grid import Cell

TICK = 0.25
"""Seconds between looks at what is overdue."""
SENDS = 5
"""Times that an update is sent before it counts as refused."""
STOP_PATIENCE = 15.0
"""Seconds after which a vehicle that has not confirmed a cancellation is at fault."""
SHORTEST_MOVE = 0.6
"""Steps. States can arrive in a burst, and no move is reported as having taken less."""

log = logging.getLogger(__name__)


class _Stop(NamedTuple):
    """The vehicle is being made to drop its order."""

    since: float
    failure: str
    """Empty if the vehicle is not to blame."""


class Vda5050Driver(Driver):
    """Drives a VDA 5050 vehicle. On any event, `_reconcile` compares its state with our aim.

    A lost message, a reconnection and a reboot therefore need no handling of their own.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._options = options = context.options(Vda5050Options)
        try:
            options.load_handlers(context.spec.totes)
        except ValueError as error:
            robot = f"robot {context.spec.id}"
            raise InputError(robot, "driver_options.tote_names", str(error)) from None
        self.handles_loads = options.load_actions
        self._clock, self._listener = context.clock, context.listener
        self._floor = CellLocator(context, options.tolerance)
        self._vehicle = Vehicle(context, options, self._reconcile)
        self._cell: Cell | None = None
        # Kept after giving up, because they say which cells a stopped vehicle may be between.
        self._pending: list[Instruction] = []
        self._following = self._recalled = self._wants_charge = self._closed = False
        self._order: VehicleOrder | None = None
        self._stop: _Stop | None = None
        self._sends, self._sent_at, self._finished_at = 0, 0.0, 0.0
        self._fault = ""

    def start(self) -> None:
        self._vehicle.link.open()
        self._tick()

    def follow(self, instructions: Sequence[Instruction]) -> None:
        totes = self.context.spec.totes
        if strange := next((each.tote for each in instructions if each.tote > totes), None):
            self._listener.gave_up(f"it has no tote {strange}: its agent's site file lists {totes}")
            return
        self._pending, self._following = list(instructions), True
        self._clock.call_soon(self._reconcile)

    def recall(self) -> None:
        self._recalled, self._following = True, False
        if self._order:
            # Whatever it was failing at is no longer wanted of it.
            self._stop = _Stop(self._stop.since if self._stop else self._clock.now(), "")
        self._clock.call_soon(self._reconcile)

    def pause(self, paused: bool) -> None:
        self._vehicle.pause(paused)
        self._clock.call_soon(self._reconcile)

    def charge(self, wanted: bool) -> None:
        self._wants_charge = wanted

    def at_rest(self) -> bool:
        return bool(self._vehicle.state and not self._vehicle.state.driving)

    def pose(self) -> Pose | None:
        position = self._vehicle.position
        return Pose(position.x, position.y, position.theta or 0.0) if position else None

    def battery(self) -> float | None:
        state = self._vehicle.state
        return min(max(state.battery_state.battery_charge / 100, 0.0), 1.0) if state else None

    def close(self) -> None:
        """The vehicle drives to the end of its base. A cancel could strand it between cells."""
        self._closed = True
        self._vehicle.link.close()

    def _tick(self) -> None:
        if not self._closed:
            self._vehicle.watch(has_work=bool(self._order or self._stop))
            self._reconcile()
            self._clock.call_at(self._clock.now() + TICK, self._tick)

    def _reconcile(self) -> None:
        vehicle = self._vehicle
        state, position = vehicle.state, vehicle.position
        if state and not self._closed:
            vehicle.keep_pause(state)
            if self._order and not self._track(self._order, state):
                return
            if position:
                self._check_on_path(position)
            if self._stop:
                self._go_on_stopping(self._stop, state)
            if position and not self._stop:
                self._direct(state, position)
            parked = not (self._pending or state.busy) and self._cell in self.context.site.chargers
            vehicle.keep_charging(state, self._wants_charge and parked)
            self._report_fault(state, position)
        # Last, so that the first report after a silence says where the vehicle is now.
        self._listener.connected(state is not None)

    # What the vehicle has done.

    def _track(self, order: VehicleOrder, state: State) -> bool:
        """Report the order's progress. False if it is too soon to believe it."""
        order.note_echo(state)
        made = order.moves_made(state)
        if self._put_off([step.sent_at for step in islice(order.steps, made)]):
            return False
        self._finish([order.steps.popleft().sent_at for _ in range(made)])
        if action := order.ended_action(state):
            self._end_action(order, action, state)
        if failure := order.failure(state):
            # Taking a vehicle out of service may clear its order, and that is a fault already.
            self._begin_stop("" if state.trouble else failure)
        elif not (order.steps or self._stop or state.busy):
            self._order = None
        return True

    def _put_off(self, released_at: list[float]) -> bool:
        """Whether it is too soon for the next moves to have been made. If so, look again later."""
        credible_at = self._finished_at
        for released in released_at:
            credible_at = max(credible_at, released) + SHORTEST_MOVE * self.context.step
        too_soon = bool(released_at) and self._clock.now() < credible_at
        if too_soon:
            self._clock.call_at(credible_at, self._reconcile)
        return too_soon

    def _end_action(self, order: VehicleOrder, action: ActionState, state: State) -> None:
        if action.action_status == "FINISHED":
            self._finish([order.steps.popleft().sent_at])
        elif self._pending[0].action is Action.DELIVER:
            self._begin_stop(with_last_error("a drop failed", state))
        elif not self._stop:
            failure = with_last_error("a pick failed", state)
            log.warning("robot %s: %s", self.context.spec.id, failure)
            self._finish([order.steps.popleft().sent_at], Outcome.JAMMED)

    def _finish(self, released_at: list[float], outcome: Outcome = Outcome.DONE) -> None:
        """Report the next instructions. If one state shows several, they share the time."""
        now = self._clock.now()
        for left, released in zip(range(len(released_at), 0, -1), released_at, strict=True):
            begin = max(self._finished_at, released)
            self._finished_at = begin + (now - begin) / left
            self._cell = self._pending.pop(0).cell
            self._listener.finished(begin, self._finished_at, outcome)

    def _moves_made(self, position: Position) -> int | None:
        """Of the unreported moves, judging by position; None if it is on none of them."""
        if self._cell is None:
            return None
        moves = takewhile(lambda each: each.action is Action.MOVE, self._pending)
        return self._floor.moves_made(position, [self._cell, *(move.cell for move in moves)])

    def _check_on_path(self, position: Position) -> None:
        if self._cell is not None and self._moves_made(position) is None:
            if self._order:
                self._order.steps.clear()
                self._begin_stop()
            self._stand(None)

    def _stand(self, cell: Cell | None) -> None:
        self._cell, self._pending, self._following = cell, [], False
        self._recalled = False
        self._listener.standing(cell)

    def _report_fault(self, state: State, position: Position | None) -> None:
        fault = self._vehicle.trouble(state)
        stop = self._stop
        if not fault and stop and not state.handling_a_load:
            if self._clock.now() > stop.since + STOP_PATIENCE:
                fault = "it does not confirm that its order is cancelled"
        elif not fault and position and self._cell is None and not (state.busy or state.driving):
            fault = f"at ({position.x:.2f}, {position.y:.2f}) m it is not centred in a free cell"
        if fault != self._fault:
            self._fault = fault
            self._listener.fault(fault)

    # What the vehicle should do next.

    def _begin_stop(self, failure: str = "") -> None:
        self._stop = self._stop or _Stop(self._clock.now(), failure)

    def _go_on_stopping(self, stop: _Stop, state: State) -> None:
        order = self._order
        if state.busy:
            # After a cancelled pick or drop, nobody would know where the load is.
            if not state.handling_a_load:
                self._vehicle.ask("cancelOrder")
        elif order and not order.acknowledged and not state.mentions(order.id):
            # The order may still be on its way. An answer to a later message shows it is not.
            self._vehicle.ask("stateRequest", order.id)
        elif not state.driving:
            self._order = self._stop = None
            if stop.failure:
                self._following = self._recalled = False
                self._listener.gave_up(stop.failure)

    def _direct(self, state: State, position: Position) -> None:
        if self._order:
            self._keep_up(self._order, state)
        elif state.busy:
            # An order from before this agent restarted holds only released cells, and may end.
            if self._cell is not None or not state.order_id.startswith(ORDER_PREFIX):
                self._begin_stop()
        elif not state.driving:
            self._direct_idle(state, position)

    def _direct_idle(self, state: State, position: Position) -> None:
        if self._cell is None:
            if cell := self._floor.cell_at(position):
                self._stand(cell)
            return
        if not (self._following or self._recalled) or not self._catch_up(state, position):
            return
        pending = self._pending
        if not self._recalled:
            self._begin_order(pending, self._cell, state, position)
        elif self._floor.is_in(position, self._cell) or not _begins_with_move(pending):
            self._stand(self._cell)
        else:
            self._begin_order(pending[:1], self._cell, state, position)

    def _catch_up(self, state: State, position: Position) -> bool:
        """Report what was done under a forgotten order. False if it is too soon to believe it."""
        released_at = [self._sent_at] * (self._moves_made(position) or 0)
        if self._put_off(released_at):
            return False
        self._finish(released_at)
        act = None if _begins_with_move(self._pending) else next(iter(self._pending), None)
        if act and already_done(self.context.spec.id, act, state):
            self._finish([self._clock.now()])
        return True

    def _begin_order(
        self, work: Sequence[Instruction], cell: Cell, state: State, position: Position
    ) -> None:
        if work and self._vehicle.takes_orders(state):
            order = VehicleOrder(self.context.spec, self._options, self._floor, cell, position)
            order.extend(work, self._clock.now())
            self._order, self._sends = order, 0
            self._send(order)

    def _keep_up(self, order: VehicleOrder, state: State) -> None:
        """One update is under way at a time, so that each stitches onto what the vehicle has."""
        if not self._vehicle.takes_orders(state):
            return
        now = self._clock.now()
        if order.acknowledged:
            if self._following and order.extend(self._pending[len(order.steps) :], now):
                self._sends = 0
                self._send(order)
        elif now >= self._sent_at + RESEND:
            if self._sends < SENDS:
                self._send(order)
            else:
                self._begin_stop(with_last_error("the vehicle did not take its order", state))

    def _send(self, order: VehicleOrder) -> None:
        self._sends, self._sent_at = self._sends + 1, self._clock.now()
        self._vehicle.link.send("order", order.message)


def _begins_with_move(instructions: Sequence[Instruction]) -> bool:
    return bool(instructions) and instructions[0].action is Action.MOVE
