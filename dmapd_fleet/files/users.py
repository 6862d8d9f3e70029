"""Reads and changes the users file, which gives each user a role and the hash of a token."""

from __future__ import annotations

import fcntl
import hashlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import yaml
from pydantic import AfterValidator, Field

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import Entry, NameField, parse
from dmapd_fleet.files.yaml_file import YamlFile

_HEADING = (
    "# The users of a dmapd_fleet gateway. `dmapd user` rewrites this file, without comments.\n"
)


class Role(StrEnum):
    """What a user may do. Each role may also do all that those before it may."""

    VIEWER = "viewer"
    ORDERS = "orders"
    OPERATOR = "operator"
    ADMIN = "admin"

    def includes(self, other: Role) -> bool:
        ranks = list(Role)
        return ranks.index(self) >= ranks.index(other)


def _hash(text: str) -> str:
    if len(text) != 64 or text.strip("0123456789abcdef"):
        raise ValueError("expected the hash that `dmapd user` writes, and never the token itself")
    return text


def _storable(name: str) -> str:
    if not name.isprintable():
        raise ValueError("the name holds a character that cannot be printed")
    if name == "<<":
        raise ValueError("that name cannot be stored, as it is YAML's merge key")
    return name


UserName = Annotated[NameField, AfterValidator(_storable)]


class User(Entry):
    role: Role
    token_sha256: Annotated[str, AfterValidator(_hash)] | None = None
    """This is None for a person who only signs in through the company's provider."""


class _UsersFile(Entry):
    format: Literal["1"] = "1"
    users: dict[UserName, User] = Field(default={})


def new_token() -> str:
    return f"dmapd_{secrets.token_urlsafe(32)}"


def token_hash(token: str) -> str:
    """Hash a token. It has 256 random bits, so unlike a password it needs no salt or slow hash."""
    return hashlib.sha256(token.encode()).hexdigest()


def read_users(path: str | Path, text: str | None = None) -> dict[str, User]:
    """Return each user by name, from the file or from this text of it. Raises `InputError`."""
    file = YamlFile(path, text)
    with file.locating_errors():
        return dict(parse(_UsersFile, file.content or {}).users)


@contextmanager
def changing_users(path: Path) -> Iterator[dict[str, User]]:
    """Yield the users, and write them back unless an exception is raised. Raises `InputError`."""
    target = Path(os.path.realpath(path))
    try:
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            # Without the lock, a user added at the same time could undo a revocation.
            fcntl.flock(folder, fcntl.LOCK_EX)
            users = read_users(path) if target.exists() else {}
            yield users
            entries = {
                name: each.model_dump(mode="json", exclude_none=True)
                for name, each in users.items()
            }
            content = {"format": 1, "users": entries}
            _replace(
                target, _HEADING + yaml.safe_dump(content, allow_unicode=True, sort_keys=False)
            )
            os.fsync(folder)
        finally:
            os.close(folder)
    except OSError as error:
        raise InputError(path, "", f"cannot be written: {error.strerror}") from None


def _replace(path: Path, text: str) -> None:
    """Replace a file in one step, as a gateway may be reading it. A new file is private."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".dmapd-draft-") as folder:
        (draft := Path(folder, "draft")).touch(0o600)
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        # The gateway's own user must still be able to read what root has written.
        owner = (path if path.exists() else path.parent).stat()
        with suppress(PermissionError):
            os.chown(draft, owner.st_uid, owner.st_gid)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
