from dataclasses import replace
from pathlib import Path

import pytest

from dmapd_fleet.files.scenarios.warehouse import load_site_or_warehouse
from dmapd_fleet.sim.warehouse import WarehouseSimulation
from test.core.warehouse.sites import OPTIONS

GROCER = Path(__file__).parents[2] / "config/grocer/warehouse.yaml"


def play(processes, slots):
    grocer = replace(load_site_or_warehouse(GROCER), slots=slots)
    with WarehouseSimulation(grocer, OPTIONS, processes) as simulation:
        assert simulation.run().completed == len(grocer.orders)
        histories = [order.history for order in simulation.all_orders()]
        return histories, simulation.consolidation(), simulation.trace()


@pytest.mark.slow
def test_the_results_do_not_depend_on_the_number_of_processes():
    assert play(1, slots=2) == play(2, slots=2)


def test_one_slot_serves_the_whole_day():
    _, used, _ = play(1, slots=1)
    assert (used.most_in_use, used.overdue) == (1, 0)
