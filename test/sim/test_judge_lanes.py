"""The judge and the poses on lane graphs. Each trace is written by hand."""

import json
from dataclasses import replace

import pytest

from dmapd_fleet import IllegalTrace, RaiseAlarm, RobotSpec, Scenario, judge
from dmapd_fleet.core.model.floor_rules import Lift, Zone
from dmapd_fleet.core.model.lane_cutting import lane_graph
from dmapd_fleet.core.model.layout import Edge, Layout, Node
from dmapd_fleet.core.model.scenario import ScriptedEvent
from dmapd_fleet.core.model.site import Durations, Site
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.traces.poses import poses
from dmapd_fleet.files.traces.reader import load_trace

NODES = {
    "a": (0, 0),
    "b": (4, 0),
    "c": (4, 3),
    "bend": (8, 4),
    "south": (2, -2),
    "north": (2, 2),
    "cabin": (-2, 0),
}
EDGES = (
    Edge("ab", "a", "b"),
    Edge("ba", "b", "a", max_speed=0.5),
    Edge("bc", "b", "c", kinds=("small",)),
    Edge("curve", "b", "bend", via=((8, 0),)),
    Edge("crossing", "south", "north"),
    Edge("in", "a", "cabin"),
    Edge("out", "cabin-up", "a-up"),
    Edge("in-up", "a-up", "cabin-up"),
)
LAYOUT = Layout(
    (
        *(Node(name, *at, "ground") for name, at in NODES.items()),
        *(Node(f"{name}-up", *NODES[name], "top") for name in ("a", "cabin")),
    ),
    EDGES,
    lifts={"lift": ("cabin", "cabin-up")},
)
# Only the two edges that cross are cut, and the judge must do without the pairs of near places.
GRAPH = replace(lane_graph(LAYOUT, 0.01, 0.01, whole_edges=True), radius=0.4, neighbourhoods={})
AT = GRAPH.names
LIFT = Lift({"ground": AT["cabin"], "top": AT["cabin-up"]}, per_level=3, opens_in=1)
SITE = Site(GRAPH, durations=Durations(turn=2), lifts={"lift": LIFT})
RIDE = {"r1": "a 1 3 cabin 7 7.1 cabin-up 12 14 a-up"}
TRIPS = [[1, "ground"], [3, ""], [7, "top"], [14, ""]]


def run(paths, lifts=(), site=SITE, events=(), is_live=False, **robot):
    """Each path is a start, then the begin, the end and the node of each drive along an edge."""
    robots, moves = [], {}
    for name, path in paths.items():
        start, *rest = path.split()
        robots.append(RobotSpec(name, here := AT[start], **robot))
        moves[name] = []
        for begin, end, to in zip(
            map(float, rest[::3]), map(float, rest[1::3]), rest[2::3], strict=True
        ):
            for middle in GRAPH.beside(here):
                is_between = {(here, middle), (middle, AT[to])} <= GRAPH.stretches.keys()
                if is_between and not GRAPH.spot(middle).node:
                    moves[name].append([begin, begin := (begin + end) / 2, *middle])
            moves[name].append([begin, end, *(here := AT[to])])
    simulated = [] if is_live else [{"type": "other", "returns": 0}]
    trace = {"lockstep": False, "lookahead": 0, "moves": moves, "events": simulated}
    return Scenario(site, robots, events=events), trace | {"lifts": {"lift": lifts}}


def verdict(*arguments, **options):
    try:
        judge(*run(*arguments, **options), only_motion=True)
    except IllegalTrace as fault:
        return str(fault)
    return "legal"


@pytest.mark.parametrize(
    ("path", "robot", "expected"),
    [
        ("a 0 4 b 4 12 bend", {}, "legal"),
        ("a 0 9 c", {}, "from a to c follows no lane"),
        ("bend 0 9 b", {}, "from bend to b runs against a one-way lane"),
        ("a 0 4 b 6 9 c", {"kind": "small"}, "legal"),
        ("a 0 4 b 6 9 c", {"kind": "tall"}, "from b to c is not for kind tall"),
        ("a 0 4 b 5.9 9 c", {"kind": "small"}, "no time for a turn of 90 degrees"),
        ("a 0 4 b 8 16 a", {}, "legal"),
        ("a 0 4 b 7.9 16 a", {}, "no time for a turn of 180 degrees"),
        ("b 0 7.9 a", {}, "is too quick: its 2 m take 4 steps"),
        ("b 0 7.9 bend", {}, "is too quick: its 8 m take 8 steps"),
        ("a 0 7.9 b", {"speed": 0.5}, "is too quick"),
    ],
)
def test_a_move_keeps_to_its_lane(path, robot, expected):
    assert expected in verdict({"r1": path}, **robot)


def test_a_live_move_may_be_stamped_early_but_not_far_too_quick():
    assert verdict({"r1": "b 0 7 bend"}, is_live=True) == "legal"
    assert "too quick" in verdict({"r1": "b 0 3 bend"}, is_live=True)


def test_a_slow_zone_counts_a_moves_length():
    site = replace(SITE, zones={"slow": Zone((AT["bend"],), speed=0.5)})
    assert verdict({"r1": "b 0 16 bend"}, site=site) == "legal"
    assert "too quick for zone slow" in verdict({"r1": "b 0 15 bend"}, site=site)


@pytest.mark.parametrize(
    ("paths", "radius", "expected"),
    [
        ({"r1": "a 0 4 b", "r2": "south 0 4 north"}, 0.4, "r1 and r2 collide near"),
        ({"r1": "a 0 4 b", "r2": "south 1.1 5.1 north"}, 0.4, "within 0.78 m, and need 0.8"),
        ({"r1": "a 0 4 b", "r2": "south 1.2 5.2 north"}, 0.4, "legal"),
        ({"r1": "a 0 4 b", "r2": "south 1.1 5.1 north"}, 0.3, "legal"),
        ({"r1": "a 0 4 b", "r2": "north"}, 1.1, "collide near"),
        ({"r1": "a", "r2": "a-up"}, 0.4, "legal"),
    ],
)
def test_bodies_never_overlap(paths, radius, expected):
    assert expected in verdict(paths, radius=radius)


@pytest.mark.parametrize(
    ("trips", "expected"),
    [
        (TRIPS, "legal"),
        ([[2, "ground"], *TRIPS[1:]], "r1 enters lift lift on ground at 1.0, but the lift is not"),
        ([TRIPS[0], [2, ""], *TRIPS[2:]], "r1 enters lift"),
        ([*TRIPS[:2], [8, "top"]], "r1 ends a ride in lift lift on top"),
        ([*TRIPS[:3], [13, ""]], "r1 leaves lift lift on top"),
        ([*TRIPS[:2], [6, "top"]], "gets from ground to top too quickly"),
        ([[0, "roof"]], "opens on roof at 0, but has no cabin there"),
    ],
)
def test_a_lift_is_used_only_while_it_is_open(trips, expected):
    assert expected in verdict(RIDE, trips)


def test_a_lift_takes_one_robot():
    paths = {"r1": "a 1 3 cabin", "r2": "a-up 7 9 cabin-up"}
    assert verdict(paths, TRIPS) == "r1 and r2 are both in lift lift at 7"


def test_no_robot_boards_in_an_alarm_but_one_inside_gets_out():
    assert "while the alarm is on" in verdict(RIDE, TRIPS, events=[ScriptedEvent(0, RaiseAlarm())])
    assert verdict(RIDE, TRIPS, events=[ScriptedEvent(2, RaiseAlarm())]) == "legal"


def test_the_reader_checks_a_traces_lifts(tmp_path):
    (path := tmp_path / "trace.json").write_text(json.dumps(run(RIDE, [[1, True]])[1]))
    with pytest.raises(InputError, match=r"lifts.lift\[0\]: expected \[step, level\]"):
        load_trace(path)


def test_poses_have_waits_bends_and_levels():
    scenario, trace = run({"r1": "b 2 10 bend", "r2": "cabin 7 8 cabin-up"})
    assert [tuple(each) for each in poses(replace(scenario, step_seconds=2), trace)] == [
        ("r1", 0, "ground", 4, 0),
        ("r1", 4, "ground", 4, 0),
        ("r1", 12, "ground", 8, 0),
        ("r1", 20, "ground", 8, 4),
        ("r2", 0, "ground", -2, 0),
        ("r2", 14, "ground", -2, 0),
        ("r2", 16, "top", -2, 0),
        ("r2", 20, "top", -2, 0),
    ]
