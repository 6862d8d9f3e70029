"""Tells a PostgreSQL address from a state file's path, and keeps its password out of sight."""

from __future__ import annotations

import re
from urllib.parse import unquote

_SCHEME = re.compile(r"[A-Za-z][\w+.-]*://")
_AFTER_USER = re.compile(r"(\w+://[^:/@]*):([^/]*|[^?]*)@")
_IN_QUERY = re.compile(r"(?<=[?&])password=([^&]*)&?")


def is_database_url(state: str) -> bool:
    """Whether `state` names a PostgreSQL database. Raises `ValueError` for any other address."""
    if not (scheme := _SCHEME.match(state)):
        return False
    if scheme[0] not in ("postgresql://", "postgres://"):
        raise ValueError(f"it is a file's path or starts with postgresql://, not {scheme[0]}")
    return True


def split_password(url: str) -> tuple[str, str]:
    """Return an address without its password, and the password, which may be empty."""
    password = ""
    if found := _AFTER_USER.match(url):
        url, password = f"{found[1]}@{url[found.end() :]}", found[2]
    if found := _IN_QUERY.search(url):
        url, password = _IN_QUERY.sub("", url).rstrip("?&"), found[1]
    return url, unquote(password)
