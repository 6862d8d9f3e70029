"""Orders whose items are picked in the order listed."""

from random import Random

import pytest

from dmapd_fleet import (
    ChangeOrder,
    CloseCells,
    OpenCells,
    RemoveItems,
    RobotSpec,
    SetStock,
    Simulation,
    Strategy,
    judge,
)
from dmapd_fleet.core.model.order import ItemState
from dmapd_fleet.core.model.scenario import Addition, Fail
from dmapd_fleet.core.model.site import Battery, Dispenser
from dmapd_fleet.sim.judge import IllegalTrace
from test.core.scenes import events, order, play, scene
from test.core.shifts.tote_shift import ToteShift

FAR, NEAR, MIDDLE, PACK = (11, 0), (2, 0), (6, 2), (0, 1)
LISTED = [FAR, NEAR, MIDDLE]
SKUS = {"far": (Dispenser(FAR),), "near": (Dispenser(NEAR, 0),), "middle": (Dispenser(MIDDLE),)}


def floor(*additions, items=LISTED, script=(), site=None, in_order=True, **spec):
    robots = [RobotSpec(f"r{y}", (0, 2 * y), **spec) for y in range(2)]
    orders = [order("o", items, PACK, *additions, in_order=in_order)]
    return scene((12, 3), robots, orders, script, **site or {})


def picked(run, name="o"):
    """The cells of an order's picks, from the trace."""
    cells = []
    for pick in events(run, "pick", order=name):
        moves = [move for move in run.trace.moves(pick["robot"]) if move[1] <= pick["t"]]
        cells.append(tuple(moves[-1][2:]) if moves else run.fleet.robots[pick["robot"]].spec.start)
    return cells


BATTERY = {"battery": Battery(34, 10, margin=0), "chargers": ((1, 1), (1, 2))}
CLOSED = [(1, CloseCells([NEAR])), (60, OpenCells([NEAR]))]
CASES = {
    "plain": (floor(), LISTED),
    "an addition": (floor(Addition([(1, 0)], at=1)), [*LISTED, (1, 0)]),
    "capacity": (floor(capacity=2), LISTED),
    "a battery": (floor(site=BATTERY), LISTED),
    "a removal": (floor(script=[(2, RemoveItems("o", [FAR]))]), LISTED[1:]),
    "a closure": (floor(script=CLOSED), LISTED),
    "sold out": (
        floor(items=list(SKUS), site={"skus": SKUS}, script=[(60, SetStock("near", NEAR, 1))]),
        LISTED,
    ),
    "asked to split": (floor(capacity=1, script=[(1, ChangeOrder("o", split=True))]), LISTED),
}


@pytest.mark.parametrize("case", CASES)
def test_items_are_picked_as_listed(strategy, case):
    scenario, expected = CASES[case]
    assert picked(play(scenario, strategy)) == expected


def test_a_stranded_item_is_picked_again_before_the_rest(strategy):
    run = play(floor(script=[(13, Fail("r0"))]), strategy)
    assert picked(run) == [FAR, *LISTED]


def test_orders_that_share_a_trip_each_keep_their_own_sequence():
    random, cells = Random(0), [(x, y) for x in range(2, 12) for y in range(5)]
    lists = {f"o{number}": random.sample(cells, 4) for number in range(9)}
    orders = [order(name, items, PACK, in_order=True) for name, items in lists.items()]
    robots = [RobotSpec(f"r{y}", (0, 2 * y), totes=3) for y in range(2)]
    run = play(scene((12, 5), robots, orders), "adaptive")
    assert {name: picked(run, name) for name in lists} == lists
    assert len({each["t"] for each in events(run, "deliver")}) < len(lists)


@pytest.mark.parametrize("method", ["assign", "arrange"])
def test_a_strategy_that_asks_for_another_sequence_gets_the_listed_one(method):
    class Backwards(Strategy):
        def plan(self, board):
            for each in board.most_urgent(1):
                robot, items = board.robots["r0"], board.offer(each)[::-1]
                if method == "assign":
                    board.assign(robot, each, items)
                else:
                    board.arrange(robot, [*items, each])

    assert picked(play(floor(), Backwards())) == LISTED


def test_the_judge_refuses_picks_in_another_sequence():
    run = play(floor(in_order=False), "tp")
    with pytest.raises(IllegalTrace, match=r"must be picked in order.*\[2, 0\]"):
        judge(floor(), run.trace.to_dict())


def test_the_items_after_a_sold_out_one_wait_too():
    run = Simulation(floor(items=list(SKUS), site={"skus": SKUS}))
    assert "near cannot be had" in run.run().stuck["o"]
    assert run.request(ChangeOrder("o", split=True)).refusal == "conflict"
    assert picked(run) == [FAR]


class InOrderShift(ToteShift):
    def terms(self):
        return super().terms() | {"in_order": self.random.random() < 0.7}

    def pass_messages(self):
        for robot in self.server.coordinator.robots.values():
            for each in filter(lambda each: each.in_order, robot.orders):
                unpicked = each.as_listed(each.items_in(ItemState.WAITING, ItemState.ASSIGNED))
                due, picks = [i for i in unpicked if i is not robot.picking], robot.picks_for(each)
                assert picks == due[: len(picks)]
        super().pass_messages()


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_a_shift_in_which_everything_happens_keeps_the_sequence(seed, tmp_path):
    shift = InOrderShift(seed, tmp_path)
    shift.run()
    assert shift.delivered
