"""Robots that a closure catches."""

from pathlib import Path

import pytest

from dmapd_fleet import CloseCells, Pause, Resume, Simulation, load_scenario
from test.core.scenes import advance, play, scene, visited

AISLE = [".........", ".@@@@@@@.", "........."]
SPILL = [(x, 0) for x in range(2, 7)]


def test_a_robot_with_an_order_drives_out_and_delivers(strategy):
    scenario = load_scenario(Path(__file__).with_name("cases") / "caught-in-closure.yaml")
    assert visited(play(scenario, strategy), "r")[4:7] == [(3, 0), (2, 0), (1, 0)]


@pytest.mark.parametrize(("start", "way"), [(3, [2, 1]), (5, [6, 7])])
def test_an_idle_robot_takes_the_shortest_way_out_past_one_that_rests_there(strategy, start, way):
    robots = [(start, 0), (way[-1], 0)]
    run = Simulation(scene(AISLE, robots, events=[(1, CloseCells(SPILL))]), strategy)
    run.run()
    advance(run, 12)
    assert visited(run, "r0")[:2] == [(x, 0) for x in way]
    assert [each.clear for each in run.fleet.closures()] == [True]


def test_a_stopped_robot_in_the_shortest_way_sends_it_out_by_the_other_end():
    run = Simulation(scene(AISLE, [(3, 0), (2, 0)]))
    run.request(Pause("r1"))
    run.request(CloseCells([*SPILL, (4, 2)]))
    advance(run, 12)
    assert visited(run, "r0")[:4] == [(x, 0) for x in (4, 5, 6, 7)]
    assert list(map(str, run.fleet.closures())) == [
        "the closure at [2, 0] is not clear of r1",
        "the closure at [4, 2] is clear",
    ]
    run.request(Resume("r1"))
    assert all(each.clear for each in advance(run, 12).fleet.closures())
