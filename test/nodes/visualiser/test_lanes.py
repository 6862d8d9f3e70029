"""The markers of a lane graph."""

import json
import math

import pytest

from dmapd_fleet.bringup.rviz import layout
from dmapd_fleet.bringup.rviz_sheet import sheet_of
from dmapd_fleet.core.model.frame import OffMapError
from dmapd_fleet.files.scenarios.reader import load_scenario
from test.nodes.visualiser.test_picture import Picture, msg, texts
from test.storeys import storeys


@pytest.fixture
def site(tmp_path):
    (path := tmp_path / "site.yaml").write_text(json.dumps(storeys(tmp_path)))
    return load_scenario(path).site


def in_metres(markers, name):
    return [
        (each.pose.position.x + point.x, each.pose.position.y + point.y)
        for each in markers
        if each.ns == name
        for point in each.points
    ]


def show(picture, graph, now, place, *route, **more):
    state = msg.FleetState(
        heartbeat=msg.Heartbeat(speed=1.0, step=now),
        robots=["r1"],
        states=["idle"],
        orders=[""],
        helpers=[False],
        cells=graph.named(place),
        route_lengths=[len(route)],
        routes=[number for name in route for number in graph.named(name)],
        **more,
    )
    picture.show_state(state, now)
    return picture.next_frame(now)


def test_the_first_level_is_true_to_the_map_and_a_click_finds_each_place(site):
    graph, sheet = site.graph, sheet_of(site)
    markers = Picture(site).next_frame(0.0)
    nodes = in_metres(markers, "nodes")[::6]
    assert [graph.label(sheet.cell_at(*at)) for at in nodes] == [n.id for n in graph.layout.nodes]
    assert math.dist(nodes[2], (4, 0)) < 0.2
    with pytest.raises(OffMapError):
        sheet.cell_at(-30, 0)
    assert texts(markers, "levels") == ["G", "1", "2"]
    assert "fleet/map" not in layout(site)


def test_a_robot_follows_its_lanes_and_jumps_between_levels(site):
    graph, picture = site.graph, Picture(site)
    lift = {"lifts": ["low"], "lift_states": ["open"], "lift_levels": ["G"]}
    markers = show(picture, graph, 0.0, "hall", "low-G", "low-1", "landing", **lift)
    assert texts(markers, "lift_names")[:2] == ["low: open", "low: closed"]
    path = in_metres(markers, "paths")
    assert list(map(math.dist, path[::2], path[1::2])) == pytest.approx([2, 2])
    show(picture, graph, 1.0, "low-G", "low-1")
    ((x, y),) = in_metres(picture.next_frame(1.5), "robots")
    assert 4 < x < 6 and y == pytest.approx(0)
    markers = show(picture, graph, 2.0, "low-1", closed=[30_000, 0])
    assert graph.label(sheet_of(site).cell_at(*in_metres(markers, "robots")[0])) == "low-1"
