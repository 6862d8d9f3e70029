import math
import re

import pytest

from dmapd_fleet import InputError
from dmapd_fleet.files.layouts.site import load_layout

from .samples import BUILDING, MODEL, NAV_GRAPH, both, edge, geojson, level, lif, line, node, point

A_AND_B = [node("A", 0, 0), node("B", 4, 0)]
ARC = {
    "degree": 2,
    "knotVector": [0, 0, 0, 2, 2, 2],
    "controlPoints": [{"x": 4, "y": 0}, {"x": 6, "y": 0, "weight": 0.5**0.5}, {"x": 6, "y": 2}],
}
TWO_POINTS = point(3, 0, 0), point(4, 5, 0)


@pytest.fixture
def load(tmp_path):
    def run(text, **options):
        (path := tmp_path / "layout").write_text(text)
        notes = []
        return load_layout(path, report=notes.append, **options), "\n".join(notes)

    return run


def edges_of(site):
    return {(each.start, each.end): each for each in site.graph.layout.edges}


def names(site, cells):
    return [site.grid.label(cell) for cell in cells]


def test_lif_is_read_as_its_tools_write_it(load):
    beep = {"actionType": "beep", "requirementType": "REQUIRED", "blockingType": "SOFT"}
    beep["actionParameters"] = [{"key": "times", "value": 2}, {"key": "tune", "value": "2"}]
    plug = {"actionType": "startCharging", "requirementType": "CONDITIONAL"}
    nodes = [
        node("A", "0.0", 0, theta="None", actions=[plug]) | {"mapId": "hall", "colour": "red"},
        node("B", 4, 0, theta=1.5, actions=[beep]),
        node("C", 6, 2),
    ]
    curve = edge("B", "C", trajectory=ARC, maxSpeed="0.5", vehicleOrientation=math.pi)
    stations = [{"stationId": "S", "interactionNodeIds": ["B", "C"]}]
    site, notes = load(
        lif(level(nodes, [edge("A", "B"), curve, edge("C", "A")], stations=stations))
    )
    a, b, _ = site.graph.layout.nodes
    assert (a.map_id, a.vda5050, site.kinds) == ("hall", {}, {})
    del beep["requirementType"]
    assert b.vda5050 == {"": {"theta": 1.5, "actions": [beep]}}
    curve = edges_of(site)["B", "C"]
    assert [math.dist(each, (4, 2)) for each in curve.via] == pytest.approx([2] * len(curve.via))
    assert (len(curve.via) > 20, curve.max_speed, curve.orientation) == (True, 0.5, math.pi)
    assert curve.vda5050["trajectory"]["knotVector"] == [0, 0, 0, 1, 1, 1]
    assert (site.stations, names(site, site.chargers)) == ({"S": (1, 0), "S/C": (2, 0)}, ["A"])
    assert "are not used ('colour')" in notes


def test_lif_bars_what_has_no_entry_for_a_vehicle_type(load):
    nodes = [node("A", 0, 0, "x", "y"), node("B", 1, 0, "x", "y"), node("C", 2, 0, "y")]
    nodes.append(node("D", 3, 0) | {"vehicleTypeNodeProperties": []})
    edges = [*both("A", "B", "x", "y"), *both("B", "C", "y"), *both("C", "D", "y")]
    site, notes = load(lif(level(nodes, edges)))
    assert (list(site.kinds), site.graph.barred_moves("y")) == (["x", "y"], [])
    assert sorted(names(site, move) for move in site.graph.barred_moves("x")) == [
        ["B", "C"],
        ["C", "B"],
    ]
    assert "is left out (node D, edge C-D, edge D-C)" in notes


def test_a_limit_on_rotation_is_kept_where_no_route_can_break_it(load):
    fixed = {"rotationAllowed": False, "rotationAtEndNodeAllowed": "NONE"}
    reversing = [edge("A", "B", **fixed), edge("B", "A", vehicleOrientation=math.pi, **fixed)]
    assert not load(lif(level(A_AND_B, reversing)))[0].graph.whole_edges
    assert load(lif(level(A_AND_B, both("A", "B", rotationAllowed=False))))[0].graph.whole_edges


def test_edges_between_levels_become_a_lift_from_the_lowest_level(load):
    upper = level([node("U", 4, 0)], both("U", "B"), "1")
    site, _ = load(lif(upper, level(A_AND_B, both("A", "B"))))
    assert {name: list(lift.cabins) for name, lift in site.lifts.items()} == {"lift_B": ["0", "1"]}


def test_a_nav2_graph_is_read_as_the_route_server_reads_it(load):
    text = geojson(
        point(3, 0, 0, frame="hall"),
        point(4.0, 5, 0, frame="hall", metadata={"name": "bench"}),
        line(3, 3, 4, [[[0, 0], [2, 2], [5, 0]]], metadata={"speed_limit": 25}),
        line(3, 4, 3, metadata={"abs_speed_limit": 0.3, "penalty": 2}),
        line(9, 4, 4),
    )
    site, notes = load(text, top_speed=2)
    assert [(e.id, e.via, e.max_speed) for e in site.graph.layout.edges] == [
        ("3", (), 0.5),
        ("3'", (), 0.3),
    ]
    assert (site.graph.named("bench"), site.frame.frame_id) == (site.graph.named("4"), "hall")
    assert all(each in notes for each in ("run straight", "penalties", "left out (9)"))


def test_a_building_is_scaled_aligned_and_joined_by_its_lift(load):
    site, _ = load(BUILDING, graph=0)
    assert {n.id: (n.x, n.y, n.map_id) for n in site.graph.layout.nodes} == {
        "dock": (0, -5, "L1"),
        "L1/1": (5, -5, "L1"),
        "L1/2": (10, -5, "L1"),
        "L2/0": (10, -5, "L2"),
        "desk": (5, -5, "L2"),
    }
    lift, gate, edges = site.lifts["Lift"], site.doors["gate"], edges_of(site)
    assert names(site, lift.cabins.values()) == ["L1/2", "L2/0"]
    assert (lift.protocol, gate.protocol) == ("rmf", "rmf")
    assert [site.position(cell) for cell in gate.cells] == [(2, -5)]
    assert [edges[way].orientation for way in (("dock", "L1/1"), ("L1/1", "dock"))] == [0, math.pi]
    assert (edges["dock", "L1/1"].max_speed, edges["L1/1", "L1/2"].max_speed) == (0.5, None)
    assert names(site, [*site.stations.values(), *site.chargers]) == ["desk", "dock"]
    assert site.zones["hall"].max_robots == 1
    assert list(edges_of(load(BUILDING, graph=2)[0])) == [("L1/3", "dock")]


def test_a_navigation_graph_keeps_robots_out_of_a_lift_that_leads_nowhere(load):
    site, notes = load(NAV_GRAPH)
    assert [each.id for each in site.graph.layout.nodes] == ["L1/0", "L1/1"]
    assert [site.position(cell) for cell in site.doors["gate"].cells] == [(1, 0)]
    assert (names(site, site.zones["m"].cells), site.lifts) == (["L1/1"], {})
    assert "on one level only" in notes


def test_an_opentcs_model_keeps_its_travel_times(load):
    site, _ = load(MODEL)
    edges, a = edges_of(site), site.graph.layout.nodes[0]
    assert list(edges) == [("A", "B"), ("B", "A"), ("B", "C"), ("C", "A")]
    assert (4 / edges["A", "B"].max_speed, 4 / edges["B", "A"].max_speed) == pytest.approx((8, 16))
    assert (edges["B", "A"].orientation, edges["B", "C"].max_speed) == (math.pi, 0.8)
    assert max(edges["B", "C"].via) == pytest.approx((5.5, 2))
    assert (a.map_id, a.vda5050) == ("hall", {"": {"theta": math.pi / 2}})
    assert (site.stations, site.chargers, site.parking) == (
        {"Bench 1": (2, 0)},
        ((0, 0),),
        ((0, 0),),
    )
    assert {name[:3] for name in names(site, site.zones["Bend"].cells)} == {"B", "B~C"}
    assert {name[:3] for name in names(site, site.doors["Gate"].cells)} == {"A~C"}


def a_to_b(**properties):
    return lif(level(A_AND_B, both("A", "B", **properties)))


@pytest.mark.parametrize(
    ("text", "feature"),
    [
        (a_to_b(loadRestriction={"loaded": False}), "loadRestriction"),
        (a_to_b(rotationAtEndNodeAllowed="CW"), "rotationAtEndNodeAllowed"),
        (a_to_b(maxspeed=0.1), "maxspeed"),
        (geojson(*TWO_POINTS, line(1, 3, 4, operations={"door": {}})), "operations"),
        (geojson(*TWO_POINTS, line(1, 3, 4, speed_limit=10)), "speed_limit"),
        (NAV_GRAPH.replace("door_name: gate", "dock_name: d"), "dock_name"),
        (MODEL.replace('"Open"', '"Call"'), "peripheralOperation"),
        (MODEL.replace("<periph", '<property name="vda5050:action.1"/><periph'), "vda5050:action"),
    ],
    ids=lambda value: value[:24].strip(),
)
def test_what_cannot_be_honoured_is_refused_until_it_is_waived(load, text, feature):
    with pytest.raises(InputError, match=rf"{feature} cannot be honoured.*ignore: \[{feature}\]"):
        load(text)
    assert f"{feature} is ignored" in load(text, ignore=[feature])[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (a_to_b(maxSpeed=1e-9), "edge A-B: its speed limit of 1e-09 m/s is below"),
        (a_to_b(vehicleOrientation=180), "180 is more than a full turn"),
        (a_to_b(trajectory=ARC), "edge A-B, trajectory: the curve begins 4.00 m from its node"),
        (a_to_b(trajectory=ARC | {"degree": 1}), "need 5 knots, not 6"),
        (lif(level(A_AND_B, [edge("A", "Z")])), "edge A-Z: unknown node 'Z'"),
        (lif(level(A_AND_B * 2, [])), "node A: another node has this id too"),
        (lif(level(A_AND_B, [])), "has no edge"),
        (lif(level([A_AND_B[0], node("B", 4e5, 0)], [edge("A", "B")])), "check the unit"),
        (
            lif(level(A_AND_B, both("A", "U")), level([node("U", 0, 0)], both("U", "B"), "1")),
            "cannot be one lift",
        ),
        (geojson(*TWO_POINTS, point(3, 1, 1)), "features[2]: another node has the id '3' too"),
        (geojson(*TWO_POINTS, line(1, 3, 5)), "properties.endid: unknown node '5'"),
        (geojson(*TWO_POINTS, point(5, 1, 1, frame="odom")), "one frame, not map, odom"),
        (BUILDING, "N is one of 0 (3 lanes), 2 (1 lane)"),
        (BUILDING.replace("[2, 2]", "[2, 0]").replace("measurements", "m"), "has no measurement"),
        (BUILDING.replace("[2, 2]", "[2, 0]") + "coordinate_system: wgs84", "map projection"),
        (BUILDING.replace("[3, 0, {", "[3, 7, {"), "lanes[2]: there is no vertex 7"),
        (MODEL.replace('"4000"', '"4 m"', 1), "point 'B', positionX: expected a number"),
        (MODEL[:-20], "cannot be read as XML"),
        ("<svg/>", "is not an openTCS model"),
        ("image: a.pgm\nresolution: 1", "is a Nav2 occupancy map"),
    ],
    ids=lambda value: value[:24].strip(),
)
def test_a_faulty_layout_gets_its_cause(load, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load(text)
