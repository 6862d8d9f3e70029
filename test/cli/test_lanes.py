"""`generate`, `check`, `run`, `replay`, `compare` and `size` on lane graphs."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.edge_locking import EdgeLocking
from dmapd_fleet import judge, load_scenario
from dmapd_fleet.sim.generators.random_orders import RandomOrders

CELL = re.compile(r"\[\d+, 0\]")


def write_layout(levels, lanes, only_small=()):
    """`lanes` has `a>b` for a one-way edge, and `a-b` for a pair of edges."""

    def kinds(name=None):
        every = ["small", "tall"] if only_small and name not in only_small else ["small"]
        return [{"vehicleTypeId": kind, "rotationAllowed": True} for kind in every]

    ends = [re.split("[->]", lane) for lane in lanes.split()]
    ends += [lane.split("-")[::-1] for lane in lanes.split() if "-" in lane]
    layouts = [
        {
            "layoutId": level,
            "layoutLevelId": level,
            "nodes": [
                {
                    "nodeId": name,
                    "nodePosition": {"x": x, "y": y},
                    "vehicleTypeNodeProperties": [
                        {"vehicleTypeId": k["vehicleTypeId"]} for k in kinds()
                    ],
                }
                for name, (x, y) in nodes.items()
            ],
            "edges": [
                {
                    "edgeId": a + b,
                    "startNodeId": a,
                    "endNodeId": b,
                    "vehicleTypeEdgeProperties": kinds(b),
                }
                for a, b in ends
                if a in nodes
            ],
        }
        for level, nodes in levels.items()
    ]
    Path("hall.json").write_text(json.dumps({"layouts": layouts}))


def write_site(robots, **keys):
    fleet = [
        {"id": f"r{n}"} | ({"start": it} if isinstance(it, str) else it)
        for n, it in enumerate(robots)
    ]
    Path("site.yaml").write_text(
        json.dumps({"map": {"file": "hall.json"}, "robots": fleet, **keys})
    )


@pytest.fixture
def building(dmapd):
    """Two levels, each a one-way ring with a bay at every corner, and a lift between them."""
    corners = (-1, -1), (1, -1), (1, 1), (-1, 1)
    levels, lanes = {}, "Alift-Blift"
    for it in "AB":
        levels[it] = {f"{it}lift": (-6, -2)}
        lanes += f" {it}0-{it}lift"
        for n, (x, y) in enumerate(corners):
            levels[it] |= {f"{it}{n}": (3 * x, 2 * y), f"{it}bay{n}": (3 * x, 4 * y)}
            lanes += f" {it}{n}>{it}{(n + 1) % 4} {it}{n}-{it}bay{n}"
    write_layout(levels, lanes)
    line = "generate --map hall.json --radius 0.35 --robots 3 --stations 2 --orders 6 -o day.yaml"
    assert dmapd(line).status == 0
    return load_scenario("day.yaml")


def test_generate_fills_every_level_and_keeps_out_of_the_way(dmapd, building):
    site = building.site
    starts = [robot.start for robot in building.robots]
    shelves = [one.cell for some in site.skus.values() for one in some]
    assert len(starts) == 3 and all("bay" in site.grid.label(cell) for cell in starts)
    assert (
        set(map(site.level, shelves)) == set(map(site.level, site.stations.values())) == {"A", "B"}
    )
    assert not any("lift" in site.grid.label(cell) for cell in shelves)
    assert any(order.additions for order in building.orders)
    assert (
        "nothing is wrong. It is a lane graph of 18 nodes on 2 levels"
        in dmapd("check day.yaml").out
    )

    assert (
        dmapd("generate --map day.yaml --robots 2 --stations 3 --orders 4 -o next.yaml").status == 0
    )
    later = load_scenario("next.yaml")
    assert (len(later.robots), len(later.orders), later.site.graph.radius) == (2, 4, 0.35)
    assert later.site.skus == site.skus and later.site.stations.items() > site.stations.items()
    assert dmapd("generate day.yaml --per-hour 5 -o hour.yaml").status == 0
    assert "robots that block no lane, not 30" in dmapd("generate --map hall.json --robots 30").err
    assert "--radius: is for a layout's file" in dmapd("generate --map day.yaml --radius 1").err


def test_a_run_is_legal_and_its_poses_can_be_had_again_from_its_trace(dmapd, building):
    result = dmapd("run day.yaml --delay 0.1 --trace t.json --poses p.csv --csv r.csv")
    assert result.status == 0 and "3 robots on a lane graph of 18 nodes" in result.out
    assert "legal: " in (verdict := dmapd("check day.yaml --trace t.json")).out
    assert verdict.status == 0 and not CELL.search(result.out + Path("r.csv").read_text())
    with open("p.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["robot", "seconds", "level", "x", "y"]
    assert {row["level"] for row in rows} == {"A", "B"}
    assert dmapd("replay day.yaml t.json -o again.csv").status == 0
    assert Path("again.csv").read_bytes() == Path("p.csv").read_bytes()
    assert dmapd("compare day.yaml --seeds 1 --jobs 1").status == 0
    assert "gets the whole run" in dmapd("replay day.yaml t.json -o again.csv --end 5").err


def test_a_warehouses_poses_name_its_modules(dmapd):
    write_layout({"A": {"a": (0, 0), "b": (3, 0)}}, "a-b")
    write_site(["a"], stations={"dock": "a"}, skus={"tea": "b"})
    grid = "map: {width: 2, height: 1}\nstations: {dock: [0, 0]}\nskus: {peas: [1, 0]}\n"
    Path("grid.yaml").write_text(grid + "robots: [{id: r0, start: [0, 0]}]")
    modules = "modules: {dry: {scenario: site.yaml}, cold: {scenario: grid.yaml}}\n"
    Path("all.yaml").write_text(modules + "orders: [{id: c1, items: [tea, peas]}]")
    assert dmapd("run all.yaml --poses p.csv --trace t.json").status == 0
    assert dmapd("check all.yaml --trace t.json").status == 0
    assert '"dry/r0",3,"dry/A",3,0' in (text := Path("p.csv").read_text())
    assert ',"cold",1.5,0.5\n"cold/r0",' in text


def test_size_adds_robots_and_stations_at_nodes(dmapd, building, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert (
        dmapd("generate --map hall.json --robots 1 --stations 1 --skus 4 -o one.yaml").status == 0
    )
    alone = json.loads(dmapd("run one.yaml --json").out)["orders_per_hour"]
    line = (
        f"size one.yaml --throughput {1.2 * alone} --stations 2 --seeds 1 --max-robots 3 --jobs 1"
    )
    result = dmapd(line, "-o", "sized.yaml")
    assert result.status == 0 and re.search(r"Stations added: [AB]bay\d", result.out)
    assert len(load_scenario("sized.yaml").robots) > 1 and dmapd("check sized.yaml").status == 0


def test_random_orders_ask_for_nodes_outside_lifts(building):
    bare = replace(building, site=replace(building.site, skus={}), orders=())
    stream = RandomOrders(bare, "day.yaml", rate=1, seed=0)
    orders = stream.due(0, 0, 0) + stream.due(50, 0, 0)
    names = {bare.site.grid.label(item) for order in orders for item in order.items}
    assert len(names) > 5 and not any("lift" in name or "~" in name for name in names)


def test_the_benchmarks_baseline_finishes_legally(building):
    assert judge(building, EdgeLocking(building, 0.1, 0).run().to_dict()).orders == 6


LINE = {"a": (0, 0), "b": (3, 0), "c": (6, 0), "bay": (3, 3)}
WORK = {"stations": {"dock": "a"}, "skus": {"tea": "c"}}


@pytest.mark.parametrize(
    ("lanes", "robots", "keys", "expected"),
    [
        ("a-b b-c b-bay", ["a", "bay"], {}, "nothing is wrong"),
        ("a-b b-c", ["a"], {}, "nothing is wrong"),
        ("a-b b-c", ["a", "b"], {}, "from tea in c to station dock: has no place to pass, and 2"),
        ("a-b b>c", ["a"], {}, "tea in c: out of reach: one-way lanes lead there, but none leads"),
        ("a-b c>b", ["a"], {}, "tea in c: out of reach: one-way lanes lead away, but none leads"),
        ("a-b b-c bay>b", ["a", "bay"], {}, "r1: starts in bay, and one-way lanes lead from there"),
        ("a-b b-c b>bay", ["a", "bay"], {}, "r1: starts in bay, and no station can be reached"),
        ("a-b b-c b-bay", ["a", "bay"], {"parking": ["b"]}, "parking b: a robot resting here"),
    ],
)
def test_check_says_where_work_is_impossible(dmapd, lanes, robots, keys, expected):
    write_layout({"A": LINE}, lanes)
    write_site(robots, **WORK, **keys)
    result = dmapd("check site.yaml")
    assert expected in result.out and not CELL.search(result.out + result.err)
    assert (result.status == 0) == (expected == "nothing is wrong")


def test_generate_says_when_a_layout_has_no_round_trip(dmapd):
    write_layout({"A": LINE}, "a>b b>c")
    assert "to and back from only 1 free node" in dmapd("generate --map hall.json").err


def test_a_bay_that_is_too_shallow_is_no_place_to_pass(dmapd):
    write_layout({"A": LINE | {"bay": (3, 0.5)}}, "a-b b-c b-bay")
    write_site(["a", "bay"], **WORK)
    assert "has no place to pass" in dmapd("check site.yaml").out


def test_what_one_kind_cannot_reach_is_a_warning_only_if_no_other_can(dmapd):
    write_layout({"A": LINE}, "a-b b-c b-bay", only_small=["c"])
    tall, small = {"start": "a", "kind": "tall"}, {"start": "bay", "kind": "small"}
    finding = "tea in c: out of reach for kind tall: one-way lanes lead away"
    write_site([tall], **WORK)
    assert finding in dmapd("check site.yaml").out
    write_site([tall, small], **WORK)
    assert (result := dmapd("check site.yaml")).status == 0 and finding in result.err
    write_site([tall, small], **WORK, kinds={"tall": {"skus": ["tea"]}})
    assert finding in dmapd("check site.yaml").out
