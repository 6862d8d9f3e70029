"""The table that says which part of the coordinator handles each type of request."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dmapd_fleet.core.coordinator.faults import Faults
from dmapd_fleet.core.coordinator.orders.order_book import OrderBook
from dmapd_fleet.core.coordinator.requests.closures import Closures
from dmapd_fleet.core.coordinator.requests.operator_requests import OperatorRequests
from dmapd_fleet.core.coordinator.robots.loads import Loads
from dmapd_fleet.core.coordinator.rules import FloorRules
from dmapd_fleet.core.model import requests


def handler_table(
    orders: OrderBook,
    closures: Closures,
    operator: OperatorRequests,
    loads: Loads,
    faults: Faults,
    rules: FloorRules,
) -> dict[type[requests.Request], Callable[[Any], None]]:
    """Map each type of request to its handler, which applies it or raises `Refused`."""
    return {
        requests.NewOrder: orders.place,
        requests.AddItems: orders.add,
        requests.RemoveItems: orders.remove,
        requests.WithdrawItems: orders.withdraw,
        requests.RemoveItem: orders.remove_one,
        requests.ReplaceItems: orders.replace,
        requests.ChangeOrder: orders.change,
        requests.SealOrder: orders.seal,
        requests.CancelOrder: orders.cancel,
        requests.CloseCells: closures.close,
        requests.OpenCells: closures.open,
        requests.LiftClosure: closures.lift,
        requests.Pause: operator.pause,
        requests.Resume: operator.resume,
        requests.UnpauseRobot: operator.unpause,
        requests.AddRobot: operator.add_robot,
        requests.DrainRobot: operator.drain,
        requests.RemoveRobot: operator.remove_robot,
        requests.ConfirmStop: loads.confirm,
        requests.SetStock: operator.set_stock,
        requests.AddStock: operator.add_stock,
        requests.RemoveDispenser: operator.remove_dispenser,
        requests.TickOff: faults.tick_off,
        requests.SendRobot: rules.errands.send,
        requests.CallBackRobot: rules.errands.call_back,
        requests.SwitchZone: rules.zones.switch,
        requests.RaiseAlarm: rules.alarm.sound,
        requests.EndAlarm: rules.alarm.end,
    }
