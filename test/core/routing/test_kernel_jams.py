"""Floors that jam a crowd. Each must be cleared within a number of steps, under the server's rule.

A limit is about a tenth above the slowest of twenty seeds.
"""

from random import Random

import pytest

from dmapd_fleet import RobotSpec, Simulation, judge
from dmapd_fleet.core.model.site import Durations
from test.core.crowds import router_of, windowed_at_once
from test.core.scenes import advance, order, scene

# Robots start on `r` and `p`. Orders run from a random `p` to a random `s`.
BRIDGE = [
    "pppp..@@@@@@..ssss",
    "pppp..@@@@@@..ssss",
    "pppp..........ssss",
    "pppp..@@@@@@..ssss",
    "pppp..@@@@@@..ssss",
]
TWO_WIDE_BENDS = [
    "pppp@........@ssss",
    "pppp@........@ssss",
    "pppp@..@@@@..@ssss",
    "pppp@..@@@@..@ssss",
    "pppp...@@@@...ssss",
    "pppp...@@@@...ssss",
]
POCKET = [
    "ppppp....@@@@sss",
    "ppppp........sss",
    "ppppp....@@@@sss",
    "ppppp....@@@@@@@",
]
DEAD_END = [*["pppppp.pppp"] * 2, *["..........."] * 3, *["@@@@@.@@@@@"] * 2, "@@@@@s@@@@@"]
ONE_STATION = [*["ppppp......."] * 2, "ppppp.....s.", *["ppppp......."] * 2]
IDLE_IN_THE_WAY = [
    "p......@@@@@@@",
    ".......rrrrrrs",
    ".......rrrrrr@",
    ".......@@@@@@@",
]

FLOORS = {
    "a bridge one cell wide": (BRIDGE, 40, 0, 350),
    "bends two cells wide": (TWO_WIDE_BENDS, 48, 0, 400),
    "a pocket with one way out": (POCKET, 30, 0, 440),
    "a station in a dead end": (DEAD_END, 20, 0, 340),
    "a queue for a slow station": (ONE_STATION, 30, 3, 230),
    "idle robots that fill a cul-de-sac": (IDLE_IN_THE_WAY, 1, 0, 90),
}
"""The rows, the number of orders, the steps of a hand-over, and the limit."""


def jam(rows, orders, unload, seed):
    def marked(letters):
        return [(x, y) for y, row in enumerate(rows) for x, at in enumerate(row) if at in letters]

    random = Random(seed)
    script = [
        order(f"o{n}", [random.choice(marked("p"))], random.choice(marked("s")))
        for n in range(orders)
    ]
    floor = ["".join("@" if at == "@" else "." for at in row) for row in rows]
    robots = [RobotSpec(f"r{n}", cell) for n, cell in enumerate(marked("rp"))]
    return scene(floor, robots, script, durations=Durations(turn=1, unload=unload))


def steps_to_clear(scenario, seed):
    with windowed_at_once():
        run = advance(Simulation(scenario, delay=0.1, seed=seed), 2)
        assert router_of(run) == "WindowedRouter"
        summary = run.run()
    assert summary.stuck == {}
    judge(scenario, run.trace.to_dict())
    return summary.makespan


@pytest.mark.parametrize("name", FLOORS)
def test_a_crowd_clears_a_bottleneck(name):
    *floor, limit = FLOORS[name]
    assert steps_to_clear(jam(*floor, seed=0), seed=0) <= limit
