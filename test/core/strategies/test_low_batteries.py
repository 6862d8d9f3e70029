"""`adaptive` on sites with one charger, where most robots can afford none of the waiting orders."""

from pathlib import Path

import pytest

from dmapd_fleet import Board, Simulation, load_scenario
from dmapd_fleet.core.strategies.adaptive import Adaptive

CASES = Path(__file__).parents[1] / "cases"
STEPS = 400


class Watched(Adaptive):
    """Counts the trips that are tried, and notes orders that an idle robot could have taken."""

    tries = 0

    def __init__(self):
        super().__init__()
        self.starved, self.missed = 0, []

    def plan(self, board):
        def counted(*arguments):
            self.tries += 1
            return Board.fit(board, *arguments)

        board.fit = counted
        super().plan(board)
        del board.fit
        if board.now % 20 == 0:
            self.starved += bool(board.idle() and board.waiting)
            self.missed += [
                (board.now, robot.id, order.id)
                for robot in board.idle()
                for order in board.waiting.values()
                if board.fit(robot, order, tour(board, robot, order))
            ]


def tour(board, robot, order):
    return board.distances.shortest_tour(board.origin(robot), board.offer(order), order.station)


@pytest.fixture(scope="module", params=["battery-cpu", "battery-slow"])
def watched(request):
    strategy = Watched()
    scenario = load_scenario(CASES / f"{request.param}.yaml")
    Simulation(scenario, strategy, lockstep=False, trace=False).run(until=STEPS)
    assert strategy.starved >= 5
    return strategy


@pytest.mark.slow
def test_a_low_robot_is_not_tried_on_every_order_in_every_step(watched):
    """Doing so takes 140 tries a step on one of these sites, and 400 on the other."""
    assert watched.tries < 25 * STEPS


@pytest.mark.slow
def test_no_order_waits_for_long_while_an_idle_robot_could_afford_it(watched):
    """It may wait briefly, for a nearer robot that is about to finish."""
    seen = {(step, order) for step, _, order in watched.missed}
    assert [(step, order) for step, order in seen if (step + 20, order) in seen] == []
