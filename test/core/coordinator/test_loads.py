"""What a robot says of its load outranks what the server assumes."""

import pytest

from dmapd_fleet import CancelOrder, ConfirmStop, NewOrder, RobotSpec, TickOff
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.protocol.follower import Follower
from dmapd_fleet.core.protocol.messages import Action, Load
from test.core.rig import Rig
from test.core.scenes import scene

STATION = (0, 2)


def rig_with(tmp_path, robots=((0, 0),), strategy="adaptive", items=("tea",), **terms):
    skus = {"tea": (Dispenser((11, 2), 5),), "rice": (Dispenser((11, 0)),)}
    rig = Rig(scene((12, 4), robots, skus=skus), strategy, tmp_path / "fleet.db")
    assert rig.request(NewOrder("o", items, STATION, **terms)).accepted
    return rig


def load(rig, count=1, name="r0"):
    rig.until(lambda: len(rig.fleet.robots[name].load) == count)


def sense(rig, *loads):
    rig.says["r0"]["sensed"] = loads


def complete(rig, name="o"):
    rig.until(lambda: rig.fleet.order(name).state == "completed")


def tick_off(rig, kind):
    (fault,) = rig.faults(kind)
    assert rig.request(TickOff(fault.id)).accepted


@pytest.mark.parametrize("shown_as", [Load("o/0"), Load("4711"), Load("", 1)])
@pytest.mark.parametrize("moves", [2, 9, 10])
def test_a_load_that_vanishes_is_a_fault_and_is_picked_anew(tmp_path, strategy, shown_as, moves):
    rig = rig_with(tmp_path, strategy=strategy)
    load(rig)
    sense(rig, shown_as)
    rig.step(moves - 1)
    where = rig.robots["r0"].cell
    sense(rig)
    complete(rig)
    assert rig.states("o") == ["lost", "delivered"]
    assert rig.items("deliver") == ["o/1"]
    (fault,) = rig.faults()
    assert (fault.kind, fault.cell) == ("lost", where)
    assert "tea" in fault.text and "r0" in fault.text


def test_a_load_that_vanishes_while_the_server_is_down_is_missed(tmp_path):
    rig = rig_with(tmp_path)
    load(rig)
    sense(rig, Load("o/0"))
    rig.step()
    sense(rig)
    rig.restart()
    complete(rig)
    assert rig.states("o") == ["lost", "delivered"]


@pytest.mark.parametrize("moves", [1, 10])
def test_only_the_item_that_vanished_is_picked_anew(tmp_path, moves):
    rig = rig_with(tmp_path, items=["rice", "tea"])
    load(rig, 2)
    sense(rig, Load("o/0"), Load("o/1"))
    rig.step(moves)
    sense(rig, Load("o/0"))
    rig.step()
    del rig.says["r0"]["sensed"]
    complete(rig)
    assert rig.states("o") == ["delivered", "lost", "delivered"]
    assert rig.items("deliver") == ["o/0", "o/2"]


def test_sensors_that_never_show_anything_lose_nothing(tmp_path):
    rig = rig_with(tmp_path)
    sense(rig)
    complete(rig)
    assert (rig.states("o"), rig.faults()) == (["delivered"], [])


@pytest.mark.parametrize(("robots", "steps"), [(1, 18), (2, 18), (1, 200), (2, 62)])
def test_a_robot_that_is_back_before_its_load_is_replaced_goes_on(
    tmp_path, strategy, robots, steps
):
    rig = rig_with(tmp_path, [(5, 2), (0, 0)][:robots], strategy)
    rig.until(lambda: rig.items("pick"))
    carrier = rig.fleet.order("o").crew[0]
    rig.says[carrier]["fault"] = "it is in MANUAL mode"
    rig.step(steps)
    rig.says[carrier].clear()
    complete(rig)
    assert rig.items("pick") == rig.items("deliver") == ["o/0"]
    assert rig.faults() == []
    assert rig.fleet.dispensers()["tea"][0].quantity == 4


def test_a_stranded_load_that_was_ticked_off_is_not_delivered(tmp_path):
    rig = rig_with(tmp_path)
    load(rig)
    rig.says["r0"]["fault"] = "a wheel is stuck"
    rig.until(lambda: rig.faults("stranded"))
    tick_off(rig, "stranded")
    rig.says["r0"].clear()
    complete(rig)
    assert rig.items("deliver") == ["o/1"]
    assert rig.faults() == []


@pytest.mark.parametrize("restarts", ["", "server", "agent and server"])
@pytest.mark.parametrize("done", [False, True])
@pytest.mark.parametrize("action", [Action.PICK, Action.DELIVER])
def test_a_stop_in_doubt_waits_for_an_answer(tmp_path, action, done, restarts):
    rig = rig_with(tmp_path)
    rig.fumbles.add(action)
    rig.until(lambda: rig.faults("question"))
    if "agent" in restarts:
        rig.robots["r0"] = Follower("r0", rig.robots["r0"].cell, sequence=10_000)
    if "server" in restarts:
        rig.restart()
    rig.step(250)
    (question,) = rig.faults()
    assert (question.kind, question.subject) == ("question", "r0")
    assert "tea" in question.text and "the fork slipped" in question.text
    assert not rig.items(action) and len(rig.states("o")) == 1
    assert rig.request(ConfirmStop("r0", done)).accepted
    assert rig.request(ConfirmStop("r0", done)).refusal == "conflict"
    complete(rig)
    rig.step(5)
    assert rig.items(action) == ([] if done else ["o/0"])
    assert (rig.states("o"), rig.faults()) == (["delivered"], [])
    assert rig.fleet.dispensers()["tea"][0].quantity == 4


def test_a_load_lifted_off_after_a_failed_drop_is_not_taken_for_lost(tmp_path):
    rig = rig_with(tmp_path)
    rig.fumbles.add(Action.DELIVER)
    load(rig)
    sense(rig, Load("o/0"))
    rig.until(rig.faults)
    sense(rig)
    rig.step(20)
    rig.request(ConfirmStop("r0", True))
    rig.step(5)
    assert (rig.states("o"), rig.faults()) == (["delivered"], [])


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_robot_that_still_senses_what_was_said_to_be_delivered_gets_no_work(tmp_path, by_hand):
    rig = rig_with(tmp_path)
    rig.fumbles |= {Action.DELIVER} if by_hand else set()
    load(rig)
    sense(rig, Load("4711" if by_hand else "o/0"))
    rig.until(rig.faults)
    rig.request(ConfirmStop("r0", True))
    rig.request(NewOrder("next", ["rice"], STATION))
    rig.step(30)
    assert ([each.kind for each in rig.faults()], rig.items("pick")) == (["unload"], ["o/0"])


def test_a_stop_that_is_tried_again_has_a_new_id_which_outlasts_a_restart(tmp_path):
    rig = rig_with(tmp_path)
    rig.fumbles.add(Action.DELIVER)
    rig.until(lambda: rig.faults("question"))
    rig.request(ConfirmStop("r0", False))
    rig.restart()
    complete(rig)
    pick, delivery = (each for each in rig.done if each.items)
    assert delivery.stamp != pick.stamp


def test_an_operator_can_answer_for_a_robot_that_fell_silent_at_its_station(tmp_path):
    rig = rig_with(tmp_path)
    rig.until(lambda: rig.fleet.robots["r0"].unloading)
    assert rig.request(ConfirmStop("r0", True)).refusal == "conflict"
    rig.mute = rig.deaf = {"r0"}
    rig.until(lambda: rig.faults("question"))
    assert rig.request(ConfirmStop("r0", True)).accepted
    assert rig.fleet.order("o").state == "completed"
    rig.mute = rig.deaf = set()
    rig.request(NewOrder("next", ["rice"], STATION))
    complete(rig, "next")
    assert (rig.states("o"), rig.faults()) == (["delivered"], [])


def test_a_robot_that_made_a_pick_said_to_be_not_done_must_be_unloaded(tmp_path):
    rig = rig_with(tmp_path)
    rig.until(lambda: rig.items("pick"))
    rig.mute = {"r0"}
    rig.until(lambda: rig.faults("question"))
    rig.request(ConfirmStop("r0", False))
    rig.mute = set()
    rig.step(30)
    assert [each.kind for each in rig.faults()] == ["unload"]
    assert rig.items("pick") == ["o/0"]


def test_an_agent_that_restarts_during_a_pick_that_is_no_longer_wanted_asks(tmp_path):
    rig = rig_with(tmp_path)
    rig.until(lambda: rig.items("pick"))
    rig.robots["r0"] = Follower("r0", rig.robots["r0"].cell, sequence=10_000)
    rig.request(CancelOrder("o"))
    rig.until(lambda: rig.faults("question"))
    rig.request(ConfirmStop("r0", True))
    rig.until(lambda: rig.faults("returns"))
    assert rig.states("o") == ["returned"]


def test_on_a_new_state_file_a_loaded_robot_gets_no_work_until_it_is_empty(tmp_path, strategy):
    rig = rig_with(tmp_path, [(9, 2), (0, 0)], strategy)
    rig.until(lambda: rig.items("pick"))
    (carrier,) = rig.fleet.order("o").crew
    rig.step(6)
    rig.path = tmp_path / "new.db"
    rig.restart()
    rig.step(4)
    rig.restart()
    for name in "abc":
        assert rig.request(NewOrder(name, ["rice"], (0, 3))).accepted
    rig.until(lambda: not rig.fleet.orders)
    assert carrier not in {rig.fleet.order(name).last_robot for name in "abc"}
    assert [(each.kind, each.subject) for each in rig.faults()] == [("unload", carrier)]
    tick_off(rig, "unload")
    rig.step(3)
    assert rig.fleet.robots[carrier].state == "idle"
    rig.restart()
    rig.step(10)
    assert rig.faults() == []


def test_a_robot_that_senses_a_load_of_nobody_waits_until_it_is_gone(tmp_path):
    rig = rig_with(tmp_path)
    sense(rig, Load("4711"))
    rig.step(20)
    assert not rig.done and rig.faults("unload")
    sense(rig)
    complete(rig)
    assert rig.faults() == []


def test_a_tote_that_is_always_sensed_is_confirmed_once_and_may_be_swapped(tmp_path):
    rig = rig_with(tmp_path)
    sense(rig, Load("tote 1"))
    rig.step(3)
    tick_off(rig, "unload")
    rig.step()
    rig.restart()
    rig.until(lambda: rig.items("deliver"))
    sense(rig, Load("tote 2"))
    rig.step(5)
    assert (rig.states("o"), rig.faults()) == (["delivered"], [])


def test_each_tote_is_judged_alone(tmp_path):
    rig = rig_with(tmp_path, [RobotSpec("r0", (0, 0), totes=2)])
    rig.request(NewOrder("p", ["rice"], STATION))
    load(rig, 2)
    sense(rig, Load("", 1), Load("", 2))
    rig.step(2)
    kept, lost = sorted(rig.fleet.robots["r0"].load, key=lambda item: item.tote)
    sense(rig, Load("", 1))
    rig.step()
    assert (kept.state, lost.state) == ("on_board", "lost")
