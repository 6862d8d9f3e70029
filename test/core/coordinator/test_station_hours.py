"""Stations close, and the planner looks ahead to that under every strategy."""

from dataclasses import replace
from datetime import datetime, time
from random import Random
from zoneinfo import ZoneInfo

import pytest

from dmapd_fleet import (
    CancelOrder,
    ChangeOrder,
    IllegalTrace,
    NewOrder,
    Pause,
    Resume,
    RobotSpec,
    Simulation,
    judge,
)
from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.scenario import Addition, Fail, Stall
from dmapd_fleet.core.model.site import Battery, Durations
from dmapd_fleet.core.model.timeline import Timeline
from test.core.rig import Rig
from test.core.scenes import advance, events, order, play, scene

BERLIN = ZoneInfo("Europe/Berlin")
WEST, EAST, NEAR, FAR = (0, 3), (15, 3), (4, 3), (12, 5)
TIMED = Durations(pick=1, unload=3)


def pause(start, end):
    return Hours(breaks=(Period(start, end),))


def daily(first, last):
    return Period(time(*first, tzinfo=BERLIN), time(*last, tzinfo=BERLIN))


def hall(orders, script=(), robots=((2, 0),), durations=TIMED, **hours):
    site = {"stations": {"west": WEST, "east": EAST}, "durations": durations}
    return scene((16, 7), robots, orders, script, station_hours=hours, **site)


def delivered(simulation, name):
    return events(simulation, "deliver", order=name)[-1]["t"]


def test_an_order_is_picked_just_in_time_and_its_robot_serves_others_meanwhile(strategy):
    orders = [order("shut", [NEAR], "west"), order("open", [FAR], "east")]
    simulation = advance(Simulation(scenario := hall(orders, west=pause(5, 300)), strategy), 50)
    waiting = simulation.fleet.order("shut")
    assert waiting.reason.startswith("it waits for station west to open at step 300; picking")
    assert (waiting.eta, waiting.crew) == (303, [])
    assert simulation.fleet.order("open").finished
    simulation.run()
    judge(scenario, simulation.trace.to_dict())
    assert 303 <= delivered(simulation, "shut") <= 312
    assert sum(each.steps for each in waiting.hold_ups if each.cause == "hours") > 250


def test_an_order_that_can_be_there_before_a_break_is_not_kept_back(strategy):
    simulation = play(hall([order("a", [NEAR], "west")], west=pause(25, 300)), strategy)
    assert delivered(simulation, "a") < 25


@pytest.mark.parametrize("break_from", [0, 10])
def test_an_order_that_may_choose_avoids_a_station_that_will_be_closed(strategy, break_from):
    simulation = play(hall([order("a", [NEAR], None)], west=pause(break_from, 300)), strategy)
    assert simulation.fleet.order("a").station == EAST and delivered(simulation, "a") < 30


def test_an_order_keeps_a_near_station_that_will_be_open_again(strategy):
    simulation = play(hall([order("a", [NEAR], None)], west=pause(0, 8)), strategy)
    assert simulation.fleet.order("a").station == WEST


def test_if_all_stations_are_closed_an_order_goes_to_the_first_that_opens(strategy):
    scenario = hall([order("a", [NEAR], None)], west=pause(0, 900), east=pause(0, 300))
    waiting = advance(Simulation(scenario, strategy), 5).fleet.order("a")
    assert waiting.eta == 303 and "a station to open at step 300" in waiting.reason
    assert delivered(play(scenario, strategy), "a") < 315


@pytest.mark.parametrize("at", range(4, 14))
@pytest.mark.parametrize("kind", ["stall", "pause"])
def test_a_robot_that_is_kept_past_closing_hands_nothing_over(kind, at):
    script = [(at, Stall("r0", 40))] if kind == "stall" else [(at, Pause()), (50, Resume())]
    play(hall([order("a", [NEAR], "west")], script, west=pause(30, 200)), "adaptive")


def test_a_robot_that_waits_with_its_load_says_so_and_blocks_nobody(strategy):
    orders = [order("caught", [NEAR], "west"), order("past", [(0, 4), (1, 3)], "east", release=70)]
    scenario = hall(orders, [(7, Stall("r0", 30))], [(2, 0), (15, 0)], west=pause(30, 400))
    simulation = advance(Simulation(scenario, strategy), 150)
    caught = simulation.fleet.order("caught")
    assert (caught.reason, caught.eta) == ("it waits for station west to open at step 400", 403)
    assert simulation.fleet.robots["r0"].state == "holding"
    assert simulation.fleet.robots["r0"].cell != WEST and simulation.fleet.order("past").finished
    assert simulation.run().stuck == {}


def test_an_order_for_a_station_that_never_opens_again_is_stuck_until_it_is_sent_on(strategy):
    late = hall([order("a", [NEAR], "west", release=60)], west=Hours(open=(Period(0, 50),)))
    simulation = Simulation(late, strategy)
    assert simulation.run().stuck == {"a": "station west closes for good before the order is there"}
    assert simulation.fleet.order("a").eta is None
    simulation.request(ChangeOrder("a", station="east"))
    assert simulation.run().stuck == {}


def test_times_of_day_come_round_again_across_a_change_of_the_clocks():
    hours = Hours(open=(daily((22, 0), (6, 0)),), breaks=(daily((23, 0), (23, 30)),))
    releases = {"evening": 0, "break": 3 * 3600, "morning": 9 * 3600}
    orders = [order(name, [NEAR], "west", release=at) for name, at in releases.items()]
    start = datetime(2026, 3, 28, 20, tzinfo=BERLIN)
    simulation = play(replace(hall(orders, west=hours), start_time=start), "adaptive")
    # The night is an hour short, so 06:00 comes after nine hours and 22:00 after 25.
    assert [delivered(simulation, name) // 60 / 60 for name in releases] == [2, 3.5, 25]


def test_a_run_that_is_stuck_ends_although_its_stations_take_turns_to_open():
    shifts = {"west": Hours((daily((0, 0), (12, 0)),)), "east": Hours((daily((12, 0), (0, 0)),))}
    orders = [order(name, [NEAR], name) for name in shifts]
    scenario = hall(orders, [(0, Fail("r0"))], **shifts)
    start = datetime(2026, 3, 4, 8, tzinfo=BERLIN)
    assert len(Simulation(replace(scenario, start_time=start, step_seconds=60)).run().stuck) == 2


def test_the_judge_refuses_a_hand_over_that_touches_a_break():
    always = hall([order("a", [NEAR], "west")])
    simulation = play(always, "tp")
    trace, end = simulation.trace.to_dict(), int(delivered(simulation, "a"))
    for hours in pause(end, 99), pause(0, end - 3):
        judge(hall(always.orders, west=hours), trace)
    for hours in pause(end - 1, 99), pause(0, end - 2), pause(end - 2, end - 1):
        with pytest.raises(IllegalTrace, match="station west is closed"):
            judge(hall(always.orders, west=hours), trace)


def test_a_running_fleet_keeps_the_hours_across_restarts(strategy, tmp_path):
    clock = Timeline.starting(datetime(2026, 3, 4, 11, 59, 30, tzinfo=BERLIN))
    lunch = Hours(breaks=(daily((12, 0), (12, 2)),))
    rig = Rig(hall([], robots=[(2, 0), (9, 0)], west=lunch), strategy, tmp_path / "state.db")
    rig.server.set_timeline(clock)
    rig.request(NewOrder("caught", [NEAR], "west"))
    rig.until(lambda: rig.items("pick"))
    rig.request(Pause())
    rig.step(30)
    rig.request(Resume())
    rig.request(NewOrder("kept", [FAR], "west"))
    while rig.now < 140:
        rig.restart()
        rig.server.set_timeline(clock)
        rig.step(min(25, 149 - rig.now))
        assert all("open at step 150" in each.reason for each in rig.fleet.orders.values())
    assert rig.items("deliver") == []
    rig.until(lambda: not rig.fleet.orders, steps=30)


def random_day(seed):
    """A busy hall with breaks, holds, additions, cancellations and stalls."""
    random = Random(seed)
    cells = [(x, y) for x in range(3, 13) for y in (1, 3, 5)]
    orders, script = [], []
    for n in range(25):
        release, station = random.randrange(300), random.choice(["west", "east", None, None])
        more = [Addition(random.sample(cells, 1), after=random.randrange(25))] * (n % 4 == 0)
        terms = {"release": release, "hold_until": release + 60 if n % 9 == 1 else None}
        orders.append(order(f"o{n}", random.sample(cells, 1 + n % 4), station, *more, **terms))
    script.append((orders[2].release + 10, CancelOrder("o2")))
    script += [(random.randrange(300), Stall(f"r{n}", 15)) for n in range(4) if seed % 2]
    hours = {}
    for name in "west", "east":
        starts = random.sample(range(400), 3)
        hours[name] = Hours(breaks=[Period(at, at + random.randrange(5, 120)) for at in starts])
    totes, capacity = random.choice([(1, None), (3, None), (2, 3)])
    robots = [RobotSpec(f"r{n}", (2 * n + 2, 0), totes=totes, capacity=capacity) for n in range(6)]
    durations = random.choice([Durations(), TIMED, Durations(1, 4, 1)])
    scenario = hall(orders, script, robots, durations, **hours)
    if seed % 3 == 0:
        power = {"battery": Battery(150, 30), "chargers": ((4, 6), (10, 6))}
        return replace(scenario, site=replace(scenario.site, **power))
    return scenario


@pytest.mark.parametrize("seed", range(3))
def test_a_busy_day_with_breaks_is_legal_and_complete(strategy, seed):
    play(random_day(seed), strategy, delay=0.2 * (seed % 2), seed=seed)
