"""Tells the router which cells count as walls, because they will not be free soon."""

from __future__ import annotations

from collections.abc import Iterable

from dmapd_fleet.core.assignment.world_model import WorldModel
from dmapd_fleet.core.model.changes import RobotChanged, RobotProgressed
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.robot import Robot
from dmapd_fleet.core.routing.restrictions import Restrictions


class Walls:
    """Tracks the closed cells, and the cells that stopped robots hold or that robots reach into."""

    def __init__(self, world: WorldModel) -> None:
        self._floor, self._plans, self._router = world.floor, world.plans, world.router
        self.closed: frozenset[Cell] = frozenset()
        """The cells that operators have closed. Rules of the floor may close others."""
        self._shut = self.closed
        """Those cells, and the ones from which a robot would reach into them."""
        self._restrictions = world.floor.restrictions
        self._held: dict[Robot, list[Cell]] = {}
        self._changed = world.log.inbox(RobotChanged, RobotProgressed)

    def set_closed(self, closed: frozenset[Cell]) -> None:
        """Keep robots out of these cells, and send away those that rest in them."""
        shut = frozenset(self._floor.grid.with_near(closed))
        fresh, self.closed, self._shut = sorted(shut - self._shut), closed, shut
        self.update()
        self._clear(fresh)

    def restrict(self, restrictions: Restrictions, also_avoid: Iterable[Cell]) -> None:
        """Replace the restrictions, and repair the plans that cross these or newly closed cells."""
        fresh = sorted(restrictions.closed.keys() - self._restrictions.closed.keys())
        self._restrictions = restrictions
        self._plans.restrict(restrictions)
        self.update()
        self._clear([*fresh, *also_avoid])

    def _clear(self, cells: list[Cell]) -> None:
        self._router.avoid(cells)
        for robot in filter(None, map(self._plans.resident, cells)):
            self._router.give(robot)

    def body_in(self, cell: Cell, besides: Robot) -> Robot | None:
        """Return a robot, other than `besides`, whose body reaches into a cell from outside."""
        covering = (robot for robot in self._held if cell in robot.covers)
        return next((robot for robot in covering if robot is not besides), None)

    def update(self) -> None:
        """Update the floor's walls for the robots that have stopped or gone on."""
        while self._changed:
            robot, _ = self._changed.popitem()
            self._held.pop(robot, None)
            if robot.away or robot.covers:
                held = self._floor.grid.with_near(self._plans.cells(robot) * robot.away)
                self._held[robot] = [*robot.covers, *held]
        taken = frozenset(cell for cells in self._held.values() for cell in cells)
        self._floor.set_walls(self._shut, taken, self._restrictions)
