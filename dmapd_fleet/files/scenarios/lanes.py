"""Turns a scenario's one-way lanes into the moves that the grid forbids."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from dmapd_fleet.core.model.grid import Cell, Grid, label
from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.scenarios.schema import LaneEntry


def with_lanes(grid: Grid, lanes: Sequence[LaneEntry]) -> tuple[Grid, list[DocumentError]]:
    """Return the grid with the lanes applied, and a `DocumentError` for each lane that is invalid.

    An invalid lane is still applied up to the cell at which it goes wrong.
    """
    if not lanes:
        return grid, []
    wrong_way: set[tuple[Cell, Cell]] = set()
    errors = []
    for index, lane in enumerate(lanes):
        where = "one_way", index
        try:
            for here, there in pairwise(_cells(grid, lane, where)):
                if (here, there) in wrong_way:
                    raise DocumentError(
                        where, f"runs against an earlier lane at {label(here)}", here
                    )
                wrong_way.add((there, here))
        except DocumentError as error:
            errors.append(error)
    return Grid(grid.free, frozenset(wrong_way)), errors


def _cells(grid: Grid, lane: LaneEntry, where: KeyPath) -> Iterator[Cell]:
    (x, y), (end_x, end_y) = lane.start, lane.end
    if (x == end_x) == (y == end_y):
        raise DocumentError(
            where, "a lane joins two different cells of one row or one column", lane.start
        )
    length = abs(end_x - x) + abs(end_y - y)
    for step in range(length + 1):
        cell = x + (end_x - x) // length * step, y + (end_y - y) // length * step
        if not grid.is_free(cell):
            cause = "blocked" if grid.contains(cell) else "off the map"
            raise DocumentError(where, f"{label(cell)} is {cause}", cell)
        yield cell
