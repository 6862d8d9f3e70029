"""One VDA 5050 order, which grows by stitched updates as cells are released."""

from __future__ import annotations

import math
import uuid
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.messages import Action, Instruction
from dmapd_fleet.drivers.base import Context, act_id
from dmapd_fleet.drivers.lanes import node_demands
from dmapd_fleet.drivers.speed_limits import SpeedLimits
from dmapd_fleet.drivers.vda5050 import dialect
from dmapd_fleet.drivers.vda5050.dialect import Json, OrderForm
from dmapd_fleet.drivers.vda5050.layout_parts import edge_fields
from dmapd_fleet.drivers.vda5050.locator import Locator
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import REQUIRED_PREFIX, Position, State

ORDER_PREFIX = "dmapd-"


class OrderStep(NamedTuple):
    """Ties one instruction to the node, order update and action in which it was sent."""

    sequence_id: int
    update_id: int
    sent_at: float
    action_id: str = ""
    """The id of the pick or drop action. It is empty for a move."""


class SentAction(NamedTuple):
    """Holds a pick or a drop, and the ids under which it was sent to the vehicle."""

    instruction: Instruction
    action_id: str
    order_id: str = ""
    update_id: int = 0


class VehicleOrder:
    """Builds one VDA 5050 order, whose base is the released cells. It has no horizon.

    It ends at its first pick or drop, and is not extended from a node at which the layout requires
    an action. So no update has to repeat a node that carries an action.
    """

    def __init__(
        self,
        context: Context,
        options: Vda5050Options,
        form: OrderForm,
        locator: Locator,
        limits: SpeedLimits,
        cell: Cell,
        position: Position,
        has_acted: bool,
    ) -> None:
        """`has_acted` says that the vehicle has just done the actions required at its cell."""
        self.id = ORDER_PREFIX + uuid.uuid4().hex
        self.steps: deque[OrderStep] = deque()
        """The instructions that have been put into the order and are not finished yet."""
        self.message: Json = {}
        """The body of the latest order update."""
        self.action: SentAction | None = None
        self._form, self._limits = form, limits
        self._robot, self._options, self._locator = context.spec.id, options, locator
        self._site, self._kind = context.site, context.spec.kind
        self._load_handlers = options.load_handlers(context.spec.totes)
        self._position = position
        self._update_id = self._acknowledged_id = -1
        self._required: dict[str, str] = {}
        """Says, by its id, what and where each action is that the layout requires."""
        # A vehicle accepts an order only if it is on the first node. It may have stopped between
        # cells, so that node's allowed deviation is widened to include it.
        reach = locator.distance(position, cell)
        margin = locator.tolerance + (reach if reach > locator.tolerance / 2 else 0)
        demands = dict(self._demands(cell)) if locator.is_in(position, cell) else {}
        if has_acted:
            demands.pop("actions", None)
        self._last, self.end = self._node(cell, 0, margin, position.theta, demands), cell
        self._node_ids = {0: self._last["nodeId"]}

    @property
    def acknowledged(self) -> bool:
        """This is true once a state has shown that the vehicle has the latest update."""
        return self._acknowledged_id == self._update_id

    def extend(self, instructions: Sequence[Instruction], now: float) -> bool:
        """Build the next order update from as many instructions as fit. Return False if none do."""
        if not instructions or (self.message and self._last["actions"]):
            return False
        if self.message and instructions[0].action is not Action.MOVE:
            return False  # A node cannot change once it has been sent.
        self._update_id += 1
        nodes, edges, path = [self._last], [], [self.end]
        for instruction in instructions:
            if instruction.action is not Action.MOVE:
                action = self._action(instruction)
                nodes[-1]["actions"].append(action)
                step = OrderStep(nodes[-1]["sequenceId"], self._update_id, now, action["actionId"])
                self.steps.append(step)
                self.action = SentAction(instruction, step.action_id, self.id, self._update_id)
                break
            sequence_id = nodes[-1]["sequenceId"] + 2
            self.steps.append(OrderStep(sequence_id, self._update_id, now))
            path.append(cell := instruction.cell)
            if self._locator.node_id(cell):
                facing = self._site.stretch(*path[-2:]).facing
                heading, tolerance = facing[1] if facing else None, self._locator.tolerance
                nodes.append(self._node(cell, sequence_id, tolerance, heading, self._demands(cell)))
                edges.append(self._edge(path, *nodes[-2:]))
                self._node_ids[sequence_id] = nodes[-1]["nodeId"]
                self.end, path = cell, [cell]
        self._last = nodes[-1]
        self.message = {
            "orderId": self.id,
            "orderUpdateId": self._update_id,
            "nodes": nodes,
            "edges": edges,
        }
        return True

    def note_acknowledgement(self, state: State) -> None:
        """Record the latest update of this order that a state acknowledges."""
        if state.order_id == self.id:
            self._acknowledged_id = max(
                self._acknowledged_id, min(state.order_update_id, self._update_id)
            )

    def moves_claimed(self, state: State) -> int:
        """Return how many unfinished moves end at nodes that the vehicle says it has passed."""
        reached = state.last_node_sequence_id
        # Just after a vehicle accepts an order, its last node still belongs to the previous order.
        ahead = any(node.sequence_id <= reached for node in state.node_states)
        if state.order_id != self.id or ahead or self._node_ids.get(reached) != state.last_node_id:
            return 0
        return sum(
            not step.action_id
            and step.sequence_id <= reached
            and step.update_id <= self._acknowledged_id
            for step in self.steps
        )

    def failure(self, state: State) -> str:
        """Return why the vehicle will not finish this order, or an empty string if it still may."""
        if self._acknowledged_id >= 0 and state.order_id != self.id:
            return "the vehicle lost its order"
        for action in state.action_states:
            if action.action_status == "FAILED" and action.action_id in self._required:
                why = f" ({action.result_description})" if action.result_description else ""
                return f"the required action {self._required[action.action_id]} failed{why}"
        if not self.acknowledged:
            update = str(self._update_id)
            for error in state.errors:
                about = error.references
                if about.get("orderId") == self.id and about.get("orderUpdateId", update) == update:
                    return f"the vehicle refused its order: {error}"
        elif state.driving or not self.steps:
            return ""
        elif state.node_states and (critical := state.error_at("CRITICAL")):
            return f"the vehicle cannot go on with its order: {critical}"
        elif not (state.busy or self.moves_claimed(state)):
            return state.with_last_error("the vehicle dropped its order")
        return ""

    def _demands(self, cell: Cell) -> Mapping[str, Any]:
        graph = self._site.graph
        return node_demands(graph, cell, self._kind) if graph else {}

    def _node(
        self,
        cell: Cell,
        sequence_id: int,
        deviation: float,
        heading: float | None,
        demands: Mapping[str, Any],
    ) -> Json:
        (x, y), node_id = self._site.position(cell), self._locator.node_id(cell)
        position = {"x": x, "y": y, "mapId": self._locator.map_of(cell, self._position)}
        position |= dialect.deviation(self._options, self._form, deviation)
        theta = heading if self._form.theta == "travel" else self._form.theta
        if isinstance(theta := demands.get("theta", theta), int | float):
            position["theta"] = math.remainder(theta, math.tau)
        return {
            "nodeId": node_id,
            "sequenceId": sequence_id,
            "released": True,
            "nodePosition": position,
            "actions": self._required_actions(demands.get("actions", ()), f"at {node_id}"),
        }

    def _edge(self, path: Sequence[Cell], start: Json, end: Json) -> Json:
        """Return the edge through these cells, of which the first and the last are nodes."""
        # An edge has one limit, so the edge out of a zone has the zone's too.
        limit, own = min(map(self._limits.of, path)), {}
        if edge := self._site.stretch(*path[:2]).edge_for(self._kind):
            lanes = (round(self._limits.of_lane(*move), 6) for move in pairwise(path))
            limit = min(limit, edge.max_speed or math.inf, *lanes)
            own = edge_fields(edge, self._site.position(path[0]), self._site.position(path[-1]))
            own["actions"] = self._required_actions(own.get("actions", ()), f"on {edge.id}")
        return dialect.edge(self._options, start, end, limit, own)

    def _required_actions(self, actions: Iterable[Mapping[str, Any]], where: str) -> list[Json]:
        made = []
        for action in actions:
            action_id = REQUIRED_PREFIX + uuid.uuid4().hex
            self._required[action_id] = f"{action['actionType']} {where}"
            made.append(dialect.required_action(self._options, self._form, dict(action), action_id))
        return made

    def _action(self, instruction: Instruction) -> Json:
        picks = instruction.action is Action.PICK
        action_type = "pick" if picks else "drop"
        stations = [
            f"station.{name}"
            for name, cell in self._site.stations.items()
            if cell == instruction.cell
        ]
        places = [f"sku.{instruction.sku}"] if picks else stations
        parameters = self._options.parameters_of(action_type, *places)
        what = f"{instruction.sku or 'an item' if picks else 'all'} for {instruction.order}"
        if len(instruction.items) == 1:
            parameters["loadId"] = instruction.items[0]
        if self._load_handlers:
            parameters["lhd"] = self._load_handlers[max(instruction.tote, 1) - 1]
        return {
            "actionType": action_type,
            # The suffix makes the id unique. A restarted agent recognises it by the prefix.
            "actionId": f"{act_id(self._robot, instruction)}.{self.id[-12:]}",
            **dialect.description(self._options, self._form, what),
            "blockingType": "HARD",
            **dialect.parameters(parameters),
        }


def whole_edges(
    site: Site, kind: str, cell: Cell, instructions: Sequence[Instruction]
) -> Sequence[Instruction]:
    """Return the first instructions that an order can hold, as whole edges from this cell.

    A ride in a lift is in no order, unless the layout has an edge for it.
    """
    count, graph = 0, site.graph
    if not graph:
        return instructions
    for instruction in instructions:
        is_move = instruction.action is Action.MOVE
        if is_move and not graph.stretches[cell, instruction.cell].edge_for(kind):
            break
        count, cell = count + 1, instruction.cell
    while count and not graph.spot(instructions[count - 1].cell).node:
        count -= 1
    return instructions[:count]


def without_return(cell: Cell, instructions: Sequence[Instruction]) -> Sequence[Instruction]:
    """Return the instructions before the first move back into a cell that is already on the path.

    A position in a cell that is visited twice would not show which of the visits it belongs to.
    """
    visited = {cell}
    for index, instruction in enumerate(instructions):
        if instruction.action is Action.MOVE and instruction.cell in visited:
            return instructions[:index]
        visited.add(instruction.cell)
    return instructions
