"""The C++ kernel in `src/`. It is internal. Robots are numbered, and times are whole steps."""

from collections.abc import Mapping, Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.model.grid import Cell

UNREACHABLE: int
FOREVER: int
NOBODY: int
NO_REST: int
LAST_RESORT: int
STAY: int
DROP: int

class Lanes:
    """A lane graph. Its place number `n` is the cell `(n, 0)`."""

    def __init__(
        self,
        moves: Sequence[tuple[int, int, float, float, float, float, float]],
        near: Sequence[Sequence[int]],
        may_rest: Sequence[bool],
        /,
    ) -> None:
        """A move has its two places, its steps at top speed, its least steps, the steps that it
        must wait after another robot, and the headings at its start and its end. Those are in
        quarter turns, or NaN. The other two lists have an entry for each place.
        """

class Unit(Enum):
    """What the distances on a lane graph count. A table's floor counts ticks, which are finer.

    `MOVES` measure length, in steps at top speed, and so ignore speed limits and lifts.
    """

    MOVES = ...
    STEPS = ...
    TICKS = ...

class Floor:
    """Holds the legal moves, as `Grid.exits` gives them, and finds exact distances in moves."""

    def __init__(self, exits: NDArray[np.uint8], cache_bytes: int = ...) -> None: ...
    @staticmethod
    def of_lanes(lanes: Lanes, unit: Unit, exits: NDArray[np.uint8], /) -> Floor: ...
    def set_exits(self, exits: NDArray[np.uint8], /) -> None: ...
    def set_weights(self, weights: Mapping[Cell, float], /) -> None:
        """Make a move into each of these cells count as so many. Distances are rounded down."""

    def distance(self, source: Cell, goal: Cell, /) -> int: ...
    def distances(self, sources: Sequence[Cell], goals: Sequence[Cell], /) -> NDArray[np.int32]: ...
    def field(self, goal: Cell, /) -> NDArray[np.int32]:
        """Return the distance to the goal from every cell, row after row."""

    def areas(self) -> NDArray[np.int64]:
        """Label each cell `[y, x]`, so that cells that can reach each other share a label.

        The largest such area has the label 0.
        """

    def tours(self, cells: Sequence[Cell], end: Cell, /) -> NDArray[np.int32]:
        """Return, as `[subset, first]`, the shortest way from `first` through the subset to the
        end.
        """

class Path:
    """A route that a search has found. It may be committed only while the table is unchanged."""

    @property
    def finish(self) -> int: ...
    @property
    def moves(self) -> int: ...

class Table:
    """The reservation table: every robot's plan, and every cell's visitors in order of passage."""

    now: int
    has_queues: bool
    """If true, plans allow for a robot that starts to turn only once its next cell is released."""
    release_ahead: int
    """No move is released that is due more steps ahead than this."""
    def __init__(self, floor: Floor, gap: int, turn: int = 0) -> None: ...
    def place(
        self, robot: int, cells: Sequence[Cell], pace: float, heading: int = -1, view: int = 0
    ) -> None:
        """Give the robot these cells, frozen, in place of all that it had.

        `heading` is an index into `DIRECTIONS`. With -1, a new robot's first move needs no turn.
        `view` is a number from `add_view`, or 0 for the table's own floor.
        """

    def add_view(self, floor: Floor, /) -> int:
        """Add a floor that lacks some of the table's moves, for the robots that are barred."""

    def set_barred(self, view: int, cells: Sequence[Cell], /) -> None:
        """Say which cells a view's robots must leave."""

    def set_paces(self, paces: Mapping[Cell, float], /) -> None:
        """Replace the speed limits, which are the least steps for a move into each cell."""

    def set_quotas(self, quotas: Sequence[tuple[Sequence[Cell], int]], /) -> None:
        """Replace the quotas: groups of cells, each with the most robots that may be in them."""

    def surplus(self) -> list[int]:
        """Return the robots whose plans enter a quota that has no room. Replace those plans."""

    def add_gate(self, cells: Sequence[Cell], /) -> int: ...
    def add_gate_on(self, moves: Sequence[tuple[Cell, Cell]], /) -> int: ...
    def set_gate(self, gate: int, opens_at: int, is_open: bool, /) -> None:
        """Plan no move into a gate before `opens_at`, and release none unless it `is_open`."""

    def cut(self, robot: int, frozen: bool) -> None:
        """End the plan at its last released cell. If frozen, it keeps its released cells."""

    def drop_stops(self, robot: int, /) -> None: ...
    def snapshot(self, robot: int, /) -> Path: ...
    def withdraw(self, robot: int, /) -> None:
        """Let others plan as if the robot vanished at its last released cell.

        The table is unsafe until a path is committed for this robot again.
        """

    def commit(self, path: Path, /) -> None: ...
    def append_move(self, robot: int, cell: Cell, /) -> None: ...
    def append_stop(self, robot: int, dwell: int, /) -> None: ...
    def time_stop(self, robot: int, steps: int, /) -> None: ...
    def set_approach(self, cell: Cell, heading: int, /) -> None:
        """Make a station one that robots drive straight through, and enter only to stop there.

        The heading is an index into `DIRECTIONS`, or -1 to lift the rule.
        """

    def retime(self) -> None:
        """Time every visit as early as it can be from now, keeping each cell's order."""

    def postpone(self, steps: int, /) -> None: ...
    def release_moves(self, lookahead: int, /) -> list[tuple[int, Cell]]: ...
    def release_stops(self) -> list[int]: ...
    def moved(self, robot: int, /) -> None: ...
    def acted(self, robot: int, /) -> None: ...
    def origin(self, robot: int, /) -> tuple[Cell, int]:
        """Return the robot's last released cell, and the step at which it can go on from there."""

    def finish(self, robot: int, /) -> int:
        """Return the step at which the robot's last stop is over."""

    def served(self, cell: Cell, time: int, dwell: int, robot: int, /) -> int:
        """Return when a stop could end, between others' plans, for an arrival at `time`."""

    def next_entry(self, cell: Cell, /) -> float:
        """Return the step at which the cell's first visitor enters it, or `FOREVER`."""

    def end(self, robot: int, /) -> Cell: ...
    def frozen(self, robot: int, /) -> bool: ...
    def cells(self, robot: int, /) -> list[Cell]: ...
    def resident(self, cell: Cell, /) -> int:
        """Return the robot whose plan ends in this cell, or `NOBODY`."""

    def visitors(
        self, cell: Cell, released: bool = False, since: int = ..., until: int = ...
    ) -> list[int]: ...
    def all_at_end(self) -> bool: ...

class Window:
    """Plans all robots in a table together, a few steps ahead."""

    @property
    def expanded(self) -> int: ...
    def __init__(self, table: Table, /) -> None: ...
    def set_goals(self, robot: int, goals: Sequence[tuple[Cell, int]], /) -> None:
        """Give a robot its goals. It remains at a last goal of `STAY`, and returns if pushed."""

    def set_ranges(self, ranges: Sequence[int], to_charger: Sequence[NDArray[np.int32]], /) -> None:
        """Limit each robot's new routes, by its index, to so many moves.

        They are counted from its last released cell, through the route, and on to a charger.
        `to_charger` has the moves from every cell, for each of the table's views.
        """

    def plan(
        self,
        steps: int,
        budget: int,
        only: Sequence[int],
        rest_cost: NDArray[np.int32],
        new_floor: bool,
        /,
    ) -> None:
        """Cut all plans to `steps` steps, and spend up to `budget` search states on better ones.

        If `only` lists robots, only those are replanned. `new_floor` must be true in the first
        call, and whenever the walls have changed.
        """

    def steps_to_goal(self, robot: int, /) -> float:
        """Estimate the steps to the robot's first goal, at a pace of 1 and in the present traffic.

        Returns -1 if the robot has not been planned since it got its goals.
        """

    def stuck(self, robot: int, /) -> int:
        """Return the steps since the robot last came nearer to its goal.

        Returns -1 if it has no goal, or no way to it.
        """

class Search:
    """Finds one robot's path among a table's reservations, by safe-interval path planning."""

    @property
    def expanded(self) -> int:
        """The number of states searched so far, which is how work is measured."""

    def __init__(self, table: Table, /) -> None: ...
    def run(
        self,
        robot: int,
        goals: Sequence[tuple[Cell, int]],
        rest_cost: NDArray[np.int32],
        keep_stops: bool = False,
        exact_states: int = ...,
        budget: int = ...,
        before: int = ...,
    ) -> Path | None:
        """Find the path that finishes the goals soonest, and then reaches a cell to rest in.

        Each goal is a cell and the steps to stand there. The search turns greedy after
        `exact_states` states, and gives up after `budget` states.
        """

    def way(self, robot: int, source: Cell, goal: Cell, toll: int, /) -> list[Cell]:
        """Return the shortest way, with frozen robots as walls and `toll` for each resting one."""

def shunt(
    floor: Floor,
    start: Cell,
    goals: Sequence[Cell],
    others: Sequence[Cell],
    fixed: Sequence[Cell],
    regions: NDArray[np.int32],
    budget: int,
    /,
) -> tuple[list[tuple[Cell, Cell]] | None, bool, int]:
    """Find moves, one robot at a time, that take the robot at `start` through the goals in order.

    No robot enters a fixed cell, and none of the others leaves its region. Returns the moves or
    None, whether it was proved that there are none, and the number of states searched. The search
    gives up after `budget` states.
    """

def shunt_on_lanes(
    table: Table,
    robots: Sequence[int],
    goals: Sequence[Cell],
    fixed: Sequence[Cell],
    regions: NDArray[np.int32],
    budget: int,
    /,
) -> tuple[list[tuple[Cell, Cell]] | None, bool, int]:
    """Do as `shunt` does for the first of these robots, from where their plans end.

    The moves go on until the robot may rest. It obeys the table's quotas and views, and never
    proves that there is no solution.
    """

class Dispatch:
    """Shares jobs, each some pickups and a drop, among vehicles that carry several at once."""

    def __init__(self, floor: Floor, seed: int, /) -> None: ...
    def set_vehicle(
        self,
        vehicle: int,
        cell: Cell,
        ready: int,
        pace: float,
        turn: int,
        totes: int,
        capacity: int,
        open: bool,
        kind: int = 0,
    ) -> None:
        """Say where and when a vehicle is free. Unless `open`, it takes only jobs pinned to it."""

    def drop_vehicle(self, vehicle: int, /) -> None: ...
    def set_job(
        self,
        job: int,
        pickups: Sequence[Cell],
        tags: Sequence[int],
        drops: Sequence[Cell],
        dwell: tuple[int, int],
        size: int,
        pinned_to: int,
        incumbent: int,
        since: int,
        deadline: int,
        priority: int,
        in_order: bool = False,
        unfit_kinds: Sequence[int] = (),
    ) -> None:
        """Add or replace a job, which ends at one of `drops`. `in_order` fixes its pickups' order.

        `dwell` has the steps of a pickup and of a drop. `pinned_to` is the vehicle that has begun
        the job, and `incumbent` the one that is driving to it. Either may be `NOBODY`. No
        vehicle of the `unfit_kinds` gets it.
        """

    def prepare(self, cells: Sequence[Cell], /) -> None:
        """Compute at once the distances to cells in which new jobs will have pickups."""

    def changed_trips(self) -> list[int]:
        """Return the vehicles whose first trips, or jobs in them, changed since the last call."""

    def set_wait(self, cell: Cell, steps: int, /) -> None:
        """Say for how many steps a vehicle is expected to queue for a drop in this cell."""

    def drop_job(self, job: int, /) -> None: ...
    def refuse(self, job: int, vehicle: int, /) -> None: ...
    def forget_refusals(self) -> None: ...
    def note_new_floor(self) -> None: ...
    def plan(self, now: int, outside: int, budget: int, /) -> int:
        """Place the jobs, and spend the budget on better plans. Return how many found no vehicle.

        `outside` is the number of further jobs that are waiting but have not been set.
        """

    def first_trip(self, vehicle: int, /) -> list[tuple[int, int, Cell]]:
        """Return the job, the tag or `DROP`, and the cell of each stop of its next trip."""

    def finishes(self) -> dict[int, int]:
        """Return the step at which each job that has a vehicle should be finished."""
