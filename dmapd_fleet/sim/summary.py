"""The figures of a run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import NewOrder, Reply
from dmapd_fleet.core.model.vans import VanResult, results_by_van

_OF_COMPLETE_ORDERS = "mean_flowtime", "p95_flowtime", "max_flowtime", "makespan"


@dataclass(frozen=True)
class Spread:
    """The mean, 99th percentile and maximum of some measurements; all 0 if there are none."""

    mean: float
    p99: float
    max: float

    @classmethod
    def of(cls, values: Sequence[float]) -> Spread:
        array = np.array(values or [0.0])
        return cls(float(array.mean()), float(np.percentile(array, 99)), float(array.max()))


@dataclass(frozen=True)
class Summary:
    """The figures of a simulation, as `Simulation.run` returns them.

    Times are in steps unless a name says otherwise. An order's flowtime runs from its release time
    to its last delivery, and the makespan is the step of the last delivery of all. Both cover only
    completed orders. Cancelled orders count only in `cancelled`.

    >>> from dmapd_fleet import Simulation, load_scenario
    >>> from dmapd_fleet.files.scenarios.reader import default_scenario_path
    >>> summary = Simulation(load_scenario(default_scenario_path()), "tp").run()
    >>> summary.completed == summary.orders
    True
    >>> summary.mean_flowtime <= summary.max_flowtime <= summary.makespan
    True
    """

    orders: int
    completed: int
    late: int
    """The number of orders that missed their deadline, are expected to, or are stuck with one."""
    mean_flowtime: float
    p95_flowtime: float
    max_flowtime: float
    makespan: float
    moves: int
    replan_ms: Spread
    """The CPU time of the planning that follows an addition to an order, in milliseconds."""
    step_ms: Spread
    """The CPU time of all planning and releasing in one step, in milliseconds."""
    searches_per_update: float
    """The mean number of route searches that follow an addition to an order."""
    stuck: dict[str, str]
    """Maps the id of each order that is unfinished or was refused to the reason."""
    refused: list[str]
    """One message for each request of the scenario that the fleet refused."""
    on_time: float | None = None
    """The share of orders with a deadline that met it, or None if none has met or missed one."""
    lowest_charge: float | None = None
    """The lowest level of any battery during the run, from 0 to 1, or None without batteries."""
    flat: dict[str, str] = field(default_factory=dict)
    """For each robot whose battery ran flat, a sentence that says where and when."""
    lockstep: bool = False
    """Whether a robot was allowed to enter a cell in the step in which another left it."""
    cancelled: int = 0
    vans: list[VanResult] = field(default_factory=list)
    """The results by van. `to_dict` leaves them out if no order names a van."""

    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain data. The times are None if no order was completed."""
        figures = asdict(self) | dict.fromkeys(() if self.completed else _OF_COMPLETE_ORDERS)
        return {name: value for name, value in figures.items() if name != "vans" or value}


def at_the_end(order: Order) -> Order:
    """Return the order as it counts after its run: one that is still open missed its deadline."""
    is_lost = order.finished is None and order.deadline is not None
    return replace(order, late=True) if is_lost else order


def refused_order(request: NewOrder, reply: Reply, now: float, deadline: float | None) -> Order:
    """Make a placeholder for an order that the fleet refused, so that the figures count it."""
    reason = f"it was refused: {reply.field}: {reply.reason}"
    deadline = None if deadline == math.inf else deadline
    order = Order(request.order, -1, now, deadline=deadline, priority=request.priority)
    return at_the_end(replace(order, reason=reason, van=request.van))


def order_figures(orders: Sequence[Order]) -> dict[str, Any]:
    """Return the fields of a `Summary` that follow from the orders that were not cancelled."""
    ends = [(order, order.finished) for order in orders if order.finished is not None]
    flowtimes = np.array([end - order.release for order, end in ends] or [0.0])
    return {
        "orders": len(orders),
        "completed": len(ends),
        "late": sum(order.late for order in orders),
        "mean_flowtime": float(flowtimes.mean()),
        "p95_flowtime": float(np.percentile(flowtimes, 95)),
        "max_flowtime": float(flowtimes.max()),
        "makespan": max((end for _, end in ends), default=0),
        "vans": results_by_van(orders),
    }
