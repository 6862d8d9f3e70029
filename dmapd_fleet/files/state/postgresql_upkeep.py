"""Backs up, restores and migrates a fleet in PostgreSQL, as `upkeep` does a state file.

A backup is always a state file, so either kind of store can be restored from the other's.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.database_url import split_password
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state import disk, schema, sqlite_file, stored_site, upkeep
from dmapd_fleet.files.state.database import DatabaseError, LeadershipLost
from dmapd_fleet.files.state.postgresql import PostgreSQL


def back_up(url: str, copy: Path) -> int:
    """Write a checked copy, even while a server runs, and return how many orders it holds."""
    with _session(url, "it cannot be backed up") as database:
        return _back_up(database, copy)


def restore(copy: Path, url: str) -> Path | None:
    """Replace the fleet's tables in one transaction. Return the backup of the old ones, if any."""
    what = "it cannot be restored"
    with (
        _session(url, what) as database,
        sqlite_file.reporting(copy, what),
        # The draft is as large as the fleet, which may be too much for /tmp.
        disk.drafting(Path("draft").absolute()) as draft,
    ):
        _lock(database)
        upkeep.unpack_backup(copy, draft)
        kept = _keep_copy(database, "replaced") if database.has_tables() else None
        with (
            closing(sqlite3.connect(draft)) as file,
            database.reporting(what),
            database.transaction(),
        ):
            if kept:
                database.execute(f"DROP TABLE {', '.join(schema.TABLES)}")
            database.create_tables()
            for table in schema.TABLES:
                database.copy_in(table, file.execute(f"SELECT * FROM {table}"))
                database.execute(f"ANALYZE {table}")
            database.mark_as_ours()
    return kept


def migrate(url: str, scenario: Scenario) -> Path:
    """Assign the fleet to this site, however much it differs. Return the path of a backup."""
    with _session(url, "it cannot be migrated") as database:
        _lock(database)
        kept = _keep_copy(database, "old-site")
        with database.transaction():
            stored_site.write(database, outline_of(scenario.site, scenario.robots))
    return kept


@contextmanager
def _session(url: str, what: str) -> Iterator[PostgreSQL]:
    try:
        with closing(PostgreSQL(url)) as database:
            yield database
    except (DatabaseError, LeadershipLost) as error:
        raise InputError(split_password(url)[0], "", f"{what}: {error}") from None


def _lock(database: PostgreSQL) -> None:
    if not database.try_lock():
        cause = "a token server is using this database: stop it and its standbys first"
        raise InputError(database.name, "", cause)


def _keep_copy(database: PostgreSQL, suffix: str) -> Path:
    """Back the fleet up to a new file in the working folder, and return its path."""
    _back_up(database, kept := disk.free_name(Path(f"postgresql.{suffix}").absolute()))
    return kept


def _back_up(database: PostgreSQL, copy: Path) -> int:
    def fill(draft: Path) -> None:
        with (
            closing(sqlite3.connect(draft)) as file,
            sqlite_file.new_tables(file),
            database.transaction(),
        ):
            database.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            for table in schema.TABLES:
                marks = ", ".join("?" for _ in file.execute(f"PRAGMA table_info({table})"))
                with closing(database.copy_out(table)) as rows:
                    file.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)

    if not database.has_tables():
        raise InputError(database.name, "", "this database holds no fleet")
    return upkeep.write_backup(copy, database.name, fill)
