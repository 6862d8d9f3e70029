"""Random lane graphs under a server that restarts, with robots and lifts that lose messages."""

from itertools import combinations
from random import Random

import pytest

from benchmarks.random_lanes import random_scenario
from dmapd_fleet.core.model.requests import EndAlarm, Pause, RaiseAlarm, Resume
from dmapd_fleet.drivers.mock_door import MockDoor
from dmapd_fleet.drivers.mock_lift import MockLift
from test.core.rig import Rig

ROUGH_STEPS = 150


def play_roughly(seed, path):
    random, scenario = Random(seed), random_scenario(seed, orders=4)
    rig, site, graph = Rig(scenario, "dynamic-tp", path), scenario.site, scenario.site.graph
    doors = {name: MockDoor(name, door.opens_in) for name, door in site.doors.items()}
    lifts = {name: MockLift(name, lift) for name, lift in site.lifts.items()}
    for order in scenario.orders:
        assert rig.request(order.request).accepted
    while rig.now <= ROUGH_STEPS or rig.fleet.orders:
        assert rig.now < 3000, [order.reason for order in rig.fleet.orders.values()]
        is_rough = rig.now < ROUGH_STEPS
        if rig.now % 10 == 0:
            for lost in rig.deaf, rig.mute:
                lost.clear()
                lost.update(name for name in rig.robots if is_rough and random.random() < 0.1)
            rig.request(Pause() if is_rough and random.random() < 0.1 else Resume())
            rig.request(RaiseAlarm() if is_rough and random.random() < 0.1 else EndAlarm())
        if is_rough and random.random() < 0.04:
            rig.settings = type(rig.settings)(silent_after=5, first_epoch=1000 * rig.now)
            rig.restart()
        for name, door in doors.items():
            door.receive(rig.fleet.door_command(name), rig.now)
            rig.server.door_report(door.report(rig.now), rig.now)
        for name, lift in lifts.items():
            if not is_rough or random.random() < 0.8:
                lift.receive(rig.fleet.lift_command(name), rig.now)
            rig.server.lift_report(lift.report(rig.now), rig.now)
        before = {name: robot.cell for name, robot in rig.robots.items()}
        rig.step()
        for one, other in combinations(rig.robots.values(), 2):
            assert other.cell not in graph.near(one.cell)
        moves = [(before[name], robot.cell) for name, robot in rig.robots.items()]
        for name, lift in lifts.items():
            state, cabins = lift.report(rig.now), site.lifts[name].cabins
            for move in moves:
                if move[0] != move[1] and set(move) & set(cabins.values()):
                    assert state.open and state.level == site.level(move[1])
    assert len(set(rig.items("deliver"))) == len(rig.items("deliver")) == 8


@pytest.mark.parametrize("seed", [6, 10])
def test_no_restart_or_lost_message_breaks_a_rule_or_loses_an_order(seed, tmp_path):
    play_roughly(seed, tmp_path / "s.db")
