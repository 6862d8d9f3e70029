"""`dmapd migrate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from dmapd_fleet.cli import stores
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.files.scenarios.reader import load_scenario
from dmapd_fleet.files.state import upkeep


def migrate(
    state: Annotated[
        str,
        typer.Argument(
            help="The fleet's state file or `postgresql://` address. Stop its token servers first."
        ),
    ],
    site: Annotated[Path, typer.Argument(help="The site file, as it is now.")],
) -> None:
    """Keep a state file for a site that has been rebuilt.

    A launch refuses a state file whose site looks like a different one. After this command, the
    next launch treats the differences as an ordinary edit of the site. A copy of the file is kept
    as `STATE.old-site`, or one of a database as `postgresql.old-site` in the working folder.
    """
    scenario = load_scenario(site, tell)
    if stores.is_database(state):
        from dmapd_fleet.files.state import postgresql_upkeep

        kept = postgresql_upkeep.migrate(state, scenario)
    else:
        kept = upkeep.migrate(Path(state), scenario)
    print(f"{stores.shown(state)} now belongs to {site}. A copy of it as it was is in {kept}.")
    print("At the next launch, the log lists what has changed.")
