"""The rules for driving on a lane graph: only along its lanes, and no quicker than they allow."""

from __future__ import annotations

import math
from itertools import pairwise, starmap

from dmapd_fleet.core.model.lane_graph import LaneGraph, Stretch
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.sim.judge.motion import MIN_MOVE_TIME, IllegalTrace, Motion, Move

_ROUNDING = 1e-6


def check_lanes(scenario: Scenario, graph: LaneGraph, motion: Motion) -> None:
    """Raise `IllegalTrace` for a move that is barred to its robot's kind, or is too quick."""
    if motion.lockstep:
        raise IllegalTrace("the run is in lockstep, which a lane graph does not have")
    step = graph.top_speed * scenario.step_seconds
    turn = 0 if motion.is_live else scenario.site.durations.turn
    for name, path in motion.paths.items():
        spec, heading, ahead, last_end = motion.robots[name], None, 0.0, -math.inf
        for move in path:
            stretch, fault = graph.stretches[move.source, move.target], ""
            metres = sum(starmap(math.dist, pairwise(stretch.points)))
            least = metres / step / _speed(graph, stretch, spec)
            stood = move.begin - last_end
            # A live move may be stamped early or late, so time that it lacks is carried forward.
            ahead = max(ahead - stood, 0) * motion.is_live + least - (move.end - move.begin)
            angle = _angle(heading, stretch)
            if not _allows(graph, move, spec.kind):
                fault = f"is not for {f'kind {spec.kind}' if spec.kind else 'a robot with no kind'}"
            elif ahead > _ROUNDING + motion.is_live * (1 - MIN_MOVE_TIME) * (least + 1):
                fault = f"is too quick: its {metres:.3g} m take {least:.3g} steps"
            elif stood < turn * angle / 90 - _ROUNDING:
                fault = f"leaves no time for a turn of {angle:.0f} degrees"
            if fault:
                raise motion.illegal(name, move, fault)
            heading, last_end = stretch.facing[1] if stretch.facing else None, move.end


def _speed(graph: LaneGraph, stretch: Stretch, robot: RobotSpec) -> float:
    edge = stretch.edge_for(robot.kind)
    return min(robot.speed, ((edge and edge.max_speed) or math.inf) / graph.top_speed)


def _angle(heading: float | None, stretch: Stretch) -> float:
    if heading is None or not stretch.facing:
        return 0
    return math.degrees(abs(math.remainder(stretch.facing[0] - heading, math.tau)))


def _allows(graph: LaneGraph, move: Move, kind: str) -> bool:
    edges, node = graph.stretches[move.source, move.target].edges, graph.spot(move.target).node
    if node and node.kinds and kind not in node.kinds:
        return False
    return not edges or any(not edge.kinds or kind in edge.kinds for edge in edges)
