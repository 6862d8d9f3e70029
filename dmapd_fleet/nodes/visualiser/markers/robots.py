"""Reads the robots from a `FleetState` message, and words their labels."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dmapd_fleet import msg
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import RobotHealth
from dmapd_fleet.core.model.site import Site

NO_CELL = (-1, -1)
_UNHEALTHY = {health.value for health in RobotHealth} - {RobotHealth.OK.value} | {"stalled"}


class ShownRobot(NamedTuple):
    """One robot's entries from the parallel arrays of a `FleetState`."""

    id: str
    state: str
    order: str
    helps: bool
    cell: Cell
    route: list[Cell]
    orders: list[str]
    """All the robot's orders, starting with `order`, which its next stop is for."""
    charge: float

    @property
    def is_unhealthy(self) -> bool:
        return self.state in _UNHEALTHY

    @property
    def caption(self) -> str:
        """The label: `r1:o7` works on order o7, `r2+o7` helps, and `r3:charging` has a state."""
        if self.is_unhealthy or self.state in ("paused", "charging", "drained", "errand"):
            return f"{self.id}:{self.state}"
        if not self.order:
            return self.id
        caption = f"{self.id}{'+' if self.helps else ':'}{','.join(self.orders or [self.order])}"
        return f"{caption}:holding" if self.state == "holding" else caption


def robots_on_floor(state: msg.FleetState, site: Site) -> list[ShownRobot]:
    """Lists the robots whose cell is known. Raises `ValueError` if the arrays differ in length."""
    remaining = iter(cells_of(state.routes))
    routes = (drawable(site, itertools.islice(remaining, length)) for length in state.route_lengths)
    columns = state.robots, state.states, state.orders, state.helpers, cells_of(state.cells), routes
    names, counts = iter(state.robot_orders), state.order_counts or [0] * len(state.robots)
    orders = (list(itertools.islice(names, count)) for count in counts)
    charges = state.charges or [1.0] * len(state.robots)
    robots = itertools.starmap(ShownRobot, zip(*columns, orders, charges, strict=True))
    return [robot for robot in robots if drawable(site, [robot.cell])]


def drawable(site: Site, cells: Iterable[Cell]) -> list[Cell]:
    """Leaves out `NO_CELL`, and any place that a lane graph lacks."""
    graph = site.graph
    return [cell for cell in cells if (graph.contains(cell) if graph else cell != NO_CELL)]


def cells_of(flat: Sequence[int]) -> list[Cell]:
    return list(zip(flat[::2], flat[1::2], strict=True))
