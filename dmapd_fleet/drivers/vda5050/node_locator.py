"""Converts a vehicle's position into a layout's nodes, and into progress along its edges."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.layout import Point
from dmapd_fleet.core.model.polyline import distance_to
from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.lanes import lane_slack
from dmapd_fleet.drivers.vda5050.layout_parts import map_ids
from dmapd_fleet.drivers.vda5050.locator import Locator
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Position, State


class NodeLocator(Locator):
    """Places a vehicle at nodes only. The two moves of an edge with a middle end together."""

    def __init__(self, context: Context, graph: LaneGraph, options: Vda5050Options) -> None:
        self._graph, self._reports_position = graph, options.reports_position
        self._maps = map_ids(graph, options.map_id)
        self._levels = {name: graph.spot(cell).level for cell, name in self._maps.items()}
        self._lifts = {cell: its.lift for (cell, _), its in graph.stretches.items() if its.lift}
        tolerance = min(options.tolerance or math.inf, lane_slack(graph, context.spec))
        super().__init__(context.site, tolerance, list(self._levels))
        # A vehicle further than this from its edge is off its path. Nearer than that, the agent's
        # footprint still keeps other robots away from it.
        self._max_offset = max(1.5 * tolerance, graph.radius / 2)

    def position_in(self, state: State) -> Position | None:
        if self._reports_position:
            return super().position_in(state)
        if (cell := self._last_node(state)) is None:
            return None
        x, y = self._site.position(cell)
        known = {"mapId": self._maps.get(cell, ""), "positionInitialized": True}
        return Position.model_validate({"x": x, "y": y, **known})

    def why_no_position(self, state: State) -> str:
        if self._reports_position:
            return super().why_no_position(state)
        return f"its lastNodeId '{state.last_node_id[:80]}' is not a node of the layout"

    def level_of(self, position: Position) -> str:
        return self._levels.get(position.map_id, self._graph.levels[0])

    def map_of(self, cell: Cell, position: Position) -> str:
        return self._maps.get(cell, position.map_id)

    def node_id(self, cell: Cell) -> str:
        node = self._graph.spot(cell).node
        return node.id if node else ""

    def is_in(self, position: Position, cell: Cell) -> bool:
        """A vehicle in a lift may change its map at any time, so each of its cabins will do."""
        lift = self._lifts.get(cell)
        cabins = [cabin for cabin, its in self._lifts.items() if its == lift] if lift else [cell]
        return any(self._gap(position, each) <= self.tolerance for each in cabins)

    def why_not_in(self, position: Position, cell: Cell) -> str:
        if self.level_of(position) != self._site.level(cell):
            return f"is on map '{position.map_id}'"
        return super().why_not_in(position, cell)

    def cell_at(self, position: Position, state: State) -> Cell | None:
        if not self._reports_position and (state.distance_since_last_node or 0) > self.tolerance:
            return None
        near = self._graph.within((position.x, position.y), self.level_of(position), self.tolerance)
        nodes = [cell for cell in near if self.node_id(cell) and self._graph.is_free(cell)]
        # Nodes may coincide, and a vehicle that knows its map starts only from its own.
        last = self._last_node(state)
        return last if last in nodes else next(iter(nodes), None)

    def why_in_no_cell(self, position: Position) -> str:
        near = self._graph.within((position.x, position.y), self.level_of(position), math.inf)
        node = next(filter(self.node_id, near))
        name = self._graph.label(node)
        if not self._reports_position:
            return f"it stands beyond {name}: move it onto a node"
        gap = self.distance(position, node)
        return (
            f"it is {gap:.2f} m from the nearest node, {name}; at most {self.tolerance:g} m will do"
        )

    def moves_made(self, position: Position, path: Sequence[Cell], claimed: int) -> int | None:
        found = list(self._fits(position, path, claimed))
        if not found:
            is_at_start = self._gap(position, path[0]) <= self._max_offset
            return 0 if is_at_start or self.is_in(position, path[0]) else None
        # Edges may overlap. The first that fits counts, unless the vehicle says that it is further
        # and is right on a later one.
        sure = (made for made, offset in found if made <= claimed and offset <= self.tolerance)
        return max([found[0][0], *sure])

    def _fits(
        self, position: Position, path: Sequence[Cell], claimed: int
    ) -> Iterator[tuple[int, float]]:
        """Yield the moves made, and the metres off the lane, for each edge that may hold it."""
        point, level = (position.x, position.y), self.level_of(position)
        stops = [at for at, cell in enumerate(path) if self.node_id(cell) or not at]
        for begin, end in pairwise(stops):
            if self._site.stretch(path[begin], path[begin + 1]).lift:
                for made in begin, end:
                    if (gap := self._gap(position, path[made])) <= self._max_offset:
                        yield made, gap
            elif self._site.level(path[begin]) == level:
                line = self._line(path[begin : end + 1])
                if (offset := distance_to(point, line)) <= self._max_offset:
                    # The end is hardly further than the lane is only once the vehicle is abreast.
                    is_over = math.dist(point, line[-1]) <= math.hypot(offset, self.tolerance)
                    # No position shows whether a very short edge has been driven.
                    is_shown = end <= claimed or self._gap(position, path[begin]) > self.tolerance
                    yield end if is_over and is_shown else begin, offset

    def _line(self, cells: Sequence[Cell]) -> list[Point]:
        return [point for move in pairwise(cells) for point in self._site.stretch(*move).points]

    def _gap(self, position: Position, cell: Cell) -> float:
        is_on_level = self.level_of(position) == self._site.level(cell)
        return self.distance(position, cell) if is_on_level else math.inf

    def _last_node(self, state: State) -> Cell | None:
        cell = self._graph.named(state.last_node_id)
        return cell if cell and self.node_id(cell) == state.last_node_id else None
