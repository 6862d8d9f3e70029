"""The rules for goods: each item is ordered, then picked once, then brought to its station."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, TypeVar

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.fields import Place
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.scenario import Disconnect, Fail, Scenario
from dmapd_fleet.sim.judge.account import Account, Parcel, open_accounts
from dmapd_fleet.sim.judge.cargo import Cargo
from dmapd_fleet.sim.judge.hours import Closings
from dmapd_fleet.sim.judge.motion import IllegalTrace, Motion, scripted
from dmapd_fleet.sim.judge.work import ACTIONS

_ROUNDING = 1e-6

Source = TypeVar("Source", bound=Hashable)


class Goods:
    """Follows every assignment, pick and delivery of a trace.

    `_assign`, `_pick` and `_deliver` each return the rule that an event breaks, or an empty string.
    """

    def __init__(
        self, scenario: Scenario, motion: Motion, events: Sequence[Mapping[str, Any]]
    ) -> None:
        self._site, self._motion, self._events = scenario.site, motion, events
        self._accounts = open_accounts(scenario, events)
        self._stocked = stocked_cells(scenario)
        outages = [
            (event.at, event.what.robot)
            for event in scenario.events
            if isinstance(event.what, Fail | Disconnect | requests.RemoveRobot)
        ]
        outages += ((each["t"], each["robot"]) for each in events if each["type"] == "flat")
        self._outages = sorted(outages, reverse=True)
        self._counts_returns, self._is_live = motion.counts_returns, motion.is_live
        self._kinds = {spec.kind for spec in motion.robots.values()}
        self._closings = Closings(scenario, self._is_live)
        removals = reversed(scripted(scenario, requests.RemoveRobot))
        self._removed_at = {removal.robot: at for at, removal in removals}
        self._cargo = {name: Cargo(spec) for name, spec in motion.robots.items()}

    def check(self) -> dict[str, Account]:
        """Return the account of each order that was not cancelled, or raise `IllegalTrace`."""
        actions = (each for each in self._events if each["type"] in ACTIONS)
        for event in sorted(actions, key=lambda each: each["t"]):
            now, order, robot = event["t"], event["order"], event["robot"]
            self._write_off(now)
            if order not in self._accounts or robot not in self._motion.robots:
                fault = "the scenario has no such order or robot"
            elif event["type"] == "deliver":
                fault = self._deliver(self._accounts[order], robot, now, event.get("returns", 0))
            else:
                rule = self._assign if event["type"] == "assign" else self._pick
                fault = rule(self._accounts[order], robot, now)
            if fault:
                raise IllegalTrace(f"{event['type']} of {order} by {robot} at {now}: {fault}")
        self._write_off(math.inf)
        return self._close_accounts()

    def _write_off(self, now: float) -> None:
        """Write off the load of each robot that has failed, gone silent or been removed by now."""
        for at, robot in reversed(self._outages):
            if at > now:
                break
            for parcel in self._cargo.get(robot, ()):
                parcel.written_off = True
        # A robot may still finish a pick that was released before its outage. Keep the outage
        # until then, so that this item is written off too.
        self._outages = [
            (at, robot)
            for at, robot in self._outages
            if at >= now or self._motion.may_be_unaware(robot, at, now)
        ]

    def _assign(self, account: Account, robot: str, now: float) -> str:
        if now + self._motion.slack < account.order.release:
            return "the order is not yet released"
        account.started = min(account.started, now)
        return self._cargo[robot].assign(account.order.request.order)

    def _pick(self, account: Account, robot: str, now: float) -> str:
        name = account.order.request.order
        cell, cargo = self._motion.standing_in(robot, now), self._cargo[robot]
        if name not in cargo.assigned:
            return "it is not assigned to that order"
        if cell is None:
            return "it is between cells"
        if now > account.cancelled and not self._motion.may_be_unaware(
            robot, account.cancelled, now
        ):
            return "the order was cancelled"
        if cargo.lack_of_room(name) and self._removed_at.get(robot, math.inf) <= now:
            cargo.drop_written_off()
        if fault := cargo.lack_of_room(name):
            return fault
        request, kind = account.order.request, self._motion.robots[robot].kind
        if request.kind and kind != request.kind:
            return f"the order needs a robot of kind {request.kind}"
        if request.in_order or not (request.split or account.was_split):
            for other, theirs in self._cargo.items():
                if other != robot and theirs.carries(name):
                    return f"the order may not be split, and {other} carries part of it"
        account.picked.append(parcel := Parcel(cell, kind))
        cargo.put(name, parcel)
        return self._undue(account, robot, now)

    def _undue(self, account: Account, robot: str, now: float) -> str:
        """Say why the order's latest pick was not due, or return "" if it was."""
        cell, slack = account.picked[-1].cell, self._motion.slack
        firm = [parcel for parcel in account.picked if not parcel.written_off]
        if self._pairs(firm, account.asked_for(now + slack, slack)) < len(firm):
            return f"no item is due from {self._motion.label(cell)}"
        if any(kind.skus for kind in self._site.kinds.values()):
            fetchable = (
                set(product(self._cells(item), self._carriers(item)))
                for item in account.asked_for(now + slack, slack)
            )
            if matched(((parcel.cell, parcel.kind) for parcel in firm), fetchable) < len(firm):
                return f"its kind may not fetch what is due from {self._motion.label(cell)}"
        if account.order.request.in_order:
            # An addition and an event that come at about the same time may come in either order.
            shifts = -slack - _ROUNDING, slack + _ROUNDING
            lists = (account.asked_for(now + slack, slack, shift) for shift in shifts)
            if not any(self._follow_list(account, listed) for listed in lists):
                place = self._motion.label(cell)
                return f"its items must be picked in order, and the next is not in {place}"
        return ""

    def _follow_list(self, account: Account, listed: Sequence[Place]) -> bool:
        """Whether the order's picks so far go down its list, and pass only removed items.

        A parcel that was written off may have been picked again, or may have counted after all.
        """
        positions = {0}
        for parcel in account.picked:
            reached = set(positions) if parcel.written_off else set()
            for first in positions:
                for at, item in enumerate(listed[first:], first):
                    cells = self._cells(item)
                    if parcel.cell in cells:
                        reached.add(at + 1)
                    if not any(gone == item or gone in cells for gone in account.removed):
                        break
            positions = reached
        return bool(positions)

    def _cells(self, item: Place) -> set[Cell]:
        return self._stocked[item] if isinstance(item, str) else {item}

    def _carriers(self, item: Place) -> set[str]:
        """Return the kinds of robot that may fetch an item."""
        return {name for name, its in self._site.kinds.items() if item in its.skus} or self._kinds

    def _deliver(self, account: Account, robot: str, now: float, returns: int) -> str:
        name = account.order.request.order
        cell, cargo = self._motion.standing_in(robot, now), self._cargo[robot]
        if name not in cargo.totes:
            return "it carries nothing of that order"
        if cell is None:
            return "it is between cells"
        if not any(cell in self._station_cells(station) for station in account.stations):
            return f"{self._motion.label(cell)} is not the order's station"
        if len(account.stations) == 1 and account.delivered_to not in (None, cell):
            return "the order is split over two stations"
        if not self._is_live and now + _ROUNDING < cargo.unloaded_at + self._site.durations.unload:
            return "each tote takes its own time to unload"
        if fault := self._closings.fault(robot, cell, now):
            return fault
        load, early = cargo.unload(name, now), self._hold_fault(account, robot, now)
        account.delivered_to = cell
        if early and not self._counts_returns and account.cancelled == math.inf:
            account.early = account.early or f"deliver of {name} by {robot} at {now}: {early}"
        elif early and self._counts_returns and returns < len(load):
            return early
        if early or (returns >= len(load) and account.hold.ever_applies):
            for parcel in load:
                parcel.written_off = True
            return ""
        # If the trace does not count returns, infer them: a written-off load is being handed back,
        # not delivered, if the order already has all its items.
        stranded = all(parcel.written_off for parcel in load) and not self._counts_returns
        if returns < len(load) and not (stranded and not self._missing(account)):
            account.delivered += load
            account.finished = now
        return ""

    def _hold_fault(self, account: Account, robot: str, now: float) -> str:
        """Say how a hand-over at this step breaks the order's hold, or return "" if it does not."""
        if account.delivered:
            return ""  # An order cannot be held once part of it has been handed over.

        def under_way(at: float) -> bool:
            return self._is_live and self._motion.may_be_unaware(robot, at, now)

        return account.hold.fault(now, self._motion.slack, under_way)

    def _station_cells(self, station: Place | None) -> Iterable[Cell]:
        if station is None:
            return self._site.stations.values()
        return [self._site.stations[station] if isinstance(station, str) else station]

    def _close_accounts(self) -> dict[str, Account]:
        for robot, cargo in self._cargo.items():
            if not all(parcel.written_off for parcel in cargo):
                raise IllegalTrace(f"{robot} ends with a load on board")
        live = {name: one for name, one in self._accounts.items() if one.counts}
        for name, account in live.items():
            if missing := self._missing(account):
                raise IllegalTrace(account.early or f"{name} never got {missing} of its items")
        return live

    def _missing(self, account: Account) -> int:
        wanted = account.wanted(self._motion.slack)
        return wanted.total() - self._pairs(account.delivered, wanted.elements())

    def _pairs(self, parcels: Iterable[Parcel], items: Iterable[Place]) -> int:
        """Return the size of a maximum matching of picked parcels to ordered items, by cell."""
        return matched((parcel.cell for parcel in parcels), map(self._cells, items))


def stocked_cells(scenario: Scenario) -> defaultdict[str, set[Cell]]:
    """Return the cells in which each SKU is stocked at any time of the run."""
    skus = scenario.site.skus
    cells = defaultdict(set, {sku: {one.cell for one in places} for sku, places in skus.items()})
    for _, stock in scripted(scenario, requests.SetStock):
        cells[stock.sku].add(stock.cell)
    return cells


def matched(picks: Iterable[Source], items: Iterable[set[Source]]) -> int:
    """Return the size of a maximum matching of picks to items, each given by where it may be."""
    spare = Counter(picks)
    paired, with_choice = 0, []
    for places in items:
        if len(places) != 1:
            with_choice.append(places)
        elif spare[place := next(iter(places))]:
            spare[place] -= 1
            paired += 1
    if not with_choice or not spare.total():
        return paired
    # Imported here: SciPy is slow to load, and most sites have one place for each SKU.
    from scipy.optimize import linear_sum_assignment

    fits = [[place in places for place in spare.elements()] for places in with_choice]
    rows, columns = linear_sum_assignment(fits, maximize=True)
    return paired + sum(fits[row][column] for row, column in zip(rows, columns, strict=True))
