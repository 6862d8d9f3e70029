import re
from dataclasses import replace

import pytest

from dmapd_fleet import InputError, load_scenario
from dmapd_fleet.files.paths import bundled
from dmapd_fleet.files.scenarios.writer import dump_scenario

from .samples import BUILDING, MODEL, both, geojson, level, lif, line, node, point

ROW = [point(n, x, 0) for n, x in enumerate((0, 0.5, 5, 10, 15))]
FILES = {
    "row.geojson": geojson(
        *ROW, *(line(n, a, b) for n in range(4) for a, b in ((n, n + 1), (n + 1, n)))
    ),
    "tower.yaml": BUILDING,
    "hall.xml": MODEL,
    "types.json": lif(
        level(
            [node("A", 0, 0, "x", "y"), node("B", 4, 0, "y")],
            both("A", "B", "y", rotationAllowed=False, maxHeight=2),
        )
    ),
    "two.json": (bundled("config") / "lanes.lif.json").read_text(),
    "skus.csv": "SKU;Node;x;y;level\ntea;S1;;;\njam;;6 m;2.2 m;upper\n",
    "lost.csv": "sku,x,y\ntea,3,0\n",
    "orders.csv": "order,sku,station\no1,tea,G5\no1,U2,\n",
    "cells.csv": 'order,sku\no1,"[3, 0]"\n',
}
NUMBERS, TWO = "map: {file: row.geojson}\n", "map: {file: two.json}\n"
TOWER, TYPES = "map: {file: tower.yaml, graph: 0}\n", "map: {file: types.json}\n"


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")
    for name, text in FILES.items():
        (folder / name).write_text(text)

    def run(text, report=None):
        (folder / "site.yaml").write_text(text)
        return load_scenario(folder / "site.yaml", report)

    run.folder = folder
    return run


def places(scenario, cells):
    return [
        each if isinstance(each, str) else f"@{scenario.site.grid.label(each)}" for each in cells
    ]


def test_a_place_is_a_name_a_number_or_metres(load):
    scenario = load(
        NUMBERS
        + """
top_speed: 2
step_seconds: 0.25
stations: {2: 4}
skus: {tea: [3, 4], 1: [9 m, 1 m]}
orders:
  - {id: a, items: [3, 1], station: 2, additions: [{at: 1, items: [{sku: 0, quantity: 2}]}]}
  - {id: b, items: [tea], station: 3}
robots: [{id: r, start: 0}]
events: [{at: 1, close: [3, 4]}, {at: 2, send: r, to: 3}]
"""
    )
    skus, (a, b), (close, send) = scenario.site.skus, scenario.orders, scenario.events
    assert places(scenario, [each.cell for each in skus["tea"] + skus["1"]]) == ["@3", "@4", "@3"]
    assert places(scenario, [*a.request.items, *a.additions[0].items]) == ["@3", "1", "@0", "@0"]
    assert places(scenario, [a.request.station, b.request.station]) == ["2", "@3"]
    assert places(scenario, [*close.what.cells, send.what.to]) == ["@3", "@4", "@3"]
    assert scenario.site.frame.cell_size == 0.5


def test_sheets_name_places(load):
    scenario = load(TWO + "skus: skus.csv\norders: orders.csv")
    cells, order = [its[0].cell for its in scenario.site.skus.values()], scenario.orders[0].request
    found = places(scenario, [*cells, *order.items, order.station])
    assert found == ["@S1", "@U3", "tea", "@U2", "@G5"]


@pytest.mark.parametrize(
    ("options", "keys", "radius", "whole_edges"),
    [
        ("radius: 0.2", "", 0.2, False),
        ("radius: 0.2", "robots: [{id: r, driver: vda5050}]", 0.4, True),
        ("whole_edges: false", "robots: [{id: r, driver: vda5050, radius: 0.3}]", 0.3, False),
        ("", "kinds: {k: {radius: 0.3, driver: vda5050}}\nrobots: [{id: r, kind: k}]", 0.3, True),
        ("", "events: [{at: 1, add_robot: {id: r, radius: 0.7}}]", 0.7, False),
    ],
)
def test_the_graph_is_cut_for_the_fleet(load, options, keys, radius, whole_edges):
    graph = load(f"map: {{file: row.geojson, {options}}}\n{keys}").site.graph
    assert (graph.radius, graph.whole_edges) == (radius, whole_edges)


def test_a_polygon_has_the_places_of_its_level_and_the_edges_that_cross_it(load):
    zones = """zones:
  bend: {polygon: [[-1, 1], [1, 1], [1, 5], [-1, 5]], level: upper, speed: 0.5}
  strip: {polygon: [[2, 1], [3, 1], [3, 3], [2, 3]], level: upper, speed: 0.5}"""
    scenario = load("map: {file: two.json, whole_edges: true}\n" + zones)
    found = [places(scenario, zone.cells) for zone in scenario.site.zones.values()]
    assert found == [["@U2"], ["@U3"]]


CHANGED = """
frame: {frame_id: tower}
stations: {desk: null, pack: L1/1}
chargers: [desk]
doors: {gate: {opens_in: 9}}
lifts: {Lift: {per_level: 7, protocol: hardware}}
zones: {hall: {speed: 0.5}, bay: {cells: [dock], keep_clear: true}}
skus: {desk: dock, file: [desk]}
orders: [{id: o, items: [desk, [5 m, -5 m, L2]], additions: [{after: 1, items: [L1/1]}]}]
"""


def test_a_scenario_adds_to_its_layout_and_overrides_it(load):
    notes = []
    bare, site = load(TOWER).site, (scenario := load(TOWER + CHANGED, notes.append)).site
    assert site.doors == {"gate": replace(bare.doors["gate"], opens_in=9)}
    assert site.zones["hall"] == replace(bare.zones["hall"], speed=0.5)
    assert (site.lifts["Lift"].per_level, site.lifts["Lift"].protocol) == (7, "hardware")
    assert (list(site.stations), places(scenario, site.chargers)) == (["pack"], ["@desk"])
    assert "left out (charger dock, parking dock)" in notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        TOWER + CHANGED,
        TWO + "lifts: {west: {cabins: [WEST0, WEST1]}}",
        TYPES + "robots: [{id: r, kind: y, start: B}]",
        "map: {file: hall.xml, radius: 0.6, clearance: 0.3, whole_edges: true}\nparking: [B]",
        NUMBERS + "top_speed: 1.5\nskus: {tea: [3, 4]}\nrobots: [{id: r, start: 2, radius: 0.2}]",
    ],
    ids=range(5),
)
def test_a_written_scenario_reads_back_the_same(load, text):
    def cut(graph):
        return graph.radius, graph.clearance, graph.top_speed, graph.whole_edges, graph.names

    first = load(text)
    second = load(written := dump_scenario(first, folder=load.folder))
    assert (cut(second.site.graph), str(load.folder) in written) == (cut(first.site.graph), False)
    assert replace(second, site=replace(second.site, grid=first.site.grid)) == first


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NUMBERS + "stations: {a: [3, 0]}", "stations.a: the map is a lane graph"),
        (NUMBERS + "stations: {a: }", "stations.a: expected a node's name"),
        (NUMBERS + "stations: {a: [3 m, 90 m]}", "no node is within 5 m"),
        (NUMBERS + "one_way: [{from: 0, to: 1}]", "one_way: is only for a grid"),
        (NUMBERS + "frame: {cell_size: 2}", "frame.cell_size: is only for a grid"),
        (NUMBERS + "robots: [{id: a, start: 0}, {id: b, start: 1}]", "1 is too close to 0"),
        (NUMBERS + "skus: lost.csv", "line 2, x and y: the map is a lane graph"),
        (NUMBERS + "orders: cells.csv", "line 2, sku: the map is a lane graph"),
        ("map: {file: row.geojson, graph: 1}", "only an Open-RMF building has graphs"),
        ("map: {file: row.geojson, whole_edges: true}\nparking: ['2~3:1']", "unknown node"),
        ("map: {width: 2, height: 2}\ntop_speed: 2", "top_speed: is only for a map that is a lane"),
        ("map: {width: 2, height: 2}\nlifts: {a: {}}", "lifts: is only for a map that is a lane"),
        ("map: {width: 2, height: 2, radius: 1}", "map.radius: is only for a map that is a lane"),
        (TWO + "stations: {a: pack1}", "unknown node 'pack1'; did you mean 'PACK1'?"),
        (TWO + "orders: [{id: o, items: [g5]}]", "unknown SKU or node 'g5'; did you mean 'G5'?"),
        (TWO + "stations: {a: [0 m, 0 m]}", "needs a level; the layout has 'ground', 'upper'"),
        (TWO + "zones: {z: {polygon: [[0, 0], [1, 0], [1, 1]], speed: 1}}", "z: needs a level"),
        (TWO + "robots: [{id: r, start: WEST0}]", "start: WEST0 is in the lift 'lift_WEST0'"),
        (TWO + "skus: {tea: EAST1}", "skus.tea: EAST1 is in the lift"),
        (TWO + "lifts: {a: {cabins: [G1, U3]}}", "do not lie one above the other"),
        (TWO + "lifts: {a: {cabins: [WEST0, G1]}}", "'WEST0' and 'G1' are on the same level"),
        (TWO + "lifts: {a: {cabins: [WEST0, U2]}}", "both must be cabins of the lift 'a'"),
        (TWO + "events: [{at: 1, stick: a, steps: 1}]", "unknown door or lift 'a'"),
        (TOWER + "lifts: {lift: {per_level: 1}}", "unknown lift 'lift'; did you mean 'Lift'?"),
        (TOWER + "doors: {gates: {opens_in: 1}}", "unknown door 'gates'; did you mean 'gate'?"),
        (TOWER + "doors: {Lift: {cells: [L1/1], opens_in: 1}}", "a door and a lift are both"),
        (TYPES + "robots: [{id: r}]", "kind: must be one of the layout's vehicle types"),
        (TYPES + "robots: [{id: r, kind: x, start: B}]", "bars B to the vehicle type 'x'"),
        (TYPES + "robots: [{id: r, kind: y, driver: nav2}]", "ignore: [maxHeight]"),
        ("map: {file: types.json, whole_edges: false}", "rotationAllowed can be honoured only"),
    ],
    ids=lambda value: value[-24:].strip(),
)
def test_a_mistake_gets_its_cause(load, text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load(text)
