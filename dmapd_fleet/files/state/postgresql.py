"""A PostgreSQL database, which several token servers share and one of them leads.

The leader is whichever session holds an advisory lock, and all its statements go through that
session. PostgreSQL releases the lock when the session ends. A leader that is frozen or cut off
still has its session, so a standby ends that once it has run no statement for some seconds.
Timing therefore decides only when a standby takes over. What keeps the old leader from writing is
that its session is gone, and that `Store` checks the term in every transaction.
"""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dmapd_fleet.core.coordinator.recovery.site_outline import Outline
from dmapd_fleet.files.database_url import split_password
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.extras import needs_extra
from dmapd_fleet.files.state import facts, schema, stored_site
from dmapd_fleet.files.state.database import Database, DatabaseError, LeadershipLost, Row
from dmapd_fleet.files.state.sqlite_file import APPLICATION_ID, check_format

with needs_extra("postgresql"):
    import psycopg
    from psycopg.conninfo import conninfo_to_dict, make_conninfo

_CONFIRM_EVERY = 0.25
"""A leader runs a statement at this interval in seconds, to show and to see that it leads."""
_STANDBY, _STARTING, _LEADER = "dmapd standby", "dmapd starting", "dmapd leader"
"""A session's `application_name` says what its token server is doing."""
_PATIENCE = {_LEADER: 1, _STARTING: 10, _STANDBY: 1}
"""A silent session is ended after this multiple of `takeover_after`. Loading a fleet is slow."""
_OPTIONS = {
    "connect_timeout": 2,
    # With these, a statement fails within four seconds once the database is out of reach.
    "tcp_user_timeout": 3000,
    "keepalives_idle": 1,
    "keepalives_interval": 1,
    # A read-only replica grants advisory locks too.
    "target_session_attrs": "read-write",
}
_HOLDER = f"""
    SELECT pid, application_name, state_change FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND objid = {APPLICATION_ID} AND classid = 0
    AND datname = current_database()"""
_COUNT_STANDBYS = f"""
    SELECT count(*) FROM pg_stat_activity WHERE application_name = '{_STANDBY}'
    AND datname = current_database() AND state_change > now() - interval '5 seconds'"""


class PostgreSQL(Database):
    """One session. Our tables are in the schema `dmapd`, so the database may hold others too."""

    noun, is_shared = "the database", True

    def __init__(self, url: str) -> None:
        """Connect. Raises `InputError` for a bad address, and `DatabaseError` for no connection."""
        self.name, password = split_password(url)
        try:
            options: dict[str, Any] = _OPTIONS | conninfo_to_dict(self.name)
        except psycopg.Error as error:
            raise InputError(self.name, "", _cause(error)) from None
        options |= {"password": password or None, "client_encoding": "UTF8"}
        try:
            self._session = psycopg.connect(**options, autocommit=True)
        except psycopg.Error as error:
            raise DatabaseError(_cause(error)) from None
        self._role = ""
        self._confirmed_at = 0.0
        self._holder: Row | None = None
        self._holder_seen_at = 0.0
        self.execute("SET search_path = dmapd")
        self.execute(
            "SELECT set_config('synchronous_commit', 'on', false) "
            "WHERE current_setting('synchronous_commit') = 'off'"
        )
        if (encoding := self._session.info.parameter_status("server_encoding")) != "UTF8":
            self.close()
            raise InputError(self.name, "", f"its encoding is {encoding}, and must be UTF8")

    def execute(self, statement: str, values: Sequence[Any] = (), /) -> list[Row]:
        with self._failures():
            rows = self._session.execute(statement.replace("?", "%s"), values or None)
            return rows.fetchall() if rows.description else []

    def executemany(self, statement: str, rows: Sequence[Sequence[Any]], /) -> None:
        if rows:
            with self._failures():
                self._session.cursor().executemany(statement.replace("?", "%s"), rows)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._failures(), self._session.transaction():
            yield

    def close(self) -> None:
        self._session.close()

    def confirm(self) -> None:
        # No standby takes over this soon after a statement, so the answer holds until the next.
        now = time.monotonic()
        if now - self._confirmed_at >= _CONFIRM_EVERY or self._session.closed:
            ((self.standbys,),) = self.execute(_COUNT_STANDBYS)
            self._confirmed_at = now

    def try_lock(self) -> bool:
        """Take the lock if it is free, and return whether this session has it."""
        return bool(self.execute(f"SELECT pg_try_advisory_lock({APPLICATION_ID})")[0][0])

    def try_to_lead(self, takeover_after: float) -> bool:
        """Like `try_lock`, but a leader that has been silent for this many seconds is deposed.

        Call it several times a second. Only this machine's steady clock measures the silence.
        """
        self._become(_STANDBY)
        if self.try_lock():
            self._become(_STARTING)
            return True
        holder, now = next(iter(self.execute(_HOLDER)), None), time.monotonic()
        if holder != self._holder:
            self._holder, self._holder_seen_at = holder, now
        elif holder and holder[1] in _PATIENCE:
            if holder[2] is None:
                cause = "the leader's activity is hidden, so no standby could take over"
                raise InputError(self.name, "", f"{cause}: give all token servers the same user")
            if now - self._holder_seen_at > takeover_after * _PATIENCE[holder[1]]:
                self.execute("SELECT pg_terminate_backend(CAST(? AS integer))", holder[:1])
        return False

    def announce_ready(self) -> None:
        """Tell the standbys that this leader has loaded its fleet, and will answer promptly."""
        self._become(_LEADER)

    def prepare(self, site: Outline | None) -> None:
        """Create the tables or check them, once the lock is held. Raises `InputError`."""
        with self.reporting("it cannot be used"), self.transaction():
            if not self.has_tables():
                self.create_tables()
                schema.fill_new_tables(self)
                self.mark_as_ours()
            elif facts.read(self, "postgresql") != self._mark():
                # pg_restore makes new tables, with other object ids.
                facts.write(self, facts.RESTORED, "1")
                self.mark_as_ours()
            if site:
                stored_site.check(self.name, self, site)
                stored_site.write(self, site)

    def check(self, site: Outline) -> None:
        """Raise the `InputError` now that `prepare` would raise at a takeover."""
        with self.reporting("it cannot be used"):
            if self.has_tables():
                stored_site.check(self.name, self, site)

    def has_tables(self) -> bool:
        """Whether the database holds a fleet. Raises `InputError` if its format is too new."""
        if not self.execute("SELECT to_regclass('dmapd.facts')")[0][0]:
            return False
        check_format(self.name, int(facts.read(self, "format") or 0))
        return True

    def create_tables(self) -> None:
        if not self.execute("SELECT to_regnamespace('dmapd')")[0][0]:
            self.execute("CREATE SCHEMA dmapd")
        schema.create_tables(self, in_postgresql=True)

    def mark_as_ours(self) -> None:
        """Store what a state file keeps outside its tables: its format, and its identity."""
        facts.write(self, "format", str(schema.FORMAT))
        facts.write(self, "postgresql", self._mark())

    def copy_out(self, table: str) -> Generator[Row, None, None]:
        """Yield a table's rows without holding them all in memory."""
        with self._failures():
            yield from self._session.cursor().stream(f"SELECT * FROM {table}")

    def copy_in(self, table: str, rows: Iterator[Row]) -> None:
        with self._failures(), self._session.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    @contextmanager
    def reporting(self, what: str) -> Iterator[None]:
        """Turn a failed statement into an `InputError` that names the database."""
        try:
            yield
        except DatabaseError as error:
            raise InputError(self.name, "", f"{what}: {error}") from None

    def _mark(self) -> str:
        return str(self.execute("SELECT CAST(to_regclass('dmapd.facts') AS oid)")[0][0])

    def _become(self, role: str) -> None:
        if role != self._role:
            self.execute("SELECT set_config('application_name', ?, false)", (role,))
            self._role = role

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except psycopg.Error as error:
            if self._session.closed:
                raise LeadershipLost(f"the database's session is over: {_cause(error)}") from None
            raise DatabaseError(_cause(error)) from None


def is_accepting_connections(url: str) -> bool:
    """Whether the database's server is up, whatever it would say to this user and password."""
    address = make_conninfo(split_password(url)[0], connect_timeout=2)
    return psycopg.pq.PGconn.ping(address.encode()) == psycopg.pq.Ping.OK


def _cause(error: psycopg.Error) -> str:
    """Return the first line of an error. The others may quote a row, with a customer's data."""
    return str(error).strip().partition("\n")[0]
