"""Robots in each other's way."""

from random import Random

import pytest

from dmapd_fleet import RobotSpec, Scenario, Simulation
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.scenario import Addition, Stall
from dmapd_fleet.core.model.site import Durations, Site
from test.core.floors import free_cells, random_floor
from test.core.scenes import events, order, play, scene, visited


def crowded(seed):
    """A third of the cells hold robots. No single cell cuts the floor, so all can be done."""
    random = Random(seed)
    grid = random_floor(random, 4, 8, bottlenecks=False)
    cells = free_cells(grid)
    starts = random.sample(cells, len(cells) // 3)
    robots = [RobotSpec(f"r{n}", cell, reserve=n % 4 == 3) for n, cell in enumerate(starts)]
    stations = random.sample(cells, 2)

    def some():
        return random.choices(cells, k=random.randint(1, 3))

    orders = [
        order(
            f"o{number}",
            some(),
            random.choice(stations),
            *(Addition(some(), after=random.randint(1, 40)) for _ in range(random.randint(0, 2))),
            release=random.randint(0, 15),
        )
        for number in range(8)
    ]
    return Scenario(Site(grid), robots, orders)


@pytest.mark.parametrize("delay", [0, 0.4])
@pytest.mark.slow
def test_every_order_is_completed_legally_on_crowded_floors(strategy, delay):
    for seed in range(10):
        assert play(crowded(seed), strategy, delay=delay, seed=seed).completed == 8


@pytest.mark.slow
def test_two_robots_trade_two_places_hundreds_of_times(strategy):
    ends = (0, 0), (4, 0)
    orders = [order(f"o{n}", [ends[n % 2]], ends[1 - n % 2]) for n in range(300)]
    assert play(scene([".....", "@@.@@"], ends, orders), strategy).completed == 300


@pytest.mark.parametrize(("lockstep", "wait"), [(True, 1), (False, 2)])
def test_at_a_crossing_one_goes_at_once_and_the_other_as_soon_as_it_is_clear(
    strategy, lockstep, wait
):
    orders = [order("across", [(0, 2)], (4, 2)), order("down", [(2, 0)], (2, 4))]
    floor = ["@@.@@", "@@.@@", ".....", "@@.@@", "@@.@@"]
    stall_long_after = [] if lockstep else [(50, Stall("r0", 1))]
    run = play(scene(floor, [(0, 2), (2, 0)], orders, stall_long_after), strategy)
    assert sorted(each.finished for each in run.all_orders()) == [4, 4 + wait]


@pytest.mark.parametrize(
    "floor", [[".......", ".@@@@@.", "......."], [".......", "@@@@@.@"]], ids=["ring", "siding"]
)
def test_an_idle_robot_in_a_narrow_aisle_is_passed_or_moved(strategy, floor):
    idle = RobotSpec("idle", (3, 0), reserve=True)
    run = play(scene(floor, [(0, 0), idle], [order("o", [(0, 0)], (6, 0))]), strategy)
    assert run.fleet.order("o").finished <= 10


def test_a_robot_resting_on_the_station_is_moved_with_those_who_box_it_in(strategy):
    resting = [RobotSpec(f"i{x}{y}", (x, y), reserve=True) for x in (3, 4) for y in (0, 1)]
    run = play(scene((5, 4), [(0, 3), *resting], [order("o", [(0, 3)], (4, 0))]), strategy)
    assert (4, 0) in visited(run, "r0")


def test_robots_that_have_delivered_do_not_wall_in_their_station():
    starts = [(x, y) for x in range(20, 30) for y in range(0, 12, 2)]
    orders = [order(f"o{n}", [start], (0, 10)) for n, start in enumerate(starts)]
    run = play(scene((30, 21), starts, orders), "dynamic-tp")
    ends = {[each.cell, *run.fleet.route(each.id)][-1] for each in run.fleet.robots.values()}
    assert not any((x + dx, y + 1) in ends for x, y in ends for dx in (-1, 0, 1))


def test_a_run_that_cannot_go_on_ends_and_says_why(strategy):
    scenario = scene(["...."], [(0, 0), (1, 0)], [order("o", [(0, 0)], (3, 0))])
    assert "robots" in Simulation(scenario, strategy).run().stuck["o"]


def test_others_are_routed_round_a_robot_that_stays_stuck(strategy):
    orders = [order("stuck", [(3, 0)], (11, 0)), order("behind", [(0, 0)], (10, 0))]
    run = play(scene((12, 3), [(3, 0), (0, 0)], orders, [(1, Stall("r0", 300))]), strategy)
    assert run.fleet.order("behind").finished < 40
    assert run.fleet.order("stuck").finished > 300


def test_a_robot_alone_does_not_stop_between_cells_and_its_eta_allows_for_standing(strategy):
    slow = RobotSpec("slow", (0, 0), speed=0.5)
    scenario = scene(
        ["....", "@@@."], [slow], [order("o", [(2, 0)], (3, 1))], durations=Durations(3, 5, 1)
    )
    run = Simulation(scenario, strategy)
    run.step()
    promised = run.fleet.order("o").eta
    run.run()
    assert promised == run.fleet.order("o").finished == 4 * 2 + 3 + 5 + 1


def test_one_way_lanes_are_driven_one_way(strategy):
    ring = Grid.from_rows(["...", ".@.", "..."])
    grid = Grid(ring.free, frozenset({((1, 0), (0, 0))}))
    scenario = Scenario(Site(grid), [RobotSpec("r", (1, 0))], [order("o", [(1, 0)], (0, 0))])
    assert events(play(scenario, strategy), "deliver")[0]["t"] == 7
