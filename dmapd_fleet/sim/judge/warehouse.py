"""Checks a warehouse's trace: each module's robots, and each customer's items over all modules."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.requests import NewOrder
from dmapd_fleet.core.model.scenario import Scenario, ScriptedOrder
from dmapd_fleet.core.model.warehouse import Warehouse
from dmapd_fleet.sim.judge import Verdict
from dmapd_fleet.sim.judge.account import Account, Parcel, open_accounts
from dmapd_fleet.sim.judge.conduct import check_conduct
from dmapd_fleet.sim.judge.goods import Goods, matched, stocked_cells
from dmapd_fleet.sim.judge.motion import IllegalTrace, Motion
from dmapd_fleet.sim.judge.work import ACTIONS

_SLACK = 1
"""The steps by which the order book's clock may disagree with a module's."""
Shelf = tuple[str, Cell]
"""A module's name, and a cell in it."""


class _Pick(NamedTuple):
    at: float
    module: str
    robot: str
    parcel: Parcel
    place: str

    @property
    def shelf(self) -> Shelf:
        return self.module, self.parcel.cell


@dataclass
class _Receipts:
    """What all the modules did for one customer's order."""

    picks: list[_Pick] = field(default_factory=list)
    delivered: list[Shelf] = field(default_factory=list)
    returns: int = 0
    """How many of `delivered` were handed back as unwanted. A trace does not say which."""


def judge_warehouse(
    warehouse: Warehouse, trace: Mapping[str, Any], *, only_motion: bool = False
) -> Verdict:
    """Do as `judge` does, with a trace for each module. The figures are of customers' orders."""
    traces = trace["modules"]
    for name in sorted(traces.keys() ^ warehouse.modules.keys()):
        fault = "is not in the warehouse" if name in traces else "has no trace"
        raise IllegalTrace(f"module {name} {fault}")
    accounts, moves = open_accounts(warehouse, trace["events"]), 0
    receipts = {name: _Receipts() for name in accounts}
    shelves: defaultdict[Place, set[Shelf]] = defaultdict(set)
    for name, module in warehouse.modules.items():
        for sku, cells in stocked_cells(module.scenario).items():
            shelves[sku] |= {(name, cell) for cell in cells}
        try:
            motion = check_conduct(module.scenario, traces[name], only_motion, is_complete=False)
            moves += motion.moves
            if not only_motion:
                _Parts(warehouse, name, motion, traces[name]["events"], accounts, receipts).check()
        except IllegalTrace as fault:
            raise IllegalTrace(f"module {name}: {fault}") from None
    if only_motion:
        return Verdict(moves)
    for name, account in accounts.items():
        _check_picks(name, account, receipts[name].picks, shelves)
        _check_deliveries(name, account, receipts[name], shelves)
    return Verdict.of(moves, {name: each for name, each in accounts.items() if each.counts})


class _Parts(Goods):
    """Holds one module to a site's rules for carrying goods, and writes the customers' receipts.

    The order book chooses which items a part has, so those are judged later, for the whole order.
    """

    def __init__(
        self,
        warehouse: Warehouse,
        name: str,
        motion: Motion,
        events: Sequence[Mapping[str, Any]],
        customers: Mapping[str, Account],
        receipts: Mapping[str, _Receipts],
    ) -> None:
        self._name, self._transfer = name, warehouse.modules[name].transfer
        self._customers, self._receipts = customers, receipts
        self._order_of: dict[str, str] = {}
        """The id of the customer's order that each part belongs to."""
        events = [self._of_part(each) if each["type"] in ACTIONS else each for each in events]
        parts = tuple(map(self._scripted, self._order_of))
        scenario: Scenario = replace(warehouse.modules[name].scenario, orders=parts)
        super().__init__(scenario, motion, events)
        for part, order in self._order_of.items():
            self._accounts[part].cancelled = customers[order].cancelled

    def _of_part(self, event: Mapping[str, Any]) -> dict[str, Any]:
        order, part = event["order"], event.get("part", event["order"])
        action = f"{event['type']} of {order} by {event['robot']} at {event['t']}"
        if order not in self._customers:
            raise IllegalTrace(f"{action}: the warehouse has no such order")
        if self._order_of.setdefault(part, order) != order:
            raise IllegalTrace(f"{action}: {part} is a part of {self._order_of[part]}")
        return {**event, "order": part}

    def _scripted(self, part: str) -> ScriptedOrder:
        customer = self._customers[self._order_of[part]]
        split = customer.order.request.split or customer.was_split
        request = NewOrder(part, (), split=split, kind=customer.order.request.kind)
        return ScriptedOrder(request, customer.order.release)

    def _assign(self, account: Account, robot: str, now: float) -> str:
        customer = self._customers[self._order_of[account.order.request.order]]
        customer.started = min(customer.started, now)
        return super()._assign(account, robot, now)

    def _undue(self, account: Account, robot: str, now: float) -> str:
        receipts = self._receipts[self._order_of[account.order.request.order]]
        place = self._motion.label(account.picked[-1].cell)
        receipts.picks.append(_Pick(now, self._name, robot, account.picked[-1], place))
        cell, kind = account.picked[-1].cell, account.picked[-1].kind
        skus = [sku for sku, cells in self._stocked.items() if cell in cells]
        if skus and not any(kind in self._carriers(sku) for sku in skus):
            return f"its kind may not fetch what is due from {place}"
        return ""

    def _deliver(self, account: Account, robot: str, now: float, returns: int) -> str:
        part = account.order.request.order
        load, order = self._cargo[robot].totes.get(part, []), self._order_of[part]
        if fault := super()._deliver(account, robot, now, returns):
            return fault
        if returns >= len(load):
            # A robot may hand back a load that the order book holds, to be picked anew.
            for parcel in load:
                parcel.written_off = True
            return ""
        self._receipts[order].delivered += ((self._name, parcel.cell) for parcel in load)
        self._receipts[order].returns += returns
        customer = self._customers[order]
        customer.finished = max(customer.finished, now + self._transfer)
        return ""


def _check_picks(
    name: str, account: Account, picks: Iterable[_Pick], shelves: Mapping[Place, set[Shelf]]
) -> None:
    firm: list[Shelf] = []
    for pick in sorted(picks, key=lambda each: each.at):
        due = [shelves[item] for item in account.asked_for(pick.at + _SLACK, _SLACK)]
        firm += [] if pick.parcel.written_off else [pick.shelf]
        if not matched([pick.shelf], due) or matched(firm, due) < len(firm):
            action = f"module {pick.module}: pick of {name} by {pick.robot} at {pick.at}"
            raise IllegalTrace(f"{action}: no item is due from {pick.place}")


def _check_deliveries(
    name: str, account: Account, receipts: _Receipts, shelves: Mapping[Place, set[Shelf]]
) -> None:
    kept = len(receipts.delivered) - receipts.returns
    if (extra := kept - len(account.asked_for(math.inf, _SLACK))) > 0:
        raise IllegalTrace(f"{name} got {extra} more than it ordered")
    wanted = [shelves[item] for item in account.wanted(_SLACK).elements()]
    short = len(wanted) - min(matched(receipts.delivered, wanted), kept)
    if short and account.cancelled == math.inf:
        raise IllegalTrace(f"{name} never got {short} of its items")
