"""`dmapd order`."""

from __future__ import annotations

import json
import math
import uuid
from pathlib import Path
from typing import Annotated, Any

import typer

from dmapd_fleet.cli.output import OutputOption, check_writable, console, table, write_file
from dmapd_fleet.cli.reading import ColumnOption
from dmapd_fleet.cli.remote import DEFAULT_URL, JsonOption, Remote, UrlOption, order_path
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.model.fields import place_from

app = typer.Typer(help="Add, extend, cancel or list the orders of a running fleet.")

OrderArgument = Annotated[str, typer.Argument(help="The order's id.")]
ItemsArgument = Annotated[list[str], typer.Argument(help="SKU names, or cells such as '[4, 2]'.")]
KeyOption = Annotated[
    str | None, typer.Option(help="Of several commands with one key, only the first is applied.")
]

_TO_DELIVER = ("waiting", "assigned", "on_board")


@app.command()
def add(
    items: ItemsArgument,
    order: Annotated[str | None, typer.Option("--id", help="By default, a new one.")] = None,
    station: Annotated[str | None, typer.Option(help="By default, the planner's choice.")] = None,
    deadline: Annotated[float | None, typer.Option(help="An absolute step.")] = None,
    priority: Annotated[int, typer.Option(help="Higher goes first.")] = 0,
    url: UrlOption = DEFAULT_URL,
) -> None:
    """Place an order, and print its id."""
    if deadline is not None and not math.isfinite(deadline):
        raise InputError("--deadline", "", "must be a number")
    body = {
        "id": uuid.uuid4().hex[:10] if order is None else order,
        "items": [place_from(item) for item in items],
        "station": station and place_from(station),
        "deadline": deadline,
        "priority": priority,
    }
    print(Remote(url).change("/orders", body)["id"])


@app.command()
def append(
    order: OrderArgument, items: ItemsArgument, key: KeyOption = None, url: UrlOption = DEFAULT_URL
) -> None:
    """Add items to an order, even while it is being picked."""
    body = {"items": [place_from(item) for item in items]}
    receipt = Remote(url).change(f"{order_path(order)}/items", body, key)
    print(f"Added to {order}{' before' if receipt['repeated'] else ''}: {', '.join(items)}")


@app.command()
def cancel(order: OrderArgument, url: UrlOption = DEFAULT_URL) -> None:
    """Cancel an order. What has been picked goes to its station as returns."""
    Remote(url).change(f"{order_path(order)}/cancel")
    print(f"Cancelled {order}")


@app.command("list")
def list_(
    state: Annotated[
        str, typer.Option(help="open, all, waiting, picking, delivering, completed or cancelled.")
    ] = "open",
    url: UrlOption = DEFAULT_URL,
    as_json: JsonOption = False,
) -> None:
    """List orders, oldest first. Times are steps."""
    orders = list(Remote(url).orders(None if state == "all" else state))
    if as_json:
        print(json.dumps(orders))
        return
    rows = table("order", "delivered", "eta or end", "deadline")
    for heading in ("state", "robots", "reason"):
        rows.add_column(heading)
    for order in orders:
        rows.add_row(*_row(order), style="yellow" if order["late"] else None)
    console().print(rows if orders else f"No orders{'' if state == 'all' else f' are {state}'}.")


@app.command("import")
def import_(
    sheet: Annotated[Path, typer.Argument(help="CSV with one order line a row.")],
    column: ColumnOption = None,
    url: UrlOption = DEFAULT_URL,
) -> None:
    """Place the orders in a spreadsheet. Those that were placed before are not placed again."""
    receipt = Remote(url).upload("/orders.csv", sheet, column)
    print("Orders placed: {applied}; placed before: {repeated}".format_map(receipt))


@app.command()
def export(output: OutputOption = None, url: UrlOption = DEFAULT_URL) -> None:
    """Write every order's result as CSV."""
    check_writable(output)
    write_file(output, Remote(url).send("GET", "/orders.csv").content.decode("utf-8-sig"))


def _row(order: dict[str, Any]) -> list[str]:
    states = [item["state"] for item in order["items"]]
    delivered = states.count("delivered")
    end = order["eta"] if order["finished"] is None else order["finished"]
    return [
        order["id"],
        f"{delivered}/{delivered + sum(state in _TO_DELIVER for state in states)}",
        *("" if step is None else f"{step:.0f}" for step in (end, order["deadline"])),
        order["state"] + (", late" if order["late"] else ""),
        " ".join(order["robots"]),
        order["reason"],
    ]
