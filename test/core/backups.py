"""Backs a state file up, and restores it, as the manual says."""

import sqlite3
from contextlib import closing
from pathlib import Path


def back_up(path):
    copy = Path(f"{path}.backup")
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
    return copy.read_bytes()


def restore(path, backup):
    Path(f"{path}-wal").unlink(missing_ok=True)
    path.write_bytes(backup)
