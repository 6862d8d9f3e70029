from contextlib import nullcontext
from dataclasses import replace
from datetime import UTC, datetime, time
from itertools import product

import pytest

from dmapd_fleet import Pause, RobotSpec, Simulation, SwitchZone
from dmapd_fleet.core.model.floor_rules import Zone
from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.scenario import Fail, Stall
from test.core.crowds import router_of, windowed_at_once
from test.core.rig import Rig
from test.core.scenes import advance, events, order, play, scene, visited


def box(xs, ys):
    return tuple(product(xs, ys))


def most_inside(simulation, scenario, cells):
    changes = []
    for robot in scenario.robots:
        was_inside = robot.start in cells
        changes += [(0, 1)] * was_inside
        for begin, end, x, y in simulation.trace.moves(robot.id):
            if was_inside != (was_inside := (x, y) in cells):
                changes.append((begin, 1) if was_inside else (end, -1))
    counts = [change for _, change in sorted(changes)]
    return max(sum(counts[:at]) for at in range(len(counts) + 1))


def test_an_eta_allows_for_a_speed_limit(strategy):
    zones = {"slow": Zone(box(range(3, 7), [0]), speed=0.25)}
    simulation = Simulation(
        scene((10, 1), [(0, 0)], [order("o", [(2, 0)], (9, 0))], zones=zones), strategy
    )
    eta = advance(simulation, 1).fleet.order("o").eta
    assert simulation.run().makespan == eta == 5 + 4 * 4


@pytest.mark.parametrize(("speed", "goes_round"), [(0.9, False), (0.25, True)])
def test_a_robot_drives_round_a_slow_zone_only_if_that_is_quicker(speed, goes_round):
    zones = {"slow": Zone(box(range(3, 7), [0]), speed=speed)}
    run = play(scene((10, 2), [(0, 0)], [order("o", [(1, 0)], (9, 0))], zones=zones), "adaptive")
    assert ((5, 0) not in visited(run, "r0")) == goes_round


def test_the_robot_that_is_quicker_gets_the_order_and_not_the_nearer_one():
    zones = {"slow": Zone(box(range(1, 4), [0, 1]), speed=0.2)}
    orders = [order("o", [(4, 0)], (5, 1))]
    run = play(scene((13, 2), [(0, 0), (12, 0)], orders, zones=zones), "adaptive")
    assert [each["robot"] for each in events(run, "pick")] == ["r1"]


def crossing(most, robots=8, **more):
    """Robots cross a room from both sides."""
    starts = [(x, y) for y in (0, 2, 4, 6) for x in (0, 12)][:robots]
    orders = [
        order(f"o{n}", [(11 if n % 2 else 1, n % 7)], (1 if n % 2 else 11, (n + 3) % 7))
        for n in range(16)
    ]
    zones = {"room": Zone(box(range(5, 8), range(7)), max_robots=most)}
    return scene((13, 7), starts, orders, zones=zones, **more)


@pytest.mark.parametrize("most", [1, 2])
def test_a_limit_on_robots_holds_when_they_are_late(strategy, most):
    scenario = crossing(most, events=[(12, Stall("r1", 40))])
    run = play(scenario, strategy, delay=0.3)
    assert most_inside(run, scenario, scenario.site.zones["room"].cells) == most


def test_the_window_keeps_a_limit_on_robots():
    scenario = crossing(2)
    with windowed_at_once():
        run = advance(Simulation(scenario, delay=0.2), 20)
        assert router_of(run) == "WindowedRouter"
        assert not run.run().stuck
    assert most_inside(run, scenario, scenario.site.zones["room"].cells) == 2


def test_too_many_robots_that_start_in_a_zone_leave_it(strategy):
    zones = {"room": Zone(box(range(3), range(3)), max_robots=1)}
    starts = [(0, 0), (1, 1), (0, 2), (2, 2)]
    run = play(scene((8, 3), starts, [order("o", [(0, 1)], (7, 1))], zones=zones), strategy)
    assert all(robot.cell[0] > 2 for robot in run.fleet.robots.values())


def test_a_zone_that_a_broken_robot_fills_is_closed_and_says_so():
    zones = {"room": Zone(box(range(3), range(3)), max_robots=1)}
    orders = [order("o", [(0, 1)], (7, 1))]
    scenario = scene((8, 3), [(1, 1), (6, 0)], orders, [(0, Fail("r0"))], zones=zones)
    assert "in zone room, which stopped robots fill" in Simulation(scenario).run().stuck["o"]


@pytest.mark.parametrize("windowed", [False, True])
def test_no_robot_rests_in_a_zone_that_is_kept_clear(windowed):
    zone = Zone(box(range(12), range(3)), keep_clear=True)
    orders = [order("o", [(5, 1)], (0, 1))]
    scenario = scene((16, 3), [(0, 0), (1, 2), (14, 0)], orders, zones={"exit": zone})
    with windowed_at_once() if windowed else nullcontext():
        run = play(scenario, "adaptive")
    assert not any(robot.cell in zone.cells for robot in run.fleet.robots.values())


def test_a_robot_that_others_box_in_gets_out_of_a_zone_that_is_kept_clear():
    zones = {"exit": Zone(((0, 0),), keep_clear=True)}
    run = play(scene((7, 1), [(x, 0) for x in range(6)], zones=zones), "tp")
    assert [robot.cell for robot in run.fleet.robots.values()] == [(x, 0) for x in range(1, 7)]


def barred_aisle(events=(), **zone):
    zones = {"low": Zone(box([5], [0, 1]), barred=("tall",), **zone)}
    robots = [RobotSpec("r0", (0, 0), kind="tall")]
    return scene((9, 2), robots, [order("o", [(8, 0)], (0, 1))], events, zones=zones)


def test_a_zone_that_is_switched_on_stops_a_robot_that_was_released_into_it():
    script = [(3, SwitchZone("low", True)), (50, SwitchZone("low", False))]
    run = play(barred_aisle(script, active=False), "adaptive", lockstep=False)
    assert min(begin for begin, _, x, _ in run.trace.moves("r0") if x == 5) >= 50


def test_an_order_waits_for_a_zones_hours_to_end():
    run = play(barred_aisle(hours=Hours([Period(0, 300)])), "adaptive")
    assert events(run, "pick")[0]["t"] == 308


def test_a_zone_follows_the_time_of_day():
    night = Hours([Period(time(22, tzinfo=UTC), time(6, tzinfo=UTC))])
    start = datetime(2027, 3, 4, 5, 58, tzinfo=UTC)
    run = play(replace(barred_aisle(hours=night), start_time=start), "adaptive")
    assert events(run, "pick")[0]["t"] == 128


def test_a_switch_outlasts_a_restart_but_not_the_next_change_of_the_hours(tmp_path):
    rig = Rig(barred_aisle(hours=Hours([Period(0, 20), Period(30, 40)])), path=tmp_path / "s.db")
    assert rig.request(Pause()).accepted and rig.request(SwitchZone("low", False)).accepted
    rig.restart()
    seen = []
    for _ in range(4):
        rig.step(5)
        seen.append(bool(rig.fleet.zones))
        rig.step(5)
    assert seen == [False, False, False, True]
    assert rig.request(SwitchZone("high", True)).refusal == "unknown"


@pytest.mark.parametrize("rule", [{"speed": 0.5}, {"max_robots": 1}])
def test_lockstep_is_refused_where_a_zone_makes_robots_wait(rule):
    scenario = scene((3, 3), [(0, 0)], zones={"z": Zone(((1, 1),), **rule)})
    with pytest.raises(ValueError, match="zone 'z' has a"):
        Simulation(scenario, lockstep=True)
