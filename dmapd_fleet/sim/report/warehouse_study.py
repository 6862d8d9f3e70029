"""A warehouse run's statistics: of its customers' orders, its slots and each of its modules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.warehouse.parts import CustomerOrder
from dmapd_fleet.sim.modules import SimulatedModule
from dmapd_fleet.sim.report.run_statistics import (
    OrderStatistics,
    RunStatistics,
    order_statistics,
    run_statistics,
)
from dmapd_fleet.sim.report.time_study import TimeStudy
from dmapd_fleet.sim.summary import Summary
from dmapd_fleet.sim.warehouse import Consolidation, WarehouseSimulation


@dataclass(frozen=True)
class ModuleStatistics:
    """One module's figures, over the whole warehouse's run. Its orders are the parts."""

    summary: Summary
    stats: RunStatistics
    last: int
    """The number of customers' orders whose last part came from this module."""


@dataclass(frozen=True)
class WarehouseStatistics(OrderStatistics):
    """The statistics of a warehouse's run, whose `complete` orders are the customers'."""

    modules: Mapping[str, ModuleStatistics]
    consolidation: Consolidation
    slot_wait: float
    """The share of the complete orders' flowtime in which they waited to be given a slot."""

    @property
    def robots(self) -> int:
        return sum(len(each.stats.robot_time) for each in self.modules.values())

    @property
    def robot_use(self) -> float:
        all_stats = (each.stats for each in self.modules.values())
        return sum(s.fleet.overall * len(s.robot_time) for s in all_stats) / (self.robots or 1)


class WarehouseStudy:
    """Keeps a time study in each module, and counts how long orders wait for a slot.

    Create it before the first step, and call `observe` after every step.
    """

    def __init__(self, warehouse: Warehouse, simulation: WarehouseSimulation) -> None:
        self._warehouse, self._simulation = warehouse, simulation
        self._slot_waits: Counter[str] = Counter()
        simulation.in_each_module(_begin)

    def observe(self, _: object = None) -> None:
        self._slot_waits.update(order.id for order in self._simulation.book.pacing.queue)

    def statistics(self, orders: Sequence[Order]) -> WarehouseStatistics:
        simulation = self._simulation
        whole = order_statistics(orders, self._warehouse.step_seconds, simulation.now)
        last = Counter(map(self._last_module, whole.complete))
        results = simulation.in_each_module(
            partial(_end, whole.start, whole.end, whole.step_seconds)
        )
        flowtime = sum((order.finished or 0) - order.release for order in whole.complete)
        return WarehouseStatistics(
            **vars(whole),
            modules={name: ModuleStatistics(*its, last[name]) for name, its in results.items()},
            consolidation=simulation.consolidation(),
            slot_wait=sum(self._slot_waits[each.id] for each in whole.complete) / (flowtime or 1),
        )

    def _last_module(self, order: Order) -> str:
        assert isinstance(order, CustomerOrder)
        arrived = (part for part in order.parts if part.has_arrived)
        last = max(arrived, key=self._simulation.book.progress.arrival, default=None)
        return last.module if last else ""


def _begin(module: SimulatedModule) -> None:
    module.observer = TimeStudy(module.simulation.fleet)


def _end(
    start: float, end: float, step_seconds: float, module: SimulatedModule
) -> tuple[Summary, RunStatistics]:
    simulation = module.simulation
    parts, now = simulation.all_orders(), simulation.now
    stats = run_statistics(module.observer, parts, step_seconds, now, (start, end))
    return simulation.summary(), stats
