"""Finds out who is calling, from a token or a session."""

from __future__ import annotations

import secrets
import sys
import time
from collections.abc import Mapping
from contextvars import ContextVar
from typing import NamedTuple

from starlette.requests import HTTPConnection

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.text import decode, read_bytes
from dmapd_fleet.files.users import Role, User, read_users, token_hash
from dmapd_fleet.web.access.tokens import checked_token, token_in_environment

SESSION_SECONDS = 12 * 3600
"""A person who has signed in through the provider must do so again after this long."""


class Caller(NamedTuple):
    name: str
    """This is empty where the gateway has no users, or one token that all share."""
    role: Role


ANYONE = Caller("", Role.ADMIN)
CALLER = ContextVar("caller", default=ANYONE)
"""The caller of the request that is being served. Every change that it makes carries the name."""


class DirectoryError(Exception):
    """The users file has become unreadable, so nobody can be admitted."""


class Session(NamedTuple):
    name: str
    id_token: str
    ends: float


class Directory:
    """Holds the gateway's users. It reads their file for each request, so a change counts at once.

    A shared token is a nameless admin. With neither a token nor a users file, so is every caller.
    """

    def __init__(self, users_file: str = "", token_file: str = "", token: str = "") -> None:
        """Give at most one of the three. Raises `InputError`."""
        self._path, self.has_names = users_file or token_file, bool(users_file)
        self.is_open = not (self._path or token)
        self._content: bytes | None = None
        self._complaint = ""
        self._sessions: dict[str, Session] = {}
        self._set(_shared(token) if token else {})
        if self._path:
            self._read()

    @classmethod
    def of(cls, users_file: str, token_file: str) -> Directory:
        """Choose among the gateway's parameters and DMAPD_TOKEN. Raises `InputError`."""
        if users_file and token_file:
            cause = "it would let a nameless admin past users_file: give only one of the two"
            raise InputError("token_file", "", cause)
        # Beside a users file, DMAPD_TOKEN is some user's own token, and must not become an admin's.
        token = "" if users_file or token_file else token_in_environment()
        return cls(users_file, token_file, token)

    def users(self) -> Mapping[str, User]:
        """Return the users as they are now. Raises `DirectoryError`."""
        try:
            if self._path:
                self._read()
        except InputError as error:
            if self._complaint != (
                complaint := f"Nobody is admitted until this is mended: {error}"
            ):
                print(complaint, file=sys.stderr, flush=True)
            self._complaint = complaint
            raise DirectoryError from None
        self._complaint = ""
        return self._users

    def caller(self, connection: HTTPConnection) -> Caller | None:
        """Return who makes a request, or None if that is not known. Raises `DirectoryError`."""
        if self.is_open:
            return ANYONE
        users = self.users()
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            # The time of this look-up depends only on the hash, which says nothing of any token.
            name = self._names_by_hash.get(token_hash(token))
        else:
            session = self._sessions.get(connection.scope.get("session", {}).get("id"))
            name = session.name if session and time.time() < session.ends else None
        return None if name is None else Caller(name, users[name].role)

    def begin_session(self, claimed: str, id_token: str) -> str | None:
        """Return a new session's id, or None if no user has the name that the provider gave."""
        # Only ASCII letters are folded, as `str.lower` would turn the Kelvin sign into a k.
        names = (each for each in self.users() if each.encode().lower() == claimed.encode().lower())
        if not (name := next(names, None)):
            return None
        now, key = time.time(), secrets.token_urlsafe(32)
        self._sessions = {key: each for key, each in self._sessions.items() if now < each.ends}
        self._sessions[key] = Session(name, id_token, now + SESSION_SECONDS)
        return key

    def end_session(self, key: str) -> Session | None:
        return self._sessions.pop(key, None)

    def _read(self) -> None:
        if (content := read_bytes(self._path)) != self._content:
            text = decode(content, self._path)
            if self.has_names:
                self._set(read_users(self._path, text))
            else:
                self._set(_shared(checked_token(self._path, text)))
            self._content = content

    def _set(self, users: dict[str, User]) -> None:
        self._users = users
        self._names_by_hash = {each.token_sha256: name for name, each in users.items()}
        self._sessions = {key: each for key, each in self._sessions.items() if each.name in users}


def _shared(token: str) -> dict[str, User]:
    return {ANYONE.name: User(role=ANYONE.role, token_sha256=token_hash(token))}
