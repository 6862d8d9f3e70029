"""Works out which places of a lane graph must stay empty for nobody to touch a body."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise

import numpy as np

from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Point


def endangered(
    graph: LaneGraph, point: Point, level: str, reach: float, held: Collection[Cell]
) -> set[Cell]:
    """Return the places to close so that no other robot's centre comes within reach of a point.

    Nobody can use the places that are `held`, or those near them, so these need no closing.
    """
    guarded = {*held, *(near for cell in held for near in graph.near(cell))}
    places = set(graph.within(point, level, reach)) - guarded
    passing = _lanes(graph, level).within(point, reach)
    # A robot may leave a closed place, so it is the end of a stretch that must be closed.
    return places | {
        end for start, end in passing if start not in places and guarded.isdisjoint((start, end))
    }


class _Lanes:
    """Holds the straight pieces of one level's stretches, as complex numbers."""

    def __init__(self, graph: LaneGraph, level: str) -> None:
        pieces = [
            (move, complex(*a), complex(*b))
            for move, stretch in graph.stretches.items()
            if graph.spot(move[0]).level == level
            for a, b in pairwise(stretch.points)
            if a != b
        ]
        self._moves = [move for move, _, _ in pieces]
        self._starts = np.array([a for _, a, _ in pieces], dtype=np.complex128)
        self._ways = np.array([b - a for _, a, b in pieces], dtype=np.complex128)

    def within(self, point: Point, metres: float) -> set[Move]:
        offsets = complex(*point) - self._starts
        gaps = np.abs(offsets - np.clip((offsets / self._ways).real, 0, 1) * self._ways)
        return {self._moves[at] for at in np.flatnonzero(gaps <= metres).tolist()}


_lanes = lru_cache(maxsize=32)(_Lanes)
