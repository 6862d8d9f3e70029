"""Turns released instructions into VDA 5050 orders, and the vehicle's state into progress."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from itertools import islice, pairwise, takewhile

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.messages import Action, Instruction, Load, Outcome
from dmapd_fleet.drivers.base import Context, Driver, Pose
from dmapd_fleet.drivers.speed_limits import SpeedLimits
from dmapd_fleet.drivers.vda5050.cancellation import OrderCancellation
from dmapd_fleet.drivers.vda5050.cell_locator import CellLocator
from dmapd_fleet.drivers.vda5050.instant_actions import RESEND
from dmapd_fleet.drivers.vda5050.load_actions import LoadActions
from dmapd_fleet.drivers.vda5050.map_change import MapChange
from dmapd_fleet.drivers.vda5050.node_locator import NodeLocator
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.order import (
    ORDER_PREFIX,
    VehicleOrder,
    whole_edges,
    without_return,
)
from dmapd_fleet.drivers.vda5050.standstill import StandstillTimer
from dmapd_fleet.drivers.vda5050.state import Position, State
from dmapd_fleet.drivers.vda5050.vehicle import Vehicle

TICK = 0.25
"""The seconds between checks for timeouts."""
MAX_SENDS = 5
"""An order update that has been sent this many times without acknowledgement counts as refused."""
MIN_MOVE_SHARE = 0.6
"""No move is reported in less than this share of its time at top speed, whatever states say."""

log = logging.getLogger(__name__)


class Vda5050Driver(Driver):
    """Drives a VDA 5050 vehicle by reconciling its last state with the released instructions.

    Every event leads to `_reconcile`, so a lost message, a reconnection and a reboot need no
    handling of their own.
    """

    obeys_speed_limits = True
    follows_lanes = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._options = options = context.options(Vda5050Options)
        options.check_against(context.spec, context.site)
        self.handles_loads = options.load_actions
        self._clock, self._listener = context.clock, context.listener
        graph = context.site.graph
        self._locator = (
            NodeLocator(context, graph, options) if graph else CellLocator(context, options)
        )
        self._limits = SpeedLimits(context)
        self._vehicle = Vehicle(context, options, self._locator, self._reconcile)
        self._map_change = MapChange(context, options, self._vehicle)
        self._load_actions = LoadActions(context, options, self._vehicle)
        self._standstill_timer = StandstillTimer(context.clock, options.stand_timeout)
        self._cell: Cell | None = None
        # The instructions are kept after giving up, since they say which cells the vehicle may be
        # between.
        self._pending: list[Instruction] = []
        self._following = self._recalled = self._wants_charge = self._closed = False
        self._order: VehicleOrder | None = None
        self._cancellation: OrderCancellation | None = None
        self._sends, self._sent_at, self._finished_at = 0, 0.0, 0.0
        self._fault = ""
        # These are moves whose nodes the vehicle has reported, but that its position does not show
        # yet. They are kept when the order ends.
        self._claimed: list[Instruction] = []
        self._acted_at: Cell | None = None
        """The cell at which the last order ended well, with every action that is required there."""
        self._last_sent = 0
        """The number of the last instruction that any order has held."""

    def start(self) -> None:
        self._vehicle.link.open()
        self._tick()

    def follow(self, instructions: Sequence[Instruction]) -> None:
        totes = self.context.spec.totes
        if unknown_tote := next((each.tote for each in instructions if each.tote > totes), None):
            self._listener.gave_up(
                f"it has no tote {unknown_tote}: its agent's site file lists {totes}"
            )
            return
        acts = (each.cell for each in instructions if each.action is not Action.MOVE)
        if midway := next((cell for cell in acts if not self._locator.node_id(cell)), None):
            name = self.context.site.grid.label(midway)
            self._listener.gave_up(f"it cannot stop at {name}, which is not a node")
            return
        self._pending, self._following = list(instructions), True
        self._limits.note(self._cell, instructions)
        self._clock.call_soon(self._reconcile)

    def recall(self) -> None:
        self._recalled, self._following = True, False
        if self._order:
            # A recall drops the instructions, so a failure to carry them out no longer matters.
            self._begin_cancellation().failure = ""
        self._clock.call_soon(self._reconcile)

    def pause(self, paused: bool) -> None:
        self._vehicle.pause(paused)
        self._clock.call_soon(self._reconcile)

    def charge(self, wanted: bool) -> None:
        self._wants_charge = wanted

    def call_off(self) -> None:
        self._begin_cancellation().abort_load_action()
        self._clock.call_soon(self._reconcile)

    def at_rest(self) -> bool:
        state = self._vehicle.state
        return bool(state and not (state.driving or state.owes_an_action))

    def pose(self) -> Pose | None:
        position = self._vehicle.position
        return _as_pose(position) if position else None

    def whereabouts(self) -> Sequence[Pose]:
        return [_as_pose(position) for position in self._vehicle.positions]

    def level(self) -> str | None:
        levels = set(map(self._locator.level_of, self._vehicle.positions))
        return levels.pop() if len(levels) == 1 else None

    def load(self) -> Sequence[Load] | None:
        state = self._vehicle.state
        # Only this driver's own `pick` actions show which item each entry of `loads` is, so the
        # load is unknown if the site's dispensers fill the vehicle instead.
        return (
            self._load_actions.load(state)
            if state and self.handles_loads and self._is_single_vehicle
            else None
        )

    def battery(self) -> float | None:
        vehicle = self._vehicle
        return vehicle.gauge.fraction if vehicle.state and self._is_single_vehicle else None

    def close(self) -> None:
        """Disconnect, and let the vehicle finish its base.

        A cancel could strand it between cells.
        """
        self._closed = True
        self._vehicle.link.close()

    @property
    def _is_single_vehicle(self) -> bool:
        """This is true if the states are known to come from a single vehicle."""
        return not (self._vehicle.duplicates.duplicate_states or self._vehicle.duplicates.in_doubt)

    def _tick(self) -> None:
        if not self._closed:
            self._vehicle.watch(has_work=bool(self._order or self._cancellation))
            self._reconcile()
            self._clock.call_at(self._clock.now() + TICK, self._tick)

    def _reconcile(self) -> None:
        """Report what the last state shows, and send the vehicle whatever it needs next."""
        vehicle = self._vehicle
        state, position = vehicle.state, vehicle.position
        if self._closed:
            return
        if duplicate_states := vehicle.duplicates.duplicate_states:
            self._stop_duplicates(duplicate_states)
        elif state and self._is_single_vehicle:
            self._load_actions.hear(state)
            if self._order and not self._track(self._order, state, position):
                return
            if state.clears_orders and (self._order or state.busy):
                self._begin_cancellation()
            if position and not self._load_actions.awaits_loads:
                self._check_on_path(position)
            if self._cancellation:
                self._advance_cancellation(self._cancellation, state)
            self._map_change.hindrance = ""
            if position and not self._cancellation:
                self._instruct(state, position)
            parked = not (self._pending or state.busy) and self._cell in self.context.site.chargers
            needs_charge = self._wants_charge or vehicle.gauge.may_be_flat
            vehicle.sync(state, charging=needs_charge and parked, has_work=bool(self._pending))
            self._set_fault(self._fault_in(state, position))
        elif vehicle.unreadable:
            self._set_fault(f"its state cannot be read: {vehicle.unreadable}")
        # This comes last, so that the first report after a silence has the vehicle's new position.
        if self._is_single_vehicle or duplicate_states or not state:
            self._listener.connected(bool(state or vehicle.unreadable))

    def _stop_duplicates(self, duplicate_states: Sequence[State]) -> None:
        """Stop all the vehicles that share this serial number, since each would obey any order."""
        cause = f"more than one vehicle has the serial number '{self._options.serial}'"
        self._set_fault(f"{cause}: switch all but one off, or give each its own")
        self._load_actions.break_off(cause)
        if self._order or any(state.busy for state in duplicate_states):
            self._order = None
            self._begin_cancellation()
        if any(state.busy for state in duplicate_states):
            self._vehicle.instant_actions.ask("cancelOrder")
        if self._cell is not None:
            if self._pending and self._load_actions.has_begun(self._pending[0]):
                self._load_actions.hear(duplicate_states[-1])
                self._finish_action()
            self._stand(None)

    # The next methods report what the vehicle has done.

    def _track(self, order: VehicleOrder, state: State, position: Position | None) -> bool:
        """Report the order's progress. Return False if it is too fast to be believed yet."""
        order.note_acknowledgement(state)
        if order.acknowledged:
            self._vehicle.fallback.note_order_taken()
        claimed = order.moves_claimed(state)
        action_started = bool(
            order.steps and order.action and self._load_actions.has_begun(order.action.instruction)
        )
        if reported := self._pending[: len(order.steps) - 1 if action_started else claimed]:
            self._claimed += [each for each in reported if each not in self._claimed]
        # A move needs both the reported node and the position. A vehicle may report a node early,
        # and one that was pushed ahead by hand would drive back to the nodes that it missed.
        made = min(claimed, (self._moves_made(position) or 0) if position else 0)
        if self._defer_if_early([step.sent_at for step in islice(order.steps, made)]):
            return False
        self._finish([order.steps.popleft().sent_at for _ in range(made)])
        if order.action and len(order.steps) == 1 and self._finish_action(order.steps[0].sent_at):
            order.steps.clear()
        failure = "" if self._load_actions.awaits_loads else order.failure(state)
        if made < claimed and position and not failure:
            failure = self._await_position(state, position)
        if failure:
            # A safety stop or a change of mode may clear the order, which is not a failure.
            self._fail(order, "" if state.trouble or state.safety_stop else failure, state)
        elif not (order.steps or self._cancellation or state.busy):
            self._order, self._acted_at = None, order.end
        return True

    def _await_position(self, state: State, position: Position) -> str:
        """Handle a position that lags behind the last reported node.

        Return a failure if the vehicle has stopped short of that node for good, or else an empty
        string.
        """
        if state.driving:
            self._vehicle.instant_actions.poll()
        if not self._vehicle.has_settled(state) or state.busy or self._vehicle.hindrance(state):
            return ""
        if self._vehicle.paused:
            return ""
        cell = self._first_edge()[-1].cell
        name, doubt = self.context.site.grid.label(cell), self._locator.why_not_in(position, cell)
        return f"the vehicle says that it has reached {name}, but {doubt}"

    def _first_edge(self) -> Sequence[Instruction]:
        """Return the pending moves as far as the next node, or none if that is not released."""
        moves = takewhile(lambda each: each.action is Action.MOVE, self._pending)
        ends = (count for count, move in enumerate(moves, 1) if self._locator.node_id(move.cell))
        return self._pending[: next(ends, 0)]

    def _least_steps(self, count: int) -> list[float]:
        """Return the steps that the first pending instructions take at top speed."""
        site, cells = self.context.site, (each.cell for each in self._pending[:count])
        moves = pairwise([self._cell, *cells])
        return [site.steps_of(a, b) if a and b and a != b else 1 for a, b in moves]

    def _defer_if_early(self, released_at: list[float]) -> bool:
        """Return whether moves released at these times cannot be over yet. If so, check later."""
        credible_at = self._finished_at
        for released, steps in zip(released_at, self._least_steps(len(released_at)), strict=True):
            credible_at = max(credible_at, released) + MIN_MOVE_SHARE * steps * self.context.step
        too_soon = bool(released_at) and self._clock.now() < credible_at
        if too_soon:
            self._clock.call_at(credible_at, self._reconcile)
        return too_soon

    def _finish_action(self, released_at: float | None = None) -> bool:
        """Report the next instruction if it is a pick or a drop whose result is known."""
        result = self._load_actions.take_result(self._pending[0]) if self._pending else None
        if result:
            if result.remark:
                log.warning("robot %s: %s", self.context.spec.id, result.remark)
            self._finish([self._clock.now() if released_at is None else released_at], *result)
        return result is not None

    def _finish(
        self, released_at: list[float], outcome: Outcome = Outcome.DONE, remark: str = ""
    ) -> None:
        """Report one instruction for each release time. Several share the time by their lengths."""
        now, steps = self._clock.now(), self._least_steps(len(released_at))
        for at, released in enumerate(released_at):
            begin = max(self._finished_at, released)
            self._finished_at = begin + (now - begin) * steps[at] / sum(steps[at:])
            done = self._pending.pop(0)
            self._cell, self._claimed = done.cell, [each for each in self._claimed if each != done]
            self._listener.finished(begin, self._finished_at, outcome, remark)

    def _moves_made(self, position: Position) -> int | None:
        """Return how many pending moves this position completes, or None if it is off the path."""
        if self._cell is None:
            return None
        moves = takewhile(lambda each: each.action is Action.MOVE, self._pending)
        path = [self._cell, *(move.cell for move in moves)]
        return self._locator.moves_made(position, path, len(self._claimed))

    def _check_on_path(self, position: Position) -> None:
        if self._cell is not None and self._moves_made(position) is None:
            if self._order:
                self._order.steps.clear()
                self._begin_cancellation()
            self._stand(None)

    def _stand(self, cell: Cell | None) -> None:
        self._acted_at = self._acted_at if cell == self._cell else None
        self._cell, self._pending, self._following, self._last_sent = cell, [], False, 0
        self._recalled, self._claimed = False, []
        self._load_actions.abandon()
        self._listener.standing(cell)

    def _fault_in(self, state: State, position: Position | None) -> str:
        vehicle, cancellation = self._vehicle, self._cancellation
        hindrance = vehicle.hindrance(state) or self._map_change.hindrance
        matters = bool(self._pending or cancellation) or vehicle.held_by_hand(state)
        lasting = self._standstill_timer.lasting(hindrance, matters)
        if fault := vehicle.trouble(state) or lasting:
            return fault
        if cancellation:
            return cancellation.fault(state, self._options.position_lag)
        if position and self._cell is None and not state.busy and vehicle.has_settled(state):
            return self._locator.why_in_no_cell(position)
        return ""

    def _set_fault(self, fault: str) -> None:
        if fault != self._fault:
            self._fault = fault
            self._listener.fault(fault)

    # The next methods decide what the vehicle should do.

    def _begin_cancellation(self, failure: str = "") -> OrderCancellation:
        self._cancellation = self._cancellation or OrderCancellation(
            self._clock, self._vehicle, self._load_actions, failure
        )
        return self._cancellation

    def _fail(self, order: VehicleOrder, failure: str, state: State) -> None:
        if failure and not (self._cancellation or order.acknowledged):
            self._vehicle.fallback.note_order_failed(state.errors)
        self._begin_cancellation(failure)

    def _advance_cancellation(self, cancellation: OrderCancellation, state: State) -> None:
        if cancellation.advance(self._order, state):
            self._order = self._cancellation = None
            if cancellation.failure:
                self._following = self._recalled = False
                self._listener.gave_up(cancellation.failure)

    def _instruct(self, state: State, position: Position) -> None:
        if self._order:
            self._update_order(self._order, state)
        elif state.busy:
            # The vehicle is running an order that this driver is not tracking. Cancel it, unless
            # the agent has just restarted and sent it earlier: its cells were released, so it is
            # safe.
            if self._cell is not None or not state.order_id.startswith(ORDER_PREFIX):
                self._begin_cancellation()
        elif not state.driving:
            self._instruct_idle(state, position)

    def _instruct_idle(self, state: State, position: Position) -> None:
        """Locate an idle vehicle, give it a new order, or answer a recall."""
        if self._cell is None:
            # The fleet must know of any load before it can give the vehicle work.
            is_known = self._vehicle.has_settled(state) and self._load_actions.is_list_known
            if is_known and (cell := self._locator.cell_at(position, state)):
                self._stand(cell)
            return
        if not (self._following or self._recalled) or not self._catch_up(state, position):
            return
        if self._recalled and not self._may_be_on_its_way(self._cell, position):
            self._stand(self._cell)
        elif self._map_change.is_done(self._cell, self._first_edge(), state, position):
            work = self._first_edge() if self._recalled else self._sendable(self._cell)
            self._begin_order(work, self._cell, state, position)

    def _may_be_on_its_way(self, cell: Cell, position: Position) -> bool:
        """Return whether the vehicle may have left its cell along the first pending edge."""
        edge = self._first_edge()
        if not edge or self.context.site.stretch(cell, edge[0].cell).lift:
            return False
        if not self._options.reports_position:
            return edge[0].number <= self._last_sent
        return edge[0] in self._claimed or not self._locator.is_in(position, cell)

    def _sendable(self, cell: Cell) -> Sequence[Instruction]:
        """Return the instructions that may be sent now.

        A started pick or drop is never repeated.
        """
        site, kind = self.context.site, self.context.spec.kind
        work = whole_edges(site, kind, cell, without_return(cell, self._pending))
        return list(takewhile(lambda each: not self._load_actions.has_begun(each), work))

    def _catch_up(self, state: State, position: Position) -> bool:
        """Report what was done under an order that is gone.

        Return False if it is too soon to tell.
        """
        released_at = [self._sent_at] * (self._moves_made(position) or 0)
        if self._defer_if_early(released_at):
            return False
        self._finish(released_at)
        instruction = None if _begins_with_move(self._pending) else next(iter(self._pending), None)
        self._load_actions.recover(instruction, state)
        self._finish_action()
        return not self._load_actions.awaits_loads

    def _begin_order(
        self, work: Sequence[Instruction], cell: Cell, state: State, position: Position
    ) -> None:
        if work and self._vehicle.takes_orders(state):
            form, locator = self._vehicle.fallback.order_form, self._locator
            locator.map_ids = locator.map_ids or list(filter(None, [position.map_id]))
            has_acted, self._acted_at = cell == self._acted_at, None
            order = VehicleOrder(
                self.context, self._options, form, locator, self._limits, cell, position, has_acted
            )
            order.extend(work, self._clock.now())
            self._order = order
            self._send_update(order)

    def _update_order(self, order: VehicleOrder, state: State) -> None:
        """Extend the base, or resend the last order update if it has not been acknowledged.

        Only one update is under way at a time, so that each stitches onto what the vehicle has.
        """
        if not self._vehicle.takes_orders(state):
            return
        now = self._clock.now()
        if order.acknowledged:
            work = self._sendable(self._cell) if self._following and self._cell else []
            if order.extend(work[len(order.steps) :], now):
                self._send_update(order)
        elif now >= self._sent_at + RESEND:
            if self._sends < MAX_SENDS:
                self._send(order)
            else:
                self._fail(
                    order, state.with_last_error("the vehicle did not take its order"), state
                )

    def _send_update(self, order: VehicleOrder) -> None:
        self._load_actions.expect(order.action)
        self._sends = 0
        self._last_sent = max(self._last_sent, self._pending[len(order.steps) - 1].number)
        self._send(order)

    def _send(self, order: VehicleOrder) -> None:
        self._sends, self._sent_at = self._sends + 1, self._clock.now()
        self._vehicle.link.send("order", order.message)


def _as_pose(position: Position) -> Pose:
    return Pose(position.x, position.y, position.theta or 0.0)


def _begins_with_move(instructions: Sequence[Instruction]) -> bool:
    return bool(instructions) and instructions[0].action is Action.MOVE
