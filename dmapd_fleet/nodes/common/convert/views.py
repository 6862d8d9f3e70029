"""Converts the token server's messages to the views that the HTTP API returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from dmapd_fleet import msg
from dmapd_fleet.core.model.closure import Closure
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.lane_graph import LaneGraph
from dmapd_fleet.core.model.timeline import Leg, Timeline
from dmapd_fleet.core.model.totals import Totals
from dmapd_fleet.nodes.common.convert.by_name import from_message
from dmapd_fleet.nodes.common.convert.values import NO_CELL
from dmapd_fleet.web.api.graph_views import LiftStateView, place_name
from dmapd_fleet.web.api.views import (
    ActionView,
    ClosureView,
    ErrandView,
    FaultsView,
    FaultView,
    FleetView,
    FloorView,
    RobotView,
    ToteView,
    WantedView,
)


def fleet_view(
    heartbeat: msg.Heartbeat, message: msg.OrderTotals, state: msg.FleetState | None = None
) -> FleetView:
    totals = from_message(Totals, message)
    shared = (FleetView.model_fields.keys() - {"timeline"}) & set(
        heartbeat.get_fields_and_field_types()
    )
    return FleetView(
        **{name: getattr(heartbeat, name) for name in shared} | asdict(totals),
        shared=bool(heartbeat.database),
        open=heartbeat.open_orders,
        open_late=message.open_late,
        on_time=totals.on_time_share(message.open_late, message.reopened_late),
        time=_time_of(heartbeat),
        timeline=[list(leg) for leg in _timeline_of(heartbeat).legs],
        zones=list(state.zones) if state else [],
        doors=_doors(state) if state else {},
        lifts=_lifts(state) if state else {},
    )


def _doors(state: msg.FleetState) -> dict[str, DoorState]:
    return dict(zip(state.doors, map(_phase, state.door_states), strict=False))


def _lifts(state: msg.FleetState) -> dict[str, LiftStateView]:
    rows = zip(state.lifts, state.lift_states, state.lift_levels, strict=False)
    return {name: LiftStateView(phase=_phase(word), level=level) for name, word, level in rows}


def _phase(word: str) -> DoorState:
    """A door or lift whose state is not a known one counts as at fault."""
    return next((each for each in DoorState if each == word), DoorState.FAULT)


def floor_view(state: msg.FleetState, graph: LaneGraph | None = None) -> FloorView:
    """Raises `ValueError` or `IndexError` if the lengths of the message's arrays do not agree."""
    cells, routes = _cells(state.cells), _corners(state.routes, state.route_lengths, bool(graph))
    orders, errands = _orders(state), _errands(state, graph)
    robots = [
        RobotView(
            id=name,
            state=state.states[at],
            reason=state.reasons[at],
            cell=None if cells[at] == NO_CELL else cells[at],
            order=state.orders[at] or None,
            helper=state.helpers[at],
            draining=state.draining[at],
            charge=round(state.charges[at], 3),
            load=state.loads[at],
            route=routes[at],
            orders=orders[at],
            waits_for=(state.waits_for and state.waits_for[at]) or None,
            kind=(state.kinds and state.kinds[at]) or None,
            errand=errands.get(at),
            place=place_name(graph, cells[at]),
        )
        for at, name in enumerate(state.robots)
    ]
    columns = state.item_orders, _cells(state.item_cells), state.item_robots, state.item_batches
    items = [
        WantedView(order=order, cell=cell, robot=robot or None, batch=batch)
        for order, cell, robot, batch in zip(*columns, strict=True)
    ]
    closed, jammed = _cells(state.closed), _cells(state.jammed)
    return FloorView(
        step=state.heartbeat.step,
        time=_time_of(state.heartbeat),
        robots=robots,
        items=items,
        closed=closed,
        jammed=jammed,
        closures=[_closure(each, graph) for each in state.closures],
    )


def faults_view(
    message: msg.Faults, heartbeat: msg.Heartbeat, graph: LaneGraph | None
) -> FaultsView:
    """Raises `ValueError` for an unknown kind of fault."""
    faults = (from_message(Fault, each) for each in message.faults)
    views = [FaultView.of(each, partial(_time_of, heartbeat), graph) for each in faults]
    return FaultsView(faults=views, count=message.count)


def action_view(action: msg.OperatorAction) -> ActionView:
    optional = {name: getattr(action, name) or None for name in ("time", "user", "order")}
    return ActionView(number=action.number, step=action.step, text=action.text, **optional)


def _orders(state: msg.FleetState) -> list[list[ToteView]]:
    pairs = zip(state.robot_orders, state.robot_totes, strict=True)
    totes = [ToteView(order=order, tote=tote) for order, tote in pairs]
    ends = accumulate(state.order_counts or [0] * len(state.robots), initial=0)
    return [totes[first:last] for first, last in pairwise(ends)]


def _errands(state: msg.FleetState, graph: LaneGraph | None) -> dict[int, ErrandView]:
    rows = zip(_cells(state.errand_cells), state.errands_now, state.errands_arrived, strict=True)
    return {
        at: ErrandView(cell=cell, now=now, arrived=arrived, place=place_name(graph, cell))
        for at, (cell, now, arrived) in enumerate(rows)
        if cell != NO_CELL
    }


def _time_of(heartbeat: msg.Heartbeat, step: float | None = None) -> datetime | None:
    if heartbeat.sim_time or not (heartbeat.started and heartbeat.timeline):
        return None
    return _timeline_of(heartbeat).time_of(heartbeat.step if step is None else step)


def _timeline_of(heartbeat: msg.Heartbeat) -> Timeline:
    flat = heartbeat.timeline
    return Timeline(tuple(Leg(*flat[at : at + 3]) for at in range(0, len(flat) - 2, 3)))


def _closure(message: msg.Closure, graph: LaneGraph | None) -> ClosureView:
    closure = Closure(message.id, _cells(message.cells), message.reason, message.robots)
    return ClosureView.of(closure, graph)


def _cells(flat: Sequence[int]) -> list[Cell]:
    return list(zip(flat[::2], flat[1::2], strict=True))


def _corners(flat: Sequence[int], lengths: Sequence[int], keep_all: bool) -> list[list[int]]:
    """Reduces each route to its ends and its turns, which is far less for a browser to load."""
    cells = np.asarray(flat, dtype=np.int32).reshape(-1, 2)
    bounds = np.cumsum([0, *lengths])
    kept = np.ones(len(cells), dtype=np.bool_)
    kept[1:-1] = np.diff(cells, n=2, axis=0).any(axis=1) | keep_all
    driven = np.diff(bounds) > 0
    kept[bounds[:-1][driven]] = kept[bounds[1:][driven] - 1] = True
    corners = cells[kept].ravel().tolist()
    kept_before = np.concatenate(([0], np.cumsum(kept)))[bounds].tolist()
    return [corners[2 * first : 2 * last] for first, last in pairwise(kept_before)]
