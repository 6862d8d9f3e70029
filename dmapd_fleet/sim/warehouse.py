"""Runs a warehouse without ROS: the order book, and a simulation of each module."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from dmapd_fleet.core.coordinator.orders.archive import MemoryArchive
from dmapd_fleet.core.model.order import Order, OrderState
from dmapd_fleet.core.model.requests import NewOrder, Reply, Request
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.core.warehouse.book import WarehouseBook
from dmapd_fleet.files.traces.trace import FORMAT, Trace
from dmapd_fleet.sim.modules import Modules, News, Options, SimulatedModule
from dmapd_fleet.sim.script import Script, answer_to
from dmapd_fleet.sim.summary import Spread, Summary, at_the_end, order_figures, refused_order

_ROBOTS_A_PROCESS = 100
"""Another process is worth its start and its messages only if it gets about this many robots."""
_IDLE_STEPS = 80
"""A run is over if nothing has happened for this long, which outlasts the book's own retries."""

Result = TypeVar("Result")


@dataclass(frozen=True)
class Consolidation:
    """How the slots were used in a run."""

    slots: int | None
    most_in_use: int
    mean_in_use: float
    went_ahead: int
    """The parts that went on without the rest of their order."""
    overdue: int
    """The parts that were outside their module for longer than its `max_wait`."""
    moved: int
    """The items that were taken back from one module for another."""


class WarehouseSimulation:
    """Plays a warehouse's orders. Use it as a context manager, as it may start processes.

    The order book and the modules exchange their messages once a step.
    """

    def __init__(
        self, warehouse: Warehouse, options: Options, processes: int | None = None
    ) -> None:
        """By default, a large warehouse uses a process for each core."""
        self.now: float = 0
        self._archive, self._script = MemoryArchive(), Script(warehouse)
        if warehouse.site.uses_the_clock and not warehouse.start_time:
            raise ValueError("a site that has clock times needs the scenario's start_time")
        self._warehouse = warehouse
        self.book = WarehouseBook(warehouse.simulated, self._archive)
        self.book.set_timeline(warehouse.timeline)
        scenarios = {name: module.scenario for name, module in warehouse.modules.items()}
        robots = sum(len(each.robots) for each in scenarios.values())
        usual = min(len(os.sched_getaffinity(0)), max(robots // _ROBOTS_A_PROCESS, 1))
        self._modules = Modules(scenarios, options, processes or usual)
        self._refused: list[str] = []
        self._answers = Trace(lockstep=False, lookahead=0)
        self._refused_orders: list[Order] = []
        self._customers: dict[str, dict[str, str]] = {name: {} for name in scenarios}
        """For each module, the customer's order that each of its orders is a part of."""
        self._most_in_use, self._busy_at = 0, 0.0
        self._hear(self._modules.call(dict.fromkeys(scenarios, ("run_to", (0,)))))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._modules.close()

    @property
    def completed(self) -> int:
        return self.book.totals.completed

    @property
    def finished(self) -> bool:
        """Whether no event is left, and the work is done or can go no further."""
        if self._script.next_at is not None or self._busy_at >= self.now > 0:
            return False
        return not self.book.accounts.in_hand or self.now - self._busy_at > _IDLE_STEPS

    def request(self, request: Request) -> Reply:
        """Send a request to the order book now, as a customer would."""
        self._busy_at = self.now
        return self.book.request(request, self.now)

    def step(self) -> None:
        self._play_script()
        self._advance()
        while calls := self._outboxes():
            news = self._modules.call({name: ("ask", (sent,)) for name, sent in calls.items()})
            for name, sent in calls.items():
                for request, reply in zip(sent, news[name].replies, strict=True):
                    self.book.answered(name, request, reply)
                    if isinstance(request, NewOrder) and request.metadata and reply.accepted:
                        self._customers[name][request.order] = request.metadata["order"]
            self._hear(news)
            self._advance()
        self.now = self._next_step()
        self._hear(self._modules.call(dict.fromkeys(self.book.modules, ("run_to", (self.now,)))))

    def run(
        self, until: float = math.inf, on_step: Callable[[WarehouseSimulation], None] | None = None
    ) -> Summary:
        """Run to the end or to step `until`, calling `on_step` after each step that is played."""
        while not self.finished and self.now < until:
            self.step()
            if on_step:
                on_step(self)
        return self.summary()

    def in_each_module(self, function: Callable[[SimulatedModule], Result]) -> dict[str, Result]:
        """Call a function on each module. It and its result must be picklable."""
        return self._modules.call(dict.fromkeys(self.book.modules, ("apply", (function,))))

    def all_orders(self) -> list[Order]:
        """Return the customers' orders, oldest first, followed by those that were refused."""
        orders = self._archive.orders | self.book.accounts.in_hand
        placed = sorted(orders.values(), key=lambda order: order.serial)
        return [*(map(at_the_end, placed) if self.finished else placed), *self._refused_orders]

    def summary(self) -> Summary:
        """Return the figures of the customers' orders. Moves and planning are the modules'."""
        modules = self.in_each_module(_summary)
        orders = [order for order in self.all_orders() if order.state is not OrderState.CANCELLED]
        due = [o for o in orders if o.deadline is not None and (o.finished is not None or o.late)]
        charges = [
            each.lowest_charge for each in modules.values() if each.lowest_charge is not None
        ]
        return Summary(
            **order_figures(orders),
            moves=sum(each.moves for each in modules.values()),
            replan_ms=_slowest([each.replan_ms for each in modules.values()]),
            step_ms=_slowest([each.step_ms for each in modules.values()]),
            searches_per_update=max(each.searches_per_update for each in modules.values()),
            stuck={o.id: o.reason or "it is under way" for o in orders if o.finished is None},
            refused=list(self._refused),
            on_time=sum(not order.late for order in due) / len(due) if due else None,
            lowest_charge=min(charges, default=None),
            flat={f"{n}/{r}": why for n, each in modules.items() for r, why in each.flat.items()},
            lockstep=all(each.lockstep for each in modules.values()),
            cancelled=self.book.totals.cancelled,
        )

    def consolidation(self) -> Consolidation:
        totals = asdict(self.book.progress.totals)
        mean = totals.pop("slot_steps") / max(self._busy_at, 1)
        return Consolidation(self.book.slots.count, self._most_in_use, mean, **totals)

    def trace(self) -> dict[str, Any]:
        """Return each module's trace, with the customers' orders in its events."""
        traces = self.in_each_module(_trace)
        for name, trace in traces.items():
            for event in trace["events"]:
                if (part := event.get("order")) and (order := self._customers[name][part]) != part:
                    event |= {"order": order, "part": part}
        answers = {"events": self._answers.events} if self._answers.events else {}
        return {"format": FORMAT, "modules": traces, **answers}

    def write_trace(self, path: Path) -> None:
        with path.open("w", encoding="utf-8") as file:
            json.dump(self.trace(), file, separators=(",", ":"))

    def _play_script(self) -> None:
        for request in self._script.due(self.now):
            assert isinstance(request, Request)
            reply = self.request(request)
            answer = answer_to(request, reply, self.book.order)
            if answer and request.key in self._script.event_numbers:
                self._answers.answer(self.now, answer, self._script.event_numbers[request.key])
            if not reply.accepted:
                self._refused.append(f"step {self.now:g}: {type(request).__name__}: {reply.reason}")
                if isinstance(request, NewOrder) and not self.book.order(request.order):
                    deadline = self._warehouse.deadline_of(request)
                    self._refused_orders.append(refused_order(request, reply, self.now, deadline))

    def _advance(self) -> None:
        for order in self.book.advance(self.now):
            if order.started is not None:
                self._script.started(order.id, order.started)
        self.book.accounts.to_store.clear()
        queues = self.book.slots.queues.values()
        in_use = sum(order.waits_since is not None for queue in queues for order in queue)
        self._most_in_use = max(self._most_in_use, in_use)
        if self._busy_at < self.now and self.book.awaits_a_time:
            self._busy_at = self.now

    def _outboxes(self) -> dict[str, list[Request]]:
        return {name: sent for name in self.book.modules if (sent := list(self.book.outbox(name)))}

    def _next_step(self) -> float:
        """Return the next step to play, which skips the time until an event if all is done."""
        is_idle = not self.book.accounts.in_hand and self._busy_at < self.now
        return max(self.now + 1, math.floor(self._script.next_at or 0) if is_idle else 0)

    def _hear(self, all_news: Mapping[str, News]) -> None:
        self.book.accounts.log.clock.now = self.now
        for name, news in all_news.items():
            module = self.book.modules[name]
            module.trouble, module.robots = news.trouble, news.robots
            module.set_stock(news.stock)
            for part, order in news.orders.items():
                self.book.sighted(name, part, order)
            # A module with no order may be refilling a SKU that an order waits for in another.
            if not news.is_finished or (news.is_refilling and self.book.orders):
                self._busy_at = self.now


def _summary(module: SimulatedModule) -> Summary:
    return module.simulation.summary()


def _trace(module: SimulatedModule) -> dict[str, Any]:
    assert module.simulation.trace
    return module.simulation.trace.to_dict()


def _slowest(spreads: list[Spread]) -> Spread:
    return max(spreads, key=lambda each: each.mean)
