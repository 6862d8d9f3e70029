"""Whole runs on floors so crowded that robots get stuck."""

from pathlib import Path
from random import Random

import pytest

from dmapd_fleet import RobotSpec, Scenario, Simulation, _kernel, judge, load_scenario
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.requests import RemoveRobot
from dmapd_fleet.core.model.scenario import Addition
from dmapd_fleet.core.model.site import Site
from test.core.floors import free_cells
from test.core.routing.puzzles import can_be_done, tiny_floor
from test.core.scenes import order, play, scene, visited

CASES = Path(__file__).parents[1] / "cases"


def crowded(seed):
    """A scenario, and its orders for each of whose items some robot can make the trip.

    Every cell can be driven to from every other, so no order spoils the floor for the next.
    """
    random = Random(seed)
    while True:
        grid = tiny_floor(random, lanes=random.choice([0, 0, 1, 2]))
        cells = free_cells(grid)
        if len(set(map(grid.region, cells))) == 1:
            break
    starts = random.sample(cells, random.randint(2, min(5, len(cells) - 2)))
    orders, possible = [], set()
    for name in "abc"[: random.randint(1, 3)]:
        items, station = random.choices(cells, k=random.randint(1, 3)), random.choice(cells)
        orders.append(order(name, items, station, release=random.choice([0, 0, 5])))
        if all(
            any(can_be_done(grid, each, [item, station], set(starts) - {each}) for each in starts)
            for item in items
        ):
            possible.add(name)
    robots = [RobotSpec(f"r{number}", cell) for number, cell in enumerate(starts)]
    return Scenario(Site(grid), robots, orders), possible


@pytest.mark.slow
def test_every_order_that_can_be_done_is_done_and_the_fleet_comes_to_rest(strategy):
    for seed in range(200 if strategy == "adaptive" else 50):
        scenario, possible = crowded(seed)
        run = Simulation(scenario, strategy, delay=0.3 * (seed % 2), seed=seed)
        stuck = run.run().stuck
        assert stuck.keys() == {each.request.order for each in scenario.orders} - possible, seed
        assert all("robots are in the way" in reason for reason in stuck.values()), seed
        assert run.fleet.at_rest or not stuck, seed
        judge(scenario, run.trace.to_dict(), only_motion=bool(stuck))


def test_helpers_that_cannot_pass_do_not_take_a_trip_from_its_robot_for_ever():
    starts = [(1, 0), (0, 2), (1, 2), (1, 1)]
    added = Addition([(0, 2), (0, 0)], after=2)
    orders = [order(f"o{x}", [(1, 0), (0, 2), (0, 2)], (x, 0), added) for x in (0, 1)]
    run = Simulation(scene(["...", "@.@", "..@"], starts, orders), "adaptive")
    run.run(until=300)
    assert run.fleet.at_rest


def test_a_barred_robot_takes_the_order_once_the_other_has_left(strategy):
    orders, leaves = [order("o", [(0, 0)], (3, 0))], [(20, RemoveRobot("r1"))]
    run = play(scene(["...."], [(0, 0), (1, 0)], orders, leaves), strategy)
    assert run.fleet.order("o").finished < 30


@pytest.mark.parametrize("case", ["dead-end", "one-way-trap"])
def test_the_cases_are_completed(strategy, case):
    play(load_scenario(CASES / f"{case}.yaml"), strategy)


def test_an_idle_robot_is_not_pushed_where_it_cannot_come_back_from(strategy):
    rows = Grid.from_rows(["......", "@.@@@@"])
    grid = Grid(rows.free, frozenset({((4, 0), (3, 0))}))
    robots = [RobotSpec("r", (0, 0)), RobotSpec("idle", (3, 0), reserve=True)]
    run = play(Scenario(Site(grid), robots, [order("o", [(0, 0)], (3, 0))]), strategy)
    assert all(x < 4 for name in ("r", "idle") for x, _ in visited(run, name))


def test_an_order_takes_a_station_that_its_robot_can_get_to():
    robots = [(3, 0), RobotSpec("idle", (5, 0), reserve=True)]
    stations = {"near": (5, 0), "far": (0, 0)}
    run = play(scene((6, 1), robots, [order("o", [(4, 0)], None)], stations=stations), "tp")
    assert run.fleet.order("o").station_name == "far"


def test_a_hopeless_order_is_not_searched_again_while_others_work(strategy):
    floor = ["....@" + "." * 60]
    orders = [order("hopeless", [(0, 0)], (3, 0)), order("long", [(5, 0)], (64, 0), release=10)]
    run = Simulation(scene(floor, [(0, 0), (1, 0), (5, 0)], orders), strategy)
    run.run(until=30)
    searches = run.fleet.searches
    assert list(run.run().stuck) == ["hopeless"]
    assert run.fleet.searches == searches


def test_a_search_that_gives_up_is_not_repeated_and_the_fleet_comes_to_rest(strategy, monkeypatch):
    budgets = []
    monkeypatch.setattr(
        _kernel, "shunt", lambda *args: budgets.append(args[-1]) or (None, False, 1)
    )
    orders = [order("east", [(0, 0)], (5, 0)), order("west", [(5, 0)], (0, 0))]
    run = Simulation(scene(["......"], [(0, 0), (5, 0)], orders), strategy)
    assert len(run.run().stuck) == 2
    assert run.fleet.at_rest
    assert 0 < len(budgets) < 10
