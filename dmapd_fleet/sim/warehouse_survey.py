"""Finds the problems of a valid warehouse that no single module shows, for `dmapd check`."""

from __future__ import annotations

from collections.abc import Iterator

from dmapd_fleet.core.model.requests import SetStock
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.sim.finding import Finding
from dmapd_fleet.sim.generators.demand import out_of_stock


def survey_warehouse(warehouse: Warehouse) -> Iterator[Finding]:
    """Yield modules that cannot pick, and orders that the stock or the transfers rule out."""
    for name, module in warehouse.modules.items():
        if not (module.scenario.robots or module.scenario.later_robots):
            yield Finding(f"module {name}", "has no robots, so it can pick nothing")
        if not _skus(module.scenario):
            yield Finding(f"module {name}", "stocks no SKU, so it gets no work")
    yield from _shortages(warehouse)
    yield from _hopeless_deadlines(warehouse)


def _skus(scenario: Scenario) -> set[str]:
    later = (event.what.sku for event in scenario.events if isinstance(event.what, SetStock))
    return {*scenario.site.skus, *filter(None, later)}


def _shortages(warehouse: Warehouse) -> Iterator[Finding]:
    restocked: set[str] = set()
    for module in warehouse.modules.values():
        scenario = module.scenario
        restocked |= {getattr(event.what, "sku", "") for event in scenario.events}
        restocked |= set(scenario.site.skus if scenario.refill_crew else ())
    if short := [sku for sku in out_of_stock(warehouse) if sku not in restocked]:
        yield Finding("orders", f"they want more {first_few(short)} than all the modules have")


def _hopeless_deadlines(warehouse: Warehouse) -> Iterator[Finding]:
    transfers: dict[object, int] = {}
    for module in sorted(warehouse.modules.values(), key=lambda each: -each.transfer):
        transfers |= dict.fromkeys(_skus(module.scenario), module.transfer)
    hopeless = [
        order.request.order
        for order in warehouse.orders
        if (deadline := warehouse.deadline_of(order.request)) is not None
        and deadline - order.release < max(transfers.get(sku, 0) for sku in order.request.items)
    ]
    if hopeless:
        count = plural(len(hopeless), "deadline is", "deadlines are")
        cause = f"{count} nearer than the transfer to consolidation takes: {first_few(hopeless)}"
        yield Finding("orders", cause)
