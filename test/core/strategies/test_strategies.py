"""What sets the strategies apart, and what they all promise."""

from dataclasses import replace
from statistics import fmean

import pytest

from dmapd_fleet import FOREVER, ChangeOrder, RobotSpec, Simulation, Strategy, make_strategy
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.scenario import Addition
from dmapd_fleet.core.strategies.coop_tp import CoopTP
from dmapd_fleet.core.strategies.dynamic_tp import DynamicTP
from dmapd_fleet.core.strategies.token_passing import tour
from dmapd_fleet.sim.generators.scenarios import Recipe, generate
from test.core.scenes import events, order, play, scene

SMALL = Recipe(orders=8, robots=6, reserves=6, p_add=0.8)


def small(seed):
    return generate(Grid.open(14, 14), SMALL, seed)


@pytest.mark.parametrize(
    ("name", "flowtime"), [("tp", 20 + 10), ("tp-append", 10 + 5 + 5), ("dynamic-tp", 20)]
)
def test_an_addition_on_the_way_out(name, flowtime):
    grows = order("o", [(10, 0)], (0, 0), Addition([(5, 0)], at=2))
    assert play(scene((12, 2), [(0, 0)], [grows]), name).summary().mean_flowtime == flowtime


@pytest.mark.parametrize(("name", "flowtime"), [("tp-append", 10 + 5 + 15), ("dynamic-tp", 20)])
def test_only_dynamic_tp_picks_an_addition_before_the_original_items(name, flowtime):
    grows = order("o", [(10, 0)], (20, 0), Addition([(5, 0)], at=2))
    assert play(scene((21, 2), [(0, 0)], [grows]), name).summary().mean_flowtime == flowtime


@pytest.mark.parametrize(("added", "pickers"), [((0, 9), {"r0", "spare"}), ((5, 0), {"r0"})])
def test_under_coop_tp_a_reserve_helps_only_if_the_order_ends_sooner(added, pickers):
    spare = RobotSpec("spare", (0, 10), reserve=True)
    grows = order("o", [(8, 0)], (10, 5), Addition([added], at=2))
    run = play(scene((11, 11), [(0, 0), spare], [grows]), "coop-tp")
    assert {event["robot"] for event in events(run, "pick")} == pickers


class Unpruned(CoopTP):
    def fastest(self, board, order, reserves, eta_base):
        tours = {each: tour(board, each, board.offer(order)) for each in reserves}
        etas = {each: board.eta(each, order, tours[each], FOREVER) for each in reserves}
        best = min(reserves, key=etas.get)
        return (best, tours[best]) if etas[best] < eta_base else None


def test_pruning_by_distance_saves_searches_and_does_not_change_coop_tps_choice():
    for seed in range(10):
        pruned, plain = play(small(seed), "coop-tp"), play(small(seed), Unpruned())
        assert pruned.trace.to_dict() == plain.trace.to_dict()
        assert pruned.fleet.searches < plain.fleet.searches


@pytest.mark.parametrize(("dispatch", "first"), [("fifo", "far"), ("nearest", "near")])
def test_dispatch_rules(dispatch, first):
    orders = [order("far", [(8, 0)], (9, 0)), order("near", [(1, 0)], (2, 0))]
    run = play(scene((10, 2), [(0, 0)], orders), make_strategy("tp", dispatch=dispatch))
    assert events(run, "assign")[0]["order"] == first


def test_updated_orders_get_the_token_by_deadline():
    served = []

    class Watched(DynamicTP):
        def absorb(self, board, robot, order):
            served.append(order.id)
            return super().absorb(board, robot, order)

    orders = [order(f"o{y}", [(8, y)], (9, y), Addition([(5, y)], at=3)) for y in range(3)]
    changes = [(1, ChangeOrder("o2", deadline=40)), (1, ChangeOrder("o0", deadline=50))]
    play(scene((10, 3), [(0, y) for y in range(3)], orders, changes), Watched())
    assert served == ["o2", "o0", "o1"]


def test_an_item_added_where_a_robot_stands_is_picked_with_no_detour(strategy):
    run = Simulation(scene((6, 3), [(0, 0)], [order("o", [(1, 0)], (4, 0))]), strategy)
    run.run()
    for _ in range(10):
        run.step()
    here, now = run.fleet.robots["r0"].cell, run.now
    assert run.add_items("o", [here]).accepted
    assert run.run().stuck == {}
    assert events(run, "pick")[-1]["t"] == now
    assert run.fleet.order("o").finished == now + abs(here[0] - 4) + here[1]


@pytest.mark.slow
def test_a_burst_of_500_orders_is_completed_once_each(strategy):
    scenario = generate(Grid.open(10, 10), Recipe(500, 12, 0, items=1, p_add=0), seed=2)
    run = play(scenario, make_strategy(strategy, effort=0.2))
    assert sorted(e["order"] for e in events(run, "deliver")) == sorted(f"o{n}" for n in range(500))


def test_the_same_seed_gives_the_same_trace(strategy):
    first, second, other = (play(small(1), strategy, delay=0.2, seed=seed) for seed in (3, 3, 4))
    assert first.trace.to_dict() == second.trace.to_dict() != other.trace.to_dict()


def test_nothing_is_seen_before_it_happens(strategy):
    plain = small(2)
    later = order("later", [(5, 5)], (0, 0), release=12)
    grown = [replace(o, additions=[*o.additions, Addition([(6, 6)], at=12)]) for o in plain.orders]
    runs = Simulation(plain, strategy), Simulation(replace(plain, orders=[*grown, later]), strategy)
    for run in runs:
        run.run(until=12)
    plain_trace, grown_trace = (run.trace.to_dict() | {"script": ""} for run in runs)
    assert plain_trace == grown_trace


@pytest.mark.slow
def test_each_strategy_improves_on_the_one_before():
    means = [
        fmean(play(small(seed), name).summary().mean_flowtime for seed in range(8))
        for name in ("tp", "tp-append", "dynamic-tp", "coop-tp", "adaptive")
    ]
    assert means == sorted(means, reverse=True)


def test_a_strategy_cannot_give_one_item_to_two_robots():
    class Greedy(Strategy):
        def plan(self, board):
            for each in list(board.waiting.values()):
                items = board.offer(each)
                for robot in board.idle():
                    board.assign(robot, each, items)

    with pytest.raises(ValueError, match="not on offer"):
        Simulation(scene((5, 5), [(0, 0), (4, 4)], [order("o", [(2, 2)], (0, 4))]), Greedy()).run()


@pytest.mark.parametrize(
    "make",
    [
        lambda: make_strategy("best"),
        lambda: make_strategy("tp", dispatch="random"),
        lambda: make_strategy("adaptive", effort=-1),
        lambda: Simulation(small(0), delay=1),
    ],
)
def test_bad_options_are_refused(make):
    with pytest.raises(ValueError, match=r"one of|must be"):
        make()
