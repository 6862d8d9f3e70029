"""Opens the state file: locks it, checks that it is intact and one of ours, and upgrades it."""

from __future__ import annotations

import fcntl
import glob
import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from dmapd_fleet.core.coordinator.recovery.site_outline import Outline
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.state import disk, migrations, schema, stored_site
from dmapd_fleet.files.state.database import DatabaseError
from dmapd_fleet.files.state.schema import FORMAT
from dmapd_fleet.files.state.witness import Witness, has_foreign_log

APPLICATION_ID = int.from_bytes(b"DMPD")
_MAX_CHECKED_BYTES = 32 << 20
"""A file of more bytes than this is not checked at the start, as that would delay a restart."""
_RECOVERY_ADVICE = "restore a backup with `dmapd restore`, or move it away to start a new fleet"
NOT_OURS = "this is not a dmapd_fleet state file"
STOP_THE_SERVER = "a token server is using this state file: stop it first"


def connect(
    path: Path, site: Outline | None, cleanup: ExitStack
) -> tuple[sqlite3.Connection, Witness]:
    """Open the state file, creating or upgrading it if necessary. Another site's file is refused.

    The file stays locked until `cleanup` is closed, or the process dies.
    """
    with reporting(path, "the state file cannot be opened"):
        check_local(path)
        if not path.exists():
            _create(path)
        database = open_without_upgrade(
            path, "another token server is using this state file", cleanup
        )
        if site:
            stored_site.check(path, database, site)
        if (version := format_of(database)) < FORMAT:
            keep_copy(database, disk.beside(path, f".format-{version}"))
        witness = Witness(path, database)
        if version < FORMAT:
            migrations.upgrade(database, version)
        if site:
            with database:
                stored_site.write(database, site)
        database.execute("PRAGMA journal_mode = WAL")
        # Some builds of SQLite would otherwise leave a pruned order's metadata in the file.
        database.execute("PRAGMA secure_delete = ON")
        witness.begin()
    return database, witness


def connect_temporary(cleanup: ExitStack) -> sqlite3.Connection:
    """Open a temporary state file, which has no name and is deleted when it is closed."""
    with reporting(None, "the state file cannot be opened"):
        database = cleanup.enter_context(closing(sqlite3.connect("")))
        database.executescript("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF")
        with new_tables(database):
            schema.fill_new_tables(database)
    return database


@contextmanager
def new_tables(database: sqlite3.Connection) -> Iterator[None]:
    """Make a state file of an empty database, in a transaction in which the caller fills it."""
    with database:
        database.executescript(
            f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}"
        )
        schema.create_tables(database)
        yield


def open_without_upgrade(path: Path, if_in_use: str, cleanup: ExitStack) -> sqlite3.Connection:
    """Lock, check and open a state file without upgrading it, and make it private to its owner."""
    header = _check_header(path, lock(path, if_in_use, cleanup))
    _make_private(path)
    if has_foreign_log(path, header):
        disk.beside(path, "-shm").unlink(missing_ok=True)
        disk.beside(path, "-wal").rename(disk.free_name(disk.beside(path, "-wal.replaced")))
    database = cleanup.enter_context(closing(sqlite3.connect(path)))
    database.execute("PRAGMA synchronous = FULL")
    check_format(path, format_of(database))
    if path.stat().st_size <= _MAX_CHECKED_BYTES and (
        problem := first_problem(database, "quick_check")
    ):
        raise damaged(path, problem)
    return database


def lock(path: Path, if_in_use: str, cleanup: ExitStack, shared: bool = False) -> int:
    """Lock a file until `cleanup` is closed, and return the descriptor that holds the lock.

    Closing any descriptor of a file also drops the locks that SQLite holds on it in this process.
    """
    file = os.open(path, os.O_RDONLY if shared else os.O_RDWR)
    cleanup.callback(os.close, file)
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(path, "", if_in_use) from None
    if not os.path.samestat(os.fstat(file), path.stat()):
        raise InputError(path, "", "the state file has just been replaced: try again")
    return file


@contextmanager
def reporting(path: Path | None, what: str) -> Iterator[None]:
    """Turn a failure of the disk or of SQLite into an `InputError` that names its cause."""
    try:
        yield
    except OSError as error:
        raise InputError(path, "", f"{what}: {error.strerror or error}") from None
    except (sqlite3.Error, DatabaseError) as error:
        cause = str(error)
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            cause = (
                "it is locked. Close any program that has it open, such as sqlite3. If there is "
                "none, it is probably on a network file system: keep it on a local disk"
            )
        raise InputError(path, "", f"{what}: {cause}") from None


def damaged(path: object, cause: object) -> InputError:
    """Make the error that refuses a damaged state file."""
    return InputError(path, "", f"the state file is damaged ({cause}): {_RECOVERY_ADVICE}")


def check_local(path: Path) -> None:
    """Refuse a network file system, where SQLite's shared memory and our lock do not work."""
    if kind := disk.network_file_system(path):
        cause = f"this is on a network file system ({kind}), where SQLite cannot lock a state file"
        raise InputError(path, "", f"{cause} safely: keep it on a local disk, and its backups here")


def is_ours(header: bytes) -> bool:
    """Whether the first 100 bytes of a file are those of a dmapd_fleet state file."""
    return header.startswith(b"SQLite") and int.from_bytes(header[68:72]) == APPLICATION_ID


def format_of(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def check_format(path: object, version: int) -> None:
    if version < 1:
        raise InputError(path, "", NOT_OURS)
    if version > FORMAT:
        cause = f"it has format {version}, and this version reads up to {FORMAT}: upgrade"
        raise InputError(path, "", cause)


def first_problem(database: sqlite3.Connection, check: str) -> str:
    """Run `quick_check` or `integrity_check`. Return its first finding, or "" if there is none."""
    finding: str = database.execute(f"PRAGMA {check}(1)").fetchone()[0]
    return "" if finding == "ok" else finding.splitlines()[-1]


def keep_copy(database: sqlite3.Connection, wanted: Path) -> Path:
    """Copy the database to `wanted`, or to a numbered name if that is taken. Return the name."""
    with disk.drafting(wanted) as draft:
        with closing(sqlite3.connect(draft)) as copy:
            database.backup(copy)
        disk.publish(draft, path := disk.free_name(wanted))
    return path


def has_log(path: Path) -> bool:
    log = disk.beside(path, "-wal")
    return log.exists() and log.stat().st_size > 0


def _check_header(path: Path, file: int) -> bytes:
    """Return the file's header. Refuses a foreign or truncated file before SQLite can change it."""
    header = os.read(file, 100)
    if not header:
        raise damaged(path, "it is empty")
    if not is_ours(header):
        raise InputError(path, "", NOT_OURS)
    check_format(path, int.from_bytes(header[60:64]))
    page_size = int.from_bytes(header[16:18])
    # After a crash, the log may hold the rest of a page that was being written.
    if os.fstat(file).st_size % max(page_size, 512) and not has_log(path):
        raise damaged(path, "it is cut short")
    return header


def _make_private(path: Path) -> None:
    """Let only its owner read the state file and its copies, which hold customers' metadata."""
    path = path.resolve()
    copies = path.parent.glob(f"{glob.escape(path.name)}.format-*")
    for each in path, *(disk.beside(path, end) for end in ("-wal", "-shm", "-journal")), *copies:
        try:
            disk.make_private(each)
        except PermissionError:
            cause = "others can read it, and only its owner can change that: give it to this user"
            raise InputError(each, "", f"{cause} with chown, or run `chmod 600` on it") from None


def _create(path: Path) -> None:
    """Create the state file atomically, so that an empty file can only mean damage."""
    if has_log(path):
        raise damaged(path, f"it is missing, but {path.name}-wal is there")
    path = path.resolve()
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with disk.drafting(path) as draft:
        with closing(sqlite3.connect(draft)) as database, new_tables(database):
            schema.fill_new_tables(database)
        # Another server may have created the file first. The lock decides which of us uses it.
        with suppress(FileExistsError):
            disk.publish(draft, path)
