"""The agent on a lane graph: its footprint, and the drivers and moves that it refuses."""

import itertools
import math
import random

import pytest

from dmapd_fleet.core.model.layout import Edge, Node
from dmapd_fleet.core.model.polyline import distance_to
from dmapd_fleet.drivers.agent.footprint import footprint_of
from dmapd_fleet.drivers.base import Driver, Pose
from dmapd_fleet.files.errors import InputError
from test.drivers.bench import Bench, move
from test.drivers.lanes import moves, site_of


class Plain(Driver):
    """Stands at its start, at whatever pose it is given."""

    follows_lanes = True
    at = on = None

    def start(self):
        self.context.listener.standing(self.context.spec.start)

    recall = start

    def follow(self, instructions):
        self.given = instructions

    def pause(self, paused):
        pass

    def pose(self):
        return self.at and Pose(*self.at, 0)

    def level(self):
        return self.on


def covered(bench, *at):
    bench.driver.at = at
    bench.clock.run(1)
    return [bench.site.grid.label(cell) for cell in bench.last.covers]


@pytest.mark.parametrize("whole_edges", [False, True])
def test_a_robot_on_its_lanes_covers_nothing_and_nobody_can_reach_one_that_is_not(whole_edges):
    dice = random.Random(1)
    nodes = {name: (dice.uniform(0, 9), dice.uniform(0, 9)) for name in "ABCDEFGH"}
    edges = ["".join(pair) for pair in dice.sample(list(itertools.permutations(nodes, 2)), 16)]
    site = site_of(nodes, edges, whole_edges=whole_edges)
    graph = site.graph
    footprint = footprint_of(Bench(site, build=Plain, radius=0.4).driver)
    for own, stretch in graph.stretches.items():
        (x, y), angle = stretch.at(dice.random()), dice.uniform(0, math.tau)
        pose = Pose(x + 0.05 * math.cos(angle), y + 0.05 * math.sin(angle), 0)
        assert footprint.foreign_cells(own, [pose], is_healthy=False) == ()

        closed = set(footprint.foreign_cells((), [pose], is_healthy=False))
        for (start, end), other in graph.stretches.items():
            is_clear = distance_to(pose[:2], other.points) > 0.8
            assert is_clear or end in closed or math.dist(site.position(start), pose[:2]) < 0.85


def test_a_strayed_body_closes_the_lane_beside_it_on_its_own_level():
    nodes = {"A": (0, 0), "B": (0, -9), "C": (-5, 1), "D": (5, 1)}
    nodes |= {"E": Node("E", -5, 1, "up"), "F": Node("F", 5, 1, "up")}
    bench = Bench(site_of(nodes, ["AB", "CD", "EF"], whole_edges=True), build=Plain, radius=0.4)
    bench.recall()
    assert covered(bench, 0, 0.19) == []
    assert covered(bench, 0, 0.25) == ["D"]
    assert bench.last.fault == "its body reaches into D"
    bench.driver.on = "up"
    assert covered(bench, 0, 0.25) == ["F"]
    bench.driver.on = None
    assert covered(bench, 0, 0) == []


def test_a_driver_must_say_that_it_follows_lanes_and_obeys_their_limits():
    class ForGrids(Plain):
        follows_lanes = Driver.follows_lanes

    site = site_of({"A": (0, 0), "B": (3, 0)}, [Edge("ramp", "A", "B", max_speed=0.5)])
    with pytest.raises(InputError, match="knows only grids"):
        Bench(site, build=ForGrids, speed=0.5)
    with pytest.raises(InputError, match="edge 'ramp' has one"):
        Bench(site, build=Plain)
    bench = Bench(site, build=Plain, speed=0.5).recall()
    bench.release(*moves(site, "AB"))
    assert len(bench.driver.given) == 3


def test_a_move_of_another_layout_never_reaches_the_driver():
    bench = Bench(site_of({"A": (0, 0), "B": (3, 0)}, ["AB"]), build=Plain).recall()
    bench.driver.at = 0, 0
    bench.release(move(70, 0))
    assert "on no lane" in bench.last.fault
    assert not hasattr(bench.driver, "given")
