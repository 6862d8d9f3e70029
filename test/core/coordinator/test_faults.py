"""What needs a person is listed until it is dealt with, and what people did is kept."""

from dataclasses import replace

import pytest

from dmapd_fleet import (
    CancelOrder,
    CloseCells,
    DrainRobot,
    NewOrder,
    OpenCells,
    Pause,
    Refusal,
    RemoveRobot,
    SetStock,
    Simulation,
    TickOff,
    UnpauseRobot,
)
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.scenario import Fail, Jam, Repair, Stall
from dmapd_fleet.core.model.site import Dispenser
from test.core.rig import Rig
from test.core.scenes import advance, order, scene

SITE = {"skus": {"tea": (Dispenser((3, 0), 9),)}, "stations": {"dock": (19, 0)}}
FLOOR = scene((20, 3), [(0, 0), (0, 2)], **SITE)


def listed(fleet):
    return {(each.kind, each.subject): each for each in fleet.faults.values()}


def with_events(*events):
    scenario = scene((20, 3), [(0, 0)], [order("o", ["tea"], "dock")], events, **SITE)
    return Simulation(scenario, "adaptive")


@pytest.fixture
def rig(tmp_path):
    rig = Rig(FLOOR, path=tmp_path / "fleet.db")
    rig.step(3)
    return rig


def carry(rig):
    rig.request(NewOrder("o", ["tea", "tea"], "dock", split=False))
    rig.step(9)
    (robot,) = (each for each in rig.fleet.robots.values() if len(each.load) == 2)
    return robot.id


def test_a_stalled_robot_is_listed_until_it_moves():
    run = advance(with_events((1, Stall("r0", 20))), 15)
    assert "has stalled" in listed(run.fleet)["robot", "r0"].text
    assert not advance(run, 10).fleet.faults


def test_a_jam_is_listed_between_its_retries_and_until_a_pick_succeeds():
    run, sinces = advance(with_events((0, Jam((3, 0), 150))), 5), set()
    while not run.fleet.robots["r0"].load:
        sinces.add(listed(run.fleet)["jam", ""].since)
        run.step()
    assert (sinces, run.now > 150, run.fleet.faults) == ({3}, True, {})


def test_a_stranded_load_that_comes_back_too_late_becomes_returns():
    run = advance(with_events((6, Fail("r0")), (90, CancelOrder("o")), (95, Repair("r0"))), 75)
    assert set(listed(run.fleet)) == {("robot", "r0"), ("stranded", "o")}
    run.run()
    assert set(listed(run.fleet)) == {("returns", "o")}


def test_returns_outlive_a_restart_until_they_are_ticked_off(rig):
    carry(rig)
    rig.request(CancelOrder("o"))
    rig.step(30)
    (returns,) = rig.fleet.faults.values()
    assert (returns.text, returns.cell) == (
        "Returns of order o are at station dock: 2 x tea",
        (19, 0),
    )
    rig.restart()
    assert rig.fleet.faults == {returns.id: returns}
    assert rig.request(TickOff(returns.id)).accepted
    rig.restart()
    assert not rig.fleet.faults
    assert rig.request(TickOff(returns.id)).refusal is Refusal.UNKNOWN


def test_the_load_of_a_removed_robot_stays_listed(rig):
    robot = carry(rig)
    rig.request(Pause(robot))
    rig.step(3)
    assert rig.request(RemoveRobot(robot)).accepted
    del rig.robots[robot]
    rig.step(60)
    rig.restart()
    (stranded,) = rig.fleet.faults.values()
    assert stranded.text == f"Items of order o are stranded on robot {robot}: 2 x tea"
    assert (rig.fleet.order("o").state, stranded.can_be_ticked_off) == ("completed", True)


def test_a_paused_robot_goes_on_draining_and_is_then_ready(rig):
    robot = carry(rig)
    for request in DrainRobot(robot), Pause(robot):
        rig.request(request)
    rig.step(3)
    assert set(listed(rig.fleet)) == {("paused", robot)}
    rig.request(UnpauseRobot(robot))
    while ("drained", robot) not in listed(rig.fleet):
        assert rig.now < 100
        rig.step()
    assert rig.request(RemoveRobot(robot)).accepted
    assert not rig.fleet.faults


def test_closures_and_empty_dispensers_keep_their_age(rig):
    rig.request(CloseCells([(8, 1), (9, 1)]))
    rig.request(SetStock("tea", (3, 0), 0))
    rig.step(5)
    rig.restart()
    rig.step(5)
    rig.request(CloseCells([(7, 1)]))
    rig.request(OpenCells([(8, 1)]))
    ages = sorted((each.kind, each.cell, each.since) for each in rig.fleet.faults.values())
    assert ages == [("closure", (7, 1), 13), ("closure", (9, 1), 3), ("empty", (3, 0), 3)]
    assert rig.request(TickOff(listed(rig.fleet)["empty", "tea"].id)).refusal is Refusal.CONFLICT


def test_a_fault_goes_with_what_the_site_file_no_longer_has(rig):
    rig.request(SetStock("tea", (3, 0), 0))
    rig.restart(replace(FLOOR, site=replace(FLOOR.site, skus={})))
    rig.restart()
    assert not rig.fleet.faults


def test_operators_actions_are_kept_once_each_with_their_steps(rig):
    for request in Pause(), Pause("r0", key="k"), Pause("r0", key="k"), Pause("nobody"):
        rig.request(request)
        rig.step()
    rig.request(CloseCells([(8, 1), (9, 1)]))
    rig.restart()
    latest, earlier, first = rig.server.feed.actions(0, 10)
    assert (latest.step, latest.text) == (7, "Closed 2 cells, from [8, 1] to [9, 1]")
    assert (earlier.step, earlier.text) == (4, "Paused robot r0")
    assert rig.server.feed.actions(latest.number, 10) == [earlier, first]


def test_the_last_to_finish_and_the_totals_of_the_past_outlive_a_restart(rig):
    rig.request(NewOrder("slow", ["tea"], "dock", hold_until=60))
    rig.request(NewOrder("quick", ["tea"], "dock"))
    rig.step(90)
    rig.restart()
    assert [each.id for each in rig.server.page(OrderQuery(limit=1, state="finished"))] == ["slow"]
    tallies = rig.server.past.tallies([0, 5, 50, 93])
    assert [(each.open, each.completed) for each in tallies] == [(2, 0), (1, 1), (0, 2)]


def test_what_a_cancelled_order_had_delivered_is_listed(rig):
    rig.request(SetStock("tea", (3, 0), 1))
    rig.request(NewOrder("o", ["tea", "tea"], "dock"))
    rig.step(40)
    rig.request(CancelOrder("o"))
    assert listed(rig.fleet)["returns", "o"].text.endswith("at station dock: tea")


@pytest.mark.parametrize("at", range(1, 5))
def test_a_pick_that_was_never_made_leaves_nothing_stranded(at):
    run = with_events((at, Fail("r0")), (30, Repair("r0")))
    run.run()
    assert ("stranded", "o") not in listed(run.fleet)
