"""The bundled warehouse on the real ROS graph, with customers, and with servers that are killed."""

import contextlib
import shutil
import signal
import time
from collections import Counter, defaultdict
from random import Random

import httpx
import yaml

from test.bringup.running import ROOT
from test.ports import own_port
from test.web.launched import Launched, until
from test.web.shop import Shop

MODULES = "ambient", "chilled", "frozen"


class LaunchedWarehouse(Launched):
    """The grocer with none of its orders, and with its stores in a folder."""

    def __init__(self, domain, folder, **arguments):
        shutil.copytree(ROOT / "config/grocer", folder, dirs_exist_ok=True)
        path = folder / "warehouse.yaml"
        path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | {"orders": []}))
        port = own_port(1 + len(MODULES))
        arguments = {"speed": 20, "state": folder / "fleet.db", "port": port} | arguments
        super().__init__(domain, scenario=path, **arguments)
        self.modules = {name: Launched(domain, port=port + n) for n, name in enumerate(MODULES, 1)}

    def __exit__(self, *_):
        super().__exit__()
        for module in self.modules.values():
            module.http.close()

    def server_of(self, name):
        """The id of a module's token server or of the order book, or None while it is down."""
        with contextlib.suppress(httpx.HTTPError):
            return self.modules.get(name, self).get("/fleet")["server"]
        return None

    def kill_server(self, name):
        """Kill a module's token server, or with any other name the order book."""
        killed = until(lambda: self.server_of(name), f"{name} to be up")
        node = ("token_server", name) if name in MODULES else ("order_book",)
        self.signal(signal.SIGKILL, *node)
        return killed


class Customers(Shop):
    """A shop that only places orders and adds to them, since an order book counts no stock."""

    def _run(self):
        try:
            while not self._closing.wait(0.1):
                if self.send("GET", "/fleet")["open"] < self._open_orders:
                    self._order(self.requests, {"Idempotency-Key": str(self.requests)})
                    self.requests += 1
        except BaseException as error:
            self._failure = error


def kill_under_load(warehouse, victims, seed):
    """Kill these servers in turn, often while another is still down. Returns the customers.

    By the modules' own records, each acknowledged line must be picked and delivered exactly once.
    """
    chance, killed = Random(seed), {}
    skus = [each["sku"] for each in until(lambda: warehouse.get("/stock"), "the stock")]
    customers = Customers(warehouse.url, skus, open_orders=10, seed=seed)
    for name in victims:
        if chance.random() < 0.5 or not killed:
            more = customers.requests + 2
            until(lambda more=more: customers.requests >= more, "more orders")
        until(lambda name=name: warehouse.server_of(name) not in (None, killed.get(name)), name)
        time.sleep(chance.uniform(0, 1))
        killed[name] = warehouse.kill_server(name)
    customers.close()
    for name, server in killed.items():
        until(lambda n=name, old=server: warehouse.server_of(n) not in (None, old), name)
    until(lambda: not customers.send("GET", "/orders?state=open")["orders"], "the last orders")
    customers.audit()
    picked = defaultdict(Counter)
    for module in warehouse.modules.values():
        for order in module.all_orders():
            for item in order["items"]:
                assert item["state"] in ("delivered", "removed"), order
                picked[order["metadata"]["order"]][item["sku"]] += item["state"] == "delivered"
    assert picked == {name: Counter(items) for name, items in customers.wanted.items()}
    return customers
