import pytest

from dmapd_fleet import CallBackRobot, CloseCells, OpenCells, RobotSpec, SendRobot, Simulation
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.site import Battery
from test.core.crowds import windowed_at_once
from test.core.rig import Rig
from test.core.scenes import events, order, play, scene, states, visited

BAY = (5, 4)


def busy(script, robots=((0, 0), (0, 4)), **site):
    orders = [order("first", [(2, 0), (8, 0)], (9, 2))]
    orders += [order(f"o{n}", [(4, 2)], (9, 3), release=30 + 5 * n) for n in range(3)]
    return scene((10, 5), robots, orders, script, **site)


def test_a_robot_finishes_its_order_goes_and_takes_no_more(strategy):
    run = play(busy([(3, SendRobot("r0", BAY))]), strategy)
    robot = run.fleet.robots["r0"]
    assert (robot.cell, robot.state, robot.stationed) == (BAY, "errand", True)
    assert {each["order"] for each in events(run, "deliver", robot="r0")} == {"first"}


def test_a_robot_that_goes_at_once_keeps_its_load_until_it_is_called_back(strategy):
    script = [(3, SendRobot("r0", BAY, now=True)), (90, CallBackRobot("r0"))]
    run = Simulation(busy(script), strategy)
    run.run(until=85)
    assert run.fleet.robots["r0"].cell == BAY
    assert states(run, "first") == ["delivered", "on_board"]
    assert run.fleet.order("first").reason == "robot r0 is on an errand"
    assert not run.run().stuck and not run.fleet.faults


@pytest.mark.parametrize("now", [False, True])
def test_the_window_takes_a_robot_on_its_errand(now):
    with windowed_at_once():
        run = Simulation(busy([(3, SendRobot("r0", BAY, now))]))
        run.run()
    assert run.fleet.robots["r0"].cell == BAY


def test_a_robot_on_an_errand_makes_way_for_nobody(strategy):
    orders = [order("o", [BAY], (9, 2), release=20)]
    run = Simulation(
        scene((10, 5), [(0, 0), (0, 4)], orders, [(0, SendRobot("r0", BAY))]), strategy
    )
    assert "held by robot r0" in run.run().stuck["o"]
    assert run.request(CallBackRobot("r0")).accepted
    assert not run.run().stuck


def test_a_robot_that_is_sent_to_a_charger_charges_and_stays(strategy):
    robots = [RobotSpec("r0", (0, 0), charge=0.6), (0, 4)]
    site = {"chargers": ((9, 4), (1, 2)), "battery": Battery(200, 20)}
    run = play(busy([(0, SendRobot("r0", "charger"))], robots, **site), strategy)
    robot = run.fleet.robots["r0"]
    assert (robot.cell, robot.charge) == ((1, 2), 1)
    assert not events(run, "assign", robot="r0")


def test_a_robot_first_charges_for_an_errand_and_for_the_way_back():
    script = [(0, SendRobot("r0", (19, 0))), (200, CallBackRobot("r0"))]
    robots, site = [RobotSpec("r0", (1, 0), charge=0.3)], {"battery": Battery(100, 50)}
    run = Simulation(scene((20, 1), robots, events=script, chargers=((0, 0),), **site))
    run.run(until=199)
    robot = run.fleet.robots["r0"]
    assert robot.stationed and robot.charge >= 0.19 + 0.1


def test_a_robot_leaves_its_errands_cell_while_that_is_closed():
    script = [(0, SendRobot("r0", BAY)), (20, CloseCells([BAY])), (40, OpenCells([BAY]))]
    run = Simulation(scene((10, 5), [(0, 0)], events=script))
    run.run(until=35)
    assert run.fleet.closures()[0].clear
    assert "may not stay in [5, 4]: it is closed" in run.fleet.faults["errand-r0"].text
    run.run()
    assert visited(run, "r0").count(BAY) == 2 and run.fleet.robots["r0"].stationed


def test_an_errand_outlasts_a_restart(tmp_path):
    rig = Rig(busy([]), path=tmp_path / "s.db")
    rig.step(2)
    assert rig.request(SendRobot("r0", BAY)).accepted
    for steps in 3, 20, 10:
        rig.step(steps)
        rig.restart()
    rig.step(10)
    assert rig.robots["r0"].cell == BAY and rig.fleet.robots["r0"].stationed


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ((1, 1), "in zone exit, which is kept clear"),
        ((2, 2), "barred to robots of kind tall"),
        (BAY, "robot r1 has been sent"),
        ((10, 0), "off the"),
        ("dock", "neither a station"),
        ("charger", "no charger"),
    ],
)
def test_a_place_in_which_the_robot_cannot_stay_is_refused(place, cause):
    zones = {"exit": Zone(((1, 1),), keep_clear=True), "low": Zone(((2, 2),), barred=("tall",))}
    run = Simulation(busy([], [RobotSpec("r0", (0, 0), kind="tall"), (0, 4)], zones=zones))
    assert run.request(SendRobot("r1", BAY)).accepted
    assert cause in run.request(SendRobot("r0", place)).reason
    assert run.fleet.robots["r0"].errand is None
