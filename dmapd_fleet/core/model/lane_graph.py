"""The floor as a graph of places, which are a layout's nodes and points along its edges."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dmapd_fleet.core.model.grid import Cell, Grid, Move
from dmapd_fleet.core.model.layout import Block, Doorway, Edge, Layout, Node, Point
from dmapd_fleet.core.model.polyline import distance_to, length_of, point_at


@dataclass(frozen=True, eq=False)
class Spot:
    """One place of a lane graph, in which a robot can stand."""

    name: str
    x: float
    y: float
    level: str
    node: Node | None = None
    """The layout's node, or None for a place along an edge."""
    may_rest: bool = True


@dataclass(frozen=True, eq=False)
class Stretch:
    """The way from one place to the next. A ride in a lift has a length of zero."""

    points: tuple[Point, ...]
    edges: tuple[Edge, ...]
    """The layout's edges that it is a part of. A ride may have none."""
    speed: float = 1.0
    """The speed limit, as a fraction of the top speed."""
    facing: tuple[float, float] | None = None
    """A robot's heading in radians at the start and at the end, or None if any will do."""
    lift: str = ""
    """The name of the lift, if this is a ride in one."""

    @cached_property
    def length(self) -> float:
        return length_of(self.points)

    def at(self, share: float) -> Point:
        """Return the point that is this share of the way along."""
        return point_at(self.points, share * self.length)

    def quarter_turns_from(self, heading: float | None) -> float:
        """Return how far a robot with this heading has to turn before it can set out."""
        if heading is None or not self.facing:
            return 0.0
        return round(abs(math.remainder(self.facing[0] - heading, math.tau)) / (math.pi / 2), 6)

    def edge_for(self, kind: str) -> Edge | None:
        """Return the edge that a robot of this kind drives here."""
        return next((each for each in self.edges if not each.kinds or kind in each.kinds), None)


@dataclass(frozen=True, eq=False, kw_only=True)
class LaneGraph(Grid):
    """A lane graph whose edges are cut into stretches, so that robots can follow each other.

    Place number `n` is the cell `(n, 0)`. Every array, message and file that holds a grid's cells
    therefore holds a lane graph's places too. The layout's nodes come first, in the file's order.
    """

    layout: Layout
    spots: tuple[Spot, ...]
    stretches: Mapping[Move, Stretch]
    neighbourhoods: Mapping[Cell, tuple[Cell, ...]] = field(repr=False)
    radius: float
    """The largest radius that a robot may have, in metres."""
    clearance: float
    """The least gap between two robots that are exactly on their lanes, in metres."""
    top_speed: float
    """The speed of the fastest robot, in metres a second."""
    whole_edges: bool
    """If true, robots stop only at nodes. Once a robot may begin an edge, its end is free too."""

    @cached_property
    def levels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(spot.level for spot in self.spots))

    @property
    def span(self) -> int:
        return math.ceil(4 * math.sqrt(self.width))

    def spot(self, cell: Cell) -> Spot:
        return self.spots[cell[0]]

    def label(self, cell: Cell) -> str:
        return self.spot(cell).name if self.contains(cell) else super().label(cell)

    def named(self, name: str) -> Cell | None:
        """Find a place by its node's id, its node's name or its own name."""
        return self.names.get(name)

    @cached_property
    def names(self) -> dict[str, Cell]:
        """Every name that `named` knows."""
        others: dict[str, list[Cell]] = {}
        for number, spot in enumerate(self.spots):
            if spot.node and spot.node.name:
                others.setdefault(spot.node.name, []).append((number, 0))
        unique = {name: cells[0] for name, cells in others.items() if len(cells) == 1}
        return unique | {spot.name: (number, 0) for number, spot in enumerate(self.spots)}

    def near(self, cell: Cell) -> tuple[Cell, ...]:
        return self.neighbourhoods.get(cell, ())

    def with_near(self, cells: Iterable[Cell]) -> list[Cell]:
        cells = list(cells)
        return list(
            dict.fromkeys([*cells, *(other for cell in cells for other in self.near(cell))])
        )

    def may_rest(self, cell: Cell) -> bool:
        """Whether a plan may end here of the planner's own choice."""
        return self.spot(cell).may_rest and cell not in self._tangles

    @cached_property
    def _tangles(self) -> set[Cell]:
        """The places in which two resting robots could shut each other in for good.

        Where one-way lanes merge, for example, each would exclude the other's only way on.
        """
        one_way = (cell for move in self.wrong_way for cell in move)
        cells = set(filter(self.near, self.with_near(self.with_near(one_way))))
        if self.whole_edges:
            # A node excludes the middles of its own edges, which keeps no other robot in.
            cells = {at for at in cells if any(at not in self.beside(n) for n in self.near(at))}
        # Robots have to rest somewhere, even if the whole graph is that tight.
        fit = [spot for n, spot in enumerate(self.spots) if spot.may_rest and (n, 0) not in cells]
        return cells if 4 * len(fit) >= sum(spot.may_rest for spot in self.spots) else set()

    def beside(self, cell: Cell) -> list[Cell]:
        return list(filter(self.is_free, self._links.get(cell, ())))

    @cached_property
    def _links(self) -> dict[Cell, dict[Cell, None]]:
        links: dict[Cell, dict[Cell, None]] = {}
        for start, end in self.stretches:
            links.setdefault(start, {})[end] = links.setdefault(end, {})[start] = None
        return links

    @cached_property
    def ends(self) -> NDArray[np.int32]:
        """The numbers of each stretch's two places, in the order of `stretches`."""
        return np.array([(a[0], b[0]) for a, b in self.stretches], dtype=np.int32).reshape(-1, 2)

    @cached_property
    def numbers(self) -> dict[Move, int]:
        """The index of each move in `stretches`."""
        return {move: number for number, move in enumerate(self.stretches)}

    def exits(self, closed: Collection[Cell] = (), taken: Iterable[Cell] = ()) -> NDArray[np.uint8]:
        """Return 1 for each stretch that may be driven. The rules are those of `Grid.exits`."""
        is_closed, is_taken = np.zeros((2, self.width), dtype=np.bool_)
        is_closed[[number for number, _ in closed]] = True
        is_taken[[number for number, _ in taken]] = True
        starts, ends = self.ends.T
        possible = self.free[0, starts] & self.free[0, ends] & ~is_taken[ends]
        exits = ways_out = possible & ~is_closed[ends]
        while (ring := is_closed & np.isin(np.arange(self.width), starts[ways_out])).any():
            is_closed &= ~ring
            ways_out = possible & ring[ends] & is_closed[starts]
            exits = exits | ways_out
        return np.asarray(exits, dtype=np.uint8)

    def neighbours(self, cell: Cell, exits: NDArray[np.uint8]) -> list[Cell]:
        numbers = ((to, self.numbers.get((cell, to))) for to in self._links.get(cell, ()))
        return [to for to, number in numbers if number is not None and exits.item(number)]

    def moves(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        starts, ends = self.ends[self.exits() > 0].astype(np.int64).T
        return starts, ends

    def barred_moves(self, kind: str) -> list[Move]:
        """List the moves that the layout does not allow to robots of this kind."""

        def allows(move: Move, stretch: Stretch) -> bool:
            nodes = (self.spot(cell).node for cell in move)
            if any(node and node.kinds and kind not in node.kinds for node in nodes):
                return False
            return not stretch.edges or stretch.edge_for(kind) is not None

        return [move for move, stretch in self.stretches.items() if not allows(move, stretch)]

    def within(self, point: Point, level: str, metres: float) -> list[Cell]:
        """List the places on a level that are at most so far from a point, the nearest first."""
        gaps = np.where(self._levels == level, np.hypot(*(self._points - point).T), math.inf)
        numbers = np.flatnonzero(np.isfinite(gaps) & (gaps <= metres))
        return [(n, 0) for n in numbers[np.argsort(gaps[numbers], kind="stable")].tolist()]

    @cached_property
    def _points(self) -> NDArray[np.float64]:
        return np.array([(spot.x, spot.y) for spot in self.spots])

    @cached_property
    def _levels(self) -> NDArray[np.str_]:
        return np.array([spot.level for spot in self.spots])

    def block_cells(self, block: Block) -> tuple[Cell, ...]:
        """The places of which a robot holds at least one while it is in a block."""
        along = (cell for move in self._moves_on(block.edges) for cell in move)
        inner = (cell for cell in along if not self.spot(cell).node)
        return tuple(dict.fromkeys((*(self.names[node] for node in block.nodes), *inner)))

    def doorway_cells(self, door: Doorway) -> tuple[Cell, ...]:
        """The places of which a robot holds at least one while its body is in a doorway."""
        line, reach, cells = door.line, self.radius + self.clearance, dict[Cell, None]()

        def gap(point: Point) -> float:
            return distance_to(point, line) if line else 0.0

        def gap_of(cell: Cell) -> float:
            return gap((self.spot(cell).x, self.spot(cell).y))

        moves = self._moves_on(door.edges)
        if line:
            cells.update((cell, None) for move in moves for cell in move if gap_of(cell) < reach)
        for move in moves:
            stretch = self.stretches[move]
            count = math.ceil(8 * stretch.length / reach) + 1
            touches = any(gap(stretch.at(at / count)) < reach for at in range(count + 1))
            if touches and cells.keys().isdisjoint(move):
                cells[min(move, key=lambda at: (bool(self.spot(at).node), gap_of(at)))] = None
        return tuple(sorted(cells))

    def _moves_on(self, edges: Sequence[str]) -> list[Move]:
        wanted = set(edges)
        return [m for m, each in self.stretches.items() if any(e.id in wanted for e in each.edges)]
