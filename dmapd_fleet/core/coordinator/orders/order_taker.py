"""The interface through which orders are stored and served."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

from dmapd_fleet.core.model.order import Order
from dmapd_fleet.core.model.requests import NewOrder, Reply, Request, SetStock
from dmapd_fleet.core.model.timeline import Timeline
from dmapd_fleet.core.model.totals import Totals


class OrderTaker(Protocol):
    """What a fleet's coordinator and a warehouse's order book have in common."""

    @property
    def orders(self) -> Mapping[str, Order]: ...
    @property
    def totals(self) -> Totals: ...
    @property
    def timeline(self) -> Timeline | None: ...
    @property
    def open_late(self) -> int: ...
    def set_timeline(self, timeline: Timeline | None, /) -> None: ...
    def order(self, name: str, /) -> Order | None: ...
    def request(self, request: Request, now: float, /) -> Reply: ...
    def check(self, change: NewOrder | SetStock, now: float, /) -> Reply: ...
