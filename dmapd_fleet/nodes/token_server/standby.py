"""Has a token server wait for its turn to lead the fleet in a PostgreSQL database."""

from __future__ import annotations

from collections.abc import Callable

from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state.database import Database, DatabaseError, LeadershipLost
from dmapd_fleet.files.state.postgresql import PostgreSQL, is_accepting_connections
from dmapd_fleet.nodes.common.process import Process
from dmapd_fleet.nodes.token_server.configuration import Configuration

_POLL = 0.1
"""A standby tries to take the lock at this interval in seconds."""
_POLLS_TO_SETTLE = 5
"""A new leader counts as ready after this many polls, by when its first rounds have been run."""


class Standby:
    """Tries for the database's lock, and builds the server once it has it.

    Until then its node has no topics and no services, so nothing can mistake it for the leader.
    """

    def __init__(
        self,
        process: Process,
        given: Configuration,
        lead: Callable[[Database, bool], object],
        is_first_start: bool,
    ) -> None:
        """`lead` gets the database, and whether this server has seen another one lead."""
        self._process, self._given, self._lead = process, given, lead
        self._url = given.parameters.state
        self._site = outline_of(given.scenario.site, given.scenario.robots)
        self._database: PostgreSQL | None = None
        self._server: object = None
        self._is_successor, self._polls_as_leader, self._last_said = not is_first_start, 0, ""
        process.on_close(self._disconnect)
        # A wrong user or password is bad input. A database that is still starting is waited for.
        if is_first_start and not self._connect() and is_accepting_connections(self._url):
            try:
                self._database = PostgreSQL(self._url)
            except DatabaseError as error:
                raise InputError(self._url, "", str(error)) from None
        process.every(_POLL, self._poll)

    def _poll(self) -> None:
        if self._process.stopping or not (database := self._database or self._connect()):
            return
        if self._server:
            self._polls_as_leader += 1
            if self._polls_as_leader == _POLLS_TO_SETTLE:
                database.announce_ready()
        elif self._wins(database):
            database.prepare(self._site)
            self._say("this token server leads the fleet")
            self._server = self._lead(database, self._is_successor)

    def _wins(self, database: PostgreSQL) -> bool:
        try:
            if database.try_to_lead(self._given.parameters.takeover_after):
                return True
            if not self._is_successor:
                database.check(self._site)
        except (DatabaseError, LeadershipLost) as error:
            self._say(f"waiting for the database: {error}")
            self._disconnect()
        else:
            self._is_successor = True
            self._say("standing by: another token server leads the fleet")
        return False

    def _connect(self) -> PostgreSQL | None:
        try:
            self._database = PostgreSQL(self._url)
        except (DatabaseError, LeadershipLost) as error:
            self._say(f"waiting for the database: {error}")
        return self._database

    def _disconnect(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def _say(self, text: str) -> None:
        if text != self._last_said:
            self._last_said = text
            self._process.node.get_logger().info(text)
