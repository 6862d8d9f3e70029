"""Packing stations that take time, and are the bottleneck."""

from itertools import pairwise
from random import Random
from statistics import median

import pytest

from dmapd_fleet import Simulation
from dmapd_fleet.core.model.site import Durations
from test.core.scenes import events, order, play, scene, visited

DURATIONS = Durations(pick=4, unload=10, turn=2)
HOMES = tuple((x, y) for x in range(8, 20, 2) for y in (0, 10))


def site(orders, stations, robots=8):
    homes = HOMES[:robots]
    return scene((24, 11), homes, orders, stations=stations, parking=homes, durations=DURATIONS)


def backlog(count, items=1, **terms):
    random = Random(1)
    cells = [(x, y) for x in range(8, 24) for y in range(2, 9)]
    return [order(f"o{n}", random.sample(cells, items), None, **terms) for n in range(count)]


@pytest.mark.slow
def test_a_busy_station_loses_only_the_time_to_drive_in_and_out():
    run = play(site(backlog(60), {"pack": (0, 5)}), "adaptive")
    gaps = [b["t"] - a["t"] for a, b in pairwise(events(run, "deliver"))]
    assert median(gaps) == DURATIONS.unload + 2
    assert sum(gaps) / len(gaps) < DURATIONS.unload + 3


def test_a_station_in_a_dead_end_still_serves():
    rows = ["@@......", "........", "@@......"]
    orders = [order(f"o{n}", [(7, 1)], "pack") for n in range(8)]
    robots = [(3, 0), (5, 0), (3, 2), (5, 2)]
    run = play(
        scene(rows, robots, orders, stations={"pack": (0, 1)}, durations=DURATIONS), "adaptive"
    )
    assert run.completed == 8


def test_an_order_is_split_only_while_its_station_has_time_to_spare():
    spread = [order("spread", [(23, 0), (23, 10), (1, 10), (1, 0)], None, priority=1)]
    for others, is_split in (0, True), (5, False):
        run = play(site([*backlog(others), *spread], {"pack": (0, 5)}), "adaptive")
        assert (len(events(run, "deliver", order="spread")) > 1) == is_split


def test_a_queue_sends_robots_to_a_station_that_is_further_off():
    run = play(site(backlog(30), {"near": (6, 5), "far": (0, 5)}), "adaptive")
    assert sum(each.station == (0, 5) for each in run.all_orders()) >= 10


def test_robots_that_would_only_queue_do_not_set_out():
    run = play(site(backlog(12), {"pack": (0, 5)}, robots=12), "adaptive")
    assert 7 <= len({e["robot"] for e in events(run, "assign") if e["t"] < 10}) < 12
    assert any(visited(run, f"r{n}") for n in range(12))


@pytest.mark.slow
def test_an_order_that_is_already_late_is_not_put_off_for_ever():
    """The stream keeps the station full, and each of its orders is close to its own deadline."""
    stream = [
        order(f"s{n}", [(3, 2)], None, release=10 * n, deadline=10 * n + 90) for n in range(90)
    ]
    late = order("late", [(23, 5)], None, release=100, deadline=101)
    run = play(site([late, *stream], {"pack": (0, 5)}, robots=3), "adaptive")
    assert run.fleet.order("late").finished < 600 < run.summary().makespan


@pytest.mark.slow
def test_long_trips_do_not_keep_a_short_one_from_setting_out():
    far = [order(f"o{n}", [(70 + n % 10, 2 + n % 7)], None) for n in range(40)]
    urgent = order("urgent", [(3, 3)], None, release=200, priority=1)
    homes = [(x, y) for x in range(4, 28, 2) for y in (0, 10)]
    keys = {"stations": {"pack": (0, 5)}, "parking": homes, "durations": DURATIONS}
    run = Simulation(scene((80, 11), homes, [*far, urgent], **keys), "adaptive")
    run.run(until=440)
    assert events(run, "assign", order="urgent")
    assert run.completed < len(far) * 2 / 3


@pytest.mark.slow
def test_trips_of_unequal_length_leave_a_busy_station_few_gaps():
    random, homes = Random(1), [(x, y) for x in range(8, 20, 2) for y in (0, 10)]
    cells = [(x, y) for x in range(4, 50) for y in range(2, 9)]
    orders = [
        order(f"o{n}", random.sample(cells, 1 + n % 2), None, release=10 * n) for n in range(70)
    ]
    keys = {"stations": {"pack": (0, 5)}, "parking": homes, "durations": DURATIONS}
    run = play(scene((50, 11), homes, orders, **keys), "adaptive")
    gaps = [b["t"] - a["t"] for a, b in pairwise(events(run, "deliver"))][15:-10]
    assert sum(gaps) / len(gaps) < DURATIONS.unload + 2.5
