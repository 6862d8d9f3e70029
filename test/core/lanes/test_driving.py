import pytest

from benchmarks.random_lanes import random_scenario
from dmapd_fleet import NewOrder, RobotSpec, Simulation
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.layout import Edge
from dmapd_fleet.core.model.requests import AddRobot, CloseCells, SendRobot
from dmapd_fleet.core.model.site import Battery, Durations
from dmapd_fleet.core.strategies import STRATEGIES
from test.core.lanes.layouts import drawn, on_lanes, places
from test.core.scenes import advance, order, play

LOOP = drawn(
    {"a": (0, 0), "b": (2, 0), "c": (22, 0), "d": (24, 0), "e": (12, 9)}, "a>b b>c c>d d>e e>a"
)
SPUR = drawn(
    {"w": (0, 0), "j": (3, 0), "bay": (3, 2), "m": (12, 0), "e": (20, 0)}, "w-j j-bay j-m m-e"
)


def finish(run, name):
    return run.fleet.order(name).finished


def test_a_trip_takes_the_time_of_its_lengths_its_limits_and_its_turns():
    slow = Edge("slow", "b", "c", max_speed=0.5)
    layout = drawn({"a": (0, 0), "b": (7.3, 0), "c": (10.3, 3)}, "a>b c>a", [slow])
    scenario = on_lanes(layout, ["a"], [order("o", ["b"], "c")], durations=Durations(turn=2))
    assert finish(play(scenario, "tp"), "o") == pytest.approx(7.3 + 1 + 2 * 18**0.5, abs=1e-3)


def test_the_quicker_way_is_taken_and_not_the_shorter():
    crawl = Edge("crawl", "a", "b", max_speed=0.2)
    layout = drawn({"a": (0, 0), "b": (6, 0), "c": (3, 5)}, "a>c c>b b>a", [crawl])
    assert "c" in places(play(on_lanes(layout, ["a"], [order("o", ["b"], "b")]), "tp"), "r0")


@pytest.mark.parametrize(("whole_edges", "least", "most"), [(False, 22, 24), (True, 40, 46)])
def test_robots_follow_each_other_along_an_edge_unless_it_is_whole(whole_edges, least, most):
    scenario = on_lanes(LOOP, ["b", "a"], whole_edges=whole_edges)
    run = Simulation(scenario)
    assert run.request(SendRobot("r0", "d")).accepted and run.request(SendRobot("r1", "c")).accepted
    advance(run, 60)
    assert places(run, "r1")[-1] == "c" and least <= run.trace.moves("r1")[-1][1] + 1e-6 <= most


@pytest.mark.parametrize("whole_edges", [False, True])
def test_robots_take_turns_on_a_single_lane_that_ends(strategy, whole_edges):
    orders = [order(f"o{n}", ["e", "m"], "w") for n in range(4)]
    run = play(on_lanes(SPUR, ["w", "e"], orders, whole_edges=whole_edges), strategy, delay=0.2)
    assert run.completed == 4


def test_a_robot_backs_off_so_that_two_can_leave_the_dead_end_that_it_needs():
    nodes = {"w": (0, 0), "j": (4, 0), "bay": (4, 3), "k": (5, 0), "m": (6, 0), "e": (7, 0)}
    run = Simulation(on_lanes(drawn(nodes, "w-j j-bay j-k k-m m-e"), ["k", "m", "e"]))
    assert run.request(SendRobot("r0", "e")).accepted
    run.run()
    assert places(run, "r0")[-1] == "e" and "j" in places(run, "r0")


def test_a_trip_past_a_robot_that_cannot_make_way_waits_and_says_why():
    layout = drawn({"a": (0, 0), "b": (3, 0), "c": (6, 0)}, "a-b b-c")
    run = Simulation(on_lanes(layout, ["a", "c"], [order("o", ["a", "c"], "a")]), "tp")
    assert "other robots are in the way" in run.run().stuck["o"] and run.fleet.at_rest


def test_a_vehicle_type_keeps_to_its_own_lanes(strategy):
    narrow = [Edge(f"narrow{a}", a, b, kinds=("small",)) for a, b in ("ab", "ba")]
    layout = drawn(
        {"a": (0, 0), "b": (6, 0), "c": (3, 5)}, "a-c c-b", narrow, kinds=("small", "big")
    )
    for kind in layout.kinds:
        run = play(on_lanes(layout, [("a", {"kind": kind})], [order("o", ["b"], "b")]), strategy)
        assert ("c" in places(run, "r0")) is (kind == "big")


def test_a_closure_also_shuts_a_lane_that_passes_it_and_is_named():
    nodes = {"a": (0, 0), "b": (8, 0), "c": (4, 6), "x": (4, 0.5)}
    run = Simulation(on_lanes(drawn(nodes, "a-b a-c c-b c-x"), ["a"], [order("o", ["b"], "b")]))
    assert run.request(CloseCells([run.fleet.site.graph.names["x"]])).accepted
    run.run()
    assert "c" in places(run, "r0") and any("Closed cell x" in each for each in run.trace.record)


def test_a_robot_that_the_lanes_have_no_room_for_is_refused():
    nodes = {"a": (0, 0), "twin": (0, 0), "b": (5, 0)}
    run = Simulation(on_lanes(drawn(nodes, "a-twin a-b"), ["a"]))
    names = run.fleet.site.graph.names
    assert "map.radius" in run.request(AddRobot(RobotSpec("x", names["b"], radius=0.5))).reason
    assert run.request(AddRobot(RobotSpec("x", names["twin"]))).reason == "twin is held by r0"


def test_lockstep_is_refused():
    with pytest.raises(ValueError, match="lane graph"):
        Simulation(on_lanes(SPUR, ["w"]), lockstep=True)


@pytest.mark.parametrize("seed", range(5))
def test_a_random_site_has_no_overlap_and_no_deadlock(seed):
    assert play(random_scenario(seed, orders=6), list(STRATEGIES)[seed], delay=0.2).completed == 6


def test_no_robot_rests_where_one_way_lanes_merge(strategy):
    nodes = {"s": (0, 0), "a": (6, 1), "b": (6, -1), "p": (12, 0.4), "q": (12, -0.4), "m": (16, 0)}
    layout = drawn(nodes | {"r": (8, 8)}, "s>a s>b a>p b>q p>m q>m m>r r>s")
    orders = [
        order("one", ["a"], "p"),
        order("two", ["b"], "q"),
        order("on", ["s"], "r", release=60),
    ]
    run = Simulation(on_lanes(layout, ["a", "b"], orders), strategy)
    advance(run, 55)
    assert run.completed == 2 and all(
        run.fleet.site.graph.may_rest(r.cell) for r in run.fleet.robots.values()
    )
    assert not run.fleet.site.graph.may_rest(run.fleet.site.stations["p"]) and not run.run().stuck


def test_no_work_is_taken_in_the_middle_of_a_whole_edge():
    corners = {"a": (0, 0), "b": (4, 4), "c": (0, 4), "d": (4, 0)}
    run = Simulation(on_lanes(drawn(corners, "a-b c-d b-c"), ["a"], whole_edges=True))
    middle = run.fleet.site.graph.names["a~b:1"]
    for request in (
        NewOrder("o", [middle], "a"),
        NewOrder("o", ["b"], middle),
        SendRobot("r0", middle),
    ):
        assert "a~b:1 is along an edge" in run.request(request).reason


def test_a_whole_edge_out_of_a_slow_zone_is_driven_slowly():
    layout, zones = drawn({"a": (0, 0), "b": (9, 0)}, "a-b"), {"slow": Zone(((0, 0),), speed=0.5)}
    scenario = on_lanes(layout, ["a"], [order("o", ["b"], "b")], whole_edges=True, zones=zones)
    assert finish(play(scenario, "tp"), "o") == 18


@pytest.mark.parametrize("whole_edges", [False, True])
def test_a_battery_lasts_the_same_distance_however_the_lanes_are_cut(whole_edges):
    def run(range_):
        site = {"battery": Battery(range_, margin=0.1), "chargers": ((0, 0),)}
        scenario = on_lanes(SPUR, ["w"], [order("o", ["e"], "w")], whole_edges=whole_edges, **site)
        return Simulation(scenario, "tp").run()

    assert run(100).lowest_charge == pytest.approx(0.6, abs=0.06) and not run(100).stuck
    assert "charge" in run(40).stuck["o"]
