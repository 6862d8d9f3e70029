"""One order, many modules: what the book promises, checked on simulated modules."""

from collections import Counter
from dataclasses import replace

import pytest

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.order import ItemState, OrderState
from dmapd_fleet.core.model.requests import AddItems, ChangeOrder, NewOrder, Refusal
from dmapd_fleet.core.model.scenario import RefillCrew, ScriptedEvent
from dmapd_fleet.sim.simulation import Simulation
from dmapd_fleet.sim.warehouse import WarehouseSimulation
from test.core.warehouse.sites import OPTIONS, module, warehouse


class Shop:
    """By default, juice is in both modules, and the cold one is further from consolidation."""

    def __init__(self, *orders, slots=None, **modules):
        usual = {"dry": module("tea rice oats juice"), "cold": module("peas juice", transfer=30)}
        self.simulation = WarehouseSimulation(warehouse(slots, **usual | modules), OPTIONS, 1)
        self.modules = self.simulation.in_each_module(lambda each: each.simulation)
        self.order = self.simulation.book.order
        self.ask(*orders)

    def ask(self, *some):
        for request in some:
            assert self.simulation.request(request).accepted, request

    def run(self, until=None):
        if until is None:
            assert self.simulation.run(2000).stuck == {} and self.simulation.finished
        while until and self.simulation.now < until:
            self.simulation.step()
        return self

    def part(self, name, order="c"):
        return self.modules[name].fleet.order(order)

    def picked(self, *states):
        """Count items by `module/sku`, from the modules' own records."""
        return Counter(
            f"{name}/{item.sku}"
            for name, each in self.modules.items()
            for order in each.all_orders()
            for item in order.items_in(*states or (ItemState.DELIVERED, ItemState.RETURNED))
        )

    def delivered(self):
        return sorted(self.picked(ItemState.DELIVERED).elements())


def test_an_order_is_complete_when_its_last_part_arrives():
    shop = Shop(NewOrder("c", ["tea", "peas"])).run()
    dry, cold = shop.part("dry").finished + 5, shop.part("cold").finished + 30
    assert shop.order("c").finished == max(dry, cold)
    assert abs(dry - cold) < 12, "the parts are timed to arrive together"


def test_a_line_for_a_new_module_joins_the_same_order():
    shop = Shop(NewOrder("c", ["peas"])).run(2)
    shop.ask(AddItems("c", ["tea"]))
    assert shop.run().delivered() == ["cold/peas", "dry/tea"]
    assert [text for _, text in shop.order("c").history].count("completed") == 1


@pytest.mark.parametrize("at", [0, 2, 5])
@pytest.mark.parametrize(
    ("change", "delivered"),
    [
        (requests.RemoveItems("c", ["peas"]), ["dry/tea"]),
        (requests.RemoveItem("c", 1), ["dry/tea"]),
        (requests.ReplaceItems("c", ["rice", "tea"]), ["dry/rice", "dry/tea"]),
        (requests.CancelOrder("c"), []),
    ],
)
def test_items_are_taken_out_across_modules(change, delivered, at):
    shop = Shop(NewOrder("c", ["tea", "peas"]), slots=1).run(at)
    shop.ask(change)
    assert shop.run().delivered() == delivered
    assert not shop.simulation.book.slots.queues


@pytest.mark.parametrize(
    "change",
    [
        AddItems("c", ["rice", "nothing"]),
        AddItems("c", ["rice", (1, 2)]),
        requests.RemoveItems("c", ["tea", "peas"]),
        requests.RemoveItems("c", ["tea", "rice"]),
        requests.ReplaceItems("c", ["rice"]),
        ChangeOrder("c", priority=5, hold_until=500),
        ChangeOrder("c", priority=5, station="west"),
    ],
)
def test_a_change_is_applied_whole_or_not_at_all(change):
    shop = Shop(NewOrder("c", ["tea", "peas"])).run(20)  # The peas are on their way.
    history = list(shop.order("c").history)
    assert not shop.simulation.request(change).accepted
    assert (shop.order("c").history, shop.order("c").priority) == (history, 0)
    assert shop.run().delivered() == ["cold/peas", "dry/tea"]


def test_a_request_with_a_key_is_applied_once():
    addition = AddItems("c", ["peas"], key="k")
    shop = Shop(NewOrder("c", ["tea"]), addition, NewOrder("c", ["tea"]), addition)
    assert shop.run().delivered() == ["cold/peas", "dry/tea"]


def test_a_held_order_is_picked_but_takes_no_slot_until_it_is_sealed():
    orders = NewOrder("c", ["tea", "peas"], hold=True), NewOrder("d", ["rice", "peas"])
    shop = Shop(*orders, slots=1).run(100)
    assert shop.order("c").reason == "on hold until it is sealed"
    assert len(shop.order("c").items_in(ItemState.ON_BOARD)) == 2 and shop.order("d").finished
    shop.ask(requests.SealOrder("c"))
    assert shop.simulation.request(AddItems("c", ["tea"])).refusal is Refusal.CONFLICT
    assert shop.run().part("dry").finished >= 100


@pytest.mark.parametrize("term", ["hold_until", "release"])
def test_no_module_hands_anything_over_before_a_hold_ends_or_a_release(term):
    shop = Shop(NewOrder("c", ["tea", "peas"], **{term: 200})).run()
    assert min(shop.part(name).finished for name in shop.modules) >= 200


@pytest.mark.parametrize("term", [{"priority": 5}, {"deadline": 90}])
def test_an_urgent_order_is_the_first_to_get_a_slot(term):
    shop = Shop(*(NewOrder(name, ["tea", "peas"]) for name in "abc"), slots=1)
    shop.ask(ChangeOrder("c", **term))
    shop.run()
    assert min("abc", key=lambda name: shop.order(name).finished) == "c"


def test_a_deadline_is_the_whole_orders_and_a_module_gets_it_less_its_transfer():
    shop = Shop(NewOrder("c", ["tea", "peas"], deadline=300)).run(3)
    assert shop.part("cold").deadline == 270 and not shop.order("c").late
    shop.ask(ChangeOrder("c", deadline=35))
    assert shop.run(4).part("cold").deadline == 5 and shop.order("c").late
    assert shop.run().simulation.summary().on_time == 0


def test_an_addition_reopens_a_complete_order_and_a_cancellation_then_loses_only_that():
    shop = Shop(NewOrder("c", ["tea", "peas"])).run()
    shop.ask(AddItems("c", ["rice", "peas"]))
    assert shop.order("c").finished is None
    shop.run().ask(AddItems("c", ["oats"]), requests.CancelOrder("c"))
    assert shop.run().delivered() == ["cold/peas", "cold/peas", "dry/rice", "dry/tea"]
    assert shop.order("c").state is OrderState.COMPLETED and shop.simulation.completed == 1


def test_a_made_up_id_does_not_displace_another_customers_part():
    shop = Shop(NewOrder("c", ["tea"])).run()
    shop.ask(NewOrder("c#2", ["rice"]), AddItems("c", ["oats"]))
    assert shop.run().delivered() == ["dry/oats", "dry/rice", "dry/tea"]


def test_in_order_means_that_each_module_picks_its_part_as_listed():
    shop = Shop(NewOrder("c", ["juice", "peas", "tea", "oats"], in_order=True)).run(25)
    shop.ask(AddItems("c", ["rice", "tea", "rice"]))
    texts = (text for _, text in shop.run().part("dry").history)
    picks = [text.split()[-1] for text in texts if " picked " in text]
    assert [sku for sku in picks if sku != "juice"] == ["tea", "oats", "rice", "tea", "rice"]
    assert "juice" not in picks[1:]


def test_a_sku_of_two_modules_comes_from_the_sooner_by_their_load():
    assert Shop(NewOrder("c", ["juice"])).run().delivered() == ["dry/juice"]
    backlog = [NewOrder(f"o{number}", ["tea", "oats"]) for number in range(12)]
    assert Shop(*backlog, NewOrder("c", ["juice"])).run().picked()["cold/juice"] == 1


@pytest.mark.parametrize("at", range(0, 14, 2))
@pytest.mark.parametrize("trouble", [requests.Pause(), requests.SetStock("juice", (7, 2), 0)])
def test_unpicked_lines_leave_a_paused_or_empty_module_and_none_is_picked_twice(trouble, at):
    shop = Shop(NewOrder("c", ["juice"]), dry=module("tea rice oats juice", pick=1)).run(at)
    shop.modules["dry"].request(trouble)
    shop.run(100).modules["dry"].request(requests.Resume())
    assert shop.run(200).picked().total() == 1 and shop.order("c").finished
    assert at > 2 or shop.delivered() == ["cold/juice"]


def test_a_line_stays_in_a_paused_module_if_its_own_order_needs_the_others_last_item():
    dry, cold = module("tea juice"), module({"juice": 1}, transfer=60)
    shop = Shop(NewOrder("c", ["tea", "juice", "juice"]), slots=1, dry=dry, cold=cold).run(1)
    shop.modules["dry"].request(requests.Pause())
    shop.run(30)
    assert shop.simulation.consolidation().moved == 1
    shop.modules["dry"].request(requests.Resume())
    assert shop.run().picked().total() == 3


def test_the_reason_names_the_module_and_its_orders_leave_the_slot_to_others():
    orders = NewOrder("c", ["tea", "peas"]), NewOrder("d", ["tea", "ham"])
    cold = module("peas", events=[ScriptedEvent(0, requests.Pause())])
    shop = Shop(*orders, slots=1, cold=cold, deli=module("ham")).run(100)
    assert "cold is paused" in shop.order("c").reason and shop.order("c").eta is None
    assert shop.order("d").finished


def test_a_module_on_its_break_is_passed_over_and_keeps_no_slot():
    orders = NewOrder("c", ["tea", "peas"]), NewOrder("d", ["juice", "ham"])
    shop = Shop(*orders, slots=1, dry=module("tea juice", closed=(0, 300)), deli=module("ham"))
    assert shop.run(100).order("c").reason == "dry has no station open until step 300"
    assert shop.order("d").finished and 300 < shop.order("c").eta < 350
    assert shop.run().delivered() == ["cold/juice", "cold/peas", "deli/ham", "dry/tea"]


def test_orders_that_run_a_dispenser_dry_do_not_keep_the_slots():
    orders = [NewOrder(f"o{number}", ["tea", "peas", "peas"]) for number in range(3)]
    modules = {"cold": module({"peas": 3}, 4, transfer=0), "deli": module("ham")}
    shop = Shop(*orders, NewOrder("c", ["tea", "ham"]), slots=1, **modules).run(300)
    assert shop.order("c").finished and "cold has no peas left" in shop.order("o2").reason


def test_an_order_that_waits_for_an_empty_dispenser_gets_its_refill():
    cold = module({"peas": 0}, refill_crew=RefillCrew(150))
    shop = Shop(NewOrder("c", ["tea", "peas"]), slots=1, cold=cold).run(20)
    assert "cold has no peas left" in shop.order("c").reason
    assert shop.run().order("c").finished > 150


def test_a_low_dispenser_is_refilled_for_an_order_that_waits_in_another_module():
    cold = module({"peas": 2}, reorder_level=2, refill_crew=RefillCrew(150, quantity=5))
    shop = Shop(NewOrder("a", ["peas", "peas"]), cold=cold, deli=module({"peas": 0}, transfer=0))
    faults = shop.run(40).modules["cold"].fleet.faults
    assert "refill" in {each.kind for each in faults.values()}
    shop.ask(NewOrder("c", ["peas"]))
    assert "deli has no peas left" in shop.run(60).order("c").reason
    assert shop.run().delivered() == ["cold/peas"] * 3
    assert not shop.modules["cold"].fleet.faults


def test_a_delisted_sku_waits_in_the_book_until_it_is_back():
    shop = Shop(NewOrder("c", ["tea", "peas"])).run(2)
    shop.modules["dry"].request(requests.RemoveDispenser("rice", (3, 2)))
    shop.ask(AddItems("c", ["rice"]))
    assert "dry has no rice left" in shop.run(100).order("c").reason
    shop.modules["dry"].request(requests.SetStock("rice", (3, 2)))
    assert shop.run(300).delivered() == ["cold/peas", "dry/rice", "dry/tea"]


@pytest.mark.parametrize("slots", [1, None])
def test_frozen_goods_wait_no_longer_than_their_module_allows(slots):
    names = [f"o{number}" for number in range(8)]
    modules = {"dry": module("tea oats", 1, transfer=25), "cold": module("peas", max_wait=8)}
    shop = Shop(*(NewOrder(n, ["tea", "oats", "peas"]) for n in names), slots=slots, **modules)
    shop.run()
    assert all(shop.order(n).finished - shop.part("cold", n).finished <= 8 for n in names)


def test_a_vans_cut_off_is_the_deadline():
    whole = warehouse(dry=module("tea"), cold=module("peas", transfer=30))
    whole = replace(whole, site=replace(whole.site, vans={"early": 20, "late": 200}))
    simulation = WarehouseSimulation(whole, OPTIONS, 1)
    replies = [
        simulation.request(NewOrder(van, ["tea", "peas"], van=van))
        for van in ("early", "late", "never")
    ]
    assert [reply.field for reply in replies] == ["", "", "van"]
    vans = [(each.van, each.cut_off, each.late) for each in simulation.run().vans]
    assert vans == [("early", 20, 1), ("late", 200, 0)]


def test_a_module_gives_up_only_items_that_no_robot_has_begun_to_pick():
    simulation = Simulation(module("tea rice oats", robots=1).scenario)
    simulation.request(NewOrder("c", ["tea", "oats"]))
    simulation.request(NewOrder("d", ["rice"]))
    order = simulation.fleet.order("c")
    assert simulation.request(requests.WithdrawItems("d", ["rice"])).accepted
    assert simulation.fleet.order("d").state is OrderState.CANCELLED
    while not order.items_in(ItemState.ON_BOARD):
        simulation.step()
    reply = simulation.request(requests.WithdrawItems("c", ["oats", "tea"]))
    assert reply.refusal is Refusal.CONFLICT and all(item.wanted for item in order.items)
    assert simulation.request(requests.WithdrawItems("c", ["oats"])).accepted
    simulation.run()
    assert [item.state for item in order.items] == [ItemState.DELIVERED, ItemState.REMOVED]


def test_goods_that_reach_consolidation_unwanted_are_listed_until_they_are_ticked_off():
    shop = Shop(NewOrder("c", ["tea", "peas"]), NewOrder("kept", ["rice"])).run()
    faults = shop.simulation.book.faults.open
    assert not faults
    shop.ask(requests.CancelOrder("c"))
    shop.run()
    goods = sorted(each.text.partition("consolidation: ")[2] for each in faults.values())
    assert goods == ["1 x peas", "1 x tea"]
    shop.ask(*map(requests.TickOff, list(faults)), requests.CancelOrder("c"))
    assert not shop.run().simulation.book.faults.open


def test_goods_that_are_out_for_too_long_are_a_fault_while_their_order_is_open():
    shop = Shop(NewOrder("c", ["peas"]), cold=module("peas", transfer=30, max_wait=35))
    while not (shop.part("cold") and shop.part("cold").finished):
        shop.simulation.step()
    shop.modules["dry"].request(requests.Pause())
    shop.ask(AddItems("c", ["tea"]))
    shop.run(shop.simulation.now + 50)
    (fault,) = shop.simulation.book.faults.open.values()
    assert (fault.kind, fault.subject, shop.order("c").finished) == ("overdue", "c", None)
    assert any("out of cold for over 35" in text for _, text in shop.order("c").history)
