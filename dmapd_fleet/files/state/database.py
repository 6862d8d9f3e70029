"""What the store needs from a database, which may be SQLite or PostgreSQL."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

Row = tuple[Any, ...]


class DatabaseError(Exception):
    """A statement has failed. Its transaction has written nothing."""


class LeadershipLost(Exception):
    """Another token server may be leading, so this one must not act again on what it knows.

    If it is raised by a commit, that transaction may have been written.
    """


class Sql(Protocol):
    """Runs statements. A `Database` does, and so does a plain `sqlite3.Connection`."""

    def execute(self, statement: str, values: Sequence[Any] = (), /) -> Iterable[Row]: ...

    def executemany(self, statement: str, rows: Sequence[Sequence[Any]], /) -> object: ...


class Database(ABC):
    """A connection that holds the lock on a fleet's tables. Statements mark a value with `?`."""

    name: object
    """The file or the address, for messages."""
    noun: str
    """What messages call this kind of database."""
    is_shared = False
    """Whether other token servers may be standing by on it."""
    standbys = 0
    """The number of token servers that were standing by at the last `confirm`."""

    @abstractmethod
    def execute(self, statement: str, values: Sequence[Any] = (), /) -> list[Row]:
        """Run a statement, and return its rows."""

    @abstractmethod
    def executemany(self, statement: str, rows: Sequence[Sequence[Any]], /) -> None:
        """Run a statement once for each row of values."""

    @abstractmethod
    def transaction(self) -> AbstractContextManager[object]:
        """Return a context whose statements are durably committed together, or not at all."""

    @abstractmethod
    def close(self) -> None:
        """Disconnect, and release the lock."""

    def lack_of_room(self) -> str:
        """Return why no more orders should be stored, or an empty string if there is room."""
        return ""

    def confirm(self) -> None:  # noqa: B027
        """Raise `LeadershipLost` if the lock has been lost. It is cheap enough for any message."""
