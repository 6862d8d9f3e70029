import math
from itertools import combinations, product
from random import Random

import pytest

from benchmarks.random_lanes import RandomLayout
from dmapd_fleet.core.model.lane_cutting import lane_graph
from dmapd_fleet.core.model.layout import Doorway, Edge
from dmapd_fleet.core.model.polyline import distance_to
from test.core.lanes.layouts import drawn


def near(graph):
    return {
        frozenset((graph.label(cell), graph.label(other)))
        for cell, others in graph.neighbourhoods.items()
        for other in others
    }


def test_a_long_edge_is_cut_so_that_robots_can_follow_each_other():
    graph = lane_graph(drawn({"a": (0, 0), "b": (10, 0)}, "a-b"), radius=0.35)
    assert graph.width == 13 and not near(graph)
    assert [each.length for each in graph.stretches.values()] == pytest.approx([10 / 12] * 24)


def test_short_lanes_that_cross_with_no_node_exclude_each_other_and_spare_their_nodes():
    corners = {"a": (0, 0), "b": (1.1, 1.1), "c": (0, 1.1), "d": (1.1, 0)}
    assert near(lane_graph(drawn(corners, "a-b c-d"), 0.3)) == {frozenset(("a~b:1", "c~d:1"))}


@pytest.mark.parametrize(("radius", "is_too_close"), [(0.35, False), (0.5, True)])
def test_the_radius_decides_whether_robots_pass_on_lanes_side_by_side(radius, is_too_close):
    nodes = {"a": (0, 0), "b": (6, 0), "c": (0, 1), "d": (6, 1)}
    assert bool(near(lane_graph(drawn(nodes, "a>b d>c"), radius))) is is_too_close


def test_a_curve_has_its_true_length_and_its_own_places():
    curve = Edge("round", "a", "b", via=((0, 3), (4, 3)))
    graph = lane_graph(drawn({"a": (0, 0), "b": (4, 0)}, "a>b", [curve]))
    lengths = [each.length for each in graph.stretches.values() if each.edges == (curve,)]
    assert sum(lengths) == pytest.approx(10) and len(set(graph.names.values())) == graph.width


def test_a_doorway_is_only_where_a_body_can_touch_the_door():
    door = Doorway(("a>b", "b>a"), ((5, -1), (5, 1)))
    graph = lane_graph(drawn({"a": (0, 0), "b": (10, 0)}, "a-b", doors={"d": door}), 0.35)
    assert [graph.spot(cell).x for cell in graph.doorway_cells(door)] == pytest.approx([5])


@pytest.mark.parametrize("seed", range(4))
def test_robots_whose_places_do_not_exclude_each_other_are_never_too_close(seed):
    graph = lane_graph(RandomLayout(Random(seed), 1).layout(), 0.6, whole_edges=seed % 2)
    ways = [(move, way) for move, way in graph.stretches.items() if not way.lift]
    checked = 0
    for (move, way), (other, other_way) in combinations(ways, 2):
        is_far = math.dist(way.points[0], other_way.points[0]) > way.length + other_way.length + 2
        if is_far or graph.spot(move[0]).level != graph.spot(other[0]).level:
            continue
        if not any(a == b or b in graph.near(a) for a, b in product(move, other)):
            gaps = (distance_to(way.at(at / 40), other_way.points) for at in range(41))
            assert min(gaps) >= 1.3 - 1e-6
            checked += 1
    assert checked
