"""Follows a `pick` or `drop` action through the vehicle's states, and decides how it ended."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from dmapd_fleet.core.protocol.messages import Action, Instruction, Load, Outcome
from dmapd_fleet.drivers.base import Context, act_id
from dmapd_fleet.drivers.vda5050.load_list import LoadList
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.order import SentAction
from dmapd_fleet.drivers.vda5050.state import State
from dmapd_fleet.drivers.vda5050.vehicle import Vehicle

DISAGREEMENT_LAGS = 3
"""An operator is asked once `loads` has contradicted an action for this many times `load_lag`."""


class ActionResult(NamedTuple):
    """Says how a pick or a drop ended, and why if it was not done."""

    outcome: Outcome
    remark: str = ""


class _End(Enum):
    FINISHED = auto()
    FAILED = auto()
    CUT_SHORT = auto()
    UNSEEN = auto()
    """The vehicle lost the order before any state showed it at the action's node."""


@dataclass
class _Attempt:
    """Holds what the vehicle's states have shown of one pick or drop."""

    sent: SentAction
    is_acknowledged: bool = False
    """The vehicle has acknowledged the order update that holds the action."""
    is_at_node: bool = False
    """The vehicle has reached the action's node, so the action may begin at any moment."""
    has_run: bool = False
    awaits_retry: bool = False
    is_cancelled: bool = False
    is_abandoned: bool = False
    """The agent has dropped the instruction, and may never ask how the action ended."""
    end: _End | None = None
    ended_at: float = 0.0
    cause: str = ""
    result: ActionResult | None = None


class LoadActions:
    """Keeps the latest pick or drop until its result is reported, even if its order is gone.

    It compares the action's status with the vehicle's `loads`. Where they disagree the outcome is
    `UNSURE`, and an operator is asked.
    """

    def __init__(self, context: Context, options: Vda5050Options, vehicle: Vehicle) -> None:
        self._robot, self._vehicle, self._lag = context.spec.id, vehicle, options.load_lag
        self._loads = LoadList(options.load_handlers(context.spec.totes), options.load_lag)
        self._attempt: _Attempt | None = None
        # These are the ids of actions that this agent has dealt with, but the vehicle still lists.
        self._handled: set[str] = set()
        self._has_sent = False
        self._first_heard_at = math.inf

    @property
    def awaits_loads(self) -> bool:
        """This is true while an action has ended, but its result still waits for `loads`."""
        attempt = self._attempt
        return bool(attempt and attempt.end not in (None, _End.UNSEEN) and not attempt.result)

    @property
    def is_list_known(self) -> bool:
        """This is true once `loads` has been heard long enough to believe its first contents."""
        return self._loads.due is None or self._vehicle.heard_at >= self._first_heard_at + self._lag

    def load(self, state: State) -> list[Load] | None:
        """Return what is on board, or None while a pick or a drop is unreported."""
        attempt = self._attempt
        if attempt and attempt.result:
            # An abandoned pick may never be reported, so its item has to show as a load instead.
            if not (attempt.is_abandoned and attempt.sent.instruction.action is Action.PICK):
                return None
        elif self._is_acting(state):
            return None
        # Just after a restart, an empty vehicle may list a drop that was never reported. Say that
        # the load is unknown, or the fleet would take the delivered items for lost.
        ended = (each for each in state.action_states if each.ended and each.is_a_drop)
        loads = self._loads.load()
        return None if not (loads or self._has_sent) and any(ended) else loads

    def expect(self, sent: SentAction | None) -> None:
        """Record that an order update is being sent, with its pick or drop if it has one."""
        self._has_sent = True
        if sent:
            self._forget()
            self._attempt = _Attempt(sent)

    def note_cancel(self) -> None:
        if self._attempt:
            self._attempt.is_cancelled = True

    def abandon(self) -> None:
        if self._attempt:
            self._attempt.is_abandoned = True

    def break_off(self, cause: str) -> None:
        """End the action, because the vehicle's states can no longer show how it went."""
        if (attempt := self._attempt) and not attempt.result:
            attempt.end = _End.CUT_SHORT if attempt.is_at_node else _End.UNSEEN
            attempt.cause = cause

    def has_begun(self, instruction: Instruction) -> bool:
        """Return whether the vehicle has begun this pick or drop, which must then not be resent."""
        attempt = self._attempt_at(instruction)
        return bool(attempt and (attempt.has_run or attempt.end not in (None, _End.UNSEEN)))

    def take_result(self, instruction: Instruction) -> ActionResult | None:
        """Return the action's result if it is known, and forget it. The caller must report it."""
        attempt = self._attempt_at(instruction)
        if attempt and attempt.result:
            self._forget()
        return attempt.result if attempt else None

    def hear(self, state: State) -> None:
        if not state.starting_up:
            self._first_heard_at = min(self._first_heard_at, self._vehicle.heard_at)
        self._handled &= {each.action_id for each in state.action_states}
        if self._attempt and not self._attempt.end:
            self._follow(self._attempt, state)
        self._loads.hear(state, self._vehicle.heard_at, self._is_acting(state))
        if self._loads.due is not None:
            self._vehicle.has_state_since(self._loads.due)
        if (attempt := self._attempt) and self.awaits_loads:
            attempt.result = self._decide(attempt, state)

    def recover(self, instruction: Instruction | None, state: State) -> None:
        """Find out whether an idle vehicle began its next instruction under a lost order."""
        attempt = self._attempt
        if attempt and attempt.end in (None, _End.UNSEEN):
            if attempt.is_at_node or (
                attempt.end and instruction and self._attempt_at(instruction)
            ):
                self._end(attempt, _End.CUT_SHORT, attempt.cause or "the vehicle dropped its order")
            else:
                self._forget()
        if instruction and not self._attempt_at(instruction):
            self._adopt(instruction, state)
        self.hear(state)

    def _adopt(self, instruction: Instruction, state: State) -> None:
        """Adopt an action for this instruction that was sent before the agent restarted."""
        prefix, is_pick = act_id(self._robot, instruction), instruction.action is Action.PICK
        unhandled = (each for each in state.action_states if each.action_id not in self._handled)
        earlier = {
            e.action_status: e.action_id for e in unhandled if e.action_id.startswith(prefix)
        }
        if "FINISHED" in earlier or (is_pick and self._loads.names(instruction)):
            attempt = self._attempt = _Attempt(SentAction(instruction, earlier.get("FINISHED", "")))
            self._end(attempt, _End.FINISHED)
        elif "FAILED" in earlier and not is_pick and self._is_last_node(instruction, state):
            attempt = self._attempt = _Attempt(SentAction(instruction, earlier["FAILED"]))
            self._end(attempt, _End.FAILED)

    def _is_last_node(self, instruction: Instruction, state: State) -> bool:
        return state.last_node_id == self._vehicle.locator.node_id(instruction.cell)

    def _attempt_at(self, instruction: Instruction) -> _Attempt | None:
        attempt, robot = self._attempt, self._robot
        is_same = attempt and act_id(robot, attempt.sent.instruction) == act_id(robot, instruction)
        return attempt if is_same and instruction.action is not Action.MOVE else None

    def _is_acting(self, state: State) -> bool:
        attempt = self._attempt
        is_open = attempt and not attempt.result and (attempt.is_at_node or attempt.end)
        return bool(is_open) or state.handling_a_load

    def _forget(self) -> None:
        if self._attempt:
            self._handled.add(self._attempt.sent.action_id)
        self._attempt = None

    def _end(self, attempt: _Attempt, end: _End, cause: str = "") -> None:
        attempt.end, attempt.ended_at, attempt.cause = end, self._vehicle.heard_at, cause

    def _follow(self, attempt: _Attempt, state: State) -> None:
        """Update the attempt from a state, and end it if the action is over."""
        sent, action = attempt.sent, state.action(attempt.sent.action_id)
        status = action.action_status if action else ""
        has_order = state.order_id == sent.order_id and state.order_update_id >= sent.update_id
        is_there = not state.node_states and self._is_last_node(sent.instruction, state)
        attempt.is_acknowledged |= has_order or bool(action)
        attempt.has_run |= bool(action and action.under_way)
        attempt.is_at_node |= attempt.has_run or (has_order and is_there)
        if action and not action.ended:
            attempt.awaits_retry = status == "RETRIABLE"
        interruption = _interruption(attempt, state)
        if status == "FINISHED":
            self._end(attempt, _End.FINISHED)
        elif status == "FAILED" or (attempt.has_run and state.clears_orders):
            # A vehicle reports each action's start, so one can have begun unseen only if a state
            # message was lost.
            has_begun = attempt.has_run or (attempt.is_at_node and self._vehicle.has_missed_states)
            if attempt.awaits_retry or (attempt.is_at_node and not interruption):
                self._end(attempt, _End.FAILED, (action and action.result_description) or "")
            elif has_begun:
                self._end(attempt, _End.CUT_SHORT, interruption)
            else:
                self._forget()
        elif attempt.is_acknowledged and not (action or has_order):
            end = _End.CUT_SHORT if attempt.is_at_node else _End.UNSEEN
            self._end(attempt, end, interruption or "the vehicle lost its order")

    def _decide(self, attempt: _Attempt, state: State) -> ActionResult | None:
        """Return the result of an ended action, or None while `loads` may still change it."""
        instruction = attempt.sent.instruction
        if instruction.action is not Action.PICK:
            result = self._decide_drop(attempt, state)
            if result and result.outcome is Outcome.DONE:
                self._loads.note_drop(instruction)
            return result
        result = self._decide_pick(attempt, state)
        if result and result.outcome is not Outcome.JAMMED:
            self._loads.note_pick(instruction)
        return result

    def _decide_pick(self, attempt: _Attempt, state: State) -> ActionResult | None:
        instruction = attempt.sent.instruction
        if attempt.end is _End.FINISHED:
            if self._loads.denies_pick(instruction):
                return self._unsure_if_lasting(
                    attempt, "its pick has finished, but it lists no new load"
                )
            return ActionResult(Outcome.DONE)
        if attempt.end is _End.CUT_SHORT:
            return ActionResult(Outcome.UNSURE, f"its pick was cut short: {attempt.cause}")
        if self._loads.shows_pick(instruction):
            remark = _failure("its pick failed, but it lists a new load", attempt, state)
            return self._unsure_if_lasting(attempt, remark)
        # A vehicle fails its actions just before it reports that a person has taken it over.
        if state.clears_orders and attempt.has_run and not attempt.awaits_retry:
            return ActionResult(Outcome.UNSURE, f"its pick was cut short: {state.trouble}")
        if self._vehicle.has_state_since(attempt.ended_at + self._lag):
            return ActionResult(Outcome.JAMMED, _failure("its pick failed", attempt, state))
        return None

    def _decide_drop(self, attempt: _Attempt, state: State) -> ActionResult | None:
        instruction = attempt.sent.instruction
        if attempt.end is _End.FAILED:
            return ActionResult(Outcome.UNSURE, _failure("its drop failed", attempt, state))
        if attempt.end is _End.CUT_SHORT:
            return ActionResult(Outcome.UNSURE, f"its drop was cut short: {attempt.cause}")
        if self._loads.vanished_before(instruction):
            return ActionResult(Outcome.UNSURE, "it stopped listing its load before its drop began")
        if self._loads.denies_drop(instruction):
            return self._unsure_if_lasting(
                attempt, "its drop has finished, but it still lists the load"
            )
        return ActionResult(Outcome.DONE)

    def _unsure_if_lasting(self, attempt: _Attempt, remark: str) -> ActionResult | None:
        """Return `UNSURE` once `loads` has contradicted the action for long enough, or None."""
        has_lasted = self._vehicle.has_state_since(attempt.ended_at + DISAGREEMENT_LAGS * self._lag)
        return ActionResult(Outcome.UNSURE, remark) if has_lasted else None


def _interruption(attempt: _Attempt, state: State) -> str:
    """Return the outside cause of an action's failure, such as a cancel, or an empty string."""
    if state.clears_orders or state.emergency_stop:
        return state.trouble
    return "its order was cancelled" if attempt.is_cancelled or state.cancelling else ""


def _failure(text: str, attempt: _Attempt, state: State) -> str:
    return f"{text}: {attempt.cause}" if attempt.cause else state.with_last_error(text)
