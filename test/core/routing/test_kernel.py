import itertools
from random import Random

import numpy as np
import pytest

from dmapd_fleet._kernel import UNREACHABLE, Floor, Search, Table
from dmapd_fleet.core.assignment.distances import Distances
from dmapd_fleet.core.model.changes import ChangeLog
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.order import Item
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.floor import FloorState
from test.core.floors import free_cells, neighbours, random_floor
from test.core.routing.oracle import Traffic


class Bench:
    def __init__(self, grid, starts, gap=0):
        self.table = Table(Floor(grid.exits()), gap)
        self.search = Search(self.table)
        self.rest = np.zeros(grid.free.shape, dtype=np.int32)
        for robot, start in enumerate(starts):
            self.table.place(robot, [start], 1)
            self.table.cut(robot, frozen=False)

    def run(self, robot, goals, **limits):
        return self.search.run(robot, goals, self.rest, **limits)

    def track(self, robot):
        """The robot's cell at every step."""
        cells = self.table.cells(robot)
        track = cells[:1]
        for at, cell in enumerate(cells[1:], 1):
            visits = cells[1 : at + 1].count(cell)
            while self.table.visitors(cell, until=len(track) - 1).count(robot) < visits:
                track.append(track[-1])
            track.append(cell)
        return track


def with_lanes(grid, random):
    moves = [(cell, to) for cell in free_cells(grid) for to in neighbours(grid, cell)]
    return Grid(grid.free, frozenset(random.sample(moves, 5)))


@pytest.mark.parametrize("gap", [0, 1])
def test_arrival_times_equal_those_of_time_expanded_search(gap):
    outcomes = set()
    for seed in range(120):
        random = Random(seed)
        grid = random_floor(random, 4, 7, blocked=0.3)
        grid = with_lanes(grid, random) if seed % 3 == 0 else grid
        cells = free_cells(grid)
        starts = random.sample(cells, random.randint(2, len(cells) // 3))
        bench, traffic = Bench(grid, starts, gap), Traffic(grid, gap)
        for robot, start in enumerate(starts):
            count = random.randint(1, 3)
            goals = [(random.choice(cells), random.choice([0, 0, 2])) for _ in range(count)]
            traffic.tracks = [bench.track(other) for other in range(len(starts)) if other != robot]
            path = bench.run(robot, goals)
            assert (path and path.finish) == traffic.earliest_finish(start, goals), seed
            outcomes.add(path is None)
            if path:
                bench.table.commit(path)
                track = bench.track(robot)
                track += track[-1:] * traffic.horizon
                for time, (here, there) in enumerate(itertools.pairwise(track)):
                    assert there in traffic.onward(here, time), seed
    assert outcomes == {True, False}


def test_a_cell_can_be_crossed_before_its_only_visitor_comes_to_rest_there():
    bench = Bench(Grid.from_rows(["........", "@.@@@@@@", "@.@@@@@@"]), [(7, 0), (1, 2)])
    bench.table.commit(bench.run(0, [((1, 0), 0)]))
    assert bench.run(1, [((0, 0), 0)]).finish == 3


def test_a_goal_that_resting_robots_shut_in_fails_without_a_search_of_the_whole_floor():
    ring = [(99, 100), (101, 100), (100, 99), (100, 101)]
    bench = Bench(Grid.open(200, 200), [(0, 0), *ring])
    assert bench.run(0, [((100, 100), 0)]) is None
    assert bench.search.expanded < 200 * 200 / 10


def test_a_robot_inside_a_ring_of_resting_robots_is_not_taken_for_shut_out():
    bench = Bench(Grid.from_rows(["..." + "." * 4000]), [(0, 0), (3, 0)])
    assert bench.run(0, [((2, 0), 0), ((0, 0), 0)] * 800).finish == 3200


def test_a_search_gives_up_at_its_budget_and_honours_its_bound():
    bench, goals = Bench(Grid.open(30, 30), [(0, 0)]), [((29, 29), 0)]
    assert bench.run(0, goals, budget=10) is None
    assert bench.run(0, goals, before=58) is None
    assert bench.run(0, goals, before=59).finish == 58


def test_distances_stay_exact_when_the_cache_is_smaller_than_the_floor():
    random = Random(1)
    grid = with_lanes(random_floor(random, 7, 9, blocked=0.3), random)
    floor, cells = Floor(grid.exits(), cache_bytes=1), free_cells(grid)
    table = floor.distances(cells, cells)
    for row, source in enumerate(cells):
        steps, frontier = {source: 0}, [source]
        for cell in frontier:
            for to in neighbours(grid, cell):
                if to not in steps:
                    steps[to] = steps[cell] + 1
                    frontier.append(to)
        assert table[row].tolist() == [steps.get(cell, UNREACHABLE) for cell in cells]


def test_cells_off_the_map_raise_and_do_not_crash():
    bench = Bench(Grid.open(3, 3), [(0, 0)])
    with pytest.raises(IndexError):
        bench.run(0, [((3, 0), 0)])
    with pytest.raises(IndexError):
        bench.run(5, [])


@pytest.mark.parametrize("count", [1, 3, 6, 25])
def test_tours_are_shortest_for_few_items_and_beat_nearest_first_for_many(count):
    for seed in range(8):
        random = Random(seed)
        grid = random_floor(random, 8, 12)
        start, end, *cells = random.choices(free_cells(grid), k=count + 2)
        ways = Distances(FloorState(Site(grid), ChangeLog()))
        items = [Item("o", number, "", cell) for number, cell in enumerate(cells)]
        tour = ways.shortest_tour(start, items, end)
        rivals = itertools.permutations(items) if count < 10 else [ways.nearest_first(start, items)]
        assert sorted(tour, key=lambda item: item.number) == items
        lengths = [ways.tour_length(start, each, end) for each in (tour, *rivals)]
        assert lengths[0] == min(lengths)


@pytest.mark.parametrize("seed", range(12))
def test_cached_distances_are_mended_exactly_as_walls_come_and_go(seed):
    random = Random(seed)
    grid = random_floor(random, 22, 30, blocked=0.12)
    grid = with_lanes(grid, random) if seed % 2 else grid
    floor, cells = Floor(grid.exits()), free_cells(grid)
    goals, closed = random.sample(cells, 12), set()
    for _ in range(60):
        closed ^= {random.choice([*cells[::7], *goals, *sorted(closed) * 20])}
        floor.set_exits(exits := grid.exits(closed))
        fresh = Floor(exits)
        for goal in random.sample(goals, 4):
            assert (floor.field(goal) == fresh.field(goal)).all()


@pytest.mark.parametrize("seed", range(12))
def test_two_cells_share_an_area_if_each_can_be_reached_from_the_other(seed):
    random = Random(seed)
    grid = with_lanes(random_floor(random, 6, 9, blocked=0.3), random)
    cells = free_cells(grid)
    floor = Floor(grid.exits(random.sample(cells, 5)))
    reaches = floor.distances(cells, cells) < UNREACHABLE
    labels = floor.areas()[grid.free]
    assert ((labels[:, None] == labels) == (reaches & reaches.T)).all()
