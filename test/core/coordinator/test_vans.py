"""A van's cut-off is the deadline of every order that names it."""

from dataclasses import replace
from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import pytest

from dmapd_fleet import CancelOrder, ChangeOrder, NewOrder, Refusal, Simulation, judge
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.vans import VanResult
from test.core.rig import Rig
from test.core.scenes import order, play, scene

BERLIN = ZoneInfo("Europe/Berlin")
START = datetime(2026, 3, 28, 14, tzinfo=BERLIN)


def depot(orders=(), events=(), **vans):
    return scene((10, 3), [(0, 0)], orders, events, stations={"s": (0, 1)}, vans=vans)


def test_the_earlier_van_is_served_first_and_results_are_by_van(strategy):
    vans = {"a": "late", "b": "early", "c": "early", "d": "gone", "e": "late", "f": ""}
    orders = [order(name, [(9, 1)], "s", van=van) for name, van in vans.items()]
    orders[3] = replace(orders[3], release=200)
    scenario = depot(orders, [(0, CancelOrder("e"))], late=500, early=45, gone=10)
    simulation = play(scenario, strategy)
    ends = {each.id: each.finished for each in simulation.all_orders()}
    assert simulation.summary().vans == [
        VanResult("gone", 10, 1, 1, 1, ends["d"]),
        VanResult("early", 45, 2, 2, 0, max(ends["b"], ends["c"])),
        VanResult("late", 500, 1, 1, 0, ends["a"]),
    ]
    assert judge(scenario, simulation.trace.to_dict()).late == 1


def test_an_order_with_a_new_deadline_leaves_its_vans_entry():
    orders = [order(name, [(9, 1)], "s", van="v") for name in "ab"]
    summary = play(depot(orders, [(1, ChangeOrder("b", deadline=900))], v=90), "tp").summary()
    assert [(each.cut_off, each.orders) for each in summary.vans] == [(90, 1), (900, 1)]


def test_a_run_with_no_vans_has_no_such_figure():
    assert "vans" not in play(depot([order("a", [(9, 1)], "s")]), "tp").summary().to_dict()


@pytest.mark.parametrize("terms", [{"van": "w"}, {"van": "v", "deadline": 5}])
def test_an_unknown_van_or_a_second_deadline_is_refused(terms):
    reply = Simulation(depot(v=0)).request(NewOrder("a", [(9, 1)], **terms))
    assert (reply.refusal, reply.field) == (Refusal.INVALID, "van")


def test_in_a_simulation_a_time_of_day_is_the_first_after_its_start():
    scenario = depot([order("a", [(9, 1)], "s", van="v", release=99)], v=time(14, 1, tzinfo=BERLIN))
    with pytest.raises(ValueError, match="start_time"):
        Simulation(scenario)
    (van,) = play(replace(scenario, start_time=START), "tp").summary().vans
    assert (van.cut_off, van.late) == (60, 1)


def test_on_a_running_fleet_a_time_of_day_is_the_next_and_survives_a_restart(tmp_path):
    rig = Rig(depot(v=time(14, 1, tzinfo=BERLIN)), path=tmp_path / "state.db")
    rig.server.set_timeline(Timeline.starting(START))
    rig.request(NewOrder("today", [(9, 1)], van="v"))
    rig.request(NewOrder("tomorrow", [(9, 1)], van="v", release=61))
    rig.restart()
    rig.server.set_timeline(Timeline.starting(START, 2))
    today, tomorrow = rig.fleet.order("today"), rig.fleet.order("tomorrow")
    assert (today.van, today.deadline) == ("v", 30)
    # The clocks go forward in the night.
    assert tomorrow.given_times["deadline"] == datetime(2026, 3, 29, 12, 1, tzinfo=UTC)
