"""The order manager: plays a scenario's orders and events, or places random orders for ever."""

from __future__ import annotations

from dmapd_fleet.bringup.parameters import ManagerParameters
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.nodes.order_manager.base import OrderManager
from dmapd_fleet.nodes.order_manager.endless import EndlessOrderManager
from dmapd_fleet.nodes.order_manager.scripted import ScriptedOrderManager
from dmapd_fleet.sim.generators.random_orders import RandomOrders


def build(process: Process) -> OrderManager:
    """Returns the kind of order manager that the parameters ask for."""
    given = read_parameters(process.node, ManagerParameters)
    scenario = given.load_scenario()
    if not given.endless:
        return ScriptedOrderManager(process, scenario, given.exit_when_done)
    if given.exit_when_done:
        cause = "an endless run is never done"
        raise InputError("order_manager", "parameter exit_when_done", cause)
    return EndlessOrderManager(
        process, scenario, RandomOrders(scenario, given.scenario, given.rate, given.seed)
    )


def main() -> None:
    run("order_manager", build)
