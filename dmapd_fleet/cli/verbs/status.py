"""`dmapd status`."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any

from rich.table import Table
from rich.text import Text

from dmapd_fleet.cli.output import console, print_problems
from dmapd_fleet.cli.remote import DEFAULT_URL, JsonOption, Remote, UrlOption
from dmapd_fleet.core.model.grid import label
from dmapd_fleet.core.model.warehouse import ORDER_BOOK
from dmapd_fleet.core.model.words import plural
from dmapd_fleet.files.notes import first_few

_ORDERS = 1000
"""How many of the oldest open orders are checked for hold-ups."""
_QUEUED = "", "waiting for a robot", "the fleet is paused", "the alarm is on"
_ASKED_FOR = "on hold until", "it is not released until"
_LIFT_WORDS = {
    "closed": "not called",
    "opening": "on its way to {level}",
    "open": "open at {level}",
    "fault": "at fault",
}


def status(url: UrlOption = DEFAULT_URL, as_json: JsonOption = False) -> None:
    """Show a running fleet's robots, orders and faults.

    It also says which of the oldest 1,000 open orders are held up, on hold or not yet released.
    Exits with 1 if the fleet cannot be reached.
    """
    remote = Remote(url)
    fleet, floor = remote.get("/fleet"), remote.get("/floor")
    faults = remote.get("/faults")["faults"]
    orders = remote.get("/orders", state="open", limit=_ORDERS)["orders"]
    held_up = [order for order in orders if not _is_as_planned(order["reason"])]
    held = [
        each["id"] for each in orders if each["hold"] or (each["hold_until"] or 0) > fleet["step"]
    ]
    # The fleet's step is a little older than the orders, so a second is allowed for.
    unreleased = [each["id"] for each in orders if each["release"] > fleet["step"] + fleet["speed"]]
    if as_json:
        print(
            json.dumps(
                {
                    "fleet": fleet,
                    "floor": floor,
                    "faults": faults,
                    "held_up": held_up,
                    "held": held,
                    "unreleased": unreleased,
                }
            )
        )
        return
    modules = remote.get("/warehouse")["modules"] if fleet["strategy"] == ORDER_BOOK else []
    rows = _summary(fleet, floor, modules)
    for heading, names in ("On hold", held), ("Not yet released", unreleased):
        if names:
            rows.add_row(heading, first_few(names))
    console().print(rows)
    print_problems(_faults(faults, floor) + [f"Order {o['id']}: {o['reason']}" for o in held_up])


def _is_as_planned(reason: str) -> bool:
    return reason in _QUEUED or reason.startswith(_ASKED_FOR)


def _summary(fleet: dict[str, Any], floor: dict[str, Any], modules: list[Any]) -> Table:
    mode = "paused" if fleet["paused"] else "running" if fleet["started"] else "waiting for robots"
    mode = "stopped" if fleet.get("alarm") and mode == "running" else mode
    kept = "orders kept on disk" if fleet["durable"] else "orders kept in memory only"
    states = Counter(robot["state"] for robot in floor["robots"]).most_common()
    rows = Table.grid(padding=(0, 3))
    rows.add_row("Fleet", f"{mode}, step {fleet['step']:.0f}, {fleet['strategy']}, {kept}")
    if fleet.get("alarm"):
        rows.add_row("Alarm", "on, so no robot works until a person ends it")
    if fleet.get("shared"):
        rows.add_row("Leader", f"{fleet['leader']}, with {plural(fleet['standbys'], 'standby')}")
    for each in modules:
        work = f"{plural(each['robots'], 'robot')}, {plural(each['picking'], 'part')} to pick"
        rows.add_row(f"Module {each['name']}", each["trouble"] or work)
    if not modules:
        rows.add_row("Robots", ", ".join(f"{count} {state}" for state, count in states) or "none")
    overdue = " ({open_late} late)" if fleet["open_late"] else ""
    totals = (
        "{open} open" + overdue + ", {completed} completed ({late} late), {cancelled} cancelled"
    )
    rows.add_row("Orders", totals.format_map(fleet))
    if fleet["completed"]:
        rows.add_row("Flowtime", f"mean {fleet['flowtime_sum'] / fleet['completed']:.1f} steps")
    if zones := fleet.get("zones"):
        rows.add_row("Zones on", Text(first_few(zones)))
    if doors := Counter(fleet.get("doors", {}).values()).most_common():
        rows.add_row("Doors", ", ".join(f"{count} {state}" for state, count in doors))
    for name, lift in fleet.get("lifts", {}).items():
        rows.add_row(Text(f"Lift {name}"), Text(_LIFT_WORDS[lift["phase"]].format_map(lift)))
    if floor["closed"]:
        clear = all(closure["clear"] for closure in floor["closures"])
        rows.add_row("Closed cells", f"{len(floor['closed'])}, {'all' if clear else 'not'} clear")
    return rows


def _first_place(closure: dict[str, Any]) -> str:
    return str((closure.get("places") or [label(closure["cells"][0])])[0])


def _faults(faults: list[dict[str, Any]], floor: dict[str, Any]) -> list[str]:
    """Describe each open fault. A closure is listed only while robots are still inside it."""
    others = (each for each in faults if each["kind"] != "closure")
    return [
        *(
            f"{each['text']} (in {each.get('place') or label(each['cell'])})"
            if each["cell"]
            else each["text"]
            for each in others
        ),
        *(
            f"The closure at {_first_place(each)} is not clear of {', '.join(each['robots'])}"
            for each in floor["closures"]
            if not each["clear"]
        ),
    ]
