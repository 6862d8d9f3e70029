"""Runs the simulations of a warehouse's modules, in this process or spread over several."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from dmapd_fleet.core.model import changes
from dmapd_fleet.core.model.order import Eta, Order
from dmapd_fleet.core.model.requests import Reply, Request
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.core.strategies import Strategy
from dmapd_fleet.core.warehouse.sourcing import trouble_of
from dmapd_fleet.sim.simulation import Simulation

Call = tuple[str, tuple[Any, ...]]
"""The name of a method of `SimulatedModule`, and its arguments."""


class Options(NamedTuple):
    """How a site or each module is simulated. They are the arguments of `Simulation`."""

    strategy: Callable[[], Strategy]
    delay: float = 0.0
    seed: int = 0
    trace: bool = False
    lockstep: bool | None = None

    def simulation(self, scenario: Scenario) -> Simulation:
        return Simulation(
            scenario,
            self.strategy(),
            delay=self.delay,
            seed=self.seed,
            trace=self.trace,
            lockstep=self.lockstep,
        )


@dataclass
class News:
    """What a module has to tell the order book since it was last asked."""

    trouble: str
    robots: int
    is_finished: bool
    """Whether nothing more will happen in it without a request."""
    is_refilling: bool = False
    replies: list[Reply] = field(default_factory=list)
    orders: dict[str, Order | None] = field(default_factory=dict)
    stock: dict[str, tuple[Dispenser, ...]] = field(default_factory=dict)


class SimulatedModule:
    """One module's simulation, which reports the orders and the stock that have changed."""

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.simulation = options.simulation(scenario)
        log = self.simulation.fleet.log
        self._orders = log.inbox(changes.OrderChanged, changes.OutlookChanged)
        self._shelves = log.inbox(changes.StockCounted)
        self.observer: Any = None
        """A function that `apply` calls may keep something here, such as a time study."""

    def ask(self, requests: Sequence[Request]) -> News:
        replies = list(map(self.simulation.request, requests))
        return self._news(replies, [getattr(each, "order", "") for each in requests])

    def run_to(self, step: float) -> News:
        self.simulation.run_to(step)
        return self._news([], [])

    def apply(self, function: Callable[[SimulatedModule], object]) -> object:
        """Call a function where the module is. It and its result must be picklable."""
        return function(self)

    def _news(self, replies: list[Reply], names: list[str]) -> News:
        fleet = self.simulation.fleet
        robots = sum(not (each.away or each.off_duty) for each in fleet.robots.values())
        is_finished, is_refilling = self.simulation.finished, self.simulation.is_refilling
        trouble = trouble_of(fleet.paused, fleet.alarm, robots)
        news = News(trouble, robots, is_finished, is_refilling, replies)
        for name in dict.fromkeys([*names, *(order.id for order in self._orders)]):
            news.orders[name] = _brief(order) if (order := fleet.order(name)) else None
        if self._shelves:
            dispensers = fleet.dispensers()
            news.stock = {sku: dispensers.get(sku, ()) for sku, _ in self._shelves if sku}
        self._orders.clear()
        self._shelves.clear()
        return news


def _brief(order: Order) -> Order:
    """Leave out what the book does not read, which would have to be sent between processes."""
    estimate = None if order.eta is None else Eta(order.eta)
    return replace(order, history=[], history_users=[], hold_ups=[], estimate=estimate)


class Modules:
    """All the modules' simulations. The results do not depend on the number of processes."""

    def __init__(self, scenarios: Mapping[str, Scenario], options: Options, processes: int) -> None:
        self._local: dict[str, SimulatedModule] = {}
        self._pipes: list[tuple[Connection, list[str]]] = []
        largest_first = sorted(scenarios, key=lambda name: -len(scenarios[name].robots))
        own, *others = (largest_first[at::processes] for at in range(processes))
        context = multiprocessing.get_context("spawn")
        for names in filter(None, others):
            pipe, their_end = context.Pipe()
            share = {name: scenarios[name] for name in names}
            context.Process(target=_serve, args=(their_end, share, options), daemon=True).start()
            their_end.close()
            self._pipes.append((pipe, names))
        self._local = {name: SimulatedModule(scenarios[name], options) for name in own}

    def call(self, calls: Mapping[str, Call]) -> dict[str, Any]:
        """Make each module's call, side by side, and return the results in the order given."""
        shares = [(pipe, {n: calls[n] for n in names if n in calls}) for pipe, names in self._pipes]
        for pipe, share in shares:
            if share:
                pipe.send(share)
        results = _call(self._local, {n: call for n, call in calls.items() if n in self._local})
        for pipe, share in shares:
            if isinstance(answer := pipe.recv() if share else {}, Exception):
                raise answer
            results |= answer
        return {name: results[name] for name in calls}

    def close(self) -> None:
        for pipe, _ in self._pipes:
            pipe.close()


def _call(modules: Mapping[str, SimulatedModule], calls: Mapping[str, Call]) -> dict[str, Any]:
    return {name: getattr(modules[name], method)(*given) for name, (method, given) in calls.items()}


def _serve(pipe: Connection, scenarios: Mapping[str, Scenario], options: Options) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It ends when its parent closes the pipe.
    os.environ["DMAPD_THREADS"] = "1"
    try:
        modules = {name: SimulatedModule(each, options) for name, each in scenarios.items()}
        while True:
            pipe.send(_call(modules, pipe.recv()))
    except (EOFError, ConnectionError):
        pass
    except Exception as error:
        pipe.send(error)
