"""Describes a site's lane graph to the kernel, and says where on it a robot is least in the way."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet import _kernel
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.site import Site


@dataclass(frozen=True)
class _LaneRestTuning:
    """A cost is the number of steps that a robot will drive to avoid resting in such a place."""

    through_cost: int = 10
    """The cost of any place but the end of a dead end."""
    blocking_cost: int = 100
    """The cost of a place that blocks any shortest way between dispensers and stations."""
    traffic_cost: int = 200
    """The further cost of one that blocks all of them."""
    max_endpoints: int = 48
    """Those ways are sampled between at most this many places."""


_TUNING = _LaneRestTuning()


def kernel_floor(site: Site, unit: _kernel.Unit = _kernel.Unit.MOVES) -> _kernel.Floor:
    """Make the kernel's floor, with no walls. On a grid, every unit is a move."""
    if not (graph := site.graph):
        return _kernel.Floor(site.grid.exits())
    cabins = {cell: site.lifts[name] for cell, name in site.lift_at.items()}
    moves = []
    for (start, end), stretch in graph.stretches.items():
        steps = site.steps_of(start, end)
        least = steps / stretch.speed
        turnaround, level = 0.0, site.level(end)
        if (lift := cabins.get(end)) and stretch.lift:
            least += lift.steps_between(site.level(start), level)
        elif lift:
            # The passenger before may have got out on any level.
            turnaround = fmean(lift.steps_between(at, level) * (at != level) for at in lift.cabins)
        angles = [each / (math.pi / 2) for each in stretch.facing or (math.nan, math.nan)]
        moves.append((start[0], end[0], steps, least, turnaround, angles[0], angles[1]))
    cells = [(number, 0) for number in range(graph.width)]
    near = [[number for number, _ in graph.near(cell)] for cell in cells]
    may_rest = [graph.may_rest(cell) and cell not in cabins for cell in cells]
    return _kernel.Floor.of_lanes(_kernel.Lanes(moves, near, may_rest), unit, graph.exits())


def lane_rest_costs(site: Site, graph: LaneGraph, equipment: list[Cell]) -> NDArray[np.int32]:
    """Price each place by how much a robot that rests there would be in the way."""
    links = np.array([len(graph.beside((number, 0))) for number in range(graph.width)])
    traffic = _traffic(site, graph, equipment)
    costs = _TUNING.through_cost * (links > 1) + _TUNING.blocking_cost * (traffic > 0)
    costs += np.round(_TUNING.traffic_cost * traffic).astype(int)
    return np.asarray(costs, dtype=np.int32)[None]


def _traffic(site: Site, graph: LaneGraph, equipment: list[Cell]) -> NDArray[np.float64]:
    """The share of the shortest ways between equipment that a robot in each place would block."""
    # Imported here: SciPy is slow to load, and most runs on a grid do without it.
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    numbers = sorted({number for number, _ in equipment})
    numbers = numbers[:: math.ceil(len(numbers) / _TUNING.max_endpoints) or 1]
    steps = [site.steps_of(*move) / each.speed for move, each in graph.stretches.items()]
    matrix = csr_matrix((steps, tuple(graph.ends.T)), shape=(graph.width, graph.width))
    blocked = np.zeros(graph.width)
    trees = dijkstra(matrix, indices=numbers, return_predecessors=True)[1] if numbers else []
    for before in map(np.ndarray.tolist, trees):
        for end in numbers:
            way = [end]
            while before[way[-1]] >= 0:
                way.append(before[way[-1]])
            # A robot at either end is sent away when it is needed, and blocks nobody until then.
            blocked[[n for n, _ in graph.with_near((n, 0) for n in way[1:-1])]] += 1
    return blocked / max(len(numbers) * (len(numbers) - 1), 1)
