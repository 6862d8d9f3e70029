"""A module gives every copy of an order book's request the same verdict."""

from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.requests import AddItems, NewOrder, Refusal, SetStock
from dmapd_fleet.core.warehouse.outbox import USER
from dmapd_fleet.files.state.database import DatabaseError
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.files.state.store import Store
from test.core.warehouse.sites import OPTIONS, module

SCENARIO = module("tea").scenario
LIST_RICE = SetStock("rice", (3, 2))
PLACE = NewOrder("b", ["tea", "rice"], key="book 1 1", user=USER)
ADD = AddItems("a", ["tea", "rice"], key="book 1 2", user=USER)


def opened(state):
    fleet = DurableFleet(SCENARIO.site, SCENARIO.robots, OPTIONS.strategy, Settings(), state)
    assert fleet.request(NewOrder("a", ["tea"]), 0).accepted
    return closing(fleet)


@pytest.mark.parametrize("asked", [PLACE, ADD], ids=["place", "add"])
def test_a_refusal_outlives_its_cause_and_a_restart(asked, tmp_path):
    with opened(tmp_path / "fleet.db") as fleet:
        refusal = fleet.request(asked, 0)
        assert refusal.field == "items[1]"
    with opened(tmp_path / "fleet.db") as fleet:
        assert fleet.request(LIST_RICE, 1).accepted
        assert fleet.request(asked, 1) == refusal
        assert fleet.request(replace(asked, key="book 1 3"), 1).accepted


def test_a_copy_with_other_times_is_refused_but_another_request_with_its_key_is_not():
    with opened(None) as fleet:
        refusal = fleet.request(replace(PLACE, deadline=90), 0)
        fleet.request(LIST_RICE, 1)
        due = datetime(2040, 1, 1, tzinfo=UTC)
        assert fleet.request(replace(PLACE, deadline_time=due), 1) == refusal
        assert fleet.request(replace(PLACE, items=["rice"]), 1).accepted


@pytest.mark.parametrize("user", ["", "shop"])
def test_any_other_client_may_send_a_refused_request_again(user):
    with opened(None) as fleet:
        assert not fleet.request(replace(ADD, user=user), 0).accepted
        fleet.request(LIST_RICE, 1)
        assert fleet.request(replace(ADD, user=user), 1).accepted


def test_a_refusal_that_cannot_be_stored_is_not_given(monkeypatch):
    def fail(*_):
        raise DatabaseError("the disk is full")

    with opened(None) as fleet:
        monkeypatch.setattr(Store, "save", fail)
        assert fleet.request(ADD, 0).refusal is Refusal.UNAVAILABLE


def test_the_refusal_of_an_order_that_never_existed_is_pruned():
    with opened(None) as fleet:
        fleet.request(PLACE, 0)
        assert fleet.prune(before=5) == 1
