import re

import pytest

from dmapd_fleet import InputError, load_scenario
from dmapd_fleet.files.scenarios.writer import dump_scenario

SITE = """
map: {rows: ["......", "..@...", "......", "......"]}
frame: {cell_size: 0.5, origin: [-1, 10]}
skus: {tea: [5, 0]}
"""


def load(tmp_path, text):
    (path := tmp_path / "site.yaml").write_text(SITE + text)
    return load_scenario(path)


@pytest.mark.parametrize(
    ("corners", "cells"),
    [
        ("[-0.5, 11], [0.5, 11], [0.5, 12], [-0.5, 12]", [(1, 0), (1, 1), (2, 0)]),
        ("[-1 m, 10 m], [0 m, 10 m], [-1 m, 10.98 m]", [(0, 2), (0, 3), (1, 3)]),
        ("[1.01, 9], [1.7, 9], [1.7, 10.52], [0.99, 10.52]", [(4, 3), (5, 3)]),
    ],
)
def test_a_polygon_has_the_free_cells_that_it_reaches_into(tmp_path, corners, cells):
    scenario = load(tmp_path, f"zones: {{z: {{polygon: [{corners}], speed: 0.5}}}}")
    assert list(scenario.site.zones["z"].cells) == cells


RULES = """
time_zone: UTC
zones:
  low: {cells: [[0, 0]], barred: tall, hours: {from: "22:00", to: "06:00"}}
  wet: {cells: [[1, 0]], speed: 0.5, max_robots: 2, keep_clear: true, active: false}
doors: {d: {cells: [[3, 1]], opens_in: 4, protocol: rmf}}
kinds:
  tall: {speed: 0.5, totes: 3, skus: [tea], driver_options: {a: 1, b: 2}}
robots:
  - {id: r1, kind: tall}
  - {id: r2, kind: tall, speed: 1, driver_options: {b: 3}}
"""


def test_a_robots_own_keys_outrank_its_kinds(tmp_path):
    first, second = load(tmp_path, RULES).robots
    assert (first.speed, first.totes, first.driver_options) == (0.5, 3, {"a": 1, "b": 2})
    assert (second.speed, second.totes, second.driver_options) == (1, 3, {"a": 1, "b": 3})


def test_rules_are_written_as_they_were_read(tmp_path):
    scenario = load(tmp_path, RULES)
    (tmp_path / "again.yaml").write_text(dump_scenario(scenario))
    again = load_scenario(tmp_path / "again.yaml")
    assert again.robots == scenario.robots
    for key in "zones", "doors", "kinds":
        assert getattr(again.site, key) == getattr(scenario.site, key)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zones: {z: {cells: [[0, 0]]}}", "zones.z: expected a rule"),
        ("zones: {z: {speed: 0.5}}", "either cells or a polygon"),
        ("zones: {z: {cells: [[2, 1]], speed: 0.5}}", "zones.z.cells[0]: [2, 1] is blocked"),
        ("zones: {z: {cells: [[0, 0]], speed: 2}}", "zones.z.speed: must be at most 1"),
        ("zones: {z: {cells: [[0, 0]], max_robots: 0}}", "must be at least 1"),
        ("zones: {z: {polygon: [[0, 0], [3, 0], [3, 3]], speed: 0.5}}", "covers no free cell"),
        ("zones: {z: {cells: [[0, 0]], barred: [tal]}}\nkinds: {tall: {}}", "did you mean 'tall'"),
        ("kinds: {tall: {}}\nrobots: [{id: r, kind: tal}]", "did you mean 'tall'"),
        ("kinds: {tall: {skus: [tee]}}", "unknown SKU 'tee'"),
        ("doors: {d: {cells: [[0, 0]]}}", "doors.d.opens_in: is missing"),
        ("doors: {d: {cells: [[0, 0]], opens_in: 1, protocol: x}}", "'hardware' or 'rmf'"),
        ("doors: {d: &d {cells: [[0, 0]], opens_in: 1}, e: *d}", "doorway of 'd' too"),
        ("doors: {d: {cells: [[0, 0]], opens_in: 1}}\nparking: [[0, 0]]", "no robot may rest"),
        ("robots: [{id: r}]\nevents: [{at: 1, send: r, to: charger}]", "has no chargers"),
        (
            "zones: {z: {cells: [[0, 0]], barred: tall}}\nrobots: [{id: r, kind: tall}]\n"
            "events: [{at: 1, send: r, to: [0, 0]}]",
            "which bars kind tall",
        ),
        ("events: [{at: 1, zone: z, active: true}]", "unknown zone 'z'"),
        ("events: [{at: 1, stick: d, steps: 3}]", "unknown door 'd'"),
        ("robots: [{id: r}]\nevents: [{at: 1, send: r, to: chargr}]", "did you mean 'charger'"),
    ],
)
def test_a_bad_rule_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, text)
