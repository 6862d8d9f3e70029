"""Nothing acknowledged is lost, in either kind of database."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from dmapd_fleet import AddItems, CancelOrder, CloseCells, Pause, SetStock
from dmapd_fleet.core.model.order_query import OrderQuery
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.protocol.messages import Command
from dmapd_fleet.files.state import facts, past
from dmapd_fleet.files.state.database import LeadershipLost
from test.core.rig import Rig
from test.core.scenes import scene
from test.files.state.stores import SITE, everything, open_store, place


@pytest.mark.parametrize("steps", [0, 3, 8, 14, 21])
def test_orders_queued_assigned_and_on_board_complete_once_after_a_restart(strategy, state, steps):
    rig = Rig(SITE, strategy, state)
    assert all(place(rig, name).accepted for name in "abcd")
    rig.step(steps)
    rig.restart()
    rig.step(80)
    assert rig.items("pick") == rig.items("deliver") == everything("abcd")
    assert rig.server.totals().completed == 4
    assert rig.fleet.dispensers()["tea"][0].quantity == 46


def test_closures_pauses_stock_and_keys_outlive_the_server(state):
    rig, addition = Rig(SITE, path=state), AddItems("a", ["tea"], key="once")
    place(rig, "a")
    for request in addition, CloseCells([(4, 3)]), Pause(), Pause("r1"), SetStock("jam", (1, 1), 7):
        assert rig.request(request).accepted
    rig.restart()
    assert (set(rig.fleet.closed), rig.fleet.paused) == ({(4, 3)}, True)
    assert rig.fleet.robots["r1"].paused
    assert rig.fleet.dispensers()["jam"] == (Dispenser((1, 1), 7),)
    assert rig.request(addition).repeated


def test_finished_orders_leave_memory_and_can_still_be_found_and_reopened(state):
    rig = Rig(SITE, path=state)
    place(rig, "a")
    rig.step(25)
    rig.restart()
    assert not rig.fleet.orders
    assert [each.state for each in rig.server.page()] == ["completed"]
    assert rig.request(AddItems("a", ["tea"])).accepted
    assert rig.server.totals().completed == 1
    rig.step(25)
    assert rig.items("deliver") == ["a/0", "a/1", "a/2"]


def test_robots_keep_the_order_in_which_they_joined(state):
    site = scene((8, 4), [(x, 0) for x in range(4)])
    rig = Rig(replace(site, robots=site.robots[::-1]), path=state)
    rig.request(Pause("r3"))
    rig.restart()
    assert list(rig.fleet.robots) == ["r3", "r2", "r1", "r0"]


def found(rig, **conditions):
    return "".join(each.id for each in rig.server.page(OrderQuery(**conditions)))


def test_orders_are_found_by_their_metadata(state):
    rig = Rig(SITE, path=state)
    place(rig, "a", metadata={"shop": "50% 'off'?", "wave": 7, "ship": {"to": "Åbo"}})
    place(rig, "b", metadata={"shop": "x" * 1900, "wave": "7", "tags": ["cold", "cold", "gift"]})
    place(rig, "c")
    rig.request(CancelOrder("b"))
    rig.restart()
    for conditions, expected in {
        ("wave=7",): "ab",
        ("wave=7", "tags=gift"): "b",
        ("shop=50% 'off'?",): "a",
        ("shop=" + "x" * 1900,): "b",
        ("ship.to=Åbo",): "a",
        ("to=Åbo",): "",
        ("wave=70",): "",
    }.items():
        assert found(rig, metadata=conditions) == expected, conditions
    assert found(rig, metadata=["wave=7"], state="open") == "a"
    assert found(rig, metadata=["wave=7"], state="finished") == "b"
    assert found(rig, metadata=["wave=7"], after=0) == "b"


def test_orders_are_found_by_the_times_that_they_show(state):
    rig = Rig(SITE, path=state)
    timeline = Timeline.starting(datetime(2030, 3, 4, tzinfo=UTC), step_seconds=1 / 3)
    rig.server.set_timeline(timeline)
    for name in "abc":
        place(rig, name)
        rig.step(31)
    place(rig, "d")
    b, tick = timeline.times_of(rig.fleet.order("b")), timedelta(milliseconds=1)
    assert found(rig, released_from=b.release) == "bcd"
    assert found(rig, released_before=b.release) == "a"
    assert found(rig, finished_from=b.finished, finished_before=b.finished + tick) == "b"
    assert found(rig, finished_from=b.finished + tick) == "c"
    assert found(rig, released_from=b.release, limit=1, after=1) == "c"


def test_a_pruned_orders_id_and_labels_are_free_again(state):
    rig = Rig(SITE, path=state)
    place(rig, "a", metadata={"wave": 1})
    rig.step(25)
    assert rig.server.prune(before=26) == 1
    assert not place(rig, "a", metadata={"wave": 2}).repeated
    assert (found(rig, metadata=["wave=1"]), found(rig, metadata=["wave=2"])) == ("", "a")


def test_the_chronicle_is_read_in_pages_and_forgets_its_start(state, monkeypatch):
    monkeypatch.setattr(past, "_PAGE_SIZE", 12)
    with open_store(state) as store:
        records = store.load()
        for step in range(10):
            store.save(replace(records, now=step), [f"entry {step}"], kept_steps=3)
        first = store.past.entries(0)
        assert (first[0], first[2]) == ("entry 6\nentry 7", True)
        assert store.past.entries(first[1]) == ("entry 8\nentry 9", 70, False)


def test_each_start_has_a_higher_term_and_robots_ignore_a_lower_one(state):
    rig = Rig(SITE, path=state)
    place(rig, "a")
    rig.step(3)
    deposed = rig.fleet.command("r0")
    rig.restart()
    rig.step(3)
    assert (deposed.term, rig.fleet.command("r0").term) == (1, 2)
    rig.robots["r0"].receive(replace(deposed, epoch=2**62, instructions=(), paused=True))
    assert not (rig.robots["r0"].paused or rig.robots["r0"].recalled)


def test_a_store_that_is_behind_the_robots_takes_a_term_above_theirs(state):
    rig = Rig(SITE, path=state)
    rig.robots["r1"].receive(Command("r1", 5, 1, 0, term=40))
    place(rig, "a")
    place(rig, "b")
    rig.step(40)
    assert rig.items("deliver") == everything("ab")
    rig.restart()
    assert rig.fleet.term == 42


def test_a_server_cannot_write_once_a_later_term_is_stored(state):
    rig = Rig(SITE, path=state)
    with rig.server.database.transaction():
        facts.write(rig.server.database, "term", "2")
    with pytest.raises(LeadershipLost):
        place(rig, "a")
    rig.restart()
    assert not rig.fleet.orders
