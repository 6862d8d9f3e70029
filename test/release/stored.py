"""The files of release 31ac15a. They stand for those that users have: never make them anew."""

import sqlite3
from contextlib import closing
from pathlib import Path

import yaml

FOLDER = Path(__file__).with_name("31ac15a")
SITE = FOLDER / "state-site.yaml"


def read(name):
    return yaml.safe_load((FOLDER / name).read_text())


def state_file(folder):
    """A copy of the state file, which `record.py` made by playing `shift.py`."""
    path = folder / "fleet.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript((FOLDER / "state.sql").read_text())
    return path
