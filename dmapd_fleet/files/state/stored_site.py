"""Records which site a state file belongs to, and refuses the file of another site.

It reads every format, so that a file can be refused before it is upgraded.
"""

from __future__ import annotations

import base64
import json
import shlex
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from dmapd_fleet.core.coordinator.recovery.site_numbering import Landmark, Renumbering, is_gone
from dmapd_fleet.core.coordinator.recovery.site_outline import (
    Outline,
    Places,
    signs_of_another_site,
)
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.notes import first_few
from dmapd_fleet.files.state import facts, renumbering
from dmapd_fleet.files.state.database import DatabaseError, Sql
from dmapd_fleet.files.state.encoding import to_json

_LATEST_ORDERS = 1000


def check(path: object, database: Sql, site: Outline) -> None:
    """Raises `InputError` for the file of another site, and `DatabaseError` for a damaged one."""
    with _reading():
        if (stored := facts.read(database, "site")) == _to_json(site):
            return
        before = _from_json(stored) if stored else _inferred(database)
        signs = signs_of_another_site(before, site)
        if not site.landmarks and _has_all_robots_off_the_map(database, site):
            signs.append("all its robots are off this map")
        lost = [] if signs else _closed_and_lost(database, before, site)
    migrate = f"`dmapd migrate {shlex.quote(str(path))} SITE_FILE`"
    if lost:
        raise InputError(
            path,
            "",
            f"the closed places {first_few(lost)} have moved or are gone, since the layout, the "
            "radius or whole_edges has changed. Start with the site as it was, and open them. Or "
            f"run {migrate}, start with paused:=true, and close the right places",
        )
    if signs:
        raise InputError(
            path,
            "",
            f"this is the state file of another site: {', '.join(signs)}. Give this site a file "
            "or database of its own with state:=. If it is the same site, rebuilt, keep its "
            f"orders with {migrate}",
        )


def write(database: Sql, site: Outline) -> None:
    """Record that the file belongs to this site from now on, in the caller's transaction.

    The stored cells are renumbered in the same transaction, so they never mean other places.
    """
    if (text := _to_json(site)) == (stored := facts.read(database, "site")):
        return
    with _reading():
        if (before := _landmarks(json.loads(stored or "{}"))) != site.landmarks:
            renumbering.renumber(database, Renumbering(before, site.landmarks))
    facts.write(database, "site", text)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, zlib.error) as error:
        raise DatabaseError(f"what it says of its site is damaged ({error})") from None


def _closed_and_lost(database: Sql, before: Outline, site: Outline) -> list[str]:
    """Name the closed places that cannot be carried over. People may be in them."""
    if before.landmarks == site.landmarks:
        return []
    new = Renumbering(before.landmarks, site.landmarks)
    closed = (cell for cell in renumbering.closed_cells(database) if not is_gone(cell))
    return [before.landmarks[cell[0]].name for cell in closed if is_gone(new.exactly(cell))]


def _has_all_robots_off_the_map(database: Sql, site: Outline) -> bool:
    cells = [robot["cell"] for robot in _robots(database).values() if robot["cell"]]
    return bool(cells) and not any(map(site.contains, cells))


def _robots(database: Sql) -> dict[str, Any]:
    records = database.execute("SELECT id, record FROM robots WHERE record IS NOT NULL")
    return {name: json.loads(record) for name, record in records}


def _to_json(site: Outline) -> str:
    assert site.walls is not None
    walls = base64.b64encode(zlib.compress(site.walls.tobytes())).decode()
    places = {"stations": site.stations, "dispensers": site.dispensers, "robots": site.robots}
    fields: dict[str, object] = {"shape": site.walls.shape, "walls": walls, **places}
    return to_json(fields | {"landmarks": site.landmarks} if site.landmarks else fields)


def _from_json(text: str) -> Outline:
    fields = json.loads(text)
    walls = np.frombuffer(zlib.decompress(base64.b64decode(fields["walls"])), np.bool_)
    stations, skus, robots = (_places(fields[n]) for n in ("stations", "dispensers", "robots"))
    return Outline(walls.reshape(fields["shape"]), stations, skus, robots, _landmarks(fields))


def _landmarks(fields: dict[str, Any]) -> tuple[Landmark, ...]:
    return tuple(Landmark(*each) for each in fields.get("landmarks", ()))


def _inferred(database: Sql) -> Outline:
    """Work out the site's outline for a file of format 3 or earlier, which did not store one."""
    query = database.execute
    robots = _places((name, each["spec"]["start"]) for name, each in _robots(database).items())
    if (text := facts.read(database, "layout")) is not None:
        layout = json.loads(text)
        stations, dispensers = layout["stations"].items(), layout["shelves"]
        return Outline(None, _places(stations), _places(dispensers), robots)
    if not robots:
        return Outline(None, (), (), ())
    # Format 1 did not list stations and dispensers either, so take them from recent orders.
    latest = "SELECT record FROM orders WHERE json_valid(record) ORDER BY serial DESC LIMIT ?"
    orders = [json.loads(record) for (record,) in query(latest, (_LATEST_ORDERS,))]
    stations = [("", order["station"]) for order in orders]
    dispensers = [item[:2] for order in orders for item in order["items"] if item[0]]
    dispensers += [(sku, cell) for sku, *cell in query("SELECT sku, x, y FROM stock")]
    return Outline(None, _places(stations), _places(dispensers), robots)


def _places(pairs: Any) -> Places:
    return [(name, (cell[0], cell[1]) if cell else None) for name, cell in pairs]
