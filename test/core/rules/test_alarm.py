from itertools import product

import pytest

from dmapd_fleet import EndAlarm, NewOrder, Pause, RaiseAlarm, Resume, Simulation
from dmapd_fleet.core.model.floor_rules import Zone
from test.core.rig import Rig
from test.core.scenes import events, order, play, scene

EXIT = Zone(tuple(product(range(3, 8), range(4))), keep_clear=True)


def crossing(script):
    """At step 4, all four robots are in the exit."""
    orders = [order(f"o{y}", [(9, y)], (10, y)) for y in range(4)]
    return scene((11, 4), [(0, y) for y in range(4)], orders, script, zones={"exit": EXIT})


def in_the_exit(run):
    return [robot.id for robot in run.fleet.robots.values() if robot.cell in EXIT.cells]


@pytest.mark.parametrize("lockstep", [False, True])
def test_robots_leave_by_the_shortest_way_and_then_all_work_goes_on(strategy, lockstep):
    run = play(crossing([(4, RaiseAlarm()), (50, EndAlarm())]), strategy, lockstep=lockstep)
    for y in range(4):
        during = [move[2] for move in run.trace.moves(f"r{y}") if 4 <= move[0] < 50]
        assert during == [3, 2]
    assert min(each["t"] for each in events(run, "pick")) > 50


@pytest.mark.parametrize("lockstep", [False, True])
def test_the_alarm_moves_a_paused_fleet_but_not_a_paused_robot(lockstep):
    script = [(4, Pause()), (4, Pause("r2")), (20, RaiseAlarm("smoke"))]
    run = Simulation(crossing(script), lockstep=lockstep)
    assert "the alarm is on" in run.run().stuck["o0"]
    assert in_the_exit(run) == ["r2"]
    faults = run.fleet.faults
    assert faults["alarm"].text == "The alarm is on: smoke"
    assert [each.text for each in faults.values() if each.kind == "obstruction"] == [
        "Robot r2 is in the way in [4, 2]: it is paused"
    ]

    moves = run.summary().moves
    assert run.request(EndAlarm()).accepted
    assert run.run().moves == moves, "the pause still holds"
    assert run.request(Resume()).accepted and run.request(Resume("r2")).accepted
    assert not run.run().stuck and not run.fleet.faults


def test_robots_move_up_to_let_others_out_of_a_packed_floor():
    zone = Zone(tuple(product(range(2), range(3))), keep_clear=True)
    starts = list(product(range(6), range(3)))
    run = Simulation(scene((8, 3), starts, events=[(0, RaiseAlarm())], zones={"exit": zone}))
    run.run()
    assert {robot.cell for robot in run.fleet.robots.values()} == set(
        product(range(2, 8), range(3))
    )


def test_a_robot_with_no_way_out_is_named():
    zones = {"exit": Zone(((0, 0),), keep_clear=True)}
    run = Simulation(scene((2, 1), [(0, 0), (1, 0)], events=[(0, RaiseAlarm())], zones=zones))
    run.run()
    assert run.fleet.faults["obstruction-r0"].text.endswith("it has no way out")


def test_the_alarm_outlasts_a_restart(tmp_path):
    rig = Rig(crossing([]), path=tmp_path / "s.db")
    assert rig.request(NewOrder("o", [(9, 0)], (10, 0))).accepted
    rig.until(lambda: rig.robots["r0"].cell == (4, 0))
    assert rig.request(RaiseAlarm()).accepted
    rig.restart()
    rig.step(30)
    assert rig.fleet.alarm and rig.robots["r0"].cell == (2, 0)
    assert rig.request(EndAlarm()).accepted
    rig.until(lambda: rig.fleet.order("o").state == "completed")
