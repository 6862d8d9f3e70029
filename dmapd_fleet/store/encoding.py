"""Orders and robots as the state file holds them: JSON, by the names of their fields.

A field that is added needs a default, and one that is renamed needs a migration.
"""

from __future__ import annotations

import dataclasses
import json
import re
from typing import Any

from dmapd_fleet.fleet.protocol import Action, Instruction
from dmapd_fleet.fleet.records import Layout, RobotRecord
from dmapd_fleet.model.grid import Cell
from dmapd_fleet.model.order import Completion, Item, ItemState, Order, OrderState
from dmapd_fleet.model.robot import RobotSpec

_NOT_STORED = "items", "estimate", "revision", "completion"
_ORDER = tuple(each.name for each in dataclasses.fields(Order) if each.name not in _NOT_STORED)
_ROBOT = (
    *("cell", "charge", "paused", "draining", "epoch", "number", "confirmed"),
    *("order", "load", "picking"),
)
# Not the driver's options, which may hold a password.
_SPEC = "id", "start", "reserve", "speed", "capacity", "radius"


def to_json(value: object) -> str:
    """Compact JSON."""
    return json.dumps(value, separators=(",", ":"))


def order_to_json(order: Order) -> str:
    """The whole order, but for its ETA."""
    items = [(item.sku, item.cell, item.batch, item.state, item.robot) for item in order.items]
    completion = order.completion and dataclasses.astuple(order.completion)
    return to_json(_fields(order, _ORDER) | {"items": items, "completion": completion})


def order_from_json(text: str) -> Order:
    """The inverse of `order_to_json`."""
    fields = json.loads(text)
    fields["items"] = [
        Item(fields["id"], number, sku, (x, y), batch, ItemState(state), robot)
        for number, (sku, (x, y), batch, state, robot) in enumerate(fields["items"])
    ]
    fields["station"], fields["state"] = _cell(fields["station"]), OrderState(fields["state"])
    fields["history"] = [(at, what) for at, what in fields["history"]]
    completion = fields.pop("completion", None)
    order = Order(**fields, completion=completion and Completion(*completion))
    if "last_delivery" not in fields:
        _work_out_outcome(order)
    return order


def _work_out_outcome(order: Order) -> None:
    """For a record of format 1. A completed order keeps the time that the totals have counted."""
    if order.state is OrderState.COMPLETED and order.finished is not None:
        order.last_delivery, order.completion = order.finished, order.outcome(order.finished)
        order.late = order.completion.late
    elif order.items_in(ItemState.DELIVERED):
        times = [at for at, what in order.history if re.fullmatch(r".+ delivered \d+", what)]
        order.last_delivery = max(times, default=order.history[-1][0])


def layout_to_json(layout: Layout) -> str:
    """What the site file lists."""
    shelves, robots = sorted(layout.shelves), sorted(layout.robots)
    return to_json({"shelves": shelves, "stations": layout.stations, "robots": robots})


def layout_from_json(text: str) -> Layout:
    """The inverse of `layout_to_json`."""
    fields = json.loads(text)
    return Layout(
        {(sku, (x, y)) for sku, (x, y) in fields["shelves"]},
        {name: (x, y) for name, (x, y) in fields["stations"].items()},
        set(fields["robots"]),
    )


def robot_to_json(record: RobotRecord) -> str:
    """A robot, with all that is released to it."""
    outstanding = [
        (each.number, each.action, each.cell, each.order, each.sku, each.items, each.returns)
        for each in record.outstanding
    ]
    spec = _fields(record.spec, _SPEC)
    return to_json(_fields(record, _ROBOT) | {"spec": spec, "outstanding": outstanding})


def robot_from_json(text: str) -> RobotRecord:
    """The inverse of `robot_to_json`."""
    fields = json.loads(text)
    fields["spec"] = RobotSpec(**fields["spec"] | {"start": _cell(fields["spec"]["start"])})
    fields["cell"] = _cell(fields["cell"])
    fields["outstanding"] = [
        Instruction(number, Action(action), (x, y), order, sku, tuple(items), tuple(returns))
        for number, action, (x, y), order, sku, items, returns in fields["outstanding"]
    ]
    return RobotRecord(**fields)


def _fields(value: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(value, name) for name in names}


def _cell(pair: list[int] | None) -> Cell | None:
    return (pair[0], pair[1]) if pair else None
