"""Measures how many orders a second a fleet takes, each stored with its user and its event.

    python -m benchmarks.intake [--orders 3000] [--clients 4] [--history 200000]

It starts `dmapd sim` with users, on a state file that holds a long history. The robots work while
the clients place orders over HTTP, each order in a request of its own. It then times some searches.
"""

import argparse
import json
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.ros_restarts import HEIGHT, ROBOTS, WIDTH, write_history
from test.domains import own_domain
from test.nodes.graph import hall
from test.web.launched import Launched
from test.web.users import user

SEARCHES = (
    "/feed?limit=1000",
    "/actions?orders=false",
    "/orders?metadata=wave=1234",
    "/orders?released_from=2000-01-01T00:00Z",
    "/orders?finished_from=2100-01-01T00:00Z",
    "/orders?state=completed&metadata=wave=1234&finished_before=2100-01-01T00:00Z",
    "/orders?state=finished&metadata=wave=none",
    "/metrics",
)


def measure(fleet, given):
    def place(number):
        items = [f"sku{(number + each) % WIDTH}" for each in range(3)]
        fleet.post("/orders", {"id": f"o{number}", "items": items, "metadata": {"cart": number}})

    began = time.monotonic()
    with ThreadPoolExecutor(given.clients) as pool:
        list(pool.map(place, range(given.orders)))
    rate = given.orders / (time.monotonic() - began)
    assert fleet.get("/actions", limit=1)[0]["user"] == "shop"
    took = {path: fleet.http.get(path).raise_for_status().elapsed for path in SEARCHES}
    return {
        "orders_a_second": round(rate),
        "seconds": {path: round(each.total_seconds(), 3) for path, each in took.items()},
        "load_average": round(os.getloadavg()[0], 1),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--orders", type=int, default=3000)
    parser.add_argument("--clients", type=int, default=4)
    parser.add_argument("--history", type=int, default=200_000, help="Old orders in the file.")
    given = parser.parse_args()
    with own_domain() as domain, tempfile.TemporaryDirectory() as folder:
        site, state, users = (Path(folder, name) for name in ("site.yaml", "state", "users"))
        site.write_text(json.dumps(hall(ROBOTS, width=WIDTH, height=HEIGHT)))
        write_history(state, given.history)
        token = user(users, "add", "shop", "--role", "orders")
        with Launched(
            domain, token, scenario=site, state=state, users_file=users, speed=1
        ) as fleet:
            print(json.dumps(measure(fleet, given), indent=2))


if __name__ == "__main__":
    main()
