"""The order manager: plays a scenario's outside world, or places random orders for ever."""

from __future__ import annotations

from pydantic import Field

from dmapd_fleet.formats import options
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.nodes.manager.customer import Customer
from dmapd_fleet.nodes.manager.endless import EndlessCustomer
from dmapd_fleet.nodes.manager.scripted import ScriptedCustomer
from dmapd_fleet.nodes.manager.stream import RandomOrders
from dmapd_fleet.nodes.parameters import ScenarioParameters
from dmapd_fleet.nodes.process import Process, run


class ManagerParameters(ScenarioParameters):
    endless: bool = Field(default=False, description="Random orders in place of the scenario's")
    rate: options.OrderRate = 0.0
    seed: options.Seed = 0
    exit_when_done: bool = Field(default=False, description="End when the scenario is spent")


def build(process: Process) -> Customer:
    """The order manager that the parameters ask for."""
    given = ManagerParameters.of(process.node)
    scenario = given.load_scenario()
    if not given.endless:
        return ScriptedCustomer(process, scenario, given.exit_when_done)
    if given.exit_when_done:
        cause = "an endless run is never done"
        raise InputError("order_manager", "parameter exit_when_done", cause)
    return EndlessCustomer(process, RandomOrders(scenario, given.scenario, given.rate, given.seed))


def main() -> None:
    run("order_manager", build)


if __name__ == "__main__":
    main()
