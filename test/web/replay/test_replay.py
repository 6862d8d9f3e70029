"""`dmapd replay`."""

import json

import pytest
from PIL import Image, ImageColor

from dmapd_fleet.cli.main import main
from dmapd_fleet.files.scenarios.reader import default_scenario_path, load_scenario
from dmapd_fleet.sim.simulation import Simulation
from dmapd_fleet.web.replay.brush import ORDER_COLOURS
from dmapd_fleet.web.replay.reconstruct import reconstruct

ORDER = "</script><b id=bold>$o"
SCENARIO = {
    "format": 1,
    "map": {"width": 6, "height": 2},
    "stations": {"dock": [5, 0]},
    "robots": [{"id": "r1", "start": [0, 0]}],
    "orders": [{"id": ORDER, "items": [[2, 0]], "additions": [{"after": 3, "items": [[4, 0]]}]}],
}
TRACE = {
    "format": 1,
    "lockstep": True,
    "moves": {"r1": [[x - 1, x, x, 0] for x in range(1, 6)]},
    "events": [
        {"t": t, "type": kind, "order": ORDER, "robot": "r1"}
        for t, kind in ((0, "assign"), (2, "pick"), (4, "pick"), (5, "deliver"))
    ],
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in (("s.yaml", SCENARIO), ("t.json", TRACE)):
        (tmp_path / name).write_text(json.dumps(content))
    return ["s.yaml", "t.json"]


def test_a_route_never_gives_away_an_addition(files):
    timeline = reconstruct(load_scenario(files[0]), TRACE)
    (track,) = timeline.tracks
    assert [(i.batch, i.since, i.until) for i in timeline.items] == [(0, 0, 2), (1, 3, 4)]
    assert track.ahead(1.5) == (0.5, [(1, 0), (2, 0), (3, 0)])
    assert track.ahead(3)[1][-1] == (5, 0)
    assert [track.phase(step).load for step in (1, 2, 4, 5)] == [0, 1, 2, 0]


BATCH = SCENARIO | {
    "robots": [{"id": "r1", "start": [0, 0], "totes": 2}],
    "orders": [{"id": "a", "items": [[2, 0]], "hold": True}, {"id": "b", "items": [[4, 0]]}],
    "events": [{"at": 8, "seal": "a"}, {"at": 9, "add": "a", "items": [[1, 1]]}],
}
BATCH_TRACE = TRACE | {
    "events": [
        {"t": t, "type": kind, "order": order, "robot": "r1"}
        for t, kind, order in (
            *((0, "assign", "a"), (1, "assign", "b"), (2, "pick", "a"), (4, "pick", "b")),
            *((5, "deliver", "b"), (10, "deliver", "a")),
        )
    ]
}


def test_a_robot_keeps_its_other_totes_at_a_delivery_and_holds_them_until_the_seal(tmp_path):
    (tmp_path / "s.yaml").write_text(json.dumps(BATCH))
    timeline = reconstruct(load_scenario(tmp_path / "s.yaml"), BATCH_TRACE)
    phases = [timeline.tracks[0].phase(step) for step in (0, 1, 2, 4, 5, 8, 10)]
    assert [(each.state, "".join(each.orders), each.load) for each in phases] == [
        ("picking", "a", 0),
        ("picking", "ab", 0),
        ("picking", "ba", 1),
        ("delivering", "ba", 2),
        ("holding", "a", 1),
        ("delivering", "a", 1),
        ("idle", "", 0),
    ]
    assert {order.id: order.until for order in timeline.orders} == {"a": 10, "b": 5}


def test_a_robot_that_was_removed_comes_back_without_its_load(tmp_path):
    events = [{"at": 3, "remove_robot": "r1"}, {"at": 4, "add_robot": BATCH["robots"][0]}]
    (tmp_path / "s.yaml").write_text(json.dumps(BATCH | {"events": events}))
    trace = BATCH_TRACE | {"events": BATCH_TRACE["events"][:-1]}
    (track,) = reconstruct(load_scenario(tmp_path / "s.yaml"), trace).tracks
    assert [track.phase(step).orders for step in (2, 4, 5)] == [("b", "a"), ("b",), ()]


def test_an_order_that_was_sent_by_hand_is_shown_too(files, tmp_path):
    (tmp_path / files[0]).write_text(json.dumps(SCENARIO | {"orders": []}))
    timeline = reconstruct(load_scenario(files[0]), TRACE)
    assert [item.cell for item in timeline.items] == [(2, 0), (4, 0)]
    assert [(order.id, order.until) for order in timeline.orders] == [(ORDER, 5)]


@pytest.mark.parametrize("delay", [0, 0.2])
def test_a_timeline_with_no_record_agrees_with_the_run_that_it_came_from(delay):
    scenario = load_scenario(default_scenario_path())
    simulation = Simulation(scenario, "coop-tp", delay=delay)
    simulation.run()
    timeline = reconstruct(scenario, simulation.trace.to_dict() | {"record": []})
    orders = simulation.all_orders()
    assert {o.id: o.until for o in timeline.orders} == {o.id: o.finished for o in orders}
    shown = sorted((item.order, item.cell, item.batch) for item in timeline.items)
    assert shown == sorted((o.id, item.cell, item.batch) for o in orders for item in o.items)
    assert any(phase.helper for track in timeline.tracks for phase in track.phases)


def test_the_page_stands_alone_and_its_slider_moves_through_the_run(files, tmp_path, page):
    assert main(["replay", *files]) == 0
    page.goto((tmp_path / "replay.html").as_uri())
    pictures = []
    for step, completed, progress in (("5", 1, "2/2 · 1 added"), ("1", 0, "0/1 · r1")):
        page.get_by_role("slider").fill(step)
        assert f"Completed {completed}" in page.locator("#status").inner_text()
        assert progress in page.locator(".row", has_text=ORDER).inner_text()
        pictures.append(page.locator("#floor").screenshot())
    assert pictures[0] != pictures[1]
    assert page.locator("#bold").count() == 0
    assert [url for url in page.fetched if not url.startswith(("file:", "data:"))] == []


def test_the_page_lists_a_robot_under_each_of_its_orders_and_shows_a_hold(files, tmp_path, page):
    for name, content in zip(files, (BATCH, BATCH_TRACE), strict=True):
        (tmp_path / name).write_text(json.dumps(content))
    assert main(["replay", *files]) == 0
    page.goto((tmp_path / "replay.html").as_uri())
    page.get_by_role("slider").fill("4")
    assert page.locator(".row", has_text="r1").count() == 2
    assert page.locator(".row .badge").all_text_contents() == ["holding", "delivering"]


def test_the_gif_shows_the_robot_crossing_the_floor(files):
    assert main(["replay", *files, "-o", "r.gif", "--width", "400", "--end", "4.9"]) == 0
    colour, lefts = ImageColor.getrgb(ORDER_COLOURS[0]), []
    with Image.open("r.gif") as gif:
        for frame in (0, gif.n_frames - 1):
            gif.seek(frame)
            picture = gif.convert("RGB")
            lefts.append(min(x for x in range(400) if picture.getpixel((x, 78)) == colour))
    assert lefts[0] < 60 < 300 < lefts[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["s.yaml", "none.json"], "none.json"),
        (["s.yaml", "t.json", "-o", "r.mp4"], ".html or .gif"),
        (["s.yaml", "t.json", "--start", "9"], "--start"),
        (["s.yaml", "t.json", "--speed", "0"], "--speed"),
        (["s.yaml", "t.json", "--speed", "1e-6", "-o", "r.gif"], "frames"),
        (["s.yaml", "other.json"], "Is this a trace of s.yaml?"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(files, tmp_path, capsys, words, cause):
    (tmp_path / "other.json").write_text(json.dumps(TRACE | {"moves": {"r1": [[0, 1, 9, 9]]}}))
    assert main(["replay", *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.glob("r*"))
