"""The C++ kernel in `src/`. It is internal. Robots are numbered, and times are whole steps."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.model.grid import Cell

UNREACHABLE: int
FOREVER: int
NOBODY: int
NO_REST: int
STAY: int

class Floor:
    """Legal moves, as `Grid.exits` gives them, and exact distances."""

    def __init__(self, exits: NDArray[np.uint8], cache_bytes: int = ...) -> None: ...
    def set_exits(self, exits: NDArray[np.uint8], /) -> None: ...
    def distance(self, source: Cell, goal: Cell, /) -> int: ...
    def distances(self, sources: Sequence[Cell], goals: Sequence[Cell], /) -> NDArray[np.int32]: ...
    def field(self, goal: Cell, /) -> NDArray[np.int32]:
        """The distance from every cell, row after row."""

    def areas(self) -> NDArray[np.int64]:
        """`[y, x]`: one label for cells that can be driven between both ways; 0 for the most."""

    def tours(self, cells: Sequence[Cell], end: Cell, /) -> NDArray[np.int32]:
        """`[subset, first]`: the shortest way from `first` through the subset to the end."""

class Path:
    """A result of search. It may be committed only while the table is as it was then."""

    @property
    def finish(self) -> int: ...
    @property
    def moves(self) -> int: ...

class Table:
    """Every robot's plan, and every cell's visitors in order of passage."""

    now: int
    def __init__(self, floor: Floor, gap: int, turn: int = 0) -> None: ...
    def place(self, robot: int, cells: Sequence[Cell], pace: float, /) -> None:
        """Give the robot these cells, frozen, in place of all that it had."""

    def cut(self, robot: int, frozen: bool) -> None:
        """End the plan at its released end. If frozen, it holds every released cell for ever."""

    def drop_stops(self, robot: int, /) -> None: ...
    def snapshot(self, robot: int, /) -> Path: ...
    def withdraw(self, robot: int, /) -> None:
        """Let others plan as if it vanished at its released end. Unsafe until its next commit."""

    def commit(self, path: Path, /) -> None: ...
    def append_move(self, robot: int, cell: Cell, /) -> None: ...
    def append_stop(self, robot: int, dwell: int, /) -> None: ...
    def retime(self) -> None:
        """Time every visit as early as it can be from now, keeping each cell's order."""

    def postpone(self, steps: int, /) -> None: ...
    def release_moves(self, lookahead: int, /) -> list[tuple[int, Cell]]: ...
    def release_stops(self) -> list[int]: ...
    def moved(self, robot: int, /) -> None: ...
    def acted(self, robot: int, /) -> None: ...
    def origin(self, robot: int, /) -> tuple[Cell, int]:
        """The released end, and when the robot is free to go on from there."""

    def finish(self, robot: int, /) -> int:
        """When its last stop is over."""

    def end(self, robot: int, /) -> Cell: ...
    def frozen(self, robot: int, /) -> bool: ...
    def cells(self, robot: int, /) -> list[Cell]: ...
    def resident(self, cell: Cell, /) -> int:
        """The robot whose plan ends here, or `NOBODY`."""

    def visitors(
        self, cell: Cell, released: bool = False, since: int = ..., until: int = ...
    ) -> list[int]: ...
    def all_at_end(self) -> bool: ...

class Search:
    """Safe-interval search in a table."""

    @property
    def expanded(self) -> int:
        """States searched so far: the measure of work."""

    def __init__(self, table: Table, /) -> None: ...
    def run(
        self,
        robot: int,
        goals: Sequence[tuple[Cell, int]],
        rest_cost: NDArray[np.int32],
        keep_stops: bool = False,
        patience: int = ...,
        budget: int = ...,
        before: int = ...,
    ) -> Path | None:
        """The earliest finish of the goals, each with its dwell, that leaves a way to rest.

        It turns greedy after `patience` states, and gives up after `budget`.
        """

    def way(self, robot: int, source: Cell, goal: Cell, toll: int, /) -> list[Cell]:
        """The shortest way past resting robots: frozen ones are walls, others cost the toll."""
