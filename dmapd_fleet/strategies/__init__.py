"""One file a strategy, behind the interface in `base`."""

from __future__ import annotations

from dmapd_fleet.strategies.adaptive import Adaptive
from dmapd_fleet.strategies.base import Strategy
from dmapd_fleet.strategies.coop_tp import CoopTP
from dmapd_fleet.strategies.dynamic_tp import DynamicTP
from dmapd_fleet.strategies.token_passing import TokenPassing
from dmapd_fleet.strategies.tp import TP
from dmapd_fleet.strategies.tp_append import TPAppend

__all__ = ["DEFAULT_STRATEGY", "STRATEGIES", "Strategy", "make_strategy"]

_PAPERS: dict[str, type[TokenPassing]] = {
    kind.name: kind for kind in (TP, TPAppend, DynamicTP, CoopTP)
}
STRATEGIES: dict[str, type[Strategy]] = {**_PAPERS, Adaptive.name: Adaptive}
DEFAULT_STRATEGY = Adaptive.name


def make_strategy(
    name: str, *, dispatch: str = "fifo", effort: float = 1.0, seed: int = 0
) -> Strategy:
    """`dispatch` is for the paper's four, and `effort` and `seed` are for `adaptive`."""
    if name not in STRATEGIES:
        raise ValueError(f"strategy '{name}' is not one of {', '.join(STRATEGIES)}")
    return _PAPERS[name](dispatch) if name in _PAPERS else Adaptive(effort, seed)
