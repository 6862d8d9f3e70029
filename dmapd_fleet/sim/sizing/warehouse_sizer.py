"""Searches for the robots that each module needs, so that customers' orders meet a target."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from joblib import Parallel

from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.core.model.warehouse import Module, Warehouse
from dmapd_fleet.core.strategies import make_strategy
from dmapd_fleet.sim.modules import Options
from dmapd_fleet.sim.report.bottleneck import BottleneckKind
from dmapd_fleet.sim.report.warehouse_bottleneck import module_bottleneck, warehouse_bottleneck
from dmapd_fleet.sim.report.warehouse_study import WarehouseStudy
from dmapd_fleet.sim.sizing.areas import stations_by_area
from dmapd_fleet.sim.sizing.module_search import Fleet, ModuleSearch
from dmapd_fleet.sim.sizing.search import FleetResults
from dmapd_fleet.sim.sizing.sizer import Target
from dmapd_fleet.sim.sizing.trials import ResultCache, RunOptions, SizingResult, Trial, day_of
from dmapd_fleet.sim.sizing.variants import Variant, with_most_robots, with_robots
from dmapd_fleet.sim.warehouse import WarehouseSimulation


class WarehouseSizer(Target):
    """Runs a `ModuleSearch` on a pool of workers, starting from the modules' own fleets."""

    def __init__(self, warehouse: Warehouse, options: RunOptions, target: float, most: int) -> None:
        """`most` is the limit for each module. Raises `ValueError` if one cannot be sized."""
        super().__init__(options, target)
        modules = {name: _filled(name, each, most) for name, each in warehouse.modules.items()}
        self.warehouse = replace(warehouse, modules=modules)
        """The warehouse with all the robots that may be tried."""
        largest = tuple(min(most, len(each.scenario.robots)) for each in modules.values())
        first = tuple(min(most, len(each.scenario.robots)) for each in warehouse.modules.values())
        self.search = ModuleSearch(target, first, largest)

    def run(self, seeds: int, cache: ResultCache, pool: Parallel) -> Iterator[Trial]:
        """Run the search to its end. Yield each trial that was not cached, as it finishes."""
        run = partial(_run_trial, self.warehouse, self.options)
        for fleets in self.search.batches():
            trials = {
                fleet: [Trial(Variant(), sum(fleet), seed, fleet) for seed in range(seeds)]
                for fleet in fleets
            }
            yield from cache.fill({t: run for its in trials.values() for t in its}, pool)
            for fleet, its in trials.items():
                self.search.results[fleet] = FleetResults([cache.outcomes[each] for each in its])

    def named(self, fleet: Fleet) -> dict[str, int]:
        return dict(zip(self.warehouse.modules, fleet, strict=True))

    def bottleneck(self) -> str:
        """Describe what limits the smallest fleet, or why no fleet is enough."""
        search = self.search
        worst = search.results[search.best].worst
        if search.least:
            return worst.sentence
        if worst.limit == BottleneckKind.ROBOTS:
            worst = search.results[largest := max(search.results, key=sum)].worst
            names = list(self.warehouse.modules)
            if full := [names[at] for at in worst.areas if largest[at] == search.most[at]]:
                why = "as the site has no room to park more, or --max-robots allows no more"
                return f"{worst.sentence} No more were tried in {', '.join(full)}, {why}."
        return self.why_not(worst, len(self.warehouse.orders))


def with_fleet(warehouse: Warehouse, fleet: Fleet) -> Warehouse:
    """Keep only so many of each module's robots."""
    modules = {
        name: replace(module, scenario=with_robots(module.scenario, robots))
        for (name, module), robots in zip(warehouse.modules.items(), fleet, strict=True)
    }
    return replace(warehouse, modules=modules)


def _filled(name: str, module: Module, most: int) -> Module:
    if not module.scenario.robots:
        raise ValueError(f"module {name} has no robot to copy; place one with dmapd edit")
    # Robots are added only where there are orders, and a part may go to any station.
    busy: Scenario = replace(module.scenario, orders=[ScriptedOrder(NewOrder("", ()))])
    if len(stations_by_area(busy)) > 1:
        raise ValueError(f"module {name} has stations in unconnected areas: make each a module")
    return replace(module, scenario=replace(with_most_robots(busy, most), orders=()))


def _run_trial(warehouse: Warehouse, options: RunOptions, trial: Trial) -> SizingResult:
    warehouse = day_of(with_fleet(warehouse, trial.by_module), trial.seed, options)
    strategy = partial(make_strategy, options.strategy, effort=options.effort, seed=trial.seed)
    each_module = Options(strategy, options.delay, trial.seed, lockstep=options.lockstep)
    # The pool already has a run on every core.
    with WarehouseSimulation(warehouse, each_module, processes=1) as simulation:
        study = WarehouseStudy(warehouse, simulation)
        summary = simulation.run(on_step=study.observe)
        stats = study.statistics(simulation.all_orders())
    figure = stats.orders_per_hour if options.for_throughput else summary.on_time
    limits = (module_bottleneck(each).limit for each in stats.modules.values())
    lacking = [at for at, limit in enumerate(limits) if limit is BottleneckKind.ROBOTS]
    limit, sentence = warehouse_bottleneck(stats, summary.stuck)
    return SizingResult(figure or 0.0, not summary.stuck, limit, sentence, lacking)
