"""Rewrites the stored cells when a lane graph's places have got other numbers.

The feed is left as it was sent, and a replay ignores what was logged on another floor.
"""

from __future__ import annotations

import json
from dataclasses import replace

from dmapd_fleet.core.coordinator.recovery.records import RobotRecord
from dmapd_fleet.core.coordinator.recovery.site_numbering import Renumbering, is_gone
from dmapd_fleet.core.model.fault import Fault
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.files.state import encoding, facts
from dmapd_fleet.files.state.database import Sql
from dmapd_fleet.files.state.encoding import to_json

_PAGE = 1000
"""This many orders are in memory at a time."""


def closed_cells(database: Sql) -> list[Cell]:
    closures = json.loads(facts.read(database, "floor") or "{}").get("closures", ())
    return [(x, y) for _, cells, _ in closures for x, y in cells]


def renumber(database: Sql, new: Renumbering) -> None:
    """Rewrite every table that holds cells, in the caller's transaction."""
    query = database.execute
    _orders(database, new)
    _facts(database, new)
    for name, text in list(query("SELECT id, record FROM robots WHERE record IS NOT NULL")):
        robot = encoding.robot_to_json(_robot(encoding.robot_from_json(text), new))
        query("UPDATE robots SET record = ? WHERE id = ?", (robot, name))
    stock = {(sku, *new(cell)): count for sku, *cell, count in query("SELECT * FROM stock")}
    query("DELETE FROM stock")
    database.executemany("INSERT INTO stock VALUES (?, ?, ?, ?)", [(*s, stock[s]) for s in stock])
    stored = (encoding.fault_from_json(text) for (text,) in query("SELECT record FROM faults"))
    faults = {each.id: encoding.fault_to_json(each) for each in (_fault(f, new) for f in stored)}
    query("DELETE FROM faults")
    database.executemany("INSERT INTO faults VALUES (?, ?)", list(faults.items()))


def _orders(database: Sql, new: Renumbering) -> None:
    """Edit the JSON itself, which is many times quicker than building each archived order."""
    page, last = "SELECT serial, record FROM orders WHERE serial > ? ORDER BY serial LIMIT ?", -1
    while rows := list(database.execute(page, (last, _PAGE))):
        written = []
        for last, text in rows:
            order = json.loads(text)
            order["station"] = order["station"] and new(order["station"])
            order["items"] = [[sku, new(cell), *rest] for sku, cell, *rest in order["items"]]
            written.append((to_json(order), last))
        database.executemany("UPDATE orders SET record = ? WHERE serial = ?", written)


def _facts(database: Sql, new: Renumbering) -> None:
    if text := facts.read(database, "floor"):
        floor = json.loads(text)
        floor["closures"] = [
            (name, list(map(new, cells)), reason) for name, cells, reason in floor["closures"]
        ]
        floor["jammed"] = [(new(cell), retry_at) for cell, retry_at in floor["jammed"]]
        floor["removed"] = [(sku, new(cell)) for sku, cell in floor["removed"]]
        facts.write(database, "floor", to_json(floor))
    if text := facts.read(database, "layout"):
        listing = encoding.layout_from_json(text)
        shelves = {(sku, new(cell)) for sku, cell in listing.shelves}
        stations = {name: new(cell) for name, cell in listing.stations.items()}
        listing = replace(listing, shelves=shelves, stations=stations)
        facts.write(database, "layout", encoding.layout_to_json(listing))


def _robot(robot: RobotRecord, new: Renumbering) -> RobotRecord:
    return replace(
        robot,
        spec=replace(robot.spec, start=robot.spec.start and new(robot.spec.start)),
        cell=robot.cell and new.exactly(robot.cell),
        outstanding=[replace(each, cell=new.exactly(each.cell)) for each in robot.outstanding],
        covers=tuple(cell for cell in map(new.exactly, robot.covers) if not is_gone(cell)),
        errand=robot.errand and replace(robot.errand, cell=new(robot.errand.cell)),
    )


def _fault(fault: Fault, new: Renumbering) -> Fault:
    if not fault.cell:
        return fault
    # The id of a dispenser's or a charger's fault ends with its cell.
    cell, stem = new(fault.cell), fault.id.removesuffix(str(fault.cell))
    name = fault.id if stem == fault.id else f"{stem}{cell}"
    return replace(fault, id=name, cell=None if is_gone(cell) else cell)
