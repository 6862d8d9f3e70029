"""Batteries, parking, closures, totes and slow robots under the window, and who gets the window."""

from dataclasses import replace
from random import Random

import pytest

from dmapd_fleet import CloseCells, OpenCells, RobotSpec, Simulation, Strategy, judge
from dmapd_fleet.core.model.site import Battery, Durations
from dmapd_fleet.core.routing import switching
from test.core.crowds import router_of, windowed_at_once
from test.core.floors import free_cells, random_floor
from test.core.scenes import advance, order, play, scene, visited


@pytest.fixture
def window_only(monkeypatch):
    """Whole routes never take over, so they cannot hide a fault of the window."""
    monkeypatch.setattr(switching.SwitchingRouter, "_is_plain_crowd", lambda _: True)
    monkeypatch.setattr(switching.SwitchingRouter, "_window_must_end", lambda _: False)
    with windowed_at_once():
        yield


def crowd(seed, orders=3, chargers=0, parking=0, robot=lambda _: {}, events=(), **site):
    """A quarter of the cells hold robots. `robot` draws more fields for each."""
    random = Random(seed)
    grid = random_floor(random, 9, 10, blocked=0.1, bottlenecks=False)
    cells = free_cells(grid)
    starts = random.sample(cells, len(cells) // 4)
    robots = [RobotSpec(f"r{n}", at, **robot(random)) for n, at in enumerate(starts)]
    work = [
        order(f"o{n}", [random.choice(cells)], random.choice(cells))
        for n in range(orders * len(robots))
    ]
    site |= {"chargers": tuple(random.sample(cells, chargers))}
    site |= {"parking": tuple(random.sample(cells, parking))}
    return scene(grid.rows(), robots, work, events, **site)


def finish(scenario, **options):
    """A whole run, which must be legal and complete, come to rest and leave no battery flat."""
    run = Simulation(scenario, **options)
    summary = run.run(until=2000)
    assert (run.finished, summary.stuck, summary.flat) == (True, {}, {})
    judge(scenario, run.trace.to_dict())
    return run


def half_empty(random):
    return {"charge": random.uniform(0.25, 0.6)}


def test_a_battery_that_never_runs_low_changes_no_move(window_only):
    plain = crowd(0, orders=1)
    charged = replace(plain, site=replace(plain.site, battery=Battery(10**6)))
    first, second = (finish(each, delay=0.1).summary() for each in (plain, charged))
    assert (first.moves, first.mean_flowtime) == (second.moves, second.mean_flowtime)


@pytest.mark.parametrize("seed", [1, 4])
def test_a_crowd_that_queues_for_one_charger_does_all_its_work(window_only, seed):
    def low(random):
        return {"charge": random.uniform(0.2, 0.4)}

    scenario = crowd(seed, orders=6, chargers=1, robot=low, battery=Battery(80, 16))
    run = finish(scenario)
    assert run.summary().moves > 2 * 80 * sum(spec.charge for spec in scenario.robots)
    assert router_of(run) == "WindowedRouter"


@pytest.mark.parametrize("row", range(2))
def test_a_robot_with_no_charge_to_spare_drives_straight_to_the_charger(window_only, row):
    # In one of the two rows, the guidance would rather have it change lanes.
    robots = [RobotSpec("low", (11, row), charge=0.12)]
    scenario = scene((12, 2), robots, chargers=((0, row),), battery=Battery(100, 10))
    run = advance(Simulation(scenario), 12)
    assert visited(run, "low") == [(x, row) for x in range(10, -1, -1)]


@pytest.mark.parametrize("charge", [0.11, 0.13, 0.15])
def test_a_low_robot_lets_another_out_of_its_chargers_dead_end(window_only, charge):
    rows = [*["@@@.@@@"] * 6, ".......", "......."]
    robots = [RobotSpec("low", (3, 7), charge=charge), RobotSpec("r", (3, 2))]
    site = {"chargers": ((3, 0),), "battery": Battery(100, 10), "durations": Durations(pick=12)}
    run = finish(scene(rows, robots, [order("o", [(3, 2)], (6, 7))], **site), lockstep=False)
    assert run.summary().makespan < 35


def test_a_robot_that_a_closure_leaves_short_charges_with_its_load(window_only):
    ring = ["........", *[".@@@@@@."] * 6, "........"]
    robots, orders = [RobotSpec("r", (0, 0), charge=0.3)], [order("o", [(1, 0)], (6, 0))]
    site = {"chargers": ((0, 2), (7, 1)), "battery": Battery(60, 10)}
    run = Simulation(scene(ring, robots, orders, [(2, CloseCells([(5, 0)]))], **site))
    robot, pit_stops = run.fleet.robots["r"], set()
    summary = run.run(until=200, on_step=lambda _: pit_stops.add(robot.pit_stop))
    assert (summary.completed, summary.flat, pit_stops) == (1, {}, {None, (0, 2)})


def test_a_loaded_robot_charges_before_emptier_idle_ones(strategy):
    ring = ["........", *["..@@@@@."] * 6, "........"]
    idle = [RobotSpec(f"i{y}", (0, y), charge=0.08) for y in (4, 5, 6)]
    robots, orders = [RobotSpec("r", (1, 0), charge=0.2), *idle], [order("o", [(2, 0)], (5, 0))]
    site = {"chargers": ((0, 2),), "battery": Battery(120, 120, margin=0.05)}
    run = Simulation(scene(ring, robots, orders, [(1, CloseCells([(4, 0)]))], **site), strategy)
    turns = {}
    run.run(400, lambda _: turns.update({r.id: 0 for r in run.fleet.robots.values() if r.charger}))
    assert list(turns)[:2] == ["i4", "r"]
    assert run.summary().completed == 1


@pytest.mark.parametrize("seed", range(2))
def test_idle_robots_end_in_parking_cells(window_only, seed):
    scenario = crowd(seed, orders=1, parking=8)
    homes = {*scenario.site.parking, *(spec.start for spec in scenario.robots)}
    run = advance(finish(scenario, delay=0.1), 40)
    assert {robot.cell for robot in run.fleet.robots.values()} <= homes


def test_a_strategy_parks_a_robot_beyond_the_window(window_only):
    class Parker(Strategy):
        may_use_window = True

        def plan(self, board):
            if not board.now:
                assert not board.park(board.robots["r0"], (29, 1))
                assert board.park(board.robots["r0"], (29, 0))

    run = Simulation(
        scene((30, 2), [(0, 0), (9, 0)], events=[(0, CloseCells([(29, 1)]))]), Parker()
    )
    robot = advance(run, 40).fleet.robots["r0"]
    assert robot.cell == robot.itinerary[0].cell == (29, 0)


def test_idle_robots_leave_a_closed_area_that_is_deeper_than_the_window(window_only):
    closed = [(x, y) for x in range(20) for y in range(2)]
    robots = [RobotSpec(f"r{x}", (x, 0), charge=0.25) for x in range(3)]
    site = {"chargers": ((59, 0),), "battery": Battery(120, 10)}
    events = [(1, CloseCells(closed))]
    run = advance(
        Simulation(scene((60, 2), robots, [order("o", [(50, 0)], (51, 0))], events, **site)), 40
    )
    assert not any(robot.cell in closed for robot in run.fleet.robots.values())
    assert run.summary().flat == {}


def test_a_very_slow_robot_works_under_the_window(window_only):
    robots = [RobotSpec("slow", (0, 0), speed=0.04), RobotSpec("fast", (5, 2))]
    orders = [order("near", [(0, 0)], (2, 0)), order("far", [(5, 2)], (0, 2))]
    scenario = scene([".....@", "@@@@@@", "......"], robots, orders)
    run = finish(scenario)
    assert run.fleet.order("near").finished < 55  # Its two moves take 50 steps.
    assert run.fleet.order("far").finished == 5


@pytest.mark.parametrize("seed", range(2))
def test_all_features_work_together(window_only, seed):
    def robot(random):
        return half_empty(random) | {"speed": random.choice([1, 1, 0.5]), "totes": 2}

    closed = Random(seed).sample(free_cells(crowd(seed).site.grid), 2)
    events = [(10, CloseCells(closed)), (50, OpenCells(closed))]
    site = {"battery": Battery(120, 10), "durations": Durations(1, 2, 1)}
    run = finish(crowd(seed, 2, 3, 6, robot, events, **site), delay=0.1)
    assert router_of(run) == "WindowedRouter"


def plain_crowd(**site):
    """170 robots fill two fifths of a floor, and a tenth of them are bound for one dead end."""
    cells = [(x, y) for x in range(20) for y in range(20)]
    random, rows = Random(0), [*["." * 20] * 20, *["@@@@@." + "@" * 14] * 2]
    orders = [
        order(f"o{n}", [random.choice(cells)], random.choice(cells) if n % 10 else (5, 21))
        for n in range(340)
    ]
    return scene(rows, random.sample(cells, 170), orders, **site)


@pytest.mark.parametrize("site", [{}, {"battery": Battery(500), "parking": ((0, 0),)}])
def test_a_plain_crowd_never_searches_for_a_whole_route(site):
    run = advance(Simulation(plain_crowd(**site)), 14)
    assert (router_of(run), run.fleet.searches) == ("WindowedRouter", 0)


@pytest.mark.parametrize(
    ("charger", "router"),
    [((0, 3), "WindowedRouter"), ((4, 1), "WindowedRouter"), ((1, 0), "BatteryRouter")],
)
def test_a_small_crowd_keeps_whole_routes_if_a_charger_lies_in_a_cul_de_sac(charger, router):
    rows, orders = ["@.@@@@", "@.@@.@", "......", "......"], [order("o", [(5, 3)], (0, 2))]
    scenario = scene(rows, [(2, 2)], orders, chargers=(charger,), battery=Battery(100, 10))
    with windowed_at_once():
        assert router_of(advance(Simulation(scenario), 2)) == router


def test_a_large_fleet_with_little_work_keeps_whole_routes():
    scenario = plain_crowd()
    run = play(replace(scenario, orders=scenario.orders[1:4]), "adaptive")
    assert router_of(run) == "WholeRouteRouter"
