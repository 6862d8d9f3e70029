"""Clock times, releases, metadata, replaced lines and retention, across restarts too."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone

import pytest

from dmapd_fleet import AddItems, ChangeOrder, NewOrder, Pause, ReplaceItems, Resume, SealOrder
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.model.timeline import Leg, Timeline
from dmapd_fleet.files.state import durable_orders
from test.core.rig import Rig
from test.core.scenes import scene

SKUS = {name: (Dispenser((x, 1), 500),) for name, x in {"tea": 2, "rice": 6, "soap": 4}.items()}
SITE = scene((8, 4), [(0, 0)], skus=SKUS, stations={"dock": (7, 3)})
START = datetime(2026, 3, 4, 8, tzinfo=UTC)
TIMELINE = Timeline.starting(START)


def at(seconds):
    return START + timedelta(seconds=seconds)


@pytest.fixture
def rig(tmp_path):
    rig = Rig(SITE, path=tmp_path / "fleet.db")
    rig.server.set_timeline(TIMELINE)
    yield rig
    rig.server.close()


def items(rig, name="a"):
    return [(item.sku, item.state) for item in rig.fleet.order(name).items]


def step_until(rig, condition):
    for _ in range(100):
        if condition():
            return
        rig.step()
    pytest.fail("it never happened")


def test_clock_times_keep_their_meaning_when_the_pace_changes(rig):
    times = {"release_time": at(30), "hold_until_time": at(60), "deadline_time": at(90)}
    request = NewOrder("a", ["tea"], **times, key="k")
    assert rig.request(request).accepted
    assert rig.request(NewOrder("steps", ["tea"], deadline=90, hold_until=500)).accepted
    rig.step(10)
    before = TIMELINE.times_of(rig.fleet.order("a"))
    rig.restart()
    rig.server.set_timeline(faster := TIMELINE.then(Leg(10, at(20).timestamp(), 0.5)))
    order = rig.fleet.order("a")
    assert (order.release, order.hold_until, order.deadline) == (30, 90, 150)
    assert rig.fleet.order("steps").deadline == 90
    after = faster.times_of(order)
    assert (after[:3], after.history[0]) == (before[:3], START)
    elsewhere = {
        name: time.astimezone(timezone(timedelta(hours=2))) for name, time in times.items()
    }
    assert rig.request(NewOrder("a", ["tea"], **elsewhere, key="k")).repeated
    rig.step(100)
    order = rig.fleet.order("a")
    assert (order.started >= 30, order.finished >= 90, order.late) == (True, True, False)


def test_a_step_takes_the_place_of_a_clock_time(rig):
    rig.request(NewOrder("a", ["tea"], deadline_time=at(90), hold_until_time=at(80)))
    assert rig.request(ChangeOrder("a", deadline=70)).accepted
    assert rig.request(SealOrder("a")).accepted
    rig.server.set_timeline(TIMELINE.then(Leg(0, START.timestamp(), 0.5)))
    order = rig.fleet.order("a")
    assert (order.deadline, order.is_held(0), order.given_times) == (70, False, {})


def test_a_retry_is_known_before_and_after_its_release(rig):
    assert rig.request(ahead := NewOrder("a", ["tea"], release=20)).accepted
    assert rig.request(NewOrder("a", ["tea"], release=21)).refusal == "conflict"
    assert rig.request(ahead).state == "waiting"
    rig.step(50)
    assert rig.fleet.order("a").started >= 20
    assert rig.request(ahead).state == "completed"
    assert rig.request(NewOrder("b", ["tea"], release=5)).accepted
    assert rig.fleet.order("b").release == 50
    assert rig.request(NewOrder("b", ["tea"])).repeated


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"deadline_time": datetime(2026, 3, 4, 9)}, "deadline_time"),
        ({"deadline_time": "tomorrow"}, "deadline_time"),
        ({"deadline": at(5)}, "deadline"),
        ({"deadline": 5, "deadline_time": at(5)}, "deadline"),
        ({"release": float("inf")}, "release"),
        ({"release_time": at(10**9)}, "release_time"),
        ({"metadata": {"a": "é" * 1021}}, "metadata"),
        ({"metadata": {"a": [[[[[[[[1]]]]]]]]}}, "metadata"),
        ({"metadata": {(1, 2): 3}}, "metadata"),
        ({"metadata": {"a": float("nan")}}, "metadata"),
    ],
)
def test_a_bad_term_is_refused_by_its_field(rig, terms, field):
    assert rig.request(NewOrder("a", ["tea"], **terms)).field == field
    assert rig.fleet.order("a") is None


def test_metadata_and_terms_outlive_the_server(rig):
    metadata = {"a": "é" * 1020}
    assert rig.request(NewOrder("a", ["tea"], split=False, hold=True, metadata=metadata)).accepted
    rig.restart()
    order = rig.fleet.order("a")
    assert (order.metadata, order.split, order.hold) == (metadata, False, True)


def test_replacing_keeps_what_is_on_board(rig):
    rig.request(NewOrder("a", ["tea", "tea", "rice"]))
    step_until(rig, lambda: ("tea", "on_board") in items(rig))
    (picked,) = (each.id for each in rig.fleet.order("a").items if each.state == "on_board")
    assert rig.request(ReplaceItems("a", ["soap", "tea"])).accepted
    rig.request(SealOrder("a"))
    rig.step(40)
    delivered = [each for each in rig.fleet.order("a").items if each.state == "delivered"]
    assert [(each.sku, each.id) for each in delivered] == [("tea", picked), ("soap", "a/3")]
    assert rig.request(ReplaceItems("a", ["soap", "tea"])).reason == "order 'a' is sealed"


def test_every_line_can_be_replaced_at_once(rig):
    rig.request(NewOrder("a", ["tea"]))
    assert rig.request(ReplaceItems("a", ["rice"])).accepted
    rig.step(30)
    assert items(rig) == [("tea", "removed"), ("rice", "delivered")]


def test_a_replacement_that_cannot_be_made_changes_nothing(rig):
    rig.request(NewOrder("a", ["tea"]))
    rig.step(30)
    assert "'tea', which is delivered" in rig.request(ReplaceItems("a", ["rice"])).reason
    assert rig.request(ReplaceItems("a", ["tea", "rice", "cola"])).field == "items[2]"
    assert rig.request(ReplaceItems("a", ["tea"])).accepted
    assert (items(rig), rig.fleet.order("a").state) == ([("tea", "delivered")], "completed")


def test_pruning_frees_ids_and_keys_and_keeps_totals_and_serials(rig):
    rig.request(NewOrder("open", ["tea"], release=1000))
    rig.request(addition := AddItems("open", ["rice"], key="open"))
    rig.request(NewOrder("a", ["tea"], key="place"))
    rig.request(AddItems("a", ["rice"], key="add"))
    rig.request(Resume(key="other"))
    rig.step(40)
    rig.server.prune(before=rig.fleet.order("a").finished)
    assert rig.fleet.order("a")
    assert rig.server.prune(before=40) == 1
    rig.restart()
    assert [each.id for each in rig.server.page()] == ["open"]
    assert rig.server.totals().completed == 1
    assert rig.request(addition).repeated
    reused = (
        NewOrder("a", ["soap"], key="place"),
        AddItems("a", ["rice"], key="add"),
        Pause(key="other"),
    )
    assert [(reply.accepted, reply.repeated) for reply in map(rig.request, reused)] == [
        (True, False)
    ] * 3
    assert rig.fleet.order("a").serial == 2


def test_pruning_goes_a_few_at_a_time(rig, monkeypatch):
    monkeypatch.setattr(durable_orders, "PRUNE_BATCH", 2)
    for name in "abc":
        rig.request(NewOrder(name, ["rice"]))
    rig.step(60)
    assert [rig.server.prune(before=61) for _ in range(3)] == [2, 1, 0]
    rig.server.close()
    with closing(sqlite3.connect(rig.path)) as database:
        assert database.execute("SELECT * FROM keys").fetchall() == []
