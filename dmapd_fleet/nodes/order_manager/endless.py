"""Places random orders for ever."""

from __future__ import annotations

from dmapd_fleet import msg
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.nodes.common.convert.values import number_from
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.order_manager.base import OrderManager
from dmapd_fleet.sim.generators.random_orders import RandomOrders


class EndlessOrderManager(OrderManager):
    """Places random orders for ever. It remembers no finished one, so it can run for days."""

    def __init__(self, process: Process, scenario: Scenario, stream: RandomOrders) -> None:
        super().__init__(process, scenario)
        self._stream = stream

    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        open_orders = heartbeat.open_orders + len(self._outbox)
        all_orders = heartbeat.open_orders + heartbeat.completed + heartbeat.cancelled
        for request in self._stream.due(heartbeat.step, open_orders, all_orders):
            self._outbox.put(request)

    def _on_status(self, status: msg.OrderStatus) -> None:
        if (started := number_from(status.started)) is not None:
            self._stream.started(status.id, started)
