"""Kinds, errands and the alarm in a warehouse of several modules."""

from dataclasses import replace

import pytest

from dmapd_fleet.core.model.floor_rules import Kind
from dmapd_fleet.core.model.requests import AddItems, NewOrder, RaiseAlarm, SendRobot
from test.core.warehouse.sites import module
from test.core.warehouse.test_orders import Shop


def test_an_order_goes_to_the_module_that_has_its_kind():
    cold = module("peas juice", transfer=30)
    site = replace(cold.scenario.site, kinds={"tall": Kind()})
    robots = [cold.scenario.robots[0], replace(cold.scenario.robots[1], kind="tall")]
    cold = replace(cold, scenario=replace(cold.scenario, site=site, robots=robots))
    shop = Shop(NewOrder("c", ["juice"], kind="tall"), cold=cold).run()
    assert [item.robot for item in shop.part("cold").items] == ["r2"]
    for request in NewOrder("d", ["tea"], kind="tall"), AddItems("c", ["tea"]):
        assert "declares a kind 'tall'" in shop.simulation.request(request).reason


@pytest.mark.parametrize(
    "requests", [[RaiseAlarm()], [SendRobot("r1", (0, 1)), SendRobot("r2", (2, 1))]]
)
def test_a_module_that_cannot_work_is_passed_over(requests):
    shop = Shop()
    assert all(shop.modules["dry"].request(each).accepted for each in requests)
    shop.run(until=2).ask(NewOrder("c", ["juice"]))
    assert shop.run().part("cold") and not shop.part("dry")


def test_the_book_says_where_to_raise_the_alarm():
    assert "at each module" in Shop().simulation.request(RaiseAlarm()).reason
