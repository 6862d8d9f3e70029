"""Notices when a robot's body reaches into cells that were not released to it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.drivers.agent.lane_reach import endangered
from dmapd_fleet.drivers.base import DEFAULT_RADIUS, Context, Driver, Pose

_NOISE = 0.02
"""A healthy robot may seem to cross a cell's edge by this fraction of a cell, through noise."""
_POSE_LAG = 3.0
"""A late pose may show a healthy robot in a cell for this many seconds after it has left."""
_ROUNDING = 1e-3
"""Robots that are too close by less than this many metres count as clear of each other."""


class Footprint(ABC):
    """Works out from a robot's poses which cells its body endangers, whatever its driver."""

    def __init__(self, context: Context) -> None:
        self._site, self._clock = context.site, context.clock
        self._left_at: dict[Cell, float] = {}

    def leave(self, cell: Cell) -> None:
        """Record that the driver has reported the robot wholly out of this cell."""
        self._left_at[cell] = self._clock.now()

    def foreign_cells(
        self, own: Iterable[Cell], poses: Sequence[Pose], is_healthy: bool
    ) -> tuple[Cell, ...]:
        """Return the cells outside `own` that the robot's body endangers at any of these poses.

        A robot that `is_healthy` is allowed some noise and lag before any cell is returned.
        """
        recent = self._clock.now() - _POSE_LAG
        self._left_at = {cell: at for cell, at in self._left_at.items() if at > recent}
        held = set(own)
        if is_healthy and not self._has_strayed(poses, held.union(self._left_at)):
            return ()
        return tuple(sorted(filter(self._site.grid.is_free, self._endangered(poses, held))))

    @abstractmethod
    def _has_strayed(self, poses: Sequence[Pose], held: set[Cell]) -> bool:
        """Return whether the body is clearly in other robots' way.

        A robot with no `radius` counts as a point, so that a guess cannot stop a healthy robot.
        """

    @abstractmethod
    def _endangered(self, poses: Sequence[Pose], held: set[Cell]) -> set[Cell]:
        """Return the cells, other than those held, that other robots must keep out of."""


class _GridFootprint(Footprint):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        size, radius = context.site.frame.cell_size, context.spec.radius
        self._radius = radius or DEFAULT_RADIUS * size
        self._lenient_radius = min(radius, (0.5 - _NOISE) * size) - _NOISE * size if radius else 0.0

    def _has_strayed(self, poses: Sequence[Pose], held: set[Cell]) -> bool:
        return not self._touched(poses, self._lenient_radius) <= held

    def _endangered(self, poses: Sequence[Pose], held: set[Cell]) -> set[Cell]:
        return self._touched(poses, self._radius) - held

    def _touched(self, poses: Sequence[Pose], radius: float) -> set[Cell]:
        grid, frame = self._site.grid, self._site.frame
        cells = (cell for x, y, _ in poses for cell in frame.cells_within(grid, x, y, radius))
        return set(filter(grid.is_free, cells))


class _LaneFootprint(Footprint):
    def __init__(self, driver: Driver, graph: LaneGraph) -> None:
        super().__init__(driver.context)
        self._driver, self._graph, radius = driver, graph, driver.context.spec.radius
        # The other robot may be half the clearance off its own lane.
        self._reach = (radius or graph.radius) + graph.radius + graph.clearance / 2 - _ROUNDING
        self._lenient_reach = (radius or 0) + graph.radius - _ROUNDING
        self._last_levels: Collection[str] = graph.levels

    def _has_strayed(self, poses: Sequence[Pose], held: set[Cell]) -> bool:
        # Around a ride in a lift, a pose may belong to either level.
        levels = self._levels(held)
        return all(self._around(poses, [level], self._lenient_reach, held) for level in levels)

    def _endangered(self, poses: Sequence[Pose], held: set[Cell]) -> set[Cell]:
        return self._around(poses, self._levels(held), self._reach, held)

    def _levels(self, held: set[Cell]) -> Collection[str]:
        """Return the levels that the robot may be on. One that was never located may be on any."""
        if (level := self._driver.level()) is not None:
            self._last_levels = [level]
        elif held:
            self._last_levels = set(map(self._site.level, held))
        return self._last_levels

    def _around(
        self, poses: Sequence[Pose], levels: Collection[str], reach: float, held: set[Cell]
    ) -> set[Cell]:
        spots = (((x, y), level) for x, y, _ in poses for level in levels)
        return {cell for spot in spots for cell in endangered(self._graph, *spot, reach, held)}


def footprint_of(driver: Driver) -> Footprint:
    """Return the kind of footprint that suits the floor of this driver's site."""
    graph = driver.context.site.graph
    return _LaneFootprint(driver, graph) if graph else _GridFootprint(driver.context)
