"""Reorder levels raise refill tasks, which people confirm by adding stock."""

from dataclasses import replace

import pytest

from dmapd_fleet import AddStock, CancelOrder, NewOrder, Refusal, RemoveDispenser, Simulation
from dmapd_fleet.core.model.limits import MAX_STOCK
from dmapd_fleet.core.model.scenario import RefillCrew
from dmapd_fleet.core.model.site import Dispenser
from test.core.rig import Rig
from test.core.scenes import advance, events, order, play, scene

TEA, RICE, SOAP = (4, 0), (6, 0), (8, 0)


def shop(orders=(), robots=((0, 0), (0, 4)), crew=None, **skus):
    stock = {"tea": (TEA, 3, 3), "rice": (RICE, 3, 3), "soap": (SOAP, None, None)} | skus
    skus = {name: (Dispenser(*each),) for name, each in stock.items()}
    return replace(
        scene((10, 5), robots, orders, stations={"s": (0, 2)}, skus=skus), refill_crew=crew
    )


def tasks(fleet):
    refills = (each for each in fleet.faults.values() if each.kind == "refill")
    return sorted(refills, key=lambda each: each.urgency)


def test_a_task_is_open_while_a_dispenser_is_below_its_level():
    simulation = advance(Simulation(shop([order("a", ["tea"], "s")])), 1)
    assert tasks(simulation.fleet) == []
    simulation.run()
    (task,) = tasks(simulation.fleet)
    assert (task.cell, task.due, task.text) == (TEA, None, "tea needs a refill: 2 left")
    assert simulation.request(AddStock("tea", TEA, 1)).accepted
    assert tasks(advance(simulation, 1).fleet) == []


def test_tasks_are_ranked_by_when_open_orders_run_them_dry(strategy):
    low = shop(robots=[(0, 0)], tea=(TEA, 1, 5), rice=(RICE, 2, 5), soap=(SOAP, 1, 5))
    simulation = Simulation(low, strategy)
    simulation.request(NewOrder("later", ["tea"], release=500))
    simulation.request(NewOrder("now", ["rice", "rice"]))
    ranked = tasks(advance(simulation, 1).fleet)
    assert [each.subject for each in ranked] == ["rice", "tea", "soap"]
    assert ranked[0].due < 20 and [each.due for each in ranked[1:]] == [500, None]
    simulation.request(CancelOrder("later"))
    assert [each.due for each in tasks(advance(simulation, 1).fleet)[1:]] == [None, None]


def test_a_refill_keeps_the_picks_that_were_made_meanwhile_and_counts_once():
    simulation = Simulation(shop([order("a", ["tea", "tea"], "s")]))
    refill = AddStock("tea", TEA, 10, key="case-1")
    simulation.run()
    assert [simulation.request(refill).repeated for _ in range(2)] == [False, True]
    assert simulation.fleet.dispensers()["tea"][0].quantity == 11


@pytest.mark.parametrize(
    ("request_", "refusal", "field"),
    [
        (AddStock("tea", TEA, 0), Refusal.INVALID, "quantity"),
        (AddStock("tea", (50, 0), 1), Refusal.INVALID, "cell"),
        (AddStock("tea", RICE, 1), Refusal.UNKNOWN, "sku"),
        (AddStock("", TEA, 1), Refusal.UNKNOWN, "sku"),
        (AddStock("soap", SOAP, 1), Refusal.CONFLICT, "quantity"),
        (AddStock("tea", TEA, MAX_STOCK), Refusal.CONFLICT, "quantity"),
    ],
)
def test_a_bad_refill_is_refused(request_, refusal, field):
    reply = Simulation(shop()).request(request_)
    assert (reply.refusal, reply.field) == (refusal, field)


def test_a_task_survives_a_restart_and_is_in_the_feed_once(tmp_path):
    rig = Rig(shop(), path=tmp_path / "state.db")
    rig.request(NewOrder("a", ["tea"] * 4))
    rig.until(lambda: rig.faults("empty"))
    (task,) = rig.faults("refill")
    rig.restart()
    rig.step(3)
    assert [(each.id, each.since) for each in rig.faults("refill")] == [(task.id, task.since)]
    rig.request(AddStock("tea", TEA, 10, key="k"))
    rig.restart()
    assert rig.request(AddStock("tea", TEA, 10, key="k")).repeated
    rig.until(lambda: not rig.fleet.orders)
    feed = [each for each in rig.server.feed.read("", 1000).events if "cell" in each.data]
    assert [each.type for each in feed if each.data.get("kind", "refill") == "refill"] == [
        "fault.opened",
        "stock.added",
        "fault.closed",
    ]
    assert rig.fleet.dispensers()["tea"][0].quantity == 9


def test_removing_a_dispenser_ends_its_task():
    simulation = advance(Simulation(shop(tea=(TEA, 1, 5))), 1)
    assert tasks(simulation.fleet)
    simulation.request(RemoveDispenser("tea", TEA))
    assert tasks(advance(simulation, 1).fleet) == []


@pytest.mark.parametrize("level", [None, 2])
def test_a_crew_completes_a_day_whose_stock_runs_out(strategy, level):
    orders = [order(f"o{n}", ["tea", "rice"], "s", release=5 * n) for n in range(8)]
    day = shop(orders, tea=(TEA, 3, level), rice=(RICE, 3, level))
    assert Simulation(day, strategy).run().stuck
    assert play(replace(day, refill_crew=RefillCrew(40)), strategy).summary().refused == []


@pytest.mark.parametrize(("workers", "second"), [(1, 200), (2, 100)])
def test_a_worker_makes_one_refill_at_a_time_the_most_urgent_first(workers, second):
    orders = [order("b", ["rice"], "s"), order("a", ["tea"], "s", release=50)]
    day = shop(orders, crew=RefillCrew(100, workers), tea=(TEA, 0, 1), rice=(RICE, 0, 1))
    simulation = play(day, "adaptive")
    assert [each["t"] for each in events(simulation, "assign")] == [100, second]


def test_a_run_does_not_wait_for_refills_that_no_order_needs():
    day = shop([order("a", ["tea"], "s")], crew=RefillCrew(1000))
    assert play(day, "adaptive").now < 50
