"""A replay shows zones, doors, errands and the alarm as they were at each step."""

import json
from pathlib import Path

import pytest
from PIL import Image, ImageColor

from dmapd_fleet import Simulation
from dmapd_fleet.cli.main import main
from dmapd_fleet.core.coordinator.chronicle import Chronicle
from dmapd_fleet.core.model.requests import EndAlarm, RaiseAlarm
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.web.replay.brush import COLOURS
from dmapd_fleet.web.replay.reconstruct import reconstruct
from test.core.scenes import advance, order, scene

SCRIPT = """\
orders: [{id: a, items: [tea], kind: tall}]
events:
  - {at: 0, stick: cold, steps: 25}
  - {at: 2, send: r2, to: [6, 3]}
  - {at: 20, zone: loft, active: true}
  - {at: 30, alarm: true}
  - {at: 40, alarm: false}
  - {at: 45, call_back: r2}
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    site, trace = (tmp_path_factory.mktemp("rules") / name for name in ("s.yaml", "t.json"))
    site.write_text((Path(__file__).parents[1] / "rules.yaml").read_text() + SCRIPT)
    run = Simulation(load_scenario(site), "adaptive")
    run.run()
    trace.write_text(json.dumps(run.trace.to_dict()))
    return site, trace


def test_the_timeline_has_every_change(files):
    replay = reconstruct(load_scenario(files[0]), json.loads(files[1].read_text()))
    moments = [replay.rules_at(step) for step in (0, 21, 31, 41)]
    assert ["loft" in each.zones for each in moments] == [False, True, True, True]
    assert [each.alarm for each in moments] == [False, False, True, False]
    states = {state for phase in replay.rules for state in phase.doors.values()}
    assert states == {"closed", "opening", "open", "fault"}
    assert "Door cold is at fault" in [text for _, text in replay.remarks]
    assert [replay.tracks[1].phase(step).errand for step in (1, 3, 46)] == [None, (6, 3), None]


def test_a_plain_site_records_rules_only_around_an_alarm_and_a_recap_repeats_it():
    run = Simulation(scene((6, 2), [(0, 0)], [order("a", [(3, 0)], (5, 0))]), "adaptive")
    chronicle = Chronicle(run.fleet)

    def recapped():
        chronicle.recap()
        return [e["alarm"] for e in map(json.loads, chronicle.take()) if e["type"] == "rules"]

    advance(run, 1)
    assert recapped() == []
    run.request(RaiseAlarm())
    assert recapped() == recapped() == [True]
    run.request(EndAlarm())
    assert (recapped(), recapped()) == ([False], [])


def test_the_page_and_the_gif_show_them(files, tmp_path, page):
    names = [str(each) for each in files]
    assert main(["replay", *names, "-o", str(tmp_path / "r.html")]) == 0
    page.goto((tmp_path / "r.html").as_uri())
    grounds = []
    for step, alarm in ("10", ""), ("35", "The alarm was on at this moment."):
        page.get_by_role("slider").fill(step)
        assert page.locator("#alarm").text_content() == alarm
        page.evaluate("new Promise((done) => requestAnimationFrame(done))")
        grounds.append(page.locator("#floor canvas").first.evaluate("(c) => c.toDataURL()"))
    assert grounds[0] != grounds[1]

    span = ["--start", "1", "--end", "35", "--speed", "300", "--width", "500"]
    assert main(["replay", *names, "-o", str(tmp_path / "r.gif"), *span]) == 0
    with Image.open(tmp_path / "r.gif") as gif:
        first = {colour for _, colour in gif.convert("RGB").getcolors()}
        gif.seek(gif.n_frames - 1)
        last = {colour for _, colour in gif.convert("RGB").getcolors()}
    assert ImageColor.getrgb(COLOURS["door"]) in first
    assert ImageColor.getrgb(COLOURS["fault"]) in last - first
