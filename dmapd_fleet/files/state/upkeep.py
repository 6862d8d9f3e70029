"""Backs a state file up, restores it, or moves it to a rebuilt site. Raises `InputError`."""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from dmapd_fleet.core.coordinator.recovery.site_outline import outline_of
from dmapd_fleet.core.model.scenario import Scenario
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state import disk, sqlite_file, stored_site
from dmapd_fleet.files.state.schema import FORMAT
from dmapd_fleet.files.state.state_file import StateFile
from dmapd_fleet.files.state.store import CorruptRecord, Store
from dmapd_fleet.files.state.witness import mark_restored

_LOGS = "-wal", "-journal"
"""The files in which SQLite may keep a part of a database."""


def back_up(state: Path, copy: Path) -> int:
    """Write a checked copy, even while a server runs, and return how many orders it holds.

    Only SQLite opens `state`, because closing any other descriptor would drop this process's locks
    on it.
    """

    def fill(draft: Path) -> None:
        read_only = f"{state.resolve().as_uri()}?mode=ro"
        with _reading(state), closing(sqlite3.connect(read_only, uri=True)) as source:
            _check_kind(source, state)
            # VACUUM INTO reads one snapshot. SQLite's backup API starts over after every write.
            source.execute("VACUUM INTO ?", (str(draft.absolute()),))

    _check_exists(state)
    if disk.beside(copy, "") in (disk.beside(state, end) for end in (*_LOGS, "-shm")):
        raise InputError(copy, "", "SQLite needs this name for the state file: choose another")
    return write_backup(copy, state, fill)


def write_backup(copy: Path, source: object, fill: Callable[[Path], None]) -> int:
    """Have `fill` write a draft, check it, and name it `copy`. Return how many orders it holds."""
    with sqlite_file.reporting(copy, "the backup cannot be written"):
        _check_unused(copy)
        with disk.drafting(copy) as draft:
            fill(draft)
            orders = _check_and_mark(draft, source)
            disk.publish(draft, copy)
    return orders


def unpack_backup(copy: Path, draft: Path) -> None:
    """Copy a backup to `draft`, and there check it, upgrade it and mark it as restored."""
    _check_exists(copy)
    _copy_with_logs(copy, draft)
    _check_and_mark(draft, copy)
    _trial_load(draft, copy)


def restore(copy: Path, state: Path) -> Path | None:
    """Put a checked copy in the state file's place. Return where the old file was kept, if any."""
    with sqlite_file.reporting(state, "it cannot be restored"), ExitStack() as cleanup:
        _check_exists(copy)
        sqlite_file.check_local(state)
        target = state.resolve()
        if replaces := target.exists():
            if target.samefile(copy):
                raise InputError(copy, "", "the backup and the state file are the same file")
            header = os.read(sqlite_file.lock(state, sqlite_file.STOP_THE_SERVER, cleanup), 100)
            if header and not sqlite_file.is_ours(header):
                advice = "If it was one before it was damaged, move it away first"
                raise InputError(state, "", f"{sqlite_file.NOT_OURS}. {advice}")
        target.parent.mkdir(0o700, parents=True, exist_ok=True)
        draft = cleanup.enter_context(disk.drafting(target))
        unpack_backup(copy, draft)
        if os.geteuid() == 0:  # A file that root owns could not be opened by the server's own user.
            owner = (target if replaces else target.parent).stat()
            os.chown(draft, owner.st_uid, owner.st_gid)
        return _swap(draft, target, replaces)


def migrate(state: Path, scenario: Scenario) -> Path:
    """Assign the state file to this site, however much it differs. Return the path of a copy."""
    with sqlite_file.reporting(state, "it cannot be migrated"), ExitStack() as cleanup:
        _check_exists(state)
        sqlite_file.check_local(state)
        file = sqlite_file.open_without_upgrade(state, sqlite_file.STOP_THE_SERVER, cleanup)
        if scenario.site.graph and sqlite_file.format_of(file) < FORMAT:
            cause = "its format is too old for a lane graph: start it once with the site as it was"
            raise InputError(state, "", cause)
        kept = sqlite_file.keep_copy(file, disk.beside(state, ".old-site"))
        with file:
            stored_site.write(file, outline_of(scenario.site, scenario.robots))
    return kept


def _check_exists(path: Path) -> None:
    with sqlite_file.reporting(path, "it cannot be read"):
        if not path.is_file():
            raise InputError(path, "", "it is not a file" if path.exists() else "no such file")


def _check_unused(copy: Path) -> None:
    if not copy.parent.is_dir():
        raise InputError(copy, "", f"there is no folder {copy.parent}")
    for each in copy, *(disk.beside(copy, end) for end in _LOGS):
        if os.path.lexists(each):
            raise InputError(each, "", "it exists, and a backup replaces nothing: name a new file")


@contextmanager
def _reading(path: object) -> Iterator[None]:
    """Turn SQLite's complaints about a file's content into an `InputError` that names `path`."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            raise InputError(path, "", sqlite_file.NOT_OURS) from None
        if code == sqlite3.SQLITE_CORRUPT:
            raise _damaged(path, error) from None
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
            raise InputError(path, "", f"it cannot be read by this user ({error})") from None
        raise


def _damaged(path: object, cause: object) -> InputError:
    return InputError(path, "", f"it is damaged ({cause}), so nothing was written")


def _check_kind(file: sqlite3.Connection, name: object) -> None:
    if file.execute("PRAGMA application_id").fetchone() != (sqlite_file.APPLICATION_ID,):
        raise InputError(name, "", sqlite_file.NOT_OURS)
    sqlite_file.check_format(name, sqlite_file.format_of(file))


def _check_and_mark(draft: Path, source: object) -> int:
    """Check a copy, mark it as a backup, and return how many orders it holds.

    The mark is inside the copy, so a server sees it even if the copy is put back with `cp`.
    """
    with _reading(source), closing(sqlite3.connect(draft)) as file:
        _check_kind(file, source)
        if problem := sqlite_file.first_problem(file, "integrity_check"):
            raise _damaged(source, problem)
        mark_restored(file)
        return int(file.execute("SELECT count(*) FROM orders").fetchone()[0])


def _copy_with_logs(copy: Path, draft: Path) -> None:
    """Copy a backup and its SQLite journals as plain files, as the backup may be read-only."""
    with ExitStack() as cleanup:
        with sqlite_file.reporting(copy, "it cannot be read"):
            in_use = "a token server is using this file: copy it with `dmapd backup`"
            sqlite_file.lock(copy, in_use, cleanup, shared=True)
        for end in "", *_LOGS:
            if (part := disk.beside(copy, end)).exists():
                shutil.copyfile(part, disk.beside(draft, end))


def _trial_load(draft: Path, source: Path) -> None:
    """Open and load the draft as a server would, which also upgrades it."""
    try:
        with closing(StateFile(draft)) as file:
            Store(file).load()
    except CorruptRecord as error:
        raise _damaged(source, error) from None
    except InputError as error:
        raise InputError(source, "", error.cause) from None
    if sqlite_file.has_log(draft):
        raise OSError("the disk did not take all of the copy")


def _swap(draft: Path, state: Path, replaces: bool) -> Path | None:
    """Put the draft in place atomically, so that no server finds the file gone and starts anew."""
    kept = disk.free_name(disk.beside(state, ".replaced"))
    logs = [end for end in _LOGS if disk.beside(state, end).exists()]
    disk.sync(draft)
    if replaces:
        disk.link_or_move(state, kept)
        disk.make_private(kept)
    for end in logs:
        disk.make_private(disk.beside(state, end).rename(disk.beside(kept, end)))
    disk.beside(state, "-shm").unlink(missing_ok=True)
    disk.sync(state.parent)
    if replaces:
        draft.replace(state)
    else:
        disk.link_or_move(draft, state)
    disk.sync(state.parent)
    return kept if replaces else None
