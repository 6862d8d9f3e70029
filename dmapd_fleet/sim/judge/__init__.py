"""Checks a run's trace against its scenario.

The judge shares no logic with the planner or the simulator, so it cannot share their mistakes.

Its imports follow the rule in `sim/__init__.py`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.sim.judge.account import Account
from dmapd_fleet.sim.judge.conduct import check_conduct
from dmapd_fleet.sim.judge.goods import Goods
from dmapd_fleet.sim.judge.motion import IllegalTrace

__all__ = ["IllegalTrace", "Verdict", "judge"]


@dataclass(frozen=True)
class Verdict:
    """A legal run's figures, worked out from its trace alone. Cancelled orders are left out."""

    moves: int
    finished: Mapping[str, float] = field(default_factory=dict)
    flowtimes: Mapping[str, float] = field(default_factory=dict)
    late: int = 0

    @classmethod
    def of(cls, moves: int, accounts: Mapping[str, Account]) -> Verdict:
        finished = {name: account.finished for name, account in accounts.items()}
        flowtimes = {name: each.finished - each.order.release for name, each in accounts.items()}
        return cls(moves, finished, flowtimes, sum(each.late for each in accounts.values()))

    @property
    def orders(self) -> int:
        return len(self.finished)

    @property
    def mean_flowtime(self) -> float:
        return sum(self.flowtimes.values()) / self.orders if self.orders else 0.0

    @property
    def makespan(self) -> float:
        return max(self.finished.values(), default=0)


def judge(scenario: Scenario, trace: Mapping[str, Any], *, only_motion: bool = False) -> Verdict:
    """Check that a run was legal and complete, and return its figures.

    Raises `IllegalTrace` with the first rule that the run breaks. `only_motion` checks the moves
    and ignores the orders, for a run that was cut short or was sent orders that the scenario does
    not hold.
    """
    motion = check_conduct(scenario, trace, only_motion)
    if only_motion:
        return Verdict(motion.moves)
    return Verdict.of(motion.moves, Goods(scenario, motion, trace["events"]).check())
