"""Holds what the scripted and the endless order managers share."""

from __future__ import annotations

from abc import ABC, abstractmethod

from dmapd_fleet import msg
from dmapd_fleet.core.model.requests import Reply, Request
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.client import FleetClient
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.order_manager.outbox import RESEND, Outbox
from dmapd_fleet.nodes.order_manager.refills import LiveRefills


class OrderManager(ABC):
    """Sends the token server the requests that a subclass makes, and follows their status."""

    def __init__(self, process: Process, scenario: Scenario) -> None:
        self._process = process
        self._log = process.node.get_logger()
        self._client = FleetClient(process, timeout=RESEND)
        self._outbox = Outbox(process, self._client, self._answered)
        self._refills = LiveRefills(process.node, scenario)
        self._sim_time = process.sim_time
        self._warned_of_clock = False
        topics.HEARTBEAT.subscribe(process.node, self._hear_heartbeat)
        topics.ORDER_STATUS.subscribe(process.node, self._hear_status)

    @abstractmethod
    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        """Handles each heartbeat from step 0 onwards."""

    @abstractmethod
    def _on_status(self, status: msg.OrderStatus) -> None:
        """Handles the status of every order, including those that others placed."""

    def _on_answer(self, request: Request, reply: Reply) -> None:
        if not reply.accepted:
            what = f"{type(request).__name__} {getattr(request, 'order', '')}".strip()
            self._log.warning(f"{what} was refused: {reply.field}: {reply.reason}")

    def _hear_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.sim_time != self._sim_time and not self._warned_of_clock:
            self._warned_of_clock = True
            self._log.warning("clock mismatch: use_sim_time is not the same as the token server's")
        if heartbeat.started:
            for refill in self._refills.due(heartbeat.step):
                self._outbox.put(refill)
            self._on_heartbeat(heartbeat)
        self._outbox.flush()

    def _hear_status(self, status: msg.OrderStatus) -> None:
        self._on_status(status)
        self._outbox.hear(status)

    def _answered(self, request: Request, reply: Reply) -> None:
        self._refills.answered(request)
        self._on_answer(request, reply)
        self._process.call_soon(self._outbox.flush)
