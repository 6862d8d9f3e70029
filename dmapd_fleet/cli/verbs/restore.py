"""`dmapd restore`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli import stores
from dmapd_fleet.files.state import upkeep


def restore(
    copy: Annotated[
        str, typer.Argument(help="The backup to restore. It is checked first, and is not changed.")
    ],
    state: Annotated[
        str,
        typer.Argument(
            help="The state file, or the `postgresql://` address, whose fleet is replaced. Stop "
            "its token servers first."
        ),
    ],
) -> None:
    """Replace a fleet's state with a backup.

    A replaced file is kept as `STATE.replaced`, and a replaced database's fleet as
    `postgresql.replaced` in the working folder. Either can be restored in turn. The fleet starts
    paused after a restore.
    """
    if stores.is_database(state):
        from dmapd_fleet.files.state import postgresql_upkeep

        kept = postgresql_upkeep.restore(stores.backup_file(copy), state)
    else:
        kept = upkeep.restore(stores.backup_file(copy), Path(state))
    print(f"Restored {stores.shown(state)} from {copy}.")
    if kept:
        print(f"What it replaces is now in {kept}.")
    print("The fleet will start paused. See to its Faults, and then resume it.")
