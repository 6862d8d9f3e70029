"""The kernel's sharing of pickups and drops, held against trying every plan."""

from itertools import permutations
from random import Random

import pytest
from scipy.optimize import linear_sum_assignment

from dmapd_fleet._kernel import DROP, FOREVER, NOBODY, Dispatch, Floor
from dmapd_fleet.core.model.grid import Grid

SIDE = 9
CELLS = [(x, y) for x in range(SIDE) for y in range(SIDE)]


def planner(seed=0):
    return Dispatch(Floor(Grid.open(SIDE, SIDE).exits()), seed)


def give(dispatch, number, pickups, drops, pinned_to=NOBODY, size=None, **terms):
    terms = {"since": 0, "deadline": FOREVER, "priority": 0} | terms
    size, tags = size or len(pickups), range(len(pickups))
    dispatch.set_job(number, pickups, tags, drops, (1, 2), size, pinned_to, NOBODY, **terms)


def least_sum(start, jobs, bins):
    """Of finishing times, for one vehicle and jobs of one pickup."""
    sums = []
    for calls in permutations([(job, end) for job in range(len(jobs)) for end in (0, 1)]):
        here, time, total, on_board = start, 0, 0, set()
        for job, end in calls:
            if (job in on_board) != end or (not end and len(on_board) == bins):
                break
            cell = jobs[job][end]
            time += abs(cell[0] - here[0]) + abs(cell[1] - here[1]) + 1 + end
            here, total, on_board = cell, total + time * end, on_board ^ {job}
        else:
            sums.append(total)
    return min(sums)


@pytest.mark.parametrize("bins", [1, 2, 3])
def test_small_plans_are_nearly_the_best_and_never_better(bins):
    found = best = 0
    for seed in range(15):
        random, dispatch = Random(seed), planner(seed)
        start, jobs = random.choice(CELLS), [random.sample(CELLS, 2) for _ in range(3)]
        dispatch.set_vehicle(0, start, 0, 1, 0, bins, 99, True)
        for number, (pickup, drop) in enumerate(jobs):
            give(dispatch, number, [pickup], [drop])
        for _ in range(10):
            dispatch.plan(0, 0, 10_000)
        ours, least = sum(dispatch.finishes().values()), least_sum(start, jobs, bins)
        assert ours >= least
        found, best = found + ours, best + least
    assert found <= 1.01 * best


@pytest.mark.parametrize("seed", range(5))
def test_a_fleet_with_one_job_each_does_no_worse_than_the_best_matching(seed):
    random, side, count = Random(seed), 40, 40
    floor = Floor(Grid.open(side, side).exits())
    dispatch = Dispatch(floor, seed)
    cells = random.sample([(x, y) for x in range(side) for y in range(side)], 2 * count)
    starts, pickups = cells[:count], cells[count:]
    for number, (start, pickup) in enumerate(zip(starts, pickups, strict=True)):
        dispatch.set_vehicle(number, start, 0, 1, 0, 1, 9, True)
        # A drop takes so long that no vehicle should do two jobs.
        dispatch.set_job(number, [pickup], [0], [pickup], (0, 99), 1, NOBODY, NOBODY, 0, FOREVER, 0)
    dispatch.plan(0, 0, 200_000)
    moves = floor.distances(starts, pickups)
    least = moves[linear_sum_assignment(moves)].sum()
    assert sum(dispatch.finishes().values()) == least + 99 * count


def test_a_job_is_priced_from_whichever_pickup_is_best_to_begin_with():
    dispatch = planner()
    for vehicle, cell in enumerate([(3, 0), (8, 0)]):
        dispatch.set_vehicle(vehicle, cell, 0, 1, 0, 1, 9, True)
    give(dispatch, 0, [(4, 0), (8, 0), (0, 0)], [(0, 1)])
    dispatch.plan(0, 0, 0)
    assert [tag for _, tag, _ in dispatch.first_trip(1)] == [1, 0, 2, DROP]


@pytest.mark.parametrize("seed", range(10))
def test_first_trips_fit_whatever_changes(seed):
    random, dispatch, jobs, pins = Random(seed), planner(seed), {}, {}
    limits = {}
    for step in range(25):
        for vehicle in range(3):
            # One with a job pinned to it can only gain bins and room.
            if vehicle not in pins.values() or vehicle not in limits:
                limits[vehicle] = random.randint(1, 4), random.randint(3, 8)
            dispatch.set_vehicle(
                vehicle, random.choice(CELLS), step, 1.5, 1, *limits[vehicle], True
            )
        for number in random.sample(range(70), 8):
            pins.pop(number, None)
            if jobs.pop(number, None) and random.random() < 0.3:
                dispatch.drop_job(number)
                continue
            jobs[number] = random.choices(CELLS, k=random.randint(1, 3))
            if unpinned := sorted(set(range(3)) - set(pins.values())):
                pins[number] = unpinned[0]
            terms = {"deadline": random.choice([FOREVER, step + 20]), "priority": number % 3}
            drops = random.sample(CELLS, 2)
            give(dispatch, number, jobs[number], drops, pins.get(number, NOBODY), **terms)
        dispatch.note_new_floor()
        dispatch.plan(step, step % 2, 20_000)
        assert dispatch.finishes().keys() == jobs.keys()
        trips = [dispatch.first_trip(vehicle) for vehicle in range(3)]
        drops = [[job for job, tag, _ in trip if tag == DROP] for trip in trips]
        assert len({job for each in drops for job in each}) == sum(map(len, drops))
        assert all(job in drops[vehicle] for job, vehicle in pins.items())
        for vehicle, trip in enumerate(trips):
            assert len(drops[vehicle]) <= limits[vehicle][0]
            assert sum(len(jobs[job]) for job in drops[vehicle]) <= limits[vehicle][1]
            for job in drops[vehicle]:
                *pickups, (last, _) = [(tag, cell) for each, tag, cell in trip if each == job]
                assert (sorted(pickups), last) == (list(enumerate(jobs[job])), DROP)


def test_a_queue_sends_a_job_to_its_other_drop():
    dispatch = planner()
    dispatch.set_vehicle(0, (0, 0), 0, 1, 0, 1, 9, True)
    give(dispatch, 0, [(0, 1)], [(0, 2), (0, 8)])
    for wait, cell in (0, (0, 2)), (20, (0, 8)):
        dispatch.set_wait((0, 2), wait)
        dispatch.plan(0, 0, 1000)
        assert dispatch.first_trip(0)[-1] == (0, DROP, cell)


def test_a_job_is_kept_from_a_vehicle_that_has_refused_it_or_is_gone():
    dispatch = planner()
    for vehicle, cell in enumerate([(0, 0), (8, 8)]):
        dispatch.set_vehicle(vehicle, cell, 0, 1, 0, 1, 9, True)
    give(dispatch, 0, [(0, 1)], [(0, 2)])
    dispatch.refuse(0, 0)
    dispatch.plan(0, 0, 1000)
    assert (dispatch.first_trip(0), len(dispatch.first_trip(1))) == ([], 2)
    dispatch.drop_vehicle(1)
    dispatch.plan(0, 0, 1000)
    assert dispatch.finishes() == {}
    dispatch.forget_refusals()
    dispatch.plan(0, 0, 1000)
    assert dispatch.finishes() == {0: 5}


def test_pickups_in_order_keep_their_sequence_although_another_is_shorter():
    dispatch, pickups = planner(), [(8, 0), (1, 0), (5, 0)]
    dispatch.set_vehicle(0, (0, 0), 0, 1, 0, 1, 9, True)
    dispatch.set_job(
        0, pickups, [0, 1, 2], [(0, 1)], (0, 0), 3, NOBODY, NOBODY, 0, FOREVER, 0, True
    )
    dispatch.plan(0, 0, 10_000)
    assert [cell for _, _, cell in dispatch.first_trip(0)] == [*pickups, (0, 1)]


def test_only_trips_that_differ_or_have_a_new_job_count_as_changed():
    dispatch = planner()
    for vehicle in range(2):
        dispatch.set_vehicle(vehicle, (8 * vehicle, 0), 0, 1, 0, 1, 9, True)
    changes = []
    for is_set in True, False, True:
        if is_set:
            give(dispatch, 0, [(8, 1)], [(8, 2)])
        dispatch.plan(0, 0, 1000)
        changes.append(dispatch.changed_trips())
    assert changes == [[1], [], [1]]


def test_a_short_job_passes_a_nearer_long_one_only_once_the_backlog_has_stood():
    def first_job(steps):
        dispatch = planner()
        for now in range(steps):
            dispatch.set_vehicle(0, (0, 0), now, 1, 0, 1, 9, True)
            give(dispatch, 0, [(0, 0)], [(4, 4)], since=now)
            give(dispatch, 1, [(0, 5)], [(0, 4)], since=now)
            dispatch.plan(now, 0, 1000)
        return dispatch.first_trip(0)[0][0]

    assert first_job(1) == 0
    assert first_job(50) == 1


def test_distances_are_exact_while_the_fields_of_drops_are_put_off():
    grid = Grid.from_rows([".....", ".@@@.", "....."])
    dispatch = Dispatch(Floor(grid.exits(), cache_bytes=0), 0)
    dispatch.prepare([(2, 0)])
    dispatch.set_vehicle(0, (2, 0), 0, 1, 0, 1, 9, True)
    give(dispatch, 0, [(2, 0)], [(2, 2)])
    dispatch.plan(0, 0, 0)
    assert dispatch.finishes() == {0: 1 + 6 + 2}
    dispatch.set_vehicle(0, (1, 0), 2, 1, 0, 1, 9, True)
    give(dispatch, 0, [], [(2, 2)], pinned_to=0, size=1)
    dispatch.plan(2, 0, 0)
    assert dispatch.finishes() == {0: 2 + 5 + 2}


@pytest.mark.parametrize("is_one_way", [False, True])
def test_a_floor_whose_fields_do_not_all_fit_gives_the_same_distances(is_one_way):
    random = Random(0)
    grid = Grid.from_rows(["".join(random.choices("..@", k=30)) for _ in range(30)])
    cells = [(x, y) for x in range(29) for y in range(30) if grid.is_free((x, y))]
    lanes = {((x, y), (x + 1, y)) for x, y in random.sample(cells, 40 * is_one_way)}
    exits = Grid(grid.free, frozenset(lanes)).exits()
    small, large = Floor(exits, cache_bytes=0), Floor(exits)
    pairs = [random.choices(cells, k=2) for _ in range(2000)]
    assert [small.distance(*pair) for pair in pairs] == [large.distance(*pair) for pair in pairs]
