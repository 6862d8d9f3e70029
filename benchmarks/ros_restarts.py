"""Kills the token server at random moments under load, with a long history in its state file.

    python -m benchmarks.ros_restarts [--kills 50] [--history 100000] [--totes 3]

A third of the orders are held. Exits 1 unless the run is legal and every order was completed once.
"""

import argparse
import json
import os
import random
import statistics
import tempfile
import time
from pathlib import Path

from dmapd_fleet.core.coordinator.recovery.records import Records
from dmapd_fleet.core.model.feed_event import FeedEvent
from dmapd_fleet.core.model.order import Item, ItemState, Order, OrderState
from dmapd_fleet.core.model.totals import Totals
from test.domains import own_domain
from test.files.state.stores import open_store
from test.nodes.graph import Graph, growing_orders, hall, with_holds
from test.nodes.restarts import Restarter
from test.nodes.watcher import Watcher

ROBOTS, WIDTH, HEIGHT = 12, 20, 12
ORDERS_A_KILL = 8
"""Each tote gets this many orders for each kill, so that work is left after the last one."""
HELD_FOR, STEPS_A_KILL = 200, 80
"""These steps spread the ends of the holds over the run, so many end while no server is up."""


def write_history(path, count):
    """A state file that holds this many completed orders with their events, and nothing else."""
    texts = (
        "placed with 3 items",
        "assigned to r0",
        *["r0 picked it"] * 3,
        "r0 delivered",
        "completed",
    )
    with open_store(path) as store:
        for first in range(0, count, 10_000):
            events = []
            for serial in range(first, min(first + 10_000, count)):
                name, state = f"old-{serial}", ItemState.DELIVERED
                items = [Item(name, n, f"sku{n}", (n, 9), 0, state, "r0") for n in range(3)]
                order = Order(name, serial, 0, items, (1, HEIGHT - 1), state=OrderState.COMPLETED)
                order.started, order.finished, order.metadata = 0, 0, {"wave": serial // 100}
                for revision, text in enumerate(texts, 1):
                    order.note(0, text)
                    data = {
                        "state": "picking",
                        "items": [{"item": 0, "sku": "sku0", "cell": (0, 9)}],
                    }
                    events.append(FeedEvent("order.picked", 0, text, data, "", name, revision))
                store.keep(order)
                store.note_key(f"order:{name}", "0" * 16)
            store.save(Records(totals=Totals(completed=count), events=events))


def run(graph, watcher, given):
    orders = growing_orders(ORDERS_A_KILL * given.totes * (given.kills + 2), width=WIDTH)
    orders = with_holds(orders, HELD_FOR, stagger=STEPS_A_KILL // (ORDERS_A_KILL * given.totes))
    graph.speed = given.speed
    graph.write(hall(ROBOTS, orders, WIDTH, HEIGHT, given.totes))
    write_history(graph.folder / "state.db", given.history)
    recorder, manager = graph.record(), graph.play()
    graph.start("agent")
    restarter, chance = Restarter(graph, watcher), random.Random(given.seed)
    restarter.seconds_until_robots_move()
    waits = []
    for kill in range(given.kills):
        time.sleep(chance.uniform(0, 1.5))
        done = watcher.heartbeat.completed - given.history
        assert done < len(orders), "the work ran out before the kills did"
        restarter.restart()
        # Every fifth server dies as it starts, recovers or recalls the robots.
        if kill % 5 != 2:
            waits.append(restarter.seconds_until_robots_move())
        else:
            time.sleep(chance.uniform(0, 2))
    assert manager.status(patience=3600) == 0, manager.output
    assert recorder.interrupt() == 0
    completed = watcher.heartbeat.completed - given.history
    verdict = graph.verdict()
    assert verdict.orders == completed == len(orders)
    return {
        "kills": given.kills,
        "totes": given.totes,
        "finished_orders_in_file": given.history,
        "orders_completed_once": completed,
        "legal_moves": verdict.moves,
        "seconds_from_launch_to_first_move": {
            "median": round(statistics.median(waits), 2),
            "max": round(max(waits), 2),
        },
        "load_average": round(os.getloadavg()[0], 1),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument(
        "--history", type=int, default=100_000, help="Old orders in the state file."
    )
    parser.add_argument("--totes", type=int, default=3, help="The totes on each robot.")
    parser.add_argument("--speed", type=float, default=20, help="The steps in a second.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="Keep the run's files in this new folder.")
    given = parser.parse_args()
    with own_domain() as domain, tempfile.TemporaryDirectory() as scratch:
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        if given.keep:
            given.keep.mkdir(parents=True)
        with Graph(given.keep or Path(scratch)) as graph, Watcher() as watcher:
            print(json.dumps(run(graph, watcher, given), indent=2))


if __name__ == "__main__":
    main()
