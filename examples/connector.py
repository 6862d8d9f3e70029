"""Copies each completed order from the fleet's feed into a table, exactly once.

    DMAPD_TOKEN=... python connector.py https://fleet.example.com:8080 shipments.db

The table stands for your own system. The cursor is stored in the same transaction as the work, so
this program, the gateway and the token server may each be killed at any moment.

If the fleet is restored from a backup, the program stops. Compare the table with the fleet's
orders, and start it once with `latest` as a third argument.
"""

import json
import os
import sqlite3
import sys
import time
from typing import Any

import httpx

SCHEMA = """
CREATE TABLE IF NOT EXISTS shipments (order_id TEXT, revision INTEGER, skus TEXT, time TEXT);
CREATE TABLE IF NOT EXISTS progress (cursor TEXT);
INSERT INTO progress SELECT '' WHERE NOT EXISTS (SELECT * FROM progress);
"""


def handle(database: sqlite3.Connection, event: dict[str, Any]) -> None:
    # An order that is reopened completes again, with a higher revision and all of its items.
    if event["type"] == "order.completed":
        skus = json.dumps([item["sku"] for item in event["data"]["items"]])
        row = event["order"], event["revision"], skus, event["time"]
        database.execute("INSERT INTO shipments VALUES (?, ?, ?, ?)", row)


def read_page(gateway: httpx.Client, cursor: str) -> Any:
    """Return the events after a cursor, however long the fleet is down."""
    while True:
        try:
            response = gateway.get("/feed", params={"after": cursor, "limit": 500, "wait": 20})
        except httpx.TransportError as error:
            print(f"The gateway does not answer: {error}", file=sys.stderr)
        else:
            if response.is_success:
                return response.json()
            if response.status_code < 500 and response.status_code != 429:
                # After 410, events are missing, and a person must compare the two systems.
                sys.exit(f"The gateway answered {response.status_code}: {response.text}")
        time.sleep(1)


def main(url: str, path: str, after: str = "") -> None:
    token = os.environ.get("DMAPD_TOKEN")
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    gateway = httpx.Client(base_url=url, headers=headers, timeout=40)
    database = sqlite3.connect(path)
    database.executescript(SCHEMA)
    cursor = after or database.execute("SELECT cursor FROM progress").fetchone()[0]
    while True:
        page = read_page(gateway, cursor)
        with database:
            for event in page["events"]:
                handle(database, event)
            database.execute("UPDATE progress SET cursor = ?", (cursor := page["next"],))


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
