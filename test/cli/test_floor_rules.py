"""The commands on a site that has zones, doors and kinds of robot."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.sim.sizing.variants import with_most_robots
from test.cli.test_import_building import hall, write_map


def wall(x):
    return {"cells": [[x, y] for y in range(7)]}


SITE = {
    "map": {"width": 16, "height": 7},
    "stations": {"dock": [0, 3]},
    "skus": {"tea": [4, 3], "ice": [14, 3]},
    "robots": [
        {"id": "a", "start": [2, 0], "kind": "low"},
        {"id": "b", "start": [2, 6], "kind": "tall"},
    ],
}
BAR = {"barred": "tall"}
NEEDS_TALL = {"kinds": {"tall": {"skus": "ice"}, "low": {}}}


def write(**keys):
    Path("s.yaml").write_text(json.dumps(SITE | keys))


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (
            {"zones": {"z": wall(9) | BAR, "other": {"cells": [[6, 0]]} | BAR}} | NEEDS_TALL,
            "ice in [14, 3]: no robot that may use it can get there and back, because of zone z",
        ),
        (
            {
                "zones": {"z": wall(9) | BAR},
                "orders": [{"id": "o", "items": ["ice"], "kind": "tall"}],
            },
            "order o: no robot that may fetch ice can bring it to the station, because of zone z",
        ),
        (
            {"zones": {"z": wall(1) | BAR}},
            "kind tall: no station is within reach, because of zone z",
        ),
        (
            {"zones": {"z": wall(9) | BAR}, "chargers": [[15, 0]], "battery": {"range": 500}},
            "kind tall: no charger is within reach, because of zone z",
        ),
        (
            {
                "zones": {"z": wall(9) | BAR},
                "robots": [*SITE["robots"], {"id": "c", "start": [12, 0], "kind": "tall"}],
            },
            "robot c: is shut in at its start, away from every station, because of zone z",
        ),
        (
            {"kinds": {"low": {}, "tall": {}, "cold": {"skus": "ice"}}},
            "SKU ice: needs kind cold, which no robot has",
        ),
        (
            NEEDS_TALL | {"orders": [{"id": "o", "items": ["ice"], "kind": "low"}]},
            "order o: kind low may not fetch ice",
        ),
        (
            {
                "kinds": {"low": {}, "tall": {}, "cold": {}},
                "orders": [{"id": "o", "items": ["tea"], "kind": "cold"}],
            },
            "order o: no robot has kind cold",
        ),
        (
            {"zones": {"z": {"polygon": [[0, 0], [16, 0], [16, 7], [0, 7]], "keep_clear": True}}},
            "zone z: 0 cells are left for 2 robots to rest in",
        ),
    ],
)
def test_check_warns_of_what_a_rule_cuts_off(dmapd, keys, warning):
    write(**keys)
    status, out, _ = dmapd("check s.yaml")
    assert (status, out) == (1, f"warning: s.yaml: {warning}\n")


def test_check_only_notes_a_door_and_a_zone_that_is_not_always_on(dmapd):
    zones = {"z": wall(9) | BAR | {"hours": [{"from": 5, "to": 50}]}}
    write(zones=zones, doors={"cold": wall(12) | {"opens_in": 2}}, **NEEDS_TALL)
    status, out, err = dmapd("check s.yaml")
    assert (status, "nothing is wrong" in out) == (0, True)
    assert "ice in [14, 3]: no robot that may use it can get there and back, while zone z" in err
    assert "door cold: is the only way to ice in [14, 3]" in err


def write_mask(values, mode="scale"):
    """Pixels of 0.5 m, with the lower left corner at (2, 1) m."""
    shades = np.round(255 - 2.55 * np.array(values)).astype(np.uint8)
    Image.fromarray(shades).save("mask.png")
    Path("mask.yaml").write_text(
        f"image: mask.png\nmode: {mode}\nresolution: 0.5\norigin: [2, 1, 0]\nnegate: 0\n"
        "occupied_thresh: 1.0\nfree_thresh: 0.0\n"
    )


def imported(dmapd, options=""):
    write_map("hall", hall())
    line = f"import hall.yaml --radius 0.3 --cell-size 1 --speed-mask mask.yaml -o s.yaml {options}"
    status, _, err = dmapd(line)
    assert status == 0, err
    site = load_scenario("s.yaml").site
    speeds = {cell: zone.speed for zone in site.zones.values() for cell in zone.cells}
    return {site.frame.to_world(site.grid, cell): speed for cell, speed in speeds.items()}, err


def test_a_cell_gets_the_lowest_limit_of_a_speed_masks_pixels(dmapd):
    write_mask([[40, 0, 100, 100], [20, 60, 0, 0], [0, 0, 0, 0], [0, 0, 0, 20]])
    speeds, err = imported(dmapd)
    assert speeds == {(2.5, 2.5): 0.4, (3.5, 1.5): 0.8}
    assert "in 1 cell, mask.yaml has a limit of 0 or out of range" in err


def test_a_new_mask_replaces_only_the_zones_of_the_last(dmapd):
    write_mask([[40]])
    imported(dmapd)
    own = "zones:\n  mine: {cells: [[0, 0]], speed: 0.9}  # Keep this.\n"
    Path("s.yaml").write_text(
        Path("s.yaml").read_text().replace("zones:\n", own) + "step_seconds: 2\n"
    )
    speeds, _ = imported(dmapd, "--speed-unit m/s --speed-base 0 --speed-multiplier 0.005")
    assert speeds == {(0.5, 5.5): 0.9, (2.5, 1.5): 0.4}
    assert "# Keep this." in Path("s.yaml").read_text()


def test_a_mask_in_the_wrong_mode_or_without_its_scale_is_pointed_out(dmapd):
    write_mask([[40]], mode="trinary")
    speeds, err = imported(dmapd)
    assert not speeds and "is its mode scale?" in err
    assert "give both" in dmapd("import hall.yaml --speed-mask mask.yaml --speed-unit m/s").err
    assert "needs --speed-mask" in dmapd("import hall.yaml --speed-base 3").err


@pytest.mark.parametrize(
    ("heading", "has_kinds", "kind"),
    [
        ("Kind", True, "tall"),
        ("Robot kind", True, "tall"),
        ("Type", True, ""),
        ("Kind", False, ""),
        ("Kinds", False, ""),
    ],
)
def test_a_sheets_kind_column_is_read_only_on_a_site_with_kinds(dmapd, heading, has_kinds, kind):
    Path("o.csv").write_text(f"order,sku,{heading}\no1,tea,tall\n")
    write(orders="o.csv", **({} if has_kinds else {"robots": [{"id": "a", "start": [2, 0]}]}))
    assert load_scenario("s.yaml").orders[0].request.kind == kind


RULES = {
    "zones": {
        "exit": wall(3) | {"keep_clear": True},
        "bridge": wall(6) | {"max_robots": 2},
        "shelf": {"cells": [[5, 0], [5, 6]]} | BAR,
        "slow": wall(10) | {"speed": 0.25},
    },
    "doors": {"cold": wall(8) | {"opens_in": 0}},
}


def test_added_robots_keep_the_mix_of_kinds_and_stay_out_of_ruled_cells(dmapd):
    starts = [2, 0], [2, 6], [4, 0], [4, 6]
    kinds = "low", "low", "low", "tall"
    robots = [{"id": f"r{n}", "start": at, "kind": kinds[n]} for n, at in enumerate(starts)]
    write(robots=robots, orders=[{"id": "o", "items": ["ice"]}], parking=[[6, 0]], **RULES)
    fleet = with_most_robots(load_scenario("s.yaml"), 12).robots
    assert Counter(robot.kind for robot in fleet) == {"low": 9, "tall": 3}
    assert {robot.kind for robot in fleet[:2]} == {"low", "tall"}
    assert not [r for r in fleet if r.start[0] in (3, 6, 8) or r.start in ((5, 0), (5, 6))]


def test_the_report_does_not_take_a_rule_for_traffic_or_idling(dmapd):
    events = [
        {"at": 4, "alarm": True},
        {"at": 24, "alarm": False},
        {"at": 30, "send": "a", "to": [0, 0], "now": True},
        {"at": 60, "call_back": "a"},
    ]
    orders = [{"id": "o", "items": ["ice"]}]
    zones = {"slow": RULES["zones"]["slow"]}
    write(robots=SITE["robots"][:1], orders=orders, events=events, zones=zones)
    status, out, _ = dmapd("run s.yaml --json --report r.html")
    assert status == 0
    time = json.loads(out)["order_time"]
    assert time["under_the_alarm"] == pytest.approx(20, abs=1)
    assert time["traffic"] == 0
    assert "on an errand" in Path("r.html").read_text()


def test_generate_size_and_compare_keep_a_sites_rules(dmapd):
    kinds = {"low": {"driver": "mock", "radius": 0.3}, "tall": {"skus": "ice", "speed": 0.5}}
    write(kinds=kinds, **RULES)
    assert dmapd("generate s.yaml --per-hour 240 --hours 0.05 --due 3 -o day.yaml").status == 0
    assert "the token server's" in dmapd("compare day.yaml").out
    status, _, err = dmapd("size day.yaml --on-time 1 --seeds 1 --max-robots 8 -o n.yaml")
    assert status == 0, err
    before, after = load_scenario("s.yaml"), load_scenario("n.yaml")
    assert len(after.robots) > 2
    assert (after.site.zones, after.site.doors) == (before.site.zones, before.site.doors)
    assert {(each.kind, each.speed) for each in after.robots} == {("low", 1), ("tall", 0.5)}
