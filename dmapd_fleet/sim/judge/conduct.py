"""Runs every check of how robots moved and stood, which is all that needs no order's items."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.sim.judge.bodies import check_bodies
from dmapd_fleet.sim.judge.floor import Floor
from dmapd_fleet.sim.judge.lanes import check_lanes
from dmapd_fleet.sim.judge.lifts import Lifts
from dmapd_fleet.sim.judge.motion import Motion
from dmapd_fleet.sim.judge.operators import Operators
from dmapd_fleet.sim.judge.resting import Resting
from dmapd_fleet.sim.judge.spells import Spells
from dmapd_fleet.sim.judge.work import ACTIONS, Work


def check_conduct(
    scenario: Scenario, trace: Mapping[str, Any], only_motion: bool, is_complete: bool = True
) -> Motion:
    """Return the robots' motion, or raise `IllegalTrace`.

    With `only_motion`, the run may have had requests that the scenario lacks. It is then not judged
    when robots stood or worked, which any pause, errand or alarm could explain.
    """
    motion, events = Motion(scenario, trace), trace["events"]
    motion.check()
    if graph := scenario.site.graph:
        check_lanes(scenario, graph, motion)
        check_bodies(graph, motion)
    steps = [path[-1].end for path in motion.paths.values() if path]
    steps += (event["t"] for event in events if event["type"] in ACTIONS)
    end = max(steps, default=0)
    spells, work = Spells(scenario, events, end), Work(events)
    floor = Floor(scenario, motion, spells)
    floor.check(trace.get("doors", {}))
    Lifts(scenario.site, motion, spells).check(trace.get("lifts", {}))
    if not only_motion:
        Operators(scenario, motion, spells, floor, work).check()
        Resting(scenario.site, motion, spells, floor, work).check(end, is_complete)
    return motion
