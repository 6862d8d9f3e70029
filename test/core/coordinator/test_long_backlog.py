"""One event that affects a whole backlog is spread over rounds. Work is counted, not timed."""

import pytest

from dmapd_fleet import CloseCells, NewOrder, OpenCells, Pause, Resume, SetStock, Strategy
from dmapd_fleet.core.assignment.sourcing import Sourcing
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.changes import OrderChanged
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.protocol.messages import Outcome
from test.core.rig import Rig
from test.core.scenes import scene

ORDERS, RATE = 300, 40
MOST_IN_A_ROUND = 50 + 100 + 10
"""The reviews that are made at once, a burst of statuses, and the work for the robots' orders."""
SHELF, SPARE, DOCK = (3, 1), (7, 0), (0, 3)


class Watched(Rig):
    """Every order needs tea. Each round's reviews and changes of orders are counted."""

    def __init__(self, monkeypatch, strategy="dynamic-tp", **terms):
        skus = {"tea": (Dispenser(SHELF, 900),)}
        super().__init__(scene((8, 4), [(0, 0), (7, 3)], skus=skus), strategy)
        self.settings = Settings(silent_after=5, jam_retry=15, waiting_statuses_a_step=RATE)
        self.restart()
        for number in range(ORDERS):
            priority = int(number == ORDERS - 1)
            order = NewOrder(f"o{number}", ["tea"], DOCK, priority=priority, **terms)
            assert self.fleet.request(order, 0).accepted
        self.server.advance(0)
        self.touched, self.ever, self.most = set(), set(), 0
        offer = Sourcing.offer
        monkeypatch.setattr(Sourcing, "offer", lambda *a: self.touched.add(a[1]) or offer(*a))
        self.fleet.log.listen(OrderChanged, lambda change: self.touched.add(change.subject))

    def step(self, steps=1):
        for _ in range(steps):
            super().step()
            self.most = max(self.most, len(self.touched))
            self.ever |= self.touched
            self.touched.clear()

    def spread(self):
        """Check that every order is dealt with, but never many at once. Return their reasons."""
        self.step(ORDERS // RATE + 2)
        assert self.most <= MOST_IN_A_ROUND
        assert self.ever >= set(self.fleet.orders.values())
        self.ever.clear()
        return {order.reason for order in self.fleet.orders.values() if not order.crew}


@pytest.mark.parametrize(
    ("event", "reason", "remedy"),
    [
        (CloseCells([SHELF]), "tea cannot be had: [3, 1] is closed", OpenCells([SHELF])),
        (CloseCells([DOCK]), "its station, [0, 3], is closed", OpenCells([DOCK])),
        (
            SetStock("tea", SHELF, 0),
            "tea cannot be had: [3, 1] is out of stock",
            SetStock("tea", SHELF, 900),
        ),
    ],
)
def test_a_request_and_its_remedy(monkeypatch, event, reason, remedy):
    rig = Watched(monkeypatch)
    rig.step(2)
    rig.request(event)
    assert rig.spread() == {reason}
    rig.request(remedy)
    assert rig.spread() == {"waiting for a robot"}
    rig.until(lambda: rig.fleet.totals.completed >= 3)


def test_a_jam_and_its_end(monkeypatch):
    rig = Watched(monkeypatch)
    rig.says = {name: {"outcome": Outcome.JAMMED} for name in rig.robots}
    rig.until(lambda: rig.fleet.jammed)
    assert rig.spread() == {"tea cannot be had: [3, 1] is jammed"}
    rig.says = {}
    rig.until(lambda: not rig.fleet.jammed)
    assert rig.spread() == {"waiting for a robot"}


def test_a_robot_that_breaks_down_on_the_dispenser(monkeypatch):
    rig = Watched(monkeypatch)
    rig.until(lambda: rig.robots["r0"].cell == SHELF)
    rig.robots["r0"].pending.clear()
    rig.deaf, rig.says = {"r0"}, {"r0": {"fault": "a wheel is stuck"}}
    assert rig.spread() == {"tea cannot be had: [3, 1] is held by robot r0, which has stopped"}


def test_orders_that_are_released_together(monkeypatch):
    rig = Watched(monkeypatch, release=5)
    rig.step(5)
    assert rig.fleet.orders[f"o{ORDERS - 1}"].crew
    assert rig.spread() == {"waiting for a robot"}


def test_orders_that_become_late_together(monkeypatch):
    rig = Watched(monkeypatch, deadline=8)
    rig.spread()
    assert rig.fleet.open_late == len(rig.fleet.orders)


def test_a_strategy_sees_no_stale_offer_and_in_the_end_every_order(monkeypatch):
    seen = []

    class Onlooker(Strategy):
        def plan(self, board):
            seen.append({o.id: board.offer(o)[0].cell for o in board.most_urgent()})

    monkeypatch.setattr("test.core.rig.make_strategy", lambda _: Onlooker())
    rig = Watched(monkeypatch)
    rig.step(8)
    assert rig.fleet.at_rest
    seen.clear()
    rig.request(SetStock("tea", SPARE, 900))
    rig.request(CloseCells([SHELF]))
    rig.step()
    assert not rig.fleet.at_rest
    rig.until(lambda: rig.fleet.at_rest)
    assert {cell for offers in seen for cell in offers.values()} == {SPARE}
    assert len(seen[-1]) == ORDERS


def test_an_order_is_reviewed_when_it_is_read_and_while_the_fleet_is_paused(monkeypatch):
    rig = Watched(monkeypatch)
    rig.request(Pause())
    rig.request(CloseCells([SHELF]))
    assert "[3, 1] is closed" in rig.fleet.order("o250").reason
    assert rig.spread() == {"the fleet is paused; tea cannot be had: [3, 1] is closed"}
    rig.request(OpenCells([SHELF]))
    rig.request(Resume())
    rig.until(lambda: rig.fleet.totals.completed)
    assert rig.fleet.order(f"o{ORDERS - 1}").started is not None
