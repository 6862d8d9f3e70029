"""Plays a scenario's orders and events on the ROS graph."""

from __future__ import annotations

import math
import statistics
import sys
from collections.abc import Mapping

from dmapd_fleet import msg
from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import NewOrder, RemoveRobot, Reply, Request
from dmapd_fleet.core.model.scenario import Mishap, Scenario
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.clock import RosClock
from dmapd_fleet.nodes.common.convert.orders import order_from
from dmapd_fleet.nodes.common.convert.robots import mishap_message
from dmapd_fleet.nodes.common.mishaps import REMOVED
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.order_manager.base import OrderManager
from dmapd_fleet.nodes.order_manager.end_detector import EndDetector
from dmapd_fleet.nodes.order_manager.order_tracker import OrderTracker
from dmapd_fleet.sim.script import Script
from dmapd_fleet.sim.summary import at_the_end

_LOOK_AHEAD = 0.25
"""An event that is due within this many seconds gets a timer, rather than await a heartbeat."""


class ScriptedOrderManager(OrderManager):
    """Times the scenario by the steps in the server's heartbeats, so its own clock may be wrong."""

    def __init__(self, process: Process, scenario: Scenario, exit_when_done: bool) -> None:
        super().__init__(process, scenario)
        self._script = Script(scenario)
        self._releases = {order.request.order: order.release for order in scenario.orders}
        requests = (order.request for order in scenario.orders)
        self._with_deadline = {
            each.order for each in requests if each.van or each.deadline is not None
        }
        self._tracker = OrderTracker(self._client, self._on_progress)
        self._end = EndDetector(scenario)
        self._exit_when_done = exit_when_done
        self._clock = RosClock(process)
        self._server = ""
        self._alarm = -math.inf
        self._checked = self._over = False
        # All mishaps are sent in advance, so that network delays cannot make them start late.
        self._mishaps = topics.MISHAPS.publisher(process.node)
        for event in scenario.events:
            if isinstance(event.what, Mishap):
                self._mishaps.publish(mishap_message(event.what, event.at))
        # The requests for step 0 are sent in advance too, and the server waits for them.
        self._post(0)

    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.server != self._server:
            self._server = heartbeat.server
            self._tracker.check()
            self._end.note_progress()
        self._play(heartbeat.step, heartbeat.speed, heartbeat.step + _LOOK_AHEAD * heartbeat.speed)
        if not self._over:
            self._look_for_end(heartbeat)

    def _post(self, step: float) -> None:
        for what in self._script.due(step):
            if isinstance(what, Request):
                self._outbox.put(what)

    def _play(self, step: float, speed: float, horizon: float) -> None:
        self._post(step)
        self._outbox.flush()
        at = self._script.next_at
        if at is not None and at <= horizon and at != self._alarm:
            self._alarm = at
            when = self._clock.now() + (at - step) / speed
            self._clock.call_at(when, lambda: self._play(at, speed, horizon))

    def _on_status(self, status: msg.OrderStatus) -> None:
        if status.id in self._releases and (order := order_from(status)):
            self._tracker.note(order)

    def _on_progress(self, order: Order) -> None:
        self._end.note_progress()
        if order.started is not None:
            self._script.started(order.id, order.started)

    def _on_answer(self, request: Request, reply: Reply) -> None:
        super()._on_answer(request, reply)
        self._end.note_progress()
        if isinstance(request, NewOrder) and not reply.accepted:
            self._tracker.failed[request.order] = f"it was refused: {reply.field}: {reply.reason}"
        if isinstance(request, RemoveRobot) and reply.accepted:
            self._mishaps.publish(msg.Mishap(kind=REMOVED, robot=request.robot))

    def _look_for_end(self, heartbeat: msg.Heartbeat) -> None:
        awaits_refill = self._refills.is_busy and heartbeat.open_orders > 0
        spent = self._script.next_at is None and not (self._outbox or awaits_refill)
        returns_on_board = spent and self._tracker.returns_on_board
        if not self._end.reached(heartbeat, spent, returns_on_board):
            self._checked = False
        elif not self._checked:
            self._checked = True
            self._tracker.check()
        elif not self._tracker.checking:
            self._over = True
            self._conclude()

    def _conclude(self) -> None:
        stuck, completed = self._tracker.stuck(), self._tracker.completed()
        orders = self._tracker.orders.values()
        late = sum(at_the_end(order).late for order in orders)
        late += len(self._with_deadline & self._tracker.failed.keys())
        if self._releases:
            print(
                _summary(completed, len(completed) + len(stuck), late, self._releases), flush=True
            )
        for name, reason in stuck.items():
            print(f"Order {name} is stuck: {reason}", file=sys.stderr, flush=True)
        if self._exit_when_done:
            self._process.stop(1 if stuck else 0)


def _summary(completed: list[Order], total: int, late: int, releases: Mapping[str, float]) -> str:
    """Words the run's result. As in a trace, flowtimes count from the scenario's release times."""
    line = f"{len(completed)} of {plural(total, 'order')} complete"
    if not completed:
        return f"{line}, {late} late." if late else f"{line}."
    flowtime = statistics.fmean((order.finished or 0) - releases[order.id] for order in completed)
    makespan = max(order.finished or 0 for order in completed)
    mean = f"mean flowtime {flowtime:.1f} steps" + " for the complete ones" * (
        len(completed) < total
    )
    return f"{line} by step {makespan:.0f}, {late} late; {mean}."
