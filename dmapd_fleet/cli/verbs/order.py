"""`dmapd order`."""

from __future__ import annotations

import json
import math
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import typer
from tzlocal import get_localzone_name

from dmapd_fleet.cli.output import OutputOption, check_writable, console, table, write_file
from dmapd_fleet.cli.reading import ColumnOption, EncodingOption, WorksheetOption, tell
from dmapd_fleet.cli.remote import DEFAULT_URL, JsonOption, Remote, UrlOption, order_path
from dmapd_fleet.core.model.fields import place_from
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.fields import checked_metadata
from dmapd_fleet.files.time_parsing import TimeParser

app = typer.Typer(
    help="Add, change, seal, cancel or list the orders of a running fleet. These "
    "commands use its HTTP gateway, so they need no ROS. They exit with 1 if the "
    "fleet cannot be reached, and 2 if it refuses."
)

OrderArgument = Annotated[str, typer.Argument(help="The id of the order.")]
ItemsArgument = Annotated[
    list[str],
    typer.Argument(
        help="The items, each a SKU name, a cell such as `'[4, 2]'` or, on a lane graph, a "
        "place's name. Repeat an item to order it twice."
    ),
]
KeyOption = Annotated[
    str | None,
    typer.Option(
        help="An idempotency key. Of several commands with the same key, only the first is applied."
    ),
]
ZoneOption = Annotated[
    str,
    typer.Option(
        help="The time zone of the sheet's times, such as Europe/Berlin. By default, the "
        "site's is used, or else this computer's.",
        show_default=False,
    ),
]

_TO_DELIVER = ("waiting", "assigned", "on_board")


def _when_option(meaning: str) -> Any:
    forms = "Give a step, or a local time such as 14:30 or '2026-03-04 14:30'."
    return typer.Option(metavar="WHEN", help=f"{meaning} {forms}")


@app.command()
def add(
    items: ItemsArgument,
    order: Annotated[
        str | None,
        typer.Option(
            "--id",
            help="The id of the order. By default, one is made up. An id that was placed "
            "before is not placed again.",
        ),
    ] = None,
    station: Annotated[
        str | None,
        typer.Option(help="The station to deliver to. By default, the planner chooses one."),
    ] = None,
    deadline: Annotated[str | None, _when_option("When the order should be complete.")] = None,
    priority: Annotated[
        int,
        typer.Option(help="The order's priority, from -100 to 100. A higher one is served first."),
    ] = 0,
    url: UrlOption = DEFAULT_URL,
    release: Annotated[str | None, _when_option("When picking may begin.")] = None,
    hold_until: Annotated[str | None, _when_option("Hand nothing over before this time.")] = None,
    hold: Annotated[
        bool, typer.Option("--hold", help="Hand nothing over until the order is sealed.")
    ] = False,
    split: Annotated[bool, typer.Option(help="Allow several robots to share the order.")] = True,
    in_order: Annotated[
        bool,
        typer.Option("--in-order", help="Have one robot at a time pick the items as listed."),
    ] = False,
    metadata: Annotated[
        str | None,
        typer.Option(
            help="A JSON object of your own, which is stored and returned with the order."
        ),
    ] = None,
    van: Annotated[
        str | None, typer.Option(help="The van that it leaves on, whose cut-off is its deadline.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help="The kind of robot that must fetch it.")] = None,
) -> None:
    """Place an order, and print its id."""
    body = {
        "id": uuid.uuid4().hex[:10] if order is None else order,
        "items": [place_from(item) for item in items],
        "station": station and place_from(station),
        "deadline": _when("deadline", deadline),
        "priority": priority,
        "release": _when("release", release) or 0,
        "hold_until": _when("hold-until", hold_until),
        "hold": hold,
        "split": split,
        "in_order": in_order,
        "metadata": None if metadata is None else _metadata(metadata),
    }
    names = {key: name for key, name in (("van", van), ("kind", kind)) if name}
    receipt = Remote(url).change("/orders", body | names)
    print(receipt["id"])
    if receipt["repeated"] and order:
        tell(f"Order {order} was placed before, and is {receipt['state']}")


@app.command()
def append(
    order: OrderArgument, items: ItemsArgument, key: KeyOption = None, url: UrlOption = DEFAULT_URL
) -> None:
    """Add items to an order, even while it is being picked."""
    body = {"items": [place_from(item) for item in items]}
    receipt = Remote(url).change(f"{order_path(order)}/items", body, key)
    print(f"Added to {order}{' before' if receipt['repeated'] else ''}: {', '.join(items)}")


@app.command()
def replace(order: OrderArgument, items: ItemsArgument, url: UrlOption = DEFAULT_URL) -> None:
    """Replace an order's items. Items that are already picked are kept if the new list has them."""
    body = {"items": [place_from(item) for item in items]}
    Remote(url).change(f"{order_path(order)}/items", body, method="PUT")
    print(f"{order} now has: {', '.join(items)}")


@app.command()
def hold(
    order: OrderArgument,
    until: Annotated[str | None, _when_option("When the hold ends.")] = None,
    lift: Annotated[
        bool, typer.Option("--lift", help="End the order's hold without sealing it.")
    ] = False,
    url: UrlOption = DEFAULT_URL,
) -> None:
    """Hold an order, so that nothing is handed over until a given time or until it is sealed."""
    if lift and until is not None:
        raise InputError("--lift", "", "cannot go with --until")
    body = {"hold": not lift} if until is None else {"hold_until": _when("until", until)}
    Remote(url).change(order_path(order), body, method="PATCH")
    print(
        f"Lifted the hold of {order}" if lift else f"Held {order} until {until or 'it is sealed'}"
    )


@app.command()
def seal(order: OrderArgument, url: UrlOption = DEFAULT_URL) -> None:
    """Make an order's items final, and end its hold."""
    Remote(url).change(f"{order_path(order)}/seal")
    print(f"Sealed {order}")


@app.command()
def cancel(order: OrderArgument, url: UrlOption = DEFAULT_URL) -> None:
    """Cancel an order. What has been picked goes to its station as returns."""
    Remote(url).change(f"{order_path(order)}/cancel")
    print(f"Cancelled {order}")


@app.command("list")
def list_(
    state: Annotated[
        str,
        typer.Option(
            help="Which orders to list: open, all, waiting, picking, delivering, completed or "
            "cancelled."
        ),
    ] = "open",
    metadata: Annotated[
        list[str] | None,
        typer.Option(help="List only orders whose metadata has this `key=value`. Repeatable."),
    ] = None,
    url: UrlOption = DEFAULT_URL,
    as_json: JsonOption = False,
) -> None:
    """List orders, oldest first. Times are shown as a step and as this computer's local time."""
    orders = list(Remote(url).orders(state="" if state == "all" else state, metadata=metadata))
    if as_json:
        print(json.dumps(orders))
        return
    rows = table("order", "delivered", "eta or end", "deadline")
    for heading in ("state", "robots", "totes", "reason"):
        rows.add_column(heading)
    for order in orders:
        rows.add_row(*_row(order), style="yellow" if order["late"] else None)
    console().print(rows if orders else f"No orders{'' if state == 'all' else f' are {state}'}.")


@app.command("import")
def import_(
    sheet: Annotated[
        Path, typer.Argument(help="A CSV or `.xlsx` file with one order line in each row.")
    ],
    column: ColumnOption = None,
    url: UrlOption = DEFAULT_URL,
    time_zone: ZoneOption = "",
    encoding: EncodingOption = "",
    worksheet: WorksheetOption = "",
) -> None:
    """Place the orders in a spreadsheet. Those that were placed before are not placed again."""
    receipt = Remote(url).upload(
        "/orders.csv", sheet, column, encoding=encoding, worksheet=worksheet, **_zone(time_zone)
    )
    print("Orders placed: {applied}; placed before: {repeated}".format_map(receipt))


@app.command()
def export(
    output: OutputOption = None, url: UrlOption = DEFAULT_URL, time_zone: ZoneOption = ""
) -> None:
    """Write every order's result as CSV."""
    check_writable(output)
    sheet = Remote(url).send("GET", "/orders.csv", params=_zone(time_zone))
    write_file(output, sheet.content.decode("utf-8-sig"))


def _zone(name: str) -> dict[str, str]:
    """Return the query that names a sheet's time zone, or offers this computer's as a default."""
    if name:
        return {"time_zone": name}
    try:
        return {"client_time_zone": get_localzone_name() or "UTC"}
    except LookupError:
        raise InputError("--time-zone", "", "is needed: this computer's has no name") from None


def _when(option: str, text: str | None) -> float | str | None:
    """Parse a step or a time for the HTTP API. A time with no offset is this computer's."""
    if text is None:
        return None
    with suppress(ValueError):
        if math.isfinite(step := float(text)):
            return step
    try:
        reading = TimeParser(None, datetime.now(UTC)).read(text, end_of_day=option == "deadline")
    except ValueError as error:
        raise InputError(f"--{option}", "", str(error)) from None
    return reading.time.isoformat()


def _metadata(text: str) -> Any:
    try:
        return checked_metadata(json.loads(text))
    except (ValueError, RecursionError) as error:
        cause = f"is not JSON: {error}" if isinstance(error, json.JSONDecodeError) else str(error)
        raise InputError("--metadata", "", cause) from None


def _moment(order: dict[str, Any], name: str) -> str:
    if order[name] is None:
        return ""
    time = datetime.fromisoformat(order[f"{name}_time"]).astimezone()
    day = "" if time.date() == datetime.now().date() else f"{time:%Y-%m-%d} "
    return f"{order[name]:.0f} ({day}{time:%H:%M:%S})"


def _row(order: dict[str, Any]) -> list[str]:
    states = [item["state"] for item in order["items"]]
    delivered = states.count("delivered")
    end = "eta" if order["finished"] is None else "finished"
    marks = [mark for mark in ("late", "sealed") if order[mark]]
    if not order["split"]:
        marks.append("in order" if order.get("in_order") else "one robot")
    carried = (item for item in order["items"] if item["tote"] and item["robot"] in order["robots"])
    return [
        order["id"],
        f"{delivered}/{delivered + sum(state in _TO_DELIVER for state in states)}",
        *(_moment(order, name) for name in (end, "deadline")),
        ", ".join([order["state"], *marks]),
        " ".join(order["robots"]),
        " ".join(dict.fromkeys("{robot}:{tote}".format_map(item) for item in carried)),
        order["reason"],
    ]
