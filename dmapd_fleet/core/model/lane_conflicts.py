"""Works out which places of a lane graph are too close for two robots to hold at once.

A moving robot holds the places at both ends of its stretch. So wherever two stretches or places
come too close, it is enough that one end of the one excludes one end of the other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from dmapd_fleet.core.model.grid import Cell, Move
from dmapd_fleet.core.model.lane_graph import Spot, Stretch

Holding = tuple[Cell, ...]
"""The places that a robot holds: one while it stands, and two while it moves."""
Pairs = set[frozenset[Cell]]

_SAMPLES_PER_GAP = 8


def too_close(
    spots: Sequence[Spot], stretches: Mapping[Move, Stretch], gap: float
) -> list[tuple[Holding, Holding]]:
    """List the holdings with no place in common in which two robots can be less than `gap` apart.

    Pairs of standing robots come first, and pairs of moving robots last.
    """
    # Imported here: SciPy is slow to load, and most runs on a grid do without it.
    from scipy.spatial import KDTree

    spacing = gap / _SAMPLES_PER_GAP
    holdings: list[Holding] = [((number, 0),) for number in range(len(spots))]
    samples = [[(spot.x, spot.y)] for spot in spots]
    for move, stretch in stretches.items():
        if not stretch.lift and (move < move[::-1] or move[::-1] not in stretches):
            count = math.ceil(stretch.length / spacing) + 1
            holdings.append(move)
            samples.append([stretch.at(at / count) for at in range(count + 1)])
    levels = {name: at for at, name in enumerate(dict.fromkeys(spot.level for spot in spots))}
    heights = [2 * gap * levels[spots[each[0][0]].level] for each in holdings]
    owners = np.repeat(np.arange(len(holdings)), list(map(len, samples)))
    points = np.column_stack((np.concatenate(samples), np.array(heights)[owners]))
    # The nearest point of a stretch may lie halfway between two of its samples.
    found = KDTree(points).query_pairs(math.hypot(gap, spacing / 2), output_type="ndarray")
    codes = np.unique(owners[found[:, 0]] * len(holdings) + owners[found[:, 1]]).tolist()
    pairs = ((holdings[code // len(holdings)], holdings[code % len(holdings)]) for code in codes)
    apart = [(a, b) for a, b in pairs if set(a).isdisjoint(b)]
    return sorted(apart, key=lambda pair: len(pair[0]) + len(pair[1]))


def unresolved(conflicts: Sequence[tuple[Holding, Holding]]) -> Iterator[Holding]:
    """Yield the moves in the conflicts that remain once close places exclude each other."""
    close: Pairs = {frozenset(a + b) for a, b in conflicts if len(a + b) == 2}
    for a, b in conflicts:
        if close.isdisjoint(map(frozenset, product(a, b))):
            yield from (each for each in (a, b) if len(each) == 2)


def exclusions(spots: Sequence[Spot], conflicts: Sequence[tuple[Holding, Holding]]) -> Pairs:
    """Choose pairs of places that resolve every conflict.

    Places along edges are preferred, so that a robot at a node keeps as few others out as it can.
    """

    def cost(pair: tuple[Cell, Cell]) -> tuple[int, float]:
        a, b = (spots[number] for number, _ in pair)
        return bool(a.node) + bool(b.node), math.dist((a.x, a.y), (b.x, b.y))

    chosen: Pairs = set()
    for a, b in conflicts:
        if chosen.isdisjoint(map(frozenset, product(a, b))):
            chosen.add(frozenset(min(product(a, b), key=cost)))
    return chosen


def widened(pairs: Pairs, ends: Mapping[Cell, Move]) -> Pairs:
    """Make each place in `ends` exclude its edge's two ends, and all that they exclude."""
    standing_for: dict[Cell, list[Cell]] = {}
    for middle, move in ends.items():
        for end in move:
            standing_for.setdefault(end, [end]).append(middle)
    touching = [*map(tuple, pairs), *((end, end) for end in standing_for)]
    groups = (product(standing_for.get(a, [a]), standing_for.get(b, [b])) for a, b in touching)
    return {frozenset((a, b)) for group in groups for a, b in group if a != b}
