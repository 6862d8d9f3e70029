"""Opens a state file or a PostgreSQL database as its leader, and puts orders in."""

import time
from contextlib import closing, contextmanager

from dmapd_fleet import NewOrder
from dmapd_fleet.core.model.site import Dispenser
from dmapd_fleet.files.state.state_file import StateFile
from dmapd_fleet.files.state.store import Store
from test.core.scenes import scene

SITE = scene((8, 4), [(0, 0), (0, 3)], skus={"tea": (Dispenser((3, 1), 50),)})


def connect(state):
    """For a database's address, a session that leads. Anything else is returned as it is."""
    if not isinstance(state, str):
        return state
    from dmapd_fleet.files.state.postgresql import PostgreSQL

    database = PostgreSQL(state)
    while not database.try_lock():  # The last session may take a moment to end.
        time.sleep(0.01)
    database.prepare(None)
    return database


@contextmanager
def open_store(state):
    with closing(connect(state) if isinstance(state, str) else StateFile(state)) as database:
        yield Store(database)


def place(rig, name, **terms):
    return rig.request(NewOrder(name, ["tea", (5, 2)], (7, 0), **terms))


def everything(names):
    return sorted(f"{name}/{number}" for name in names for number in range(2))
