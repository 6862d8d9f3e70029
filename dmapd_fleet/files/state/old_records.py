"""Upgrades the JSON records that earlier formats of the state file wrote, as they are read.

`migrations` upgrades the tables.
"""

from __future__ import annotations

import re
from typing import Any

from dmapd_fleet.core.model.closure import areas
from dmapd_fleet.core.model.limits import MAX_STOCK
from dmapd_fleet.core.model.order import ItemState, Order, OrderState


def upgrade_order(order: Order) -> None:
    """Fill in what an order of format 1 lacks: its items' totes, and its outcome."""
    for item in order.items:
        item.tote = 1 if item.robot else 0
    if order.state is OrderState.COMPLETED and order.finished is not None:
        # The stored totals already count this completion, so record it for a later one to replace
        # if the order is reopened.
        order.last_delivery, order.completion = order.finished, order.outcome(order.finished)
        order.late = order.completion.late
    elif order.items_in(ItemState.DELIVERED):
        times = [at for at, what in order.history if re.fullmatch(r".+ delivered \d+", what)]
        order.last_delivery = max(times, default=order.history[-1][0])


def upgrade_robot(record: dict[str, Any]) -> None:
    """Upgrade a robot's record from format 1, where each robot had one order in one tote."""
    if (order := record.pop("order", None)) is not None:
        record["load"] = [(order, number) for number in record["load"]]
        if record["picking"] is not None:
            record["picking"] = order, record["picking"]
        for instruction in record["outstanding"]:
            instruction["tote"] = 1 if instruction["items"] else 0
    # The first version of dmapd_fleet set no limit on capacity, so a record of any format may hold
    # one above today's limit.
    if record["spec"]["capacity"]:
        record["spec"]["capacity"] = min(record["spec"]["capacity"], MAX_STOCK)


def upgrade_floor(floor: dict[str, Any]) -> None:
    """Before format 4 only closed cells were stored. Each group that touches becomes a closure."""
    if "closures" not in floor:
        groups = areas((x, y) for x, y in floor.get("closed", ()))
        # The closure is named as its fault was, so that the fault keeps its id and its age.
        floor["closures"] = [(str(cells[0]), cells, "") for cells in groups]
