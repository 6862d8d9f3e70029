"""Every change is an event, and a cursor either misses none or says that it would."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from dmapd_fleet import load_scenario
from dmapd_fleet.core.coordinator.orders.order_feed import ORDER_TYPES
from dmapd_fleet.core.coordinator.requests.operator_actions import ACTION_TYPES
from dmapd_fleet.core.model import requests as ask
from dmapd_fleet.core.model.batch import Batch
from dmapd_fleet.core.model.feed_event import EVENT_TYPES
from dmapd_fleet.core.model.metadata import metadata_labels
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.files.state import facts
from dmapd_fleet.files.state.database import DatabaseError
from dmapd_fleet.files.state.feed_log import BadCursor
from test.core.rig import Rig
from test.files.state.stores import SITE, place
from test.release.stored import SECOND

MANUAL = Path(__file__).parents[3] / "docs/reference/feed.md"


@pytest.fixture
def rig(state):
    rig = Rig(SITE, path=state)
    rig.step(3)
    return rig


def read(rig, cursor="", order=None):
    events = rig.server.feed.read(cursor, 10_000).events
    return [each for each in events if order in (None, each.order)]


def end(rig):
    return rig.server.feed.read("latest", 1).cursor


def test_an_orders_life_is_told_in_types_with_no_gap_in_its_revisions(rig):
    place(rig, "a", user="shop", metadata={"customer": "C7"})
    rig.request(ask.AddItems("a", ["tea"], user="ada"))
    rig.request(ask.RemoveItems("a", [(5, 2)]))
    rig.request(ask.ChangeOrder("a", priority=3))
    rig.step(25)
    rig.restart()
    rig.request(ask.AddItems("a", ["tea"]))
    rig.step(25)
    rig.request(ask.SealOrder("a"))
    rig.request(ask.CancelOrder("a"))
    events, order = read(rig, order="a"), rig.fleet.order("a")
    assert " ".join(each.type.removeprefix("order.") for each in events) == (
        "placed items_added items_removed changed assigned picked picked delivered completed "
        "reopened assigned picked delivered completed sealed cancelled_too_late"
    )
    assert [each.revision for each in events] == list(range(1, order.event_count + 1))
    assert [(each.step, each.text) for each in events] == order.history
    assert [each.user for each in events] == order.history_users == ["shop", "ada", *[""] * 14]
    assert events[3].data["priority"] == 3
    last = events[13].data
    assert (last["metadata"], last["station"], last["late"]) == ({"customer": "C7"}, [7, 0], False)
    assert [item["item"] for item in last["items"]] == [0, 2, 3]


def test_the_floor_the_robots_and_faults_have_events_too(rig):
    start = end(rig)
    closure = rig.request(ask.CloseCells([(4, 3)], "a spill", user="ada")).closure
    rig.request(ask.LiftClosure(closure, user="bo"))
    rig.request(ask.Pause())
    rig.request(ask.AddRobot(RobotSpec("r9", driver_options={"password": "secret"})))
    events = read(rig, start)
    assert [(each.type, each.user) for each in events[:6]] == [
        ("cells.closed", "ada"),
        ("fault.opened", ""),
        ("closure.lifted", "bo"),
        ("fault.closed", ""),
        ("fleet.paused", ""),
        ("robot.added", ""),
    ]
    assert events[0].data == {"cells": [[4, 3]], "reason": "a spill", "closure": closure}
    assert events[5].data == {"robot": "r9"}


def test_a_restart_announces_no_fault_again(rig):
    rig.request(ask.SetStock("tea", (3, 1), 0))
    start = end(rig)
    rig.restart()
    rig.step(5)
    assert read(rig, start) == []


def test_a_station_that_the_site_file_moves_is_an_event_of_its_orders(state):
    site = replace(SITE, site=replace(SITE.site, stations={"dock": (7, 0)}))
    rig = Rig(site, path=state)
    rig.request(ask.NewOrder("a", ["tea"], "dock"))
    start = end(rig)
    rig.restart(replace(site, site=replace(site.site, stations={"dock": (7, 3)})))
    moved, edit = (each for each in read(rig, start) if not each.type.startswith("fault."))
    assert (moved.revision, moved.data["station"], edit.type) == (2, [7, 3], "site.changed")


def test_a_repeat_a_refusal_and_a_check_make_no_event(rig):
    place(rig, "a", user="shop")
    start = end(rig)
    assert place(rig, "a", user="another").repeated
    assert not rig.request(ask.AddItems("a", ["caviar"])).accepted
    rig.server.batch(Batch([ask.NewOrder("b", ["tea"], (7, 0))], check_only=True), rig.now)
    assert read(rig, start) == []


def test_the_log_of_actions_has_only_those_changes_to_orders_that_have_a_user(rig):
    place(rig, "nameless")
    rig.server.batch(Batch([ask.NewOrder("b", ["tea"], (7, 0))], user="shop"), rig.now)
    rig.request(ask.Pause("r0", user="ada"))
    rig.step(30)
    listed = [(each.user, each.order) for each in rig.server.feed.actions(0, 10)]
    assert listed == [("ada", ""), ("shop", "b")]
    assert len(rig.server.feed.actions(0, 10, with_orders=False)) == 1


def test_a_change_and_its_event_are_stored_together_or_not_at_all(rig, monkeypatch):
    start, add = end(rig), rig.server.feed.add

    def add_and_fail(*given):
        add(*given)
        raise DatabaseError("the disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(rig.server.feed, "add", add_and_fail)
        assert not place(rig, "lost").accepted
    assert place(rig, "kept").accepted
    assert [each.order for each in read(rig, start) if each.order] == ["kept"]
    assert [each.id for each in rig.server.page()] == ["kept"]


def test_a_reader_that_keeps_its_cursor_sees_each_event_once_across_restarts(rig):
    seen, cursor = [], ""
    for name in "abcdef":
        place(rig, name)
        rig.step(7)
        seen += rig.server.feed.read(cursor, 3).events
        cursor = seen[-1].cursor
        rig.restart()
    seen += read(rig, cursor)
    assert seen == read(rig)
    assert [each.number for each in seen] == list(range(1, rig.server.feed_end + 1))
    assert end(rig) == seen[-1].cursor


def test_a_cursor_is_refused_once_an_event_after_it_is_pruned(rig):
    place(rig, "a")
    rig.request(ask.Pause("r1"))
    rig.step(25)
    *_, behind, caught_up = (each.cursor for each in read(rig))
    rig.server.prune(before=rig.now + 1)
    rig.restart()
    with pytest.raises(BadCursor, match="have been deleted"):
        read(rig, behind)
    place(rig, "b")
    assert read(rig, caught_up) == read(rig) != []
    assert [each.text for each in rig.server.feed.actions(0, 10)] == ["Paused robot r1"]


def test_pruning_spares_what_a_webhook_has_yet_to_get(rig):
    place(rig, "a")
    rig.step(25)
    events = read(rig)
    rig.server.prune(before=rig.now + 1, last_event=events[1].number)
    assert read(rig) == events[2:]


def test_a_cursor_from_before_a_restore_is_refused(rig):
    place(rig, "a")
    cursor = end(rig)
    with rig.server.database.transaction():
        facts.write(rig.server.database, facts.RESTORED, "1")
    rig.restart()
    with pytest.raises(BadCursor, match="before the fleet was restored"):
        read(rig, cursor)
    assert "fleet.restored" in [each.type for each in read(rig)]


def test_an_event_keeps_its_id_through_a_restore(rig):
    place(rig, "a")
    before = [each.id for each in read(rig)]
    with rig.server.database.transaction():
        facts.write(rig.server.database, facts.RESTORED, "1")
    rig.restart()
    after = [each.id for each in read(rig)]
    assert after[: len(before)] == before
    assert len(set(after)) == len(after) > len(before)


def test_so_is_one_from_a_history_that_was_rolled_back_unnoticed(rig):
    before = rig.server.feed_end
    place(rig, "a")
    cursor = end(rig)
    with rig.server.database.transaction():
        rig.server.database.execute("DELETE FROM events WHERE number > ?", (before,))
    rig.restart()
    for name in "bc":
        with pytest.raises(BadCursor, match="before the fleet was restored"):
            read(rig, cursor)
        place(rig, name)


@pytest.mark.parametrize("cursor", ["7", "-1", "1-x", "9" * 30 + "-0123456789ab", "\n"])
def test_what_is_no_cursor_is_invalid(cursor):
    with pytest.raises(BadCursor) as raised:
        read(Rig(SITE), cursor)
    assert raised.value.reply.refusal == "invalid"


def test_an_upgraded_files_feed_begins_at_the_upgrade_and_its_orders_can_be_found(tmp_path):
    rig = Rig(load_scenario(SECOND.site), path=SECOND.state_file(tmp_path))
    assert "action" not in [each.type for each in read(rig)]
    labelled = [each for each in rig.server.page() if each.metadata]
    query = OrderQuery(metadata=list(metadata_labels(labelled[0].metadata)))
    assert [each.id for each in rig.server.page(query)] == [labelled[0].id]


def test_the_manual_lists_every_type():
    listed = set(re.findall(r"`([a-z]+\.[a-z_]+)`", MANUAL.read_text()))
    assert {*ORDER_TYPES.values(), *ACTION_TYPES.values()} < set(EVENT_TYPES) <= listed
    on_orders = {kind for kind in ask.REQUESTS if kind.via.service.startswith("orders/")}
    assert on_orders | set(ACTION_TYPES) == set(ask.REQUESTS)
