"""Converts the messages between the fleet and its dispensers and stations."""

from __future__ import annotations

from dmapd_fleet import msg
from dmapd_fleet.core.protocol.messages import Action
from dmapd_fleet.drivers.agent.hardware import HardwareRequest, HardwareResult
from dmapd_fleet.nodes.common.convert.by_name import from_message, to_message


def request_message(request: HardwareRequest) -> msg.HardwareRequest:
    return to_message(msg.HardwareRequest, request)


def request_from(message: msg.HardwareRequest) -> HardwareRequest:
    """Raises `ValueError` unless the action is a pick or a delivery."""
    if message.action not in (Action.PICK, Action.DELIVER):
        raise ValueError(f"the action '{message.action}' is neither pick nor deliver")
    return from_message(HardwareRequest, message)


def result_message(result: HardwareResult) -> msg.HardwareResult:
    return to_message(msg.HardwareResult, result)


def result_from(message: msg.HardwareResult) -> HardwareResult:
    """Raises `ValueError` for an unknown outcome."""
    return from_message(HardwareResult, message)
