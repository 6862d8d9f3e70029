"""Reads the arguments that name a fleet's store, which is a state file or a database."""

from __future__ import annotations

from pathlib import Path

from dmapd_fleet.files.database_url import is_database_url, split_password
from dmapd_fleet.files.errors import InputError


def is_database(state: str) -> bool:
    try:
        return is_database_url(state)
    except ValueError as error:
        raise InputError("STATE", "", str(error)) from None


def shown(state: str) -> str:
    """Return a store's name without any password."""
    return split_password(state)[0] if is_database(state) else state


def backup_file(copy: str) -> Path:
    if is_database(copy):
        cause = "a backup is a file. To move a fleet, back it up and then restore that file"
        raise InputError(shown(copy), "", cause)
    return Path(copy)
