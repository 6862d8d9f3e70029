"""New names and a new top speed reach all that a site's file says, and nothing else changes."""

from pathlib import Path

import pytest

from dmapd_fleet.core.model.site import Battery
from test.parts import require_module
from test.web.editor.editing import hand_on

require_module("playwright")
from playwright.sync_api import expect  # noqa: E402

COMMENTS = Path(__file__).with_name("comments.yaml").read_text()
FLOOR = """\
map: {width: 12, height: 8}
stations: {dock: [0, 4], gate: [11, 4]}
skus: {tea: [4, 2], rice: [[6, 2], [6, 5]]}
"""
NAMED = """\
robots:
  - id: ada
    start: [2, 0]
    reserve: false
    driver_options:
      station.dock.height: 0.4  # The low one.
      sku.tea.loadType: box
      serial: 12345678901234567891
orders:
  - id: o1
    items: [tea, {sku: tea, quantity: 2}, rice]
    station: dock
    metadata: {station: 'dock'}
    additions: [{after: 5, items: [tea]}]
events:
  - {at: 1, add: o1, items: [tea]}
  - {at: 2, remove: o1, items: [tea]}
  - {at: 3, change: o1, station: dock}
  - {at: 4, stock: tea, cell: [4, 2], quantity: 9}
  - {at: 5, stall: ada, steps: 3}
  - {at: 6, pause: ada}
  - {at: 7, remove_dispenser: tea, cell: [4, 2]}
  - {at: 8, remove_robot: ada}
  - {at: 9, add_robot: {id: ada, start: [2, 0], driver_options: {station.dock.height: 1}}}
"""
TIMED = """\
step_seconds: {step}
start_time: 2026-03-04 08:00
durations: {{pick: {n[4]}}}
chargers: [[0, 0]]
battery: {{range: 500, charge_time: {n[300]}, margin: 0.2}}
robots:
  - {{id: ada, start: [2, 0]}}
orders:
  - {{id: o1, items: [tea], release: {n[10]}, deadline: {n[90]}, priority: 10}}  # Rush.
  - {{id: o2, items: [tea], hold_until: {n[40]}, deadline: "2026-03-04T08:02:00Z"}}
  - id: o3
    items: [rice]
    metadata: {{at: 10}}
    additions: [{{after: {n[4]}, items: [tea]}}, {{at: {n[40]}, items: [tea]}}]
events:
  - {{at: {n[10]}, stall: ada, steps: {n[4]}}}
  - {{at: {n[10]}, jam: [4, 2], steps: {n[10]}}}
  - {{at: {n[40]}, change: o2, deadline: none, hold_until: {n[90]}}}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "site.yaml"


def timed(step):
    """The same seconds, in steps of this length."""
    steps = {seconds: round(seconds / step) for seconds in (4, 10, 40, 90, 300)}
    return FLOOR + TIMED.format(step=step, n=steps)


def test_orders_events_and_driver_options_follow_a_name_there_and_back(page, path):
    with hand_on(page, path, FLOOR + NAMED) as hand:
        for cell, name in ((0, 4), "quay"), ((4, 2), "chai"), ((2, 0), "bob"):
            hand.rename(cell, name)
        hand.saved()
        expect(page.locator(".finding.bad")).to_have_count(0)
        renamed = (FLOOR + NAMED).replace("dock", "quay").replace("'quay'", "'dock'")
        assert path.read_text() == renamed.replace("tea", "chai").replace(": ada", ": bob")
        for _ in range(3):
            hand.press("Undo")
        hand.saved()
        assert path.read_text() == FLOOR + NAMED


def test_the_keys_of_a_day_are_kept_and_follow_a_name(page, path):
    floor = FLOOR.replace("tea: [4, 2]", "tea: {cell: [4, 2], quantity: 9, reorder_level: 3}")
    day = """\
time_zone: Europe/Berlin
station_hours: {dock: {breaks: [{from: "12:00", to: "12:30"}]}}
vans: {north: "14:30"}
refill_crew: {steps: 60}
robots: [{id: ada, start: [2, 0]}]
orders: [{id: o1, items: [tea], van: north}]
events: [{at: 4, refill: tea, cell: [4, 2], quantity: 9}]
"""
    with hand_on(page, path, floor + day) as hand:
        for cell, name in ((0, 4), "quay"), ((4, 2), "chai"):
            hand.rename(cell, name)
        hand.saved()
        expect(page.locator(".finding.bad")).to_have_count(0)
        assert path.read_text() == (floor + day).replace("dock", "quay").replace("tea", "chai")


def test_a_name_may_pass_from_one_station_to_another(page, path):
    with hand_on(page, path, FLOOR + NAMED) as hand:
        for cell, name in ((0, 4), "x"), ((11, 4), "dock"), ((0, 4), "gate"):
            hand.rename(cell, name)
        scenario = hand.saved()
        assert scenario.site.stations == {"gate": (0, 4), "dock": (11, 4)}
        assert scenario.orders[0].request.station == "gate"
        hand.click((11, 4))
        hand.press("Remove")
        hand.rename((0, 4), "dock")
        hand.saved()
        assert path.read_text() == FLOOR.replace(", gate: [11, 4]", "") + NAMED


def test_a_sku_is_renamed_in_all_its_cells_or_in_one_and_joins_another_only_if_agreed(page, path):
    with hand_on(page, path, FLOOR + NAMED) as hand:
        hand.rename((6, 2), "oats")
        hand.press("In all 2 cells")
        assert hand.saved().orders[0].request.items[-1] == "oats"
        hand.rename((6, 2), "rye")
        hand.press("Only here")
        scenario = hand.saved()
        assert set(scenario.site.skus) == {"tea", "oats", "rye"}
        assert scenario.orders[0].request.items[-1] == "oats"
        hand.rename((4, 2), "oats")
        hand.press("Cancel")
        expect(page.locator("#name-0")).to_have_value("tea")
        expect(page.locator("input:focus")).to_have_count(0)
        hand.rename((4, 2), "oats")
        hand.press("Rename")
        scenario = hand.saved()
        assert {each.cell for each in scenario.site.skus["oats"]} == {(4, 2), (6, 5)}
        assert set(scenario.orders[0].request.items) == {"oats"}
        assert scenario.robots[0].driver_options["sku.oats.loadType"] == "box"


def test_a_rename_keeps_every_comment_and_the_entrys_place(page, path):
    with hand_on(page, path, COMMENTS) as hand:
        names = {(0, 1): "top", (5, 2): "mocha", (4, 5): "oats", (5, 5): "50", (9, 0): "bob"}
        for cell, name in names.items():
            hand.rename(cell, name)
        hand.saved()
    wanted = COMMENTS.replace("north:", "top:").replace("coffee", "mocha").replace("rice", "oats")
    assert path.read_text() == wanted.replace("900", '"50"').replace("id: b", "id: bob")


def test_what_was_meant_in_seconds_stays_so_at_another_top_speed(page, path):
    with hand_on(page, path, timed(1)) as hand:
        hand.tool("Settings")
        for speed in 2, 0.5:
            hand.type("Top speed (m/s)", str(speed))
            scenario = hand.saved()
            assert path.read_text() == timed(1 / speed)
            assert scenario.orders[1].request.deadline == 120 * speed


def test_retyping_a_batterys_range_keeps_its_other_keys(page, path):
    text = timed(1).replace("margin: 0.2", "margin: 0.2, low: 0.3, resume: 0.6, full: 0.9")
    with hand_on(page, path, text) as hand:
        hand.tool("Settings")
        hand.type("Battery range (m)", "")
        assert hand.saved().site.battery is None
        hand.type("Battery range (m)", "800")
        assert hand.saved().site.battery == Battery(800, 300, 0.2, 0.3, 0.6, 0.9)


def test_a_sheet_of_orders_is_copied_in_only_if_it_must_change_and_that_is_agreed(page, path):
    sheet = (
        "order,sku,release,deadline,after\n"
        "007,tea,2026-03-04 08:00,2026-03-04 08:02,\n007,rice,,,6\no2,tea,10,50,\n"
    )
    path.with_name("orders.csv").write_text(sheet)
    with hand_on(page, path, FLOOR + "orders: orders.csv\n") as hand:
        hand.rename((0, 4), "quay")
        hand.saved()
        hand.rename((4, 2), "chai")
        hand.tool("Settings")
        hand.type("Top speed (m/s)", "2")
        hand.press("Save")
        expect(page.get_by_role("dialog")).to_contain_text("The orders came from orders.csv")
        hand.press("Cancel")
        assert path.read_text() == FLOOR.replace("dock", "quay") + "orders: orders.csv\n"
        hand.press("Save")
        hand.press("Copy and save")
        first, second = hand.saved().orders
    assert (first.request.order, list(first.request.items)) == ("007", ["chai"])
    assert (first.request.deadline, first.additions[0].after) == (240, 12)
    assert (second.release, second.request.deadline) == (20, 100)
    assert path.with_name("orders.csv").read_text() == sheet


def test_comments_and_events_follow_what_is_dragged(page, path):
    text = (Path(__file__).parents[2] / "files" / "scenarios" / "commented.yaml").read_text() + (
        "  - {at: 40, jam: [6, 3], steps: 5}  # sticky\n"
        "  - {at: 42, clear_jam: [6, 3]}\n"
        "  - {at: 50, remove_dispenser: tea, cell: [4, 1]}\n"
        "  - {at: 60, stock: tea, cell: [10, 6], quantity: 3}\n"
    )
    drags = {(4, 1): (5, 1), (6, 3): (5, 3), (0, 9): (0, 8), (5, 3): (4, 3)}
    with hand_on(page, path, text) as hand:
        for start, end in drags.items():
            hand.drag(start, end)
            hand.saved()
            text = text.replace(str(list(start)), str(list(end)))
            assert path.read_text() == text


def test_an_error_names_its_order(page, path):
    with hand_on(page, path, FLOOR + NAMED.partition("events:")[0]) as hand:
        hand.tool("Erase")
        hand.click((4, 2))
        expect(page.locator("#findings")).to_contain_text("order o1, additions[0].items[0]:")
        hand.press("Save")
        expect(page.locator("#banner")).to_contain_text("order o1, items[0]:")
