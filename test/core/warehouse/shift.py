"""A seeded shift of a warehouse, in which customers, modules, links and the book all misbehave.

A long run: python -m test.core.warehouse.shift FIRST_SEED LAST_SEED
"""

import math
import pickle
from collections import Counter, defaultdict, deque
from functools import partial
from random import Random

from pydantic import TypeAdapter

from dmapd_fleet.core.coordinator.orders.archive import MemoryArchive
from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.changes import OrderChanged
from dmapd_fleet.core.model.order import ItemState, OrderState
from dmapd_fleet.core.model.requests import Refusal, Reply
from dmapd_fleet.core.model.scenario import RefillCrew
from dmapd_fleet.core.strategies import make_strategy
from dmapd_fleet.core.warehouse.book import WarehouseBook
from dmapd_fleet.core.warehouse.parts import CustomerOrder
from dmapd_fleet.sim.modules import Options, SimulatedModule
from test.core.shifts.shift import run_seeds
from test.core.warehouse import sites

ORDER = TypeAdapter(CustomerOrder)
BUSY_STEPS, LAST_STEP = 300, 4000
DERIVED = {"reason": True, "estimate": True, "late": True, "state": True, "parts": True}
DERIVED["items"] = {"__all__": {"cell"}}
"""The fields that the book works out anew after a restart, so that they need not be stored."""


class Link:
    """Joins the book to a module. Requests may be lost, repeated or overtaken. News keeps order."""

    def __init__(self, name, scenario, options, random, roughness):
        self.name, self.random, self.roughness = name, random, roughness
        self.module = SimulatedModule(scenario, options)
        self.fleet = self.module.simulation.fleet
        self.up, self.down, self.sent_at = [], deque(), {}
        self.changed = {}
        self.down_until = 0

    def latency(self):
        return self.random.uniform(0, 20 * self.roughness)

    def happens(self):
        return self.random.random() < self.roughness

    def send(self, book, now):
        for request in book.outbox(self.name):
            if now >= self.sent_at.get(request.key, -math.inf) + 4:
                self.sent_at[request.key] = now
                if now >= self.down_until and not self.happens():
                    self.up.append((now + self.latency(), request))
                    if self.happens():
                        self.up.append((now + 8 * self.latency(), request))

    def serve(self, book, now):
        due = [request for at, request in self.up if at <= now]
        self.up = [(at, request) for at, request in self.up if at > now]
        for request in due if now >= self.down_until else ():
            news = self.module.ask([request])
            self.changed |= news.orders
            reply = Reply(Refusal.UNAVAILABLE) if self.happens() else news.replies[0]
            if not self.happens():
                self.down.append((now + self.latency(), "answer", (request, reply)))
        news = self.module.run_to(math.floor(now))
        self.changed |= news.orders
        if now >= self.down_until:
            names, self.changed = [*self.changed, *book.unseen(self.name)], {}
            orders = pickle.loads(pickle.dumps({name: self.fleet.order(name) for name in names}))
            state = news.trouble, news.robots, self.fleet.dispensers(), orders
            self.down.append((now + self.latency(), "state", state))

    def receive(self, book, now):
        model = book.modules[self.name]
        if now < self.down_until:
            model.trouble = "is not answering"
        while now >= self.down_until and self.down and self.down[0][0] <= now:
            _, kind, what = self.down.popleft()
            if kind == "answer":
                book.answered(self.name, *what)
                continue
            model.trouble, model.robots, stock, orders = what
            model.set_stock(dict.fromkeys(model.skus, ()) | stock)
            for name, order in orders.items():
                book.sighted(self.name, name, order)


class Customer:
    """What one customer has been promised, going only by the replies to their requests."""

    def __init__(self, request):
        self.wanted, self.ever = Counter(request.items), Counter(request.items)
        self.held_until = math.inf if request.hold else request.hold_until or 0
        self.release = request.release
        self.is_cancelled = self.has_grown = self.has_shrunk = self.was_meddled_with = False

    def want(self, wanted):
        self.has_grown |= bool(wanted - self.wanted)
        self.has_shrunk |= bool(self.wanted - wanted)
        self.ever += wanted - self.wanted
        self.wanted = wanted


class WarehouseShift:
    def __init__(self, seed, _folder=None):
        self.random = random = Random(seed)
        self.skus = [f"s{number}" for number in range(8)]
        names = ["a", "b", "c"][: random.choice([2, 3, 3])]
        stock = {name: {} for name in names}
        for at, sku in enumerate(self.skus):
            for name in dict.fromkeys([names[at % len(names)], random.choice(names)]):
                stock[name][sku] = random.choice([None, None, 2, 6])
        modules = {}
        for name in names:
            transfer = random.choice([0, 3, 10, 25])
            max_wait = transfer + random.randrange(15) if random.random() < 0.3 else None
            robots, pick, totes = random.randint(1, 4), random.choice([0, 2]), random.choice([1, 2])
            crew = RefillCrew(random.choice([5, 30]))
            start = random.randrange(BUSY_STEPS)
            closed = (start, start + 70) if start % 4 == 0 else None
            modules[name] = sites.module(
                stock[name], robots, transfer, max_wait, pick, totes, closed, refill_crew=crew
            )
        self.warehouse = sites.warehouse(random.choice([1, 1, 2, 3, None]), **modules)
        strategy = random.choice(["adaptive", "adaptive", "adaptive", "dynamic-tp"])
        options = Options(partial(make_strategy, strategy), random.choice([0, 0, 0.1]), seed)
        self.roughness = random.choice([0, 0.05, 0.2])
        self.links = {
            name: Link(name, each.scenario, options, random, self.roughness)
            for name, each in modules.items()
        }
        self.archive, self.stored = MemoryArchive(), {}
        self.book = WarehouseBook(self.warehouse, self.archive)
        self.customers, self.undo = {}, []
        for link in self.links.values():
            link.fleet.log.listen(OrderChanged, self.note_returns)
        self.now, self.restarts = 0.0, 0

    def note_returns(self, change):
        """A module that is short of robots may return a held load, and then picks it again."""
        if "to be picked anew" in change.cause:
            customer = self.customers[change.subject.metadata["order"]]
            customer.ever.update(item.sku for item in change.subject.items_in(ItemState.RETURNING))

    def run(self):
        for step in range(LAST_STEP):
            self.now = step + (self.random.random() if self.roughness else 0)
            if step < BUSY_STEPS:
                self.disturb()
            elif step == BUSY_STEPS:
                for name in self.customers:
                    self.ask(requests.SealOrder(name))
            for at, link, request in self.undo:
                if at == step:
                    assert link.module.simulation.request(request).accepted
            self.exchange()
            if step > BUSY_STEPS + 100 and self.is_at_rest():
                return self.judge()
        stuck = {name: order.reason for name, order in self.book.accounts.in_hand.items()}
        left = {name: list(link.fleet.orders) for name, link in self.links.items()}
        raise AssertionError(f"it never ends: {stuck} {left}")

    def is_at_rest(self):
        is_busy = any(
            link.up or link.fleet.orders or any(each.orders for each in link.fleet.robots.values())
            for link in self.links.values()
        )
        return not (is_busy or self.book.accounts.in_hand)

    def exchange(self):
        for _ in range(60):
            self.book.advance(self.now)
            self.store()
            for link in self.links.values():
                link.send(self.book, self.now)
                link.serve(self.book, self.now)
                link.receive(self.book, self.now)
            if self.roughness or not self.book.accounts.to_review:
                break
        else:
            raise AssertionError("the book and a module answer each other for ever")
        self.store()
        for order in self.book.orders.values():
            assert order.slot is None or order.slot < (self.warehouse.slots or math.inf)
        if self.now < BUSY_STEPS + 100 and self.random.random() < 0.02:
            self.restart()

    def store(self):
        accounts = self.book.accounts
        self.stored |= {order.id: ORDER.dump_json(order) for order in accounts.to_store}
        accounts.to_store.clear()
        self.stored = {name: self.stored[name] for name in accounts.in_hand}

    def restart(self):
        old, orders = self.book, [ORDER.validate_json(each) for each in self.stored.values()]
        for order in orders:
            assert _essence(order) == _essence(old.order(order.id)), f"{order.id} was not stored"
        self.book = WarehouseBook(self.warehouse, self.archive)
        self.book.requests.next_serial = old.requests.next_serial
        self.book.accounts.totals = old.totals
        self.book.load(orders, self.now)
        self.restarts += 1
        for link in self.links.values():
            link.down.clear()
            link.sent_at.clear()

    def disturb(self):
        if self.random.random() < 0.09:
            self.place()
        if self.customers and self.random.random() < 0.15:
            self.amend(self.random.choice(list(self.customers)[-6:]))
        if self.random.random() < 0.04:
            self.upset(self.random.choice(list(self.links.values())))

    def basket(self, most):
        return self.random.choices(self.skus, k=self.random.randint(1, most))

    def place(self):
        random, now, number = self.random, self.now, len(self.customers)
        # Some ids are those that the book would make up for an earlier order's second part.
        name = f"c{number - 1}#2" if random.random() < 0.2 else f"c{number}"
        terms = random.choice(
            [{}] * 6
            + [{"hold": True}, {"hold_until": now + 50}, {"release": now + 30}]
            + [{"in_order": True}, {"split": False}, {"priority": 3}, {"deadline": now + 60}]
        )
        request = requests.NewOrder(name, self.basket(5), **terms)
        assert self.book.request(request, now).accepted
        self.customers[name] = Customer(request)

    def amend(self, name):
        random, now = self.random, self.now
        some = random.choice(list(self.customers[name].wanted) or self.skus)
        change = partial(requests.ChangeOrder, name)
        choices = [
            *[requests.AddItems(name, self.basket(2))] * 3,
            *[requests.RemoveItems(name, [some])] * 2,
            requests.ReplaceItems(name, [some, *self.basket(2)][random.randrange(2) :]),
            change(deadline=now + random.randrange(90), split=random.choice([None, True, False])),
            change(priority=random.randrange(4)),
            change(hold_until=random.choice([0, now + 30, math.inf])),
            requests.SealOrder(name),
            requests.CancelOrder(name),
        ]
        self.ask(random.choice(choices))

    def ask(self, request):
        customer, order = self.customers[request.order], self.book.order(request.order)
        before, was_complete = ORDER.dump_json(order), bool(order.completion)
        if not self.book.request(request, self.now).accepted:
            assert ORDER.dump_json(order) == before, "a refused request changed its order"
            return
        match request:
            case requests.AddItems():
                customer.want(customer.wanted + Counter(request.items))
            case requests.RemoveItems():
                customer.want(customer.wanted - Counter(request.items))
            case requests.ReplaceItems():
                customer.want(Counter(request.items))
            case requests.CancelOrder():
                kept = Counter(item.sku for item in order.items if item.wanted)
                assert was_complete or not kept
                customer.want(kept)
                customer.is_cancelled = not was_complete
        lifts = isinstance(request, requests.SealOrder | requests.CancelOrder)
        if lifts or getattr(request, "hold_until", None) is not None:
            customer.held_until = min(customer.held_until, self.now)

    def upset(self, link):
        random, ask = self.random, link.module.simulation.request
        until = math.floor(self.now) + random.randint(3, 80)
        site = self.warehouse.modules[link.name].scenario.site
        sku = random.choice(list(site.skus))
        cell = site.skus[sku][0].cell
        match random.choice(["pause", "pause", "cut", "cut", "empty", "delist", "drain", "meddle"]):
            case "pause":
                ask(requests.Pause())
                self.undo.append((until, link, requests.Resume()))
            case "drain":
                ask(requests.DrainRobot("r1"))
                self.undo.append((until, link, requests.Resume("r1")))
            case "cut":
                link.down_until = until
            case "empty":
                ask(requests.SetStock(sku, cell, 0))
            case "delist":
                ask(requests.RemoveDispenser(sku, cell))
                self.undo.append((until, link, requests.SetStock(sku, cell, 5)))
            case "meddle" if link.fleet.orders:
                part = random.choice(list(link.fleet.orders.values()))
                ask(random.choice([requests.CancelOrder, requests.SealOrder])(part.id))
                self.customers[part.metadata["order"]].was_meddled_with = True

    def judge(self):
        """Check the book's promises against the modules' own records."""
        parts, stays = defaultdict(list), []
        for name, link in self.links.items():
            for part in link.module.simulation.all_orders():
                parts[part.metadata["order"]].append((self.warehouse.modules[name], part))
        for name, customer in self.customers.items():
            order = self.book.order(name)
            self.judge_goods(order, customer, [part for _, part in parts[name]])
            if not (customer.has_shrunk or customer.was_meddled_with):
                stays += self.judge_times(order, customer, parts[name])
        in_use = 0
        for _, change in sorted(stays):
            in_use += change
            assert in_use <= (self.warehouse.slots or math.inf), "more slots in use than exist"
        cancelled = sum(each.is_cancelled for each in self.customers.values())
        totals = self.book.totals
        assert (totals.completed, totals.cancelled) == (len(self.customers) - cancelled, cancelled)
        assert not self.book.slots.queues and not self.book.pacing.queue
        assert not any(each.parts for each in self.book.modules.values()), "load is left over"

    def judge_goods(self, order, customer, parts):
        def count(orders, *states):
            return Counter(item.sku for each in orders for item in each.items_in(*states))

        name, delivered = order.id, count(parts, ItemState.DELIVERED)
        state = OrderState.CANCELLED if customer.is_cancelled else OrderState.COMPLETED
        assert order.state is state, name
        assert count([order], ItemState.DELIVERED) == customer.wanted, name
        assert not customer.wanted - delivered, f"{name} lacks {customer.wanted - delivered}"
        twice = count(parts, ItemState.DELIVERED, ItemState.RETURNED) - customer.ever
        assert customer.was_meddled_with or not twice, f"{name}: {twice} picked twice"

    def judge_times(self, order, customer, parts):
        """Return the steps at which the order took its slot and left it, with 1 and -1."""
        name = order.id
        left = [(m, part.last_delivery) for m, part in parts if part.last_delivery is not None]
        arrivals = [at + module.transfer for module, at in left]
        assert order.finished >= max(arrivals) - 0.01, f"{name} was complete too soon"
        earliest = max(customer.held_until, customer.release)
        assert min(at for _, at in left) >= earliest - 1, f"{name} was handed over too soon"
        history = [text for _, text in order.history]
        was_moved = any("taken back" in text for text in history)
        went_ahead = any("ahead" in text for text in history)
        assert customer.has_grown or was_moved or not went_ahead, f"{name} was split up"
        if went_ahead or history.count("completed") > 1:
            return []
        delicate = [(module.max_wait, at) for module, at in left if module.max_wait is not None]
        if delicate and not (customer.has_grown or was_moved):
            limits = [limit for limit, _ in delicate]
            limit, at = min(delicate)
            is_promised = limits.count(limit) == 1
            assert not is_promised or max(arrivals) - at <= limit + 1, f"{name} waited too long"
        # The book's clock and a module's differ by up to a step here.
        first, last = min(arrivals) + bool(self.roughness), max(arrivals)
        return [(first, 1), (last, -1)] if first < last else []


def _essence(order):
    plain = ORDER.dump_python(order, exclude=DERIVED)
    sent = [
        vars(part) | {"eta": 0, "reason": "", "is_stale": 0} for part in order.parts if part.name
    ]
    return plain, sent


if __name__ == "__main__":
    run_seeds(WarehouseShift)
