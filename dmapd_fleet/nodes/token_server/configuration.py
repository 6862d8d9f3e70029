"""Builds the coordinator and its store from the token server's parameters."""

from __future__ import annotations

from functools import partial

from dmapd_fleet.bringup.options import NETWORK_DELAY
from dmapd_fleet.bringup.parameters import ServerParameters
from dmapd_fleet.core.coordinator.settings import Settings
from dmapd_fleet.core.model.floor_rules import DoorProtocol
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.core.strategies.registry import StrategyError, make_strategy
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state.database import Database
from dmapd_fleet.files.state.durable import DurableFleet
from dmapd_fleet.files.webhooks import read_webhooks
from dmapd_fleet.nodes.token_server.rmf_names import rmf_messages

_WORK_PER_ROUND = 50_000
"""A planning round ends after searching this many states, so that releases are not held up."""
_WAITING_STATUSES_A_SECOND = 300
"""Limits the status messages when one change affects many waiting orders."""
_NETWORK_OUTAGE = 30.0
"""The default `lost_after` is at least this many seconds, to outlast a network outage."""


class Configuration:
    """Reads and checks all that the parameters name, before the store is touched."""

    def __init__(self, given: ServerParameters) -> None:
        """Raises `InputError`."""
        self.parameters, self.scenario = given, given.load_scenario()
        self.webhooks = read_webhooks(given.webhooks_file) if given.webhooks_file else {}
        # A standby must not find out only when it takes over that it cannot reach the doors.
        site = self.scenario.site
        for noun, listed in ("door", site.doors), ("lift", site.lifts):
            for name, each in listed.items():
                if each.protocol is DoorProtocol.RMF and not given.mock_doors:
                    rmf_messages(noun, name)
        self._strategy = partial(
            make_strategy,
            given.strategy,
            dispatch=given.dispatch,
            effort=given.effort,
            seed=given.seed,
        )
        try:
            self._strategy()
        except StrategyError as error:
            raise InputError("token_server", "parameter strategy", str(error)) from None

    def open_fleet(self, database: Database | None) -> DurableFleet:
        """Loads any stored state, from the state file if no database is given."""
        given, scenario = self.parameters, self.parameters.as_site(self.scenario)
        settings = coordinator_settings(given, scenario)
        state, replay_steps = database or given.state, 60 * given.replay_minutes * given.speed
        # A real fleet always has a store, and keeps the site's times by the real clock.
        site = scenario.site if state else scenario.simulated_site
        return DurableFleet(site, scenario.robots, self._strategy, settings, state, replay_steps)


def coordinator_settings(given: ServerParameters, scenario: Scenario) -> Settings:
    """Converts the parameters, whose times are in seconds, to settings in steps."""

    def steps(seconds: float | None, *defaults: float) -> float:
        return max(defaults) if seconds is None else seconds * given.speed

    usual = Settings()
    silent_after = given.silent_after * given.speed
    return Settings(
        lookahead=given.lookahead,
        # Network delays do not shrink with the step, so some defaults have a minimum in seconds.
        stalled_after=steps(given.stalled_after, usual.stalled_after, NETWORK_DELAY * given.speed),
        away_after=steps(given.away_after, usual.away_after, silent_after),
        silent_after=silent_after,
        lost_after=steps(given.lost_after, usual.lost_after, _NETWORK_OUTAGE * given.speed),
        fault_grace=steps(given.fault_grace, usual.fault_grace),
        jam_retry=steps(given.jam_retry, usual.jam_retry),
        roll_call=given.roll_call * given.speed,
        later_starts=scenario.later_starts,
        work_per_round=_WORK_PER_ROUND,
        waiting_statuses_a_step=_WAITING_STATUSES_A_SECOND / given.speed,
        start_paused=given.paused,
    )
