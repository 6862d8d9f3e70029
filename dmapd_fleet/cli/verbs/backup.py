"""`dmapd backup`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli import stores
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.state import upkeep


def backup(
    state: Annotated[
        str,
        typer.Argument(
            help="The state file, or the `postgresql://` address, of a fleet that may be running."
        ),
    ],
    copy: Annotated[
        str, typer.Argument(help="The backup file to write, which must not exist yet.")
    ],
) -> None:
    """Write a checked copy of a fleet's state.

    The copy holds the state of one moment. It appears whole or not at all, only its owner can read
    it, and it may be on a network file system. It is always a state file, and can be restored
    to either kind of store.
    """
    if stores.is_database(state):
        from dmapd_fleet.files.state import postgresql_upkeep

        orders = postgresql_upkeep.back_up(state, stores.backup_file(copy))
    else:
        orders = upkeep.back_up(Path(state), stores.backup_file(copy))
    print(f"Wrote {copy}: {plural(orders, 'order')}")
