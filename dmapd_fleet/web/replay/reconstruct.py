"""Builds the replay of a trace.

A trace normally has a record of all that the fleet was asked and did. For one that has none, as
from release 0.1.0, the orders are inferred from the scenario.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

from dmapd_fleet.core.model.closure import closed_periods
from dmapd_fleet.core.model.digests import script_digest
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import AddRobot, RemoveRobot, Request
from dmapd_fleet.core.model.scenario import Fail, Mishap, Repair, Scenario
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.sim.script import Script
from dmapd_fleet.web.api.views import SiteView, StockView
from dmapd_fleet.web.replay.demand import Demand
from dmapd_fleet.web.replay.phases import Event, add_order_phases, add_phases
from dmapd_fleet.web.replay.recorded import replay_from_record
from dmapd_fleet.web.replay.timeline import NEVER, CellSpan, Replay, RobotPhase, Track

ScriptedEvent = tuple[float, Request | Mishap]

_STATE_AFTER: dict[type, str] = {Fail: "fault", Repair: "idle", RemoveRobot: "removed"}


def reconstruct(scenario: Scenario, trace: Mapping[str, Any]) -> Replay:
    """Build the replay, or raise `DocumentError` if the trace cannot have come from this scenario.

    The run is not judged: one with collisions is shown as it happened.
    """
    if trace.get("script") not in (None, script_digest(scenario)):
        raise DocumentError((), "it was made with other robots or other orders")
    _check_moves(scenario.site, trace["moves"])
    if trace.get("record"):
        return replay_from_record(scenario.site, trace)
    return _replay_from_scenario(scenario, trace)


def _replay_from_scenario(scenario: Scenario, trace: Mapping[str, Any]) -> Replay:
    work_events = [
        event for event in trace["events"] if event["type"] in ("assign", "pick", "deliver")
    ]
    work_events.sort(key=itemgetter("t"))
    scripted = list(_scripted_events(scenario, work_events, trace["events"]))
    tracks = _tracks(scenario, scripted, trace["moves"])
    work_events = [event for event in work_events if event["robot"] in tracks]
    demand = Demand(scenario.site)
    for step, what in scripted:
        demand.add_request(step, what)
    loads: Counter[tuple[str, str]] = Counter()
    for event in work_events:
        kind, robot, order = event["type"], event["robot"], event["order"]
        loads[robot, order] += kind == "pick"
        if kind == "deliver" and loads.pop((robot, order)) == event.get("returns"):
            continue  # The robot only handed back unwanted items, so the order is not complete.
        demand.add_work_event(event["t"], kind, order, robot, tracks[robot].cell(event["t"]))
    removals = defaultdict(list)
    for step, what in scripted:
        if isinstance(what, RemoveRobot):
            removals[what.robot].append(step)
    add_phases(tracks, work_events, demand, removals)
    add_order_phases(work_events, demand)
    for step, what in scripted:
        if type(what) in _STATE_AFTER and (track := tracks.get(getattr(what, "robot", ""))):
            track.phases.append(RobotPhase(step, _STATE_AFTER[type(what)]))
            track.phases.sort(key=itemgetter(0))
    ends = [track.moves[-1][1] for track in tracks.values()] + [event["t"] for event in work_events]
    return Replay(
        SiteView.of(scenario.site),
        StockView.all_of(scenario.site.skus),
        list(tracks.values()),
        list(demand.orders.values()),
        [item for items in demand.items.values() for item in items],
        [
            CellSpan(cell, since, min(until, NEVER))
            for cell, since, until in closed_periods(scripted)
        ],
        max([1, *ends]),
    )


def _check_moves(site: Site, moves: Mapping[str, list[list[float]]]) -> None:
    for robot, path in moves.items():
        for index, move in enumerate(path):
            cell: Cell = int(move[2]), int(move[3])
            if not site.grid.is_free(cell):
                raise DocumentError(
                    ("moves", robot, index), f"{site.grid.label(cell)} is blocked or off the map"
                )


def _scripted_events(
    scenario: Scenario, work_events: Sequence[Event], events: Sequence[Event]
) -> Iterator[ScriptedEvent]:
    """Yield the scenario's orders and events that took effect in the run, each with its step."""
    refused = {event.get("event") for event in events if event["type"] in ("refused", "too_late")}
    applied = [event for number, event in enumerate(scenario.events) if number not in refused]
    script = Script(replace(scenario, events=applied))
    for event in work_events:
        if event["type"] == "assign":
            script.started(event["order"], event["t"])
    while (step := script.next_at) is not None:
        yield from ((step, what) for what in script.due(step))


def _tracks(
    scenario: Scenario, scripted: Sequence[ScriptedEvent], moves: Mapping[str, list[list[float]]]
) -> dict[str, Track]:
    joined = [(-NEVER, spec) for spec in scenario.robots]
    joined += [(step, what.spec) for step, what in scripted if isinstance(what, AddRobot)]
    starts = {spec.id: [step, step, *spec.start] for step, spec in joined if spec.start}
    removed = {what.robot for _, what in scripted if isinstance(what, RemoveRobot)}
    first_starts = {r.id: r.start for r in scenario.robots if r.start and r.id not in removed}
    if moves and scenario.robots and not moves.keys() & {spec.id for _, spec in joined}:
        raise DocumentError(("moves",), "none of its robots is in the scenario")
    tracks, grid = {}, scenario.site.grid
    for robot in {**starts, **moves}:
        path = sorted(moves.get(robot, ()))
        start = first_starts.get(robot)
        if path and start and tuple(path[0][2:]) not in grid.beside(start):
            cause = f"its first move is not from its start, {grid.label(start)}"
            raise DocumentError(("moves", robot, 0), cause)
        if path := [starts[robot], *path] if robot in starts else path:
            tracks[robot] = Track(robot, path)
    return tracks
