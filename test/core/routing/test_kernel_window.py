"""The windowed router: in the kernel's real setting, so that the sanitizers see all of it."""

from dataclasses import replace
from random import Random

import pytest

from dmapd_fleet import CloseCells, OpenCells, Pause, Resume, RobotSpec, Simulation
from dmapd_fleet.core.model.scenario import Addition, Stall
from dmapd_fleet.core.model.site import Durations
from test.core.crowds import router_of, windowed_at_once
from test.core.floors import free_cells, random_floor
from test.core.scenes import advance, order, play, scene, visited


def crowd(seed, share=0.3, size=(7, 10), speeds=(1,)):
    random = Random(seed)
    grid = random_floor(random, *size, blocked=0.15, bottlenecks=False)
    cells = free_cells(grid)
    starts = random.sample(cells, int(share * len(cells)))
    robots = [RobotSpec(f"r{n}", at, speed=random.choice(speeds)) for n, at in enumerate(starts)]
    orders = [
        order(
            f"o{number}",
            random.choices(cells, k=random.randint(1, 2)),
            random.choice(cells),
            *[Addition([random.choice(cells)], after=5)] * (number % 4 == 0),
        )
        for number in range(2 * len(robots))
    ]
    return scene(grid.rows(), robots, orders)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", ["lockstep", "lockstep with durations", "delays", "mixed speeds"])
def test_every_order_is_completed_legally_under_a_window(seed, rule):
    random = Random(seed)
    scenario = crowd(seed, speeds=(1, 0.7, 0.5) if rule == "mixed speeds" else (1,))
    closed = [random.choice(free_cells(scenario.site.grid))]
    events = [
        (6, CloseCells(closed)),
        (20, OpenCells(closed)),
        (9, Pause("r0")),
        (30, Resume("r0")),
    ]
    if rule == "delays":
        events.append((4, Stall("r1", 40)))
    durations = Durations(*(random.randint(0, 2) * (rule != "lockstep") for _ in range(3)))
    script = scene((1, 1), [], events=events).events
    scenario = replace(scenario, events=script, site=replace(scenario.site, durations=durations))
    with windowed_at_once():
        options = {"delay": 0.2 * (rule == "delays"), "lockstep": rule.startswith("lockstep")}
        assert router_of(advance(Simulation(scenario, **options), 2)) == "WindowedRouter"
        play(scenario, "adaptive", **options)


def test_a_crowd_gets_the_window_and_whole_routes_come_back_when_the_work_is_done():
    run = advance(Simulation(crowd(0, share=0.45, size=(12, 13))), 3)
    assert router_of(run) == "WindowedRouter"
    assert all(each.eta > run.now - 1 for each in run.fleet.orders.values() if each.crew)
    assert run.run().stuck == {}
    assert router_of(advance(run, 20)) == "WholeRouteRouter"


def test_a_sparse_floor_keeps_whole_routes():
    run = Simulation(crowd(0, share=0.05, size=(12, 13)))
    routers = set()
    run.run(on_step=lambda _: routers.add(router_of(run)))
    assert routers == {"WholeRouteRouter"}


def test_a_seed_gives_one_trace_under_a_window():
    scenario = crowd(1, share=0.4, size=(10, 11))
    first, second = (play(scenario, "adaptive", delay=0.1).trace.to_dict() for _ in range(2))
    assert first == second


@pytest.mark.slow
def test_the_trace_is_the_same_for_any_number_of_threads(monkeypatch):
    # The kernel starts a thread only for so large a fleet.
    scenario, traces = crowd(2, share=0.4, size=(22, 22)), []
    for threads in ("1", "2", "7"):
        monkeypatch.setenv("DMAPD_THREADS", threads)
        run = advance(Simulation(scenario, delay=0.1), 8)
        traces.append([list(run.trace.moves(robot.id)) for robot in scenario.robots])
    assert router_of(run) == "WindowedRouter"
    assert sum(map(len, traces[0])) > 1.5 * len(scenario.robots)
    assert traces[0] == traces[1] == traces[2]


def test_robots_that_the_window_cannot_untangle_get_the_complete_search():
    # The order's robot has to get past both of the others, by way of one niche.
    rows = [".........", "@@@@.@@@@", "@@@@.@@@@"]
    scenario = scene(rows, [(0, 0), (1, 0), (8, 0)], [order("o", [(0, 0), (8, 0)], (0, 0))])
    with windowed_at_once():
        play(scenario, "adaptive")


def test_a_robot_drives_out_of_a_closure_under_a_window():
    rows, spill = (
        [".........", ".@@@@@@@.", ".........", "........."],
        [(x, 0) for x in (2, 3, 4, 5)],
    )
    orders = [order("o", [(8, 3)], (0, 3)), order("p", [(0, 3)], (8, 3))]
    scenario = scene(rows, [(3, 0), (7, 3), (1, 3)], orders, [(1, CloseCells(spill))])
    with windowed_at_once():
        assert visited(play(scenario, "adaptive"), "r0")[:2] == [(2, 0), (1, 0)]
