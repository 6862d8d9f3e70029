"""The complete search, against an exhaustive one."""

from collections import Counter
from random import Random

import pytest

from dmapd_fleet._kernel import Floor, shunt
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.routing.resting import region_labels
from dmapd_fleet.core.routing.shunting import TUNING
from test.core.floors import free_cells, neighbours
from test.core.routing.puzzles import can_be_done, tiny_floor


def solve(grid, start, goals, others, fixed=(), budget=TUNING.base_states):
    """The kernel's answer, once its moves have been checked."""
    regions = region_labels(Site(grid))
    moves, hopeless, work = shunt(Floor(grid.exits()), start, goals, others, fixed, regions, budget)
    robot, taken, track = start, {start, *others}, [start]
    for source, target in moves or ():
        assert source in taken
        assert target not in taken
        assert target not in fixed
        assert target in neighbours(grid, source)
        taken ^= {source, target}
        if source == robot:
            track.append(robot := target)
        else:
            assert grid.region(source) == grid.region(target)
    for goal in goals if moves is not None else ():
        track = track[track.index(goal) :]
    return moves, hopeless, work


@pytest.mark.parametrize("lanes", [0, 1, 3, 8])
def test_it_solves_what_exhaustive_search_solves_and_proves_the_rest_hopeless(lanes):
    outcomes = Counter()
    for seed in range(400):
        random = Random(seed)
        grid = tiny_floor(random, lanes, most=12)
        cells = free_cells(grid)
        start, *others = random.sample(cells, random.randint(2, len(cells) - 1))
        fixed = [others.pop()] if seed % 5 == 0 else []
        goals = random.choices(cells, k=random.randint(1, 3))
        moves, hopeless, _ = solve(grid, start, goals, others, fixed)
        possible = can_be_done(grid, start, goals, others, fixed)
        assert (moves is not None, hopeless) == (possible, not possible), seed
        outcomes[possible] += 1
    assert min(outcomes[True], outcomes[False]) > 20


def test_a_goal_is_not_reached_in_a_way_that_strands_the_robot():
    # There is no way back over the lane, so the other must be in the siding before it is crossed.
    rows = Grid.from_rows([".....", "@@.@@"])
    grid = Grid(rows.free, frozenset({((2, 0), (1, 0))}))
    moves, _, _ = solve(grid, (0, 0), [(2, 0), (4, 0)], [(3, 0)])
    assert moves.index(((2, 0), (2, 1))) < moves.index(((1, 0), (2, 0)))


@pytest.mark.parametrize("share", [0.3, 0.6, 0.9])
@pytest.mark.parametrize("floor", ["open", "aisles", "lanes"])
def test_a_large_crowded_floor_takes_few_states(floor, share):
    size = 61
    shelves = "".join(".@"[x % 6 > 0 and floor != "open"] for x in range(size))
    grid = Grid.from_rows([shelves if y % 2 else "." * size for y in range(size)])
    if floor == "lanes":
        edges = [((x, y), (x + 1, y)) for x in range(size - 1) for y in range(2, size - 1, 2)]
        grid = Grid(grid.free, frozenset(e[:: 1 if e[0][1] % 4 else -1] for e in edges))
    random, cells = Random(1), free_cells(grid)
    start, *others = random.sample(cells, int(len(cells) * share))
    moves, _, work = solve(grid, start, random.sample(cells, 3), others)
    assert moves
    assert work < 30_000


def dead_end(depth, holes):
    """A full aisle off a hall that has only so many free cells."""
    grid = Grid.from_rows(["." * (20 + depth), *["." * 20 + "@" * depth] * 19])
    hall = [cell for cell in free_cells(grid) if cell[0] < 20]
    start, *others = Random(0).sample(hall, len(hall) - holes)
    return grid, start, [(19 + depth, 0)], others + [(20 + x, 0) for x in range(depth)]


def test_a_deep_aisle_is_emptied_if_the_hall_has_just_the_room():
    assert solve(*dead_end(12, holes=13))[0]


def test_it_is_proved_hopeless_if_the_hall_has_not():
    assert solve(*dead_end(12, holes=11))[:2] == (None, True)


def test_a_search_that_runs_out_of_states_proves_nothing():
    moves, hopeless, work = solve(*dead_end(12, holes=11), budget=500)
    assert (moves, hopeless) == (None, False)
    assert work < 1000
