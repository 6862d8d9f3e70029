import pytest

from dmapd_fleet import NewOrder, Simulation
from dmapd_fleet.core.model.requests import EndAlarm, RaiseAlarm
from dmapd_fleet.core.model.scenario import Stick
from dmapd_fleet.core.protocol.lifts import LiftReport
from test.core.lanes.layouts import drawn, on_lanes, places
from test.core.rig import Rig
from test.core.scenes import advance, order, play

HALL = {"w": (0, 0), "p": (15, 0), "q": (18, 0), "e": (22, 0), "A": (15, 3), "B": (18, 3)}
TOWER = drawn(
    {f"{name}{level}": (*at, level) for level in "12" for name, at in HALL.items()},
    " ".join(f"w{n}-p{n} p{n}-q{n} q{n}-e{n} p{n}-A{n} q{n}-B{n}" for n in "12"),
    lifts={"A": ("A1", "A2"), "B": ("B1", "B2")},
)
UP = [order("o", ["w2"], "w2")]


def test_a_lift_is_called_ahead_so_that_only_the_ride_takes_time(strategy):
    run = play(on_lanes(TOWER, ["w1"], UP), strategy)
    assert 18 + 8 + 18 <= run.fleet.order("o").finished <= 18 + 8 + 18 + 1.1
    assert [level for _, level in run.trace.lifts["A"]] == ["1", "", "2", ""]
    assert [each.text for each in run.fleet.order("o").hold_ups] == ["robot r0 waits for lift A"]


def test_robots_share_the_lifts_rather_than_queue_for_one():
    orders = [order("first", ["q1"], "e2"), order("second", ["e1"], "e2")]
    run = play(on_lanes(TOWER, ["q1", "e1"], orders), "tp")
    assert run.trace.lifts.keys() == {"A", "B"}


def test_a_robot_turns_to_another_lift_when_one_does_not_come(strategy):
    run = Simulation(on_lanes(TOWER, ["w1"], UP, [(0, Stick("A", 200))]), strategy)
    run.run(until=150)
    assert run.completed == 1 and "B2" in places(run, "r0") and "A1" not in places(run, "r0")
    assert [each.text for each in run.fleet.faults.values()] == [
        "Lift A is at fault: it does not arrive"
    ]
    run.run()
    assert not run.fleet.faults


def test_a_robot_in_a_stuck_lift_holds_nobody_else_up():
    orders = [*UP, order("later", ["w2"], "w2", release=40)]
    run = Simulation(on_lanes(TOWER, ["w1", "e1"], orders, [(20, Stick("A", 200))]), "tp")
    run.run(until=150)
    assert run.completed == 2 and "Robot r0 may be in it" in run.fleet.faults["lift-A"].text
    run.run()
    assert places(run, "r0")[-1] not in ("A1", "A2")


@pytest.mark.parametrize(("at", "last"), [(10, "1"), (21, "2")])
def test_in_the_alarm_nobody_boards_and_a_passenger_gets_out(at, last):
    run = Simulation(on_lanes(TOWER, ["w1"], UP, [(at, RaiseAlarm()), (90, EndAlarm())]))
    advance(run, 80)
    robot, site = run.fleet.robots["r0"], run.fleet.site
    assert site.level(robot.cell) == last and robot.cell not in site.lifts["A"].cabins.values()
    assert {each.level for each in run.fleet.lifts.values()} == {""}
    assert run.run().stuck == {}


def at_the_lift(tmp_path):
    rig = Rig(on_lanes(TOWER, ["p1"]), path=tmp_path / "s.db")
    assert rig.request(NewOrder("o", ["w2"], "w2")).accepted
    rig.until(lambda: rig.fleet.lift_command("A").level == "1")
    return rig


def answer(rig, level, is_open=True, earlier=0):
    number = rig.fleet.lift_command("A").number - earlier
    rig.fleet.lift_report(LiftReport("A", number, level, is_open), rig.now)
    rig.step(2)
    return rig.fleet.site.grid.label(rig.robots["r0"].cell)


def test_a_robot_enters_and_leaves_only_on_the_lifts_answer_to_the_present_call(tmp_path):
    rig = at_the_lift(tmp_path)
    assert answer(rig, "1", earlier=1) == answer(rig, "2") == answer(rig, "1", False) == "p1"
    assert answer(rig, "1") == "A1" and rig.fleet.lift_command("A").level == "2"
    assert answer(rig, "2", earlier=1) == answer(rig, "1") == answer(rig, "2", False) == "A1"
    assert answer(rig, "2") == "p2"


def test_a_restart_with_a_robot_inside_recovers(tmp_path):
    rig = at_the_lift(tmp_path)
    assert answer(rig, "1") == "A1"
    rig.restart()
    rig.until(lambda: rig.fleet.lift_command("A").level == "2")
    assert rig.fleet.site.grid.label(rig.robots["r0"].cell) == "A1"
    answer(rig, "2")
    rig.until(lambda: not rig.fleet.orders)
