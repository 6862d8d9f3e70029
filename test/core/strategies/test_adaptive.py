"""Each of adaptive's decisions, where the best one is plain to see."""

from dataclasses import replace

import pytest

from dmapd_fleet import Simulation
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.scenario import Addition
from dmapd_fleet.core.strategies.adaptive import Adaptive
from dmapd_fleet.core.strategies.adaptive.parts import Parts
from dmapd_fleet.sim.generators.scenarios import Recipe, generate
from test.core.scenes import events, order, play, scene


def pickers(run, name):
    return sorted(event["robot"] for event in events(run, "pick", order=name))


def test_items_are_visited_in_the_best_order_and_not_nearest_first():
    scenario = scene((21, 1), [(5, 0)], [order("o", [(6, 0), (10, 0), (2, 0)], (20, 0))])
    assert play(scenario, "adaptive").summary().mean_flowtime == 3 + 18
    assert play(scenario, "tp").summary().mean_flowtime > 3 + 18


def test_robots_are_matched_to_orders_at_least_cost():
    orders = [order("east", [(18, 0)], (18, 4)), order("west", [(1, 0)], (1, 4))]
    run = play(scene((20, 5), [(0, 0), (19, 0)], orders), "adaptive")
    assert (pickers(run, "west"), pickers(run, "east")) == (["r0"], ["r1"])


def test_an_order_waits_for_a_near_robot_that_is_about_to_finish():
    orders = [order("now", [(0, 0)], (4, 0)), order("next", [(5, 0)], (8, 0), release=1)]
    run = play(scene((30, 3), [(0, 0), (29, 2)], orders), "adaptive")
    assert pickers(run, "next") == ["r0"]
    assert run.fleet.order("next").finished == 8


def test_a_robot_is_given_another_order_until_its_first_pick():
    orders = [order("far", [(25, 0)], (29, 0)), order("near", [(4, 0)], (6, 0), release=2)]
    run = play(scene((30, 3), [(0, 0)], orders), "adaptive")
    assert [event["order"] for event in events(run, "deliver")] == ["near", "far"]


@pytest.mark.parametrize("copies", [1, 7], ids=["small", "large"])
def test_an_order_is_split_among_robots_when_that_pays(copies):
    items = [(x, y) for x in (1, 29) for y in range(copies)]
    run = play(scene((31, 8), [(0, 0), (30, 0)], [order("o", items, (15, 7))]), "adaptive")
    assert pickers(run, "o") == ["r0"] * copies + ["r1"] * copies


def test_an_addition_goes_to_a_helper_only_if_that_pays():
    for added, expected in ((28, 0), ["r0", "r1"]), ((9, 0), ["r0", "r0"]):
        grows = order("o", [(1, 0)], (15, 0), Addition([added], at=3))
        assert (
            pickers(play(scene((31, 3), [(0, 0), (30, 0)], [grows]), "adaptive"), "o") == expected
        )


def test_an_order_at_risk_goes_before_shorter_ones():
    short = [order(f"s{n}", [(1, 0)], (3, 0)) for n in range(6)]
    scenario = scene((20, 2), [(0, 0)], [*short, order("due", [(10, 0)], (19, 0), deadline=22)])
    assert play(scenario, "adaptive").summary().late == 0


def test_a_miss_is_announced_as_soon_as_it_is_known(strategy):
    run = Simulation(
        scene((20, 2), [(0, 0)], [order("o", [(9, 0)], (19, 0), deadline=5)]), strategy
    )
    run.step()
    assert (0, "expected to miss its deadline") in run.fleet.order("o").history
    assert (run.run().late, run.completed) == (1, 1)


@pytest.mark.parametrize("slack", [None, 5000], ids=["shorter", "with deadlines"])
@pytest.mark.slow
def test_under_overload_an_order_does_not_wait_for_a_stream_of_others_to_end(slack):
    stream = [
        order(f"s{n}", [(1, 0)], (3, 0), release=max(3 * n - 300, 0), deadline=slack and n + slack)
        for n in range(500)
    ]
    scenario = scene((20, 2), [(0, 0)], [order("long", [(19, 0)], (10, 0)), *stream])
    run = Simulation(scenario, Adaptive(0.1))
    run.run(until=1100)
    assert len(run.fleet.orders) > 100
    assert run.fleet.order("long").state == "completed"


@pytest.mark.parametrize(
    ("part", "recipe"),
    [
        ("polish", Recipe(150, 35, 0, items=1, p_add=0)),
        ("standby", Recipe(150, 10, 0, items=1, p_add=0, skew=1, rate=0.15)),
    ],
)
@pytest.mark.slow
def test_parts_that_show_only_over_many_orders_lower_the_flowtime(part, recipe):
    scenario = generate(Grid.open(14, 14), recipe, seed=1)
    with_it, without = (
        play(scenario, Adaptive(parts=parts)).summary().mean_flowtime
        for parts in (Parts(), Parts(**{part: False}))
    )
    assert with_it < 0.98 * without


def test_idle_robots_stay_in_a_sites_parking_places():
    scenario = generate(Grid.open(14, 14), Recipe(40, 3, 0, p_add=0, rate=0.02), seed=1)
    parking = ((0, 0), (13, 0), (0, 13))
    run = play(replace(scenario, site=replace(scenario.site, parking=parking)), "adaptive")
    for _ in range(40):
        run.step()
    homes = {*parking, *(spec.start for spec in scenario.robots)}
    assert {robot.cell for robot in run.fleet.robots.values()} <= homes
