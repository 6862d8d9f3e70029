"""Opens the state file: locks it, checks that it is whole and ours, and upgrades it."""

from __future__ import annotations

import fcntl
import os
import sqlite3
import tempfile
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.store.schema import APPLICATION_ID, FORMAT, upgrade_script

_CHECKED_BYTES = 32 << 20
"""A larger file is not read through at the start, as that would hold a restart up."""
_AFRESH = "restore a backup, or move it away to start a new fleet"


def connect(path: Path | None, cleanup: ExitStack) -> sqlite3.Connection:
    """A connection to the file, which is made if need be, or to a temporary one.

    The file stays locked until `cleanup` is closed, or the process dies.
    """
    try:
        if path:
            _claim(path, cleanup)
        database = sqlite3.connect(path or "")
        cleanup.callback(database.close)
        version = database.execute("PRAGMA user_version").fetchone()[0]
        _check_format(path, version)
        if path:
            _check_pages(path, database)
        if version < FORMAT:
            if path:
                _keep_copy(database, Path(f"{path}.format-{version}"))
            database.executescript(upgrade_script(version))
        database.execute("PRAGMA journal_mode = " + ("WAL" if path else "MEMORY"))
        database.execute("PRAGMA synchronous = " + ("FULL" if path else "OFF"))
    except OSError as error:
        raise InputError(path, "", f"the state file cannot be opened: {error.strerror}") from None
    except sqlite3.Error as error:
        raise InputError(path, "", f"the state file cannot be opened: {error}") from None
    return database


def damaged(path: Path | None, cause: object) -> InputError:
    """The refusal of a file that is not whole."""
    return InputError(path, "", f"the state file is damaged ({cause}): {_AFRESH}")


def _claim(path: Path, cleanup: ExitStack) -> None:
    """Lock the file, and refuse a foreign one by its header, before SQLite can change it."""
    if not path.exists():
        _create(path)
    file = os.open(path, os.O_RDWR)
    cleanup.callback(os.close, file)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(path, "", "another token server is using this state file") from None
    header = os.read(file, 100)
    if not header:
        raise damaged(path, "it is empty")
    if not header.startswith(b"SQLite") or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise InputError(path, "", "this is not a dmapd_fleet state file")
    _check_format(path, int.from_bytes(header[60:64]))
    page_size = int.from_bytes(header[16:18])
    # After a crash, the log may hold the rest of a page that was being written.
    if os.fstat(file).st_size % max(page_size, 512) and not _has_log(path):
        raise damaged(path, "it is cut short")


def _has_log(path: Path) -> bool:
    log = Path(f"{path}-wal")
    return log.exists() and log.stat().st_size > 0


def _create(path: Path) -> None:
    """It appears whole or not at all, so an empty file is never one of ours."""
    if _has_log(path):
        raise damaged(path, f"it is missing, but {path.name}-wal is there")
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(upgrade_script(0))
        with suppress(FileExistsError):  # Another server was first. The lock will decide.
            try:
                os.link(draft, path)
            except PermissionError:  # Some file systems have no links.
                draft.rename(path)


def _check_format(path: Path | None, version: int) -> None:
    if version > FORMAT:
        cause = f"it has format {version}, and this version reads up to {FORMAT}: upgrade"
        raise InputError(path, "", cause)


def _check_pages(path: Path, database: sqlite3.Connection) -> None:
    if path.stat().st_size <= _CHECKED_BYTES:
        finding = database.execute("PRAGMA quick_check(1)").fetchone()[0]
        if finding != "ok":
            raise damaged(path, finding.splitlines()[-1])


def _keep_copy(database: sqlite3.Connection, path: Path) -> None:
    """An earlier copy is kept too: it may be the only one of another fleet."""
    taken, number = path, 1
    while path.exists():
        path = Path(f"{taken}.{(number := number + 1)}")
    with closing(sqlite3.connect(path)) as copy:
        database.backup(copy)
