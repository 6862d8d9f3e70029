"""The default database: an SQLite file that one token server has locked."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from dmapd_fleet.core.coordinator.recovery.site_outline import Outline
from dmapd_fleet.files.state import sqlite_file
from dmapd_fleet.files.state.database import Database, DatabaseError, Row
from dmapd_fleet.files.state.witness import Witness

RESERVE_BYTES = 16 << 20
"""With less free disk space than this, new orders are refused so that open ones can finish."""


class StateFile(Database):
    """An open state file. With no path it is temporary, and is deleted when it is closed."""

    noun = "the state file"

    def __init__(self, path: Path | None, site: Outline | None = None) -> None:
        """Raises `InputError` for a file that cannot be used, or belongs to another site."""
        self.name = self._path = path
        self._witness: Witness | None = None
        with ExitStack() as cleanup:
            if path:
                self._file, self._witness = sqlite_file.connect(path, site, cleanup)
            else:
                self._file = sqlite_file.connect_temporary(cleanup)
            self._cleanup = cleanup.pop_all()

    def execute(self, statement: str, values: Sequence[Any] = (), /) -> list[Row]:
        with _failures():
            return self._file.execute(statement, values).fetchall()

    def executemany(self, statement: str, rows: Sequence[Sequence[Any]], /) -> None:
        if rows:
            with _failures():
                self._file.executemany(statement, rows)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with _failures(), self._witness.transaction() if self._witness else self._file:
            yield

    def close(self) -> None:
        self._cleanup.close()

    def lack_of_room(self) -> str:
        try:
            full = self._path and shutil.disk_usage(self._path).free < RESERVE_BYTES
        except OSError as error:
            return f"the state file cannot be reached: {error.strerror}"
        return "the state file's disk is nearly full" if full else ""


@contextmanager
def _failures() -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise DatabaseError(str(error)) from error
