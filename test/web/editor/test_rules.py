"""Zones, doors and kinds are edited, and what the user did not touch stays as it was written."""

import json

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.files.scenarios.editing.regridding import regridded
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile
from dmapd_fleet.web.editor.draft import Draft
from test.parts import require_module
from test.web.editor.editing import hand_on

require_module("playwright")
from playwright.sync_api import expect  # noqa: E402

SITE = """\
map:
  rows:
    - "......@....."
    - "......@....."
    - "............"
    - "......@....."
    - "......@....."
    - "............"
    - "......@....."
    - "......@....."
stations:
  dock: [0, 4]
skus:
  tea: [9, 1]
zones:
  # Mopped daily.
  wet:
    polygon: [[1, 6], [4, 6], [4, 8], [1, 8]]  # From the survey.
    speed: 0.50
    hours: {from: 10, to: 20}
  exit: {cells: [[1, 7], [0, 7]], keep_clear: true}  # North.
doors:
  cold: {cells: [[6, 2]], opens_in: 4, timeout: 6, protocol: rmf}
kinds:
  tall: {speed: 0.5, totes: 2, skus: [tea], driver_options: {station.dock.height: 2}}
robots:
  - {id: r1, start: [11, 7], kind: tall}
  - {id: r2, start: [9, 7], speed: 1}
events:
  - {at: 2, zone: wet, active: true}
  - {at: 4, stick: cold, steps: 3}
  - {at: 6, send: r1, to: dock}
"""


def test_names_and_a_new_step_reach_every_rule(tmp_path):
    site = SiteFile(tmp_path / "site.yaml", SITE)
    new = {"wet": "damp", "cold": "chill", "dock": "quay", "tea": "chai", "r1": "big"}
    layout, expected = json.dumps(site.layout | {"step_seconds": 0.5}), SITE
    for old, name in new.items():
        layout, expected = layout.replace(old, name), expected.replace(old, name)
    kinds = "zone", "door", "station", "sku", "robot"
    renames = {kind: dict([pair]) for kind, pair in zip(kinds, new.items(), strict=True)}
    for old, doubled in {
        "from: 10, to: 20": "from: 20, to: 40",
        "timeout: 6": "timeout: 12",
        "at: 6": "at: 12",
        "at: 4": "at: 8",
        "at: 2": "at: 4",
        "steps: 3": "steps: 6",
        "events:": "step_seconds: 0.5\nevents:",
    }.items():
        expected = expected.replace(old, doubled)
    assert Draft(site, json.dumps(json.loads(layout) | {"renames": renames})).text() == expected


def test_zones_and_doors_cover_the_same_ground_on_a_finer_grid(tmp_path):
    site = SiteFile(tmp_path / "site.yaml", SITE)
    text = regridded(site, Grid.open(24, 16), Frame(cell_size=0.5), "hall.yaml")
    old, new = (each.inspection.scenario.site for each in (site, SiteFile(site.path, text)))
    for before, after in (old.zones, new.zones), (old.doors, new.doors):
        for name, area in before.items():
            halves = {(2 * x + a, 2 * y + b) for x, y in area.cells for a in (0, 1) for b in (0, 1)}
            assert set(after[name].cells) == halves
    assert "[1, 8]]  # From the survey." in text and "kind: tall}" in text


def test_a_user_draws_changes_and_removes_rules(page, tmp_path):
    with hand_on(page, tmp_path / "site.yaml", SITE) as hand:
        hand.tool("Zone")
        hand.drag((5, 3), (7, 3))
        page.keyboard.type("<b>aisle\n")
        hand.type("Speed limit (share)", "")
        expect(page.locator(".finding.bad")).to_contain_text("zone <b>aisle has no rule")
        hand.type("Most robots", "2")
        page.get_by_label("Barred to tall").check()
        hand.press("Add cells")
        hand.drag((7, 4), (8, 4))
        hand.press("Take cells")
        hand.click((5, 3))
        hand.tool("Door")
        hand.click((6, 5))
        hand.type("Opens in (s)", "7")
        hand.tool("Wall")
        hand.click((2, 0))
        hand.tool("Select")
        hand.click((2, 1))
        page.get_by_label("Keep clear").check()
        hand.click((9, 7))
        hand.type("Kind", "tall")
        expect(page.locator("#totes-0")).to_have_attribute("placeholder", "2")
        hand.tool("Area")
        hand.drag((0, 7), (1, 7))
        hand.drag((0, 7), (0, 4))
        hand.press("Undo")
        hand.drag((0, 7), (1, 7))
        hand.drag((0, 7), (1, 7))
        hand.saved()
        expected = SITE
        for old, new in {
            'rows:\n    - "...': 'rows:\n    - "..@',
            "to: 20}\n": "to: 20}\n    keep_clear: true\n",
            "[[1, 7], [0, 7]]": "[[1, 7], [2, 7]]",
            "doors:": '  "<b>aisle": {cells: [[7, 3], [7, 4], [8, 4]], max_robots: 2, '
            "barred: [tall]}\ndoors:",
            "kinds:": "  door1: {cells: [[6, 5]], opens_in: 7}\nkinds:",
            "speed: 1}": "kind: tall}",
        }.items():
            expected = expected.replace(old, new)
        assert hand.path.read_text() == expected

        hand.tool("Select")
        hand.rename((6, 2), "chill")
        hand.click((2, 1))
        hand.press("Take cells")
        hand.drag((1, 0), (1, 1))
        hand.tool("Select")
        hand.click((7, 4))
        hand.press("Remove")
        scenario = hand.saved()
        zones = scenario.site.zones
        assert list(zones) == ["wet", "exit"] and zones["wet"].hours
        assert set(zones["wet"].cells) == {(2, 1), (3, 0), (3, 1)}
        assert scenario.events[1].what.door == "chill"
