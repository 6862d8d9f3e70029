"""The token server's parameters, and the fleet that they describe."""

from __future__ import annotations

from functools import partial

from pydantic import Field

from dmapd_fleet.fleet.settings import Settings
from dmapd_fleet.formats import options
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.model.scenario import Scenario
from dmapd_fleet.nodes.parameters import ScenarioParameters
from dmapd_fleet.store.durable import DurableFleet
from dmapd_fleet.strategies.registry import (
    DEFAULT_STRATEGY,
    STRATEGY_HELP,
    StrategyError,
    make_strategy,
)

_WORK_PER_ROUND = 200_000
_WAITING_STATUSES_A_SECOND = 300
_NETWORK_DELAY = 1.5
"""Seconds by which a lost report makes a robot seem late: until its next heartbeat."""
_NETWORK_OUTAGE = 30.0
"""Seconds that a silent robot has, at the least, before what it carries is picked anew."""


class ServerParameters(ScenarioParameters):
    strategy: str = Field(default=DEFAULT_STRATEGY, description=STRATEGY_HELP)
    dispatch: options.Dispatch = "fifo"
    effort: options.Effort = 1.0
    seed: options.Seed = 0
    speed: options.ClockSpeed = 1.0
    state: str = Field(default="", description="The file that a restart goes on from")
    lookahead: options.Lookahead = 3
    silent_after: options.SilentAfter = 5.0
    start_timeout: options.StartTimeout = 30.0
    paused: options.Paused = False
    retention_days: options.RetentionDays = 0.0

    def open_fleet(self) -> DurableFleet:
        """Raises `InputError`."""
        scenario = self.load_scenario()
        strategy = partial(
            make_strategy, self.strategy, dispatch=self.dispatch, effort=self.effort, seed=self.seed
        )
        try:
            strategy()  # Before the state file is touched.
        except StrategyError as error:
            raise InputError("token_server", "parameter strategy", str(error)) from None
        return DurableFleet(
            scenario.site, scenario.robots, strategy, self._settings(scenario), self.state or None
        )

    def _settings(self, scenario: Scenario) -> Settings:
        usual = Settings()
        silent_after = self.silent_after * self.speed
        return Settings(
            lookahead=self.lookahead,
            # A fast simulation's network is no faster for it.
            stalled_after=max(usual.stalled_after, _NETWORK_DELAY * self.speed),
            away_after=max(usual.away_after, silent_after),
            silent_after=silent_after,
            lost_after=max(usual.lost_after, _NETWORK_OUTAGE * self.speed),
            roll_call=_NETWORK_DELAY * self.speed,
            later_starts=scenario.later_starts,
            work_per_round=_WORK_PER_ROUND,
            waiting_statuses_a_step=_WAITING_STATUSES_A_SECOND / self.speed,
            start_paused=self.paused,
        )
