"""A warehouse's order book keeps its orders and its outbox in either kind of store."""

from contextlib import closing
from dataclasses import replace

import pytest

from dmapd_fleet.core.model.requests import AddItems, NewOrder, Resume, TickOff
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse
from dmapd_fleet.files.state import facts
from dmapd_fleet.files.state.database import DatabaseError
from dmapd_fleet.files.state.durable_book import DurableBook
from dmapd_fleet.files.state.store import Store
from test.bringup.running import ROOT
from test.files.state.stores import connect

GROCER = load_site_or_warehouse(ROOT / "config/grocer/warehouse.yaml")


def opened(state, warehouse=GROCER):
    store = DurableBook(warehouse, connect(state))
    for module in store.coordinator.modules.values():
        module.trouble = ""
    return closing(store)


def test_the_outbox_the_keys_and_the_feed_outlive_a_restart(state):
    addition = AddItems("a", ["rice"], key="more")
    with opened(state) as store:
        assert store.request(NewOrder("a", ["tea"]), 0).accepted
        assert store.request(addition, 0).accepted
        store.advance(1)
        (sent,) = store.coordinator.outbox("ambient")
    with opened(state) as store:
        assert store.request(addition, 2).repeated
        store.advance(2)
        assert list(store.coordinator.outbox("ambient")) == [sent]
        types = [each.type for each in store.feed.after(0, 10)]
        assert types == ["order.placed", "order.items_added"]


def test_nothing_is_left_to_send_that_could_not_be_stored(tmp_path, monkeypatch):
    def fail(*_):
        raise DatabaseError("the disk is full")

    with opened(tmp_path / "book.db") as store:
        store.request(NewOrder("a", ["tea"]), 0)
        monkeypatch.setattr(Store, "save", fail)
        assert store.advance(1) is None
        assert not list(store.coordinator.outbox("ambient"))
        assert "the disk is full" in store.request(NewOrder("b", ["tea"]), 1).reason


def test_after_a_restore_nothing_is_sent_until_a_person_resumes(state):
    with opened(state) as store:
        store.request(NewOrder("a", ["tea"]), 0)
        with store.database.transaction():
            facts.write(store.database, facts.RESTORED, "1")
    with opened(state) as store:
        assert [each.type for each in store.feed.after(1, 9)] == ["fleet.restored", "fault.opened"]
    with opened(state) as store:
        store.advance(1)
        assert store.coordinator.order("a").reason == "the order book is paused after a restore"
        assert not list(store.coordinator.outbox("ambient"))
        assert store.request(TickOff("restore"), 1).accepted
        assert store.request(Resume(), 1).accepted
    with opened(state) as store:
        assert not store.coordinator.faults.open
        assert list(store.coordinator.outbox("ambient"))


def test_a_module_that_has_open_parts_cannot_be_dropped(tmp_path):
    with opened(tmp_path / "book.db") as store:
        store.request(NewOrder("a", ["peas"]), 0)
        store.advance(1)
    modules = {name: each for name, each in GROCER.modules.items() if name != "frozen"}
    with pytest.raises(InputError, match="open orders have parts in frozen"):
        opened(tmp_path / "book.db", replace(GROCER, modules=modules))
