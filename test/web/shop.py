"""A shop that keeps a fleet busy over HTTP, and remembers what it has been promised."""

import itertools
import threading
import time
from collections import Counter
from random import Random

import httpx


class Shop:
    """Places orders and adds to them on a thread, resending each request until it is answered.

    While enough orders are open it counts a spare SKU instead, so a request is often under way.
    """

    def __init__(self, url, skus, open_orders, seed=0, token=""):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=url, headers=headers, timeout=30, trust_env=False)
        self.wanted = {}
        """Each order's items, as far as they have been acknowledged."""
        self.requests = self.resent = 0
        self._counts = []
        self._skus, self._open_orders, self._random = skus, open_orders, Random(seed)
        self._closing, self._failure = threading.Event(), None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        self._closing.set()
        self._thread.join()
        if self._failure:
            raise self._failure

    def send(self, method, path, **options):
        deadline = time.monotonic() + 300
        while time.monotonic() < deadline:
            try:
                if (response := self.http.request(method, path, **options)).status_code != 503:
                    return response.raise_for_status().json()
            except httpx.TransportError:
                pass
            self.resent += method == "POST"
            time.sleep(0.1)
        raise AssertionError(f"{method} {path} is never answered")

    def pages(self, path, name, **query):
        """All the entries of a paged list."""
        page = self.send("GET", path, params=query | {"limit": 1000})
        while page[name]:
            yield from page[name]
            if page["next"] is None:
                return
            page = self.send("GET", path, params=query | {"limit": 1000, "after": page["next"]})

    def audit(self):
        """Once all is delivered: nothing acknowledged is lost or doubled. Returns the feed."""
        orders = {each["id"]: each for each in self.pages("/orders", "orders")}
        delivered = {
            name: Counter(item["sku"] for item in order["items"] if item["state"] == "delivered")
            for name, order in orders.items()
        }
        assert delivered == {name: Counter(items) for name, items in self.wanted.items()}
        events = list(self.pages("/feed", "events"))
        asked = "order.placed", "order.items_added", "order.reopened"
        counts = [each["data"]["quantity"] for each in events if each["type"] == "stock.set"]
        assert counts == self._counts
        assert sum(each["type"] in asked for each in events) + len(counts) == self.requests
        revisions = {name: [] for name in orders}
        for each in events:
            if each["order"]:
                revisions[each["order"]].append(each["revision"])
        assert revisions == {name: [*range(1, o["revision"] + 1)] for name, o in orders.items()}
        return events

    def _run(self):
        try:
            cell = self.send("GET", "/stock")[0]["cell"]
            for number in itertools.count(1):
                if self._closing.wait(0.05):
                    return
                key = {"Idempotency-Key": str(number)}
                if self.send("GET", "/fleet")["open"] < self._open_orders:
                    self._order(number, key)
                else:
                    count = {"sku": "spare", "cell": cell, "quantity": number}
                    self.send("POST", "/stock", json=count, headers=key)
                    self._counts.append(number)
                self.requests += 1
        except BaseException as error:
            self._failure = error

    def _order(self, number, key):
        items = self._random.choices(self._skus, k=self._random.randint(1, 2))
        if self.wanted and self._random.random() < 0.4:
            name = self._random.choice([*self.wanted][-20:])
            self.send("POST", f"/orders/{name}/items", json={"items": items}, headers=key)
        else:
            self.send("POST", "/orders", json={"id": (name := f"o{number}"), "items": items})
        self.wanted.setdefault(name, []).extend(items)
