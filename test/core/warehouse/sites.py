"""Builds small warehouses for the order book's tests."""

from functools import partial

from dmapd_fleet.core.model.grid import Grid
from dmapd_fleet.core.model.hours import Hours, Period
from dmapd_fleet.core.model.robot import RobotSpec
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Dispenser, Durations, Site
from dmapd_fleet.core.model.warehouse import Module, Warehouse
from dmapd_fleet.core.strategies import make_strategy
from dmapd_fleet.sim.modules import Options

OPTIONS = Options(partial(make_strategy, "adaptive"), trace=True)


def module(
    stock,
    robots=2,
    transfer=5,
    max_wait=None,
    pick=0,
    totes=1,
    closed=None,
    reorder_level=None,
    **scenario,
):
    """`stock` is the SKUs' names with spaces between, or maps each name to its quantity."""
    stock = dict.fromkeys(stock.split()) if isinstance(stock, str) else stock
    skus = {
        sku: (Dispenser((1 + 2 * (at % 4), 2 + 2 * (at // 4)), quantity, reorder_level),)
        for at, (sku, quantity) in enumerate(stock.items())
    }
    stations = {"west": (2, 7), "east": (6, 7)}
    hours = dict.fromkeys(stations, Hours(breaks=[Period(*closed)])) if closed else {}
    site = Site(
        Grid.open(9, 8), stations, skus, durations=Durations(pick, pick), station_hours=hours
    )
    fleet = [RobotSpec(f"r{at + 1}", (2 * at, 0), totes=totes) for at in range(robots)]
    return Module(Scenario(site, fleet, **scenario), transfer, max_wait)


def warehouse(slots=None, **modules):
    return Warehouse(Site(Grid.open(1, 1)), (), modules=modules, slots=slots)
