"""Puts a vehicle that is in a lift on the map of the level at which it is to leave."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.protocol.messages import Instruction
from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.lanes import node_demands
from dmapd_fleet.drivers.vda5050 import dialect
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Position, State
from dmapd_fleet.drivers.vda5050.vehicle import Vehicle


class MapChange:
    """Sends `initPosition` until the vehicle's own state shows it on the right map.

    A ride, and the move out of a lift, are released only once the lift stands at that level.
    """

    def __init__(self, context: Context, options: Vda5050Options, vehicle: Vehicle) -> None:
        self.hindrance = ""
        """Why the vehicle is kept waiting for its map, or an empty string."""
        self._site, self._kind, self._vehicle = context.site, context.spec.kind, vehicle
        self._action = dialect.relocation(options)

    def is_done(
        self, cell: Cell, edge: Sequence[Instruction], state: State, position: Position
    ) -> bool:
        """Return whether an idle vehicle is on the map that this edge from its cell needs.

        If it is not, this asks it to change.
        """
        graph, locator, actions = (
            self._site.graph,
            self._vehicle.locator,
            self._vehicle.instant_actions,
        )
        if not (graph and edge):
            return True
        stretch, level = graph.stretches[cell, edge[0].cell], locator.level_of(position)
        cabin = edge[0].cell if stretch.lift and not stretch.edge_for(self._kind) else cell
        if graph.spot(cabin).level == level:
            actions.forget(self._action)
            return True
        map_id = locator.map_of(cabin, position)
        self.hindrance = actions.with_failure(f"it does not change to map '{map_id}'", self._action)
        # Only a vehicle that is known to stand in the cabin may be told that it does.
        if locator.is_in(position, cabin) and self._vehicle.takes_orders(state):
            here = graph.within((position.x, position.y), level, locator.tolerance)[0]
            (x, y), (old_x, old_y) = self._site.position(cabin), self._site.position(here)
            theta = node_demands(graph, cabin, self._kind).get("theta", 0.0)
            actions.ask(
                self._action,
                x=x + position.x - old_x,
                y=y + position.y - old_y,
                theta=theta if position.theta is None else position.theta,
                mapId=map_id,
                lastNodeId=locator.node_id(cabin),
            )
        return False
