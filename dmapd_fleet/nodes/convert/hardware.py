"""What passes between the agents and the dispensers and stations."""

from __future__ import annotations

from dmapd_fleet import msg
from dmapd_fleet.agent.hardware import HardwareRequest, HardwareResult
from dmapd_fleet.fleet.protocol import Action, Outcome
from dmapd_fleet.nodes.convert.values import cell_from, cell_message


def request_message(request: HardwareRequest) -> msg.HardwareRequest:
    return msg.HardwareRequest(
        action=request.action.value,
        id=request.id,
        attempt=request.attempt,
        robot=request.robot,
        cell=cell_message(request.cell),
        order=request.order,
        sku=request.sku,
        items=list(request.items),
        returns=list(request.returns),
    )


def request_from(message: msg.HardwareRequest) -> HardwareRequest:
    """Raises `ValueError` for an action that is not the hardware's."""
    if message.action not in (Action.PICK, Action.DELIVER):
        raise ValueError(f"the action '{message.action}' is neither pick nor deliver")
    return HardwareRequest(
        Action(message.action),
        message.id,
        message.attempt,
        message.robot,
        cell_from(message.cell),
        message.order,
        message.sku,
        tuple(message.items),
        tuple(message.returns),
    )


def result_message(result: HardwareResult) -> msg.HardwareResult:
    return msg.HardwareResult(
        id=result.id,
        attempt=result.attempt,
        robot=result.robot,
        outcome=result.outcome.value,
        reason=result.reason,
    )


def result_from(message: msg.HardwareResult) -> HardwareResult:
    """Raises `ValueError` for an unknown outcome."""
    outcome = Outcome(message.outcome)
    return HardwareResult(message.id, message.attempt, message.robot, outcome, message.reason)
