"""Choosing the rule of motion, and lockstep with picks, deliveries and turns that take time."""

from bisect import bisect_right
from dataclasses import replace
from random import Random

import pytest

from dmapd_fleet import (
    AddRobot,
    CancelOrder,
    CloseCells,
    OpenCells,
    Pause,
    Resume,
    RobotSpec,
    Simulation,
)
from dmapd_fleet.core.model.scenario import Disconnect, Fail, Jam, Repair, ScriptedEvent, Stall
from dmapd_fleet.core.model.site import Durations
from test.core.floors import free_cells
from test.core.routing.test_traffic import crowded
from test.core.scenes import advance, order, play, scene


def troubled(seed):
    """A crowded floor with durations, and mishaps that all pass."""
    scenario, random = crowded(seed), Random(f"troubles {seed}")
    cells, robots = free_cells(scenario.site.grid), [each.id for each in scenario.robots]
    durations = Durations(*(random.choice([0, 1, 2, 5]) for _ in range(2)), random.randint(0, 2))
    # Stops of different lengths in one cell are the hardest to time.
    orders = [
        replace(each, request=replace(new, items=[*new.items, *[new.station] * (number % 3)]))
        for number, each in enumerate(scenario.orders)
        for new in [each.request]
    ]
    script = [ScriptedEvent(random.randint(16, 60), CancelOrder("o0"))]
    for _ in range(random.randint(0, 8)):
        at, steps = random.randint(1, 80), random.randint(1, 12)
        robot, cell = random.choice(robots), random.choice(cells)
        begin, end = random.choice(
            [
                (Pause(), Resume()),
                (Pause(robot), Resume(robot)),
                (Fail(robot), Repair(robot)),
                (CloseCells([cell]), OpenCells([cell])),
                (Jam(cell, steps), None),
            ]
        )
        script += [ScriptedEvent(at, begin), *[ScriptedEvent(at + steps, end)] * bool(end)]
    site = replace(scenario.site, durations=durations)
    return replace(scenario, site=site, orders=orders, events=script)


def assert_nothing_is_hasty(scenario, trace):
    """Each stay in a cell is long enough for its stops, and then for its turn."""
    takes = scenario.site.durations
    lengths = {"pick": takes.pick, "deliver": takes.unload}
    for robot in scenario.robots:
        moves = trace["moves"].get(robot.id, [])
        arrivals = [0, *(end for _, end, _, _ in moves)]
        ready = list(arrivals)
        for event in trace["events"]:
            if event.get("robot") == robot.id and event["type"] in lengths:
                stay = bisect_right(arrivals, event["t"]) - 1
                ready[stay] += lengths[event["type"]]
                assert ready[stay] <= event["t"], event
        here, facing = robot.start, None
        for free_at, (begin, _, x, y) in zip(ready, moves, strict=False):
            dx, dy = x - here[0], y - here[1]
            quarters = 1 - dx * facing[0] - dy * facing[1] if facing else 0
            assert free_at + quarters * takes.turn <= begin, (robot.id, begin)
            here, facing = (x, y), (dx, dy)


@pytest.mark.slow
def test_runs_with_durations_and_mishaps_are_legal_and_complete(strategy):
    for seed in range(12):
        scenario = troubled(seed)
        trace = play(scenario, strategy, seed=seed, lockstep=True).trace.to_dict()
        assert trace["lockstep"]
        assert_nothing_is_hasty(scenario, trace)


@pytest.mark.parametrize("durations", [Durations(5, 2, 3), Durations(2, 5, 1), Durations(0, 4, 2)])
def test_a_robot_alone_loses_no_step_and_its_eta_never_moves(strategy, durations):
    orders = [order("o", [(2, 0), (3, 1)], (3, 1))]
    run = Simulation(
        scene(["....", "@@@."], [(0, 0)], orders, durations=durations), strategy, lockstep=True
    )
    promised = set()
    run.run(on_step=lambda _: promised.add(run.fleet.order("o").eta))
    assert promised == {4 + 2 * durations.pick + durations.turn + durations.unload}


def test_a_stop_goes_on_through_a_pause(strategy):
    script = [(3, Pause()), (5, Resume())]
    orders = [order("o", [(0, 0)], (2, 0))]
    run = Simulation(
        scene(["..."], [(0, 0)], orders, script, durations=Durations(unload=9)),
        strategy,
        lockstep=True,
    )
    assert advance(run, 7).fleet.order("o").eta == run.run().makespan == 2 + 9


def test_a_cancellation_breaks_a_pick_off(strategy):
    orders = [order("gone", [(1, 0)], (0, 0)), order("next", [(1, 0)], (2, 0), release=3)]
    scenario = scene(["..."], [(0, 0)], orders, [(3, CancelOrder("gone"))], durations=Durations(5))
    assert play(scenario, strategy, lockstep=True).summary().makespan == 3 + 5 + 1


def test_a_new_plan_does_not_begin_a_turn_anew():
    orders = [order("o", [(2, 0)], (0, 0))]
    run = Simulation(
        scene(["..."], [(0, 0)], orders, durations=Durations(turn=3)), "dynamic-tp", lockstep=True
    )
    advance(run, 3)
    for _ in range(5):
        run.add_items("o", [(1, 0)])
        run.step()
    assert run.run().makespan == 2 + 2 * 3 + 2


@pytest.mark.parametrize(
    ("durations", "lockstep", "used"),
    [
        (Durations(), None, True),
        (Durations(), False, False),
        (Durations(pick=1), None, False),
        (Durations(pick=1), True, True),
    ],
)
def test_the_rule_is_chosen_or_inferred(strategy, durations, lockstep, used):
    orders = [order("across", [(0, 2)], (4, 2)), order("down", [(2, 0)], (2, 4))]
    floor = ["@@.@@", "@@.@@", ".....", "@@.@@", "@@.@@"]
    scenario = scene(floor, [(0, 2), (2, 0)], orders, durations=durations)
    run = play(scenario, strategy, lockstep=lockstep)
    assert run.summary().lockstep == run.trace.lockstep == used
    assert run.summary().makespan == durations.pick + (5 if used else 6)


SLOW = RobotSpec("slow", (1, 0), speed=0.5)


@pytest.mark.parametrize(
    ("robots", "script", "delay", "cause"),
    [
        ([], [], 0.1, "a delay of 0.1"),
        ([], [(4, Stall("r0", 2))], 0, "'r0' stalls at step 4"),
        ([], [(4, Disconnect("r0", 2))], 0, "'r0' disconnects at step 4"),
        ([SLOW], [], 0, "'slow' has a speed of 0.5"),
        ([], [(4, AddRobot(SLOW))], 0, "'slow' has a speed of 0.5"),
    ],
)
def test_lockstep_refuses_what_makes_a_robot_late(robots, script, delay, cause):
    with pytest.raises(ValueError, match=cause):
        Simulation(scene((3, 1), [(0, 0), *robots], [], script), delay=delay, lockstep=True)


def test_a_slow_robot_cannot_join_later():
    run = Simulation(scene((3, 1), [(0, 0)]), lockstep=True)
    with pytest.raises(ValueError, match="speed"):
        run.request(AddRobot(SLOW))
    assert list(run.fleet.robots) == ["r0"]
