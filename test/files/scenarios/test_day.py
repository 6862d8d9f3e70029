"""The keys of a real day load as written, are written back, and follow the editor's revisions."""

from datetime import UTC, datetime, time

import pytest

from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.requests import AddStock
from dmapd_fleet.core.model.scenario import RefillCrew, ScriptedEvent
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.editing.revision import Revision
from dmapd_fleet.files.scenarios.editing.site_file import SiteFile
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.files.scenarios.writer import dump_scenario
from test.files.scenarios.test_scenario import text_of

REFILLS = {
    "skus": "{tea: {cell: [3, 0], quantity: 9, reorder_level: 4}}",
    "refill_crew": "{workers: 2, steps: 30, quantity: 12}",
}


@pytest.fixture
def load(tmp_path):
    def run(text=None, **keys):
        (tmp_path / "s.yaml").write_text(text or text_of(**keys))
        return load_scenario(tmp_path / "s.yaml")

    return run


def revised(tmp_path, revision, **keys):
    return SiteFile(tmp_path / "s.yaml", text_of(**keys)).revised(revision).inspection.valid()


def test_refills_are_read_and_written(load):
    scenario = load(**REFILLS)
    for each in scenario, load(dump_scenario(scenario)):
        assert each.site.skus["tea"] == (Dispenser((3, 0), 9, 4),)
        assert each.refill_crew == RefillCrew(30, 2, 12)
    events = load(**REFILLS, events="[{at: 3, refill: tea, cell: [3, 0], quantity: 5}]").events
    assert events == (ScriptedEvent(3, AddStock("tea", (3, 0), 5)),)


def test_a_sheet_gives_reorder_levels_to_its_counted_dispensers(load, tmp_path):
    (tmp_path / "skus.csv").write_text("sku,x,y,qty,Reorder point\ntea,3,0,9,4\nrice,3,1,,4\n")
    skus = load(skus="skus.csv").site.skus
    assert skus == {"tea": (Dispenser((3, 0), 9, 4),), "rice": (Dispenser((3, 1)),)}


def test_refills_follow_a_rename_and_a_shorter_step(tmp_path):
    events = "[{at: 3, refill: tea, cell: [3, 0], quantity: 5}]"
    scenario = revised(tmp_path, Revision({"sku": {"tea": "chai"}}, 2), **REFILLS, events=events)
    assert scenario.refill_crew == RefillCrew(60, 2, 12)
    assert scenario.events == (ScriptedEvent(6, AddStock("chai", (3, 0), 5)),)


def test_an_event_at_a_clock_time_happens_at_the_first_step_that_is_not_before_it(load, tmp_path):
    times = "07:00:00Z", "08:01:01+01:00", "06:00:00Z"
    events = ", ".join(f"{{at: '2026-03-04T{time}', pause: r1}}" for time in times)
    keys = {"start_time": "2026-03-04T08:00+01:00", "step_seconds": 2, "events": f"[{events}]"}
    assert [each.at for each in load(**keys).events] == [0, 31, 0]
    assert revised(tmp_path, Revision({}, 2), **keys).events == load(**keys).events


def test_vans_are_read_written_and_rescaled(load, tmp_path):
    keys = {
        "time_zone": "Europe/Berlin",
        "vans": "{a: 600, b: 9:30, c: '2026-03-04T14:30+01:00'}",
        "orders": "[{id: o1, items: [tea], van: b}]",
    }
    scenario = load(**keys)
    vans = {"a": 600, "b": time(9, 30), "c": datetime(2026, 3, 4, 13, 30, tzinfo=UTC)}
    for each in scenario, load(dump_scenario(scenario)):
        assert each.site.vans == vans and each.site.vans["b"].tzinfo == scenario.time_zone
        assert each.orders[0].request.van == "b"
    assert revised(tmp_path, Revision({}, 2), **keys).site.vans == vans | {"a": 1200}


def test_station_hours_are_read_written_renamed_and_rescaled(load, tmp_path):
    keys = {
        "start_time": "2026-03-04T08:00+01:00",
        "stations": "{dock: [0, 2], gate: [1, 2]}",
        "station_hours": "{dock: {open: {from: 0, to: 90}, breaks: [{from: 10, to: 20}]},"
        " gate: {open: [{from: 8:00, to: 24:00}]}}",
    }
    dock = Hours((Period(0, 90),), (Period(10, 20),))
    hours = load(dump_scenario(scenario := load(**keys))).site.station_hours
    assert hours["dock"] == dock and hours == scenario.site.station_hours
    assert hours["gate"].closed(0, scenario.timeline)[1] == (16 * 3600, 24 * 3600)
    after = revised(tmp_path, Revision({"station": {"dock": "bay"}}, 2), **keys).site.station_hours
    assert after == {"bay": Hours((Period(0, 180),), (Period(20, 40),)), "gate": hours["gate"]}


@pytest.mark.parametrize(
    ("hours", "message"),
    [
        ("{Dock: {breaks: {from: 1, to: 2}}}", "station_hours.Dock: unknown station 'Dock'"),
        ("{dock: {}}", "expected open, breaks or both"),
        ("{dock: {open: []}}", "open: is empty"),
        ("{dock: {open: {from: 5, to: 5}}}", "expected from to be before to"),
        ("{dock: {open: {from: 5, to: 9:00}}}", "expected two steps, or two times of day"),
        ("{dock: {open: {from: 5, to: 9}, breaks: {from: 8:00, to: 9:00}}}", "are all steps, or"),
        ("{dock: {open: {from: 8:00, to: 9:00}}}", "a time of day needs the time_zone"),
        ("{dock: {open: {from: 8am, to: 9:00}}}", "expected a step or a time"),
    ],
)
def test_bad_hours_are_explained(load, hours, message):
    with pytest.raises(InputError, match=message):
        load(station_hours=hours)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"skus": "{tea: {cell: [3, 0], reorder_level: 4}}"}, "a reorder_level needs a quantity"),
        ({"refill_crew": "{workers: 2}"}, "refill_crew.steps: is missing"),
        ({"refill_crew": "{steps: 5, workers: 0}"}, "workers: must be at least 1"),
        ({"events": "[{at: 1, refill: tea, cell: [3, 1], quantity: 1}]"}, "has no dispenser at"),
        ({"events": "[{at: 1, refill: tea, cell: [3, 0], quantity: 0}]"}, "must be at least 1"),
        ({"events": "[{at: '2026-03-04T08:00Z', pause: r1}]"}, r"0\].at: a clock time needs the"),
        ({"events": "[{at: '2026-03-04T08:00', pause: r1}]"}, "the time has no offset"),
        ({"vans": "{a: 9:30}"}, "vans.a: a time of day needs the time_zone"),
        ({"vans": "{a: 25:30}"}, "there is no time of day 25:30"),
        ({"vans": "{a: {cut_off: 5}}"}, "expected a step or a time"),
        ({"vans": "{ab: 5}", "orders": "[{id: o, items: [tea], van: AB}]"}, "did you mean 'ab'"),
        ({"vans": "{a: 5}", "orders": "[{id: o, items: [tea], van: a, deadline: 1}]"}, "not both"),
    ],
)
def test_bad_input_is_explained(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)
