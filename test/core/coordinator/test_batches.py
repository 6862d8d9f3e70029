"""A batch is checked without a change, and stored whole or not at all."""

import pytest

from dmapd_fleet import NewOrder, Refusal, SetStock
from dmapd_fleet.core.model.batch import MAX_REQUESTS, Batch, batches
from dmapd_fleet.core.model.site import Dispenser
from test.core.rig import Rig
from test.files.state.test_state_file import no_writes
from test.files.state.test_store import SITE

ORDERS = [
    NewOrder(name, [sku], (7, 0)) for name, sku in (("a", "tea"), ("b", "figs"), ("c", "tea"))
]
STOCK = [SetStock("tea", (3, 1)), SetStock("jam", (1, 1), 7), SetStock("nuts", (99, 1), 7)]


@pytest.fixture
def rig(tmp_path):
    return Rig(SITE, path=tmp_path / "fleet.db")


def test_a_check_gives_the_replies_of_the_batch_and_changes_nothing(rig):
    _, foreseen = rig.server.batch(Batch(ORDERS, STOCK, check_only=True), rig.now)
    assert [each.accepted for each in foreseen] == [True, False, True, True, True, False]
    assert (list(rig.fleet.orders), list(rig.fleet.dispensers())) == ([], ["tea"])
    assert rig.server.batch(Batch(ORDERS, STOCK), rig.now)[1] == foreseen
    rig.restart()
    assert list(rig.fleet.orders) == ["a", "c"]
    assert rig.fleet.dispensers() == {
        "tea": (Dispenser((3, 1), 50),),
        "jam": (Dispenser((1, 1), 7),),
    }


def test_a_batch_that_cannot_be_stored_leaves_nothing_behind(rig):
    with no_writes():
        reply, replies = rig.server.batch(Batch(ORDERS), rig.now)
    assert (reply.refusal, replies, list(rig.fleet.orders)) == (Refusal.UNAVAILABLE, [], [])


@pytest.mark.parametrize(("count", "size"), [(MAX_REQUESTS + 1, 1), (11, 500)])
def test_too_much_for_one_batch_is_refused_and_can_be_split(rig, count, size):
    orders = [NewOrder(f"o{n}", ["tea"] * size, (7, 0)) for n in range(count)]
    assert rig.server.batch(Batch(orders), rig.now)[0].refusal is Refusal.INVALID
    assert all(rig.server.batch(each, rig.now)[0].accepted for each in batches(orders, False))
    assert list(rig.fleet.orders) == [order.order for order in orders]
