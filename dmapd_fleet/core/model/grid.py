"""The floor as a 4-connected grid."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

Cell = tuple[int, int]
"""A grid square as (x, y): its column, and its row counted from the top of the map."""
Move = tuple[Cell, Cell]
"""A move from the first cell into the second."""

DIRECTIONS: tuple[Cell, ...] = ((1, 0), (0, 1), (-1, 0), (0, -1))
FREE_CHARACTERS = ".GSE"
"""The characters that mark a free cell in the maps of MovingAI and the League of Robot Runners."""


def label(cell: Cell) -> str:
    """Format a cell as users write it, such as `[3, 4]`."""
    return f"[{cell[0]}, {cell[1]}]"


@dataclass(frozen=True, eq=False)
class Grid:
    """Which cells a robot may stand in, and which moves between them it may make."""

    free: NDArray[np.bool_]
    """True for each cell that is not an obstacle, indexed `[y, x]`."""
    wrong_way: frozenset[tuple[Cell, Cell]] = frozenset()
    """Moves, as (from, to), that run against a one-way lane."""

    @classmethod
    def open(cls, width: int, height: int) -> Grid:
        """A floor with no obstacle."""
        return cls(np.ones((height, width), dtype=np.bool_))

    @classmethod
    def from_rows(cls, rows: Sequence[str]) -> Grid:
        """A floor drawn in rows of equal length, as in a MovingAI map."""
        return cls(np.array([[mark in FREE_CHARACTERS for mark in row] for row in rows]))

    @property
    def width(self) -> int:
        return int(self.free.shape[1])

    @property
    def height(self) -> int:
        return int(self.free.shape[0])

    @property
    def span(self) -> int:
        """About the number of moves from one end of the floor to the other."""
        return self.width + self.height

    def label(self, cell: Cell) -> str:
        """Name a cell as users write it on this floor."""
        return label(cell)

    def near(self, cell: Cell) -> tuple[Cell, ...]:
        """The other cells that no robot may hold while one holds this cell. A grid has none."""
        return ()

    def with_near(self, cells: Iterable[Cell]) -> list[Cell]:
        """These cells, and those that are `near` any of them."""
        return list(cells)

    def rows(self) -> list[str]:
        """The inverse of `from_rows`."""
        return ["".join(row) for row in np.where(self.free, ".", "@")]

    def contains(self, cell: Cell) -> bool:
        """Whether the cell is on the map, free or not."""
        return 0 <= cell[0] < self.width and 0 <= cell[1] < self.height

    def is_free(self, cell: Cell) -> bool:
        """Whether the cell is on the map and not blocked."""
        return self.contains(cell) and bool(self.free[cell[1], cell[0]])

    def beside(self, cell: Cell) -> list[Cell]:
        """Return the free cells next to this one, whichever way their lanes run."""
        return list(filter(self.is_free, ((cell[0] + dx, cell[1] + dy) for dx, dy in DIRECTIONS)))

    def is_in_cul_de_sac(self, cell: Cell) -> bool:
        """Whether a cell is in a dead end that is one cell wide, and deeper than a single bay."""
        narrow, edge = set[Cell](), [cell]
        while edge:
            if (at := edge.pop()) not in narrow and len(sides := self.beside(at)) <= 2:
                narrow.add(at)
                edge += sides
        return len(narrow) > 1 and any(len(self.beside(at)) == 1 for at in narrow)

    def exits(self, closed: Collection[Cell] = (), taken: Iterable[Cell] = ()) -> NDArray[np.uint8]:
        """Return a bit mask for each cell, in which bit `i` says that `DIRECTIONS[i]` is legal.

        A `taken` cell can be left but not entered. The same goes for a `closed` cell, except that a
        robot which is caught among closed cells may cross them on its shortest way out.
        """
        enterable, taken = np.pad(self.free, 1), set(taken)
        for x, y in (*closed, *taken):
            enterable[y + 1, x + 1] = False
        exits = np.zeros(self.free.shape, dtype=np.uint8)
        for bit, (dx, dy) in enumerate(DIRECTIONS):
            neighbour = enterable[1 + dy : 1 + dy + self.height, 1 + dx : 1 + dx + self.width]
            exits |= (self.free & neighbour).astype(np.uint8) << bit
        for (x, y), (to_x, to_y) in self.wrong_way:
            exits[y, x] &= 15 ^ (1 << DIRECTIONS.index((to_x - x, to_y - y)))
        self._add_ways_out(exits, set(closed), taken)
        return exits

    def neighbours(self, cell: Cell, exits: NDArray[np.uint8]) -> list[Cell]:
        """The cells that a robot may move into from this one, by a result of `exits`."""
        (x, y), bits = cell, exits.item(cell[1], cell[0])
        return [(x + dx, y + dy) for bit, (dx, dy) in enumerate(DIRECTIONS) if bits >> bit & 1]

    def moves(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The start and the end of every legal move, each as the number `y * width + x`."""
        exits = self.exits().ravel()
        tails = [np.flatnonzero(exits >> bit & 1) for bit in range(4)]
        heads = [t + dx + dy * self.width for t, (dx, dy) in zip(tails, DIRECTIONS, strict=True)]
        return np.concatenate(tails), np.concatenate(heads)

    def _add_ways_out(self, exits: NDArray[np.uint8], closed: set[Cell], taken: set[Cell]) -> None:
        """Add the shortest ways out of closed areas, by a breadth-first search from their edges."""
        ring = {cell for cell in closed if exits[cell[1], cell[0]]}
        while ring:
            closed -= ring
            outer, ring = ring - taken, set()
            for (x, y), (bit, (dx, dy)) in product(outer, enumerate(DIRECTIONS)):
                inner = x - dx, y - dy
                if inner in closed and (inner, (x, y)) not in self.wrong_way:
                    exits[inner[1], inner[0]] |= 1 << bit
                    ring.add(inner)

    def region(self, cell: Cell) -> int:
        """Label the cell's strongly connected component: the cells that it can reach, and back."""
        return int(self._regions[cell[1], cell[0]])

    @cached_property
    def _regions(self) -> NDArray[np.int32]:
        if type(self) is Grid and self.free.all() and not self.wrong_way:
            return np.zeros(self.free.shape, dtype=np.int32)
        # Imported here: SciPy takes longer to load than most runs on an open floor take.
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        ends, size = self.moves(), self.free.size
        moves = coo_matrix((np.ones(len(ends[0])), ends), shape=(size, size))
        _, labels = connected_components(moves, connection="strong")
        return np.asarray(labels, dtype=np.int32).reshape(self.free.shape)
