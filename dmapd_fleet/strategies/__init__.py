"""One file a strategy, behind the interface in `base`. `registry` finds them by name."""

from dmapd_fleet.strategies.base import Strategy
from dmapd_fleet.strategies.registry import (
    DEFAULT_STRATEGY,
    STRATEGIES,
    STRATEGY_HELP,
    StrategyError,
    make_strategy,
)

__all__ = [
    "DEFAULT_STRATEGY",
    "STRATEGIES",
    "STRATEGY_HELP",
    "Strategy",
    "StrategyError",
    "make_strategy",
]
