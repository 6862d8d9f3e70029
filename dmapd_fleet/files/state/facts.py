"""Reads and writes `facts`, the key-value table that every format of the store has."""

from __future__ import annotations

from dmapd_fleet.files.state.database import Sql

RESTORED = "restored"
"""The name of the fact that marks a restored store, until the coordinator has acted on it."""


def read(database: Sql, name: str) -> str | None:
    rows = list(database.execute("SELECT value FROM facts WHERE name = ?", (name,)))
    return rows[0][0] if rows else None


def write(database: Sql, name: str, value: str) -> None:
    """Set a fact, as a part of the caller's transaction."""
    database.execute(
        "INSERT INTO facts VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
        (name, value),
    )
