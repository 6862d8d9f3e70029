"""Describes operators' requests for the feed and the log of actions."""

from __future__ import annotations

from typing import Any

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.fields import Cells, own_fields
from dmapd_fleet.core.model.grid import Grid

ACTION_TYPES = {
    requests.CloseCells: "cells.closed",
    requests.OpenCells: "cells.opened",
    requests.LiftClosure: "closure.lifted",
    requests.Pause: "robot.paused",
    requests.Resume: "robot.resumed",
    requests.UnpauseRobot: "robot.unpaused",
    requests.AddRobot: "robot.added",
    requests.DrainRobot: "robot.draining",
    requests.RemoveRobot: "robot.removed",
    requests.ConfirmStop: "robot.stop_confirmed",
    requests.SetStock: "stock.set",
    requests.AddStock: "stock.added",
    requests.RemoveDispenser: "stock.removed",
    requests.TickOff: "fault.ticked_off",
    requests.SendRobot: "robot.sent",
    requests.CallBackRobot: "robot.called_back",
    requests.SwitchZone: "zone.switched",
    requests.RaiseAlarm: "alarm.raised",
    requests.EndAlarm: "alarm.ended",
}


def action_type(request: requests.Request) -> str:
    """Return the type of a request's event in the feed."""
    match request:
        case requests.Pause(""):
            return "fleet.paused"
        case requests.Resume(""):
            return "fleet.resumed"
    return ACTION_TYPES[type(request)]


def action_data(request: requests.Request) -> dict[str, Any]:
    """Return the `data` of a request's event in the feed."""
    match request:
        case requests.Pause("") | requests.Resume(""):
            return {}
        case requests.AddRobot(spec):
            return {"robot": spec.id}  # Its driver's options may hold a password.
    return {each.name: getattr(request, each.name) for each in own_fields(type(request))}


def action_text(request: requests.Request, grid: Grid) -> str:
    """Describe a request. Return "" for a change to an order, or if its handler logs the action."""
    match request:
        case requests.Pause(robot):
            return f"Paused robot {robot}" if robot else "Paused the fleet"
        case requests.Resume(robot) | requests.UnpauseRobot(robot):
            return f"Resumed robot {robot}" if robot else "Resumed the fleet"
        case requests.DrainRobot(robot):
            return f"Began to drain robot {robot}"
        case requests.AddRobot(spec):
            return f"Robot {spec.id} was added"
        case requests.RemoveRobot(robot):
            return f"Removed robot {robot}"
        case requests.ConfirmStop(robot, done):
            return (
                f"Said that the stop of robot {robot} was {'done by hand' if done else 'not done'}"
            )
        case requests.CloseCells(cells, reason):
            return ": ".join(filter(None, (f"Closed {area_text(cells, grid)}", reason)))
        case requests.OpenCells(cells):
            return f"Opened {area_text(cells, grid)}"
        case requests.SetStock("", cell):
            return f"Cleared the dispenser in {grid.label(cell)}"
        case requests.SetStock(sku, cell, None, keep_count=True):
            return f"Put the dispenser of {sku} in {grid.label(cell)} in service"
        case requests.SetStock(sku, cell, quantity):
            count = "not counted" if quantity is None else f"{quantity:,}"
            return f"Set the stock of {sku} in {grid.label(cell)}: {count}"
        case requests.AddStock(sku, cell, added):
            return f"Added {added:,} to the stock of {sku} in {grid.label(cell)}"
        case requests.RemoveDispenser(sku, cell):
            return f"Removed the dispenser of {sku} in {grid.label(cell)}"
        case requests.SendRobot(robot, place, now):
            where = place if isinstance(place, str) else grid.label(place)
            return f"Sent robot {robot} to {where}{' at once' * now}"
        case requests.CallBackRobot(robot):
            return f"Called robot {robot} back"
        case requests.SwitchZone(zone, active):
            return f"Switched zone {zone} {'on' if active else 'off'}"
        case requests.RaiseAlarm(reason):
            return ": ".join(filter(None, ("Raised the alarm", reason)))
        case requests.EndAlarm():
            return "Ended the alarm"
    return ""


def area_text(cells: Cells, grid: Grid) -> str:
    if not cells:
        return "no cell"
    first, last = (grid.label(each((x, y) for x, y in cells)) for each in (min, max))
    return f"cell {first}" if first == last else f"{len(cells):,} cells, from {first} to {last}"
