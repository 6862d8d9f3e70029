"""Brings a module's order into line with its part, one request at a time.

Each request follows from comparing the part with the module's order as it was last seen. After an
answer, the order is looked at again before the next request is chosen. So whatever has happened to
the module meanwhile, even a restore or a change by its own operator, the two converge.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from dmapd_fleet.core.model import requests
from dmapd_fleet.core.model.limits import MAX_NAME
from dmapd_fleet.core.model.warehouse import ORDER_BOOK
from dmapd_fleet.core.warehouse.parts import Ask, CustomerOrder, Outgoing, Part, Sighting

USER = ORDER_BOOK
"""The modules store the book's requests under this name, and by it know to remember a refusal."""
TOLERANCE = 0.5
"""Steps that differ by less are the same. They are converted between clocks on their way."""


class Terms(NamedTuple):
    """What the book wants of a module's order, other than its items."""

    gate: float
    """The step before which nothing may be handed over. It is infinite until further notice."""
    deadline: float | None
    priority: int
    split: bool


def next_request(
    order: CustomerOrder, part: Part, terms: Terms, now: float, should_move: Callable[[str], bool]
) -> Outgoing | None:
    """Return the next request for a part, or None if its module's order is as it should be."""
    if part.outgoing or part.is_stale or part.is_closed:
        return None
    if not part.seen:
        differences = iter([(Ask.PLACE, [item.sku for item in order.lines_of(part)])])
    else:
        differences = _differences(order, part, part.seen, terms, now, should_move)
    for ask, skus in differences:
        order.requests += 1
        key = f"book {order.stamp} {order.requests}"
        hold = None if terms.gate == math.inf else terms.gate
        split = _split(part.seen, terms) if part.seen else terms.split
        return Outgoing(ask, key, tuple(skus), hold, terms.deadline, terms.priority, split)
    return None


def name_for(order: CustomerOrder, module: str, is_taken: bool = False) -> str:
    """Return an id for a part. The first in each module has the customer's own."""
    if not (is_taken or any(part.name and part.module == module for part in order.parts)):
        return order.id
    order.names += 1
    suffix = f"#{order.names + 1}"
    return order.id[: MAX_NAME - len(suffix)] + suffix


def as_request(order: CustomerOrder, part: Part) -> requests.Request:
    """Return the request that a part has in the outbox. Its times are in the book's steps."""
    out = part.outgoing
    assert out
    name, key, skus = part.name, out.key, out.skus
    match out.ask:
        case Ask.PLACE:
            # The metadata tells the part from any other order with its id.
            return requests.NewOrder(
                name,
                skus,
                deadline=out.deadline,
                priority=out.priority,
                split=out.split,
                hold_until=out.hold_until or None,
                hold=out.hold_until is None,
                metadata={"order": order.id, "stamp": str(order.stamp)},
                in_order=order.in_order,
                kind=order.kind,
                key=key,
                user=USER,
            )
        case Ask.HOLD:
            until = math.inf if out.hold_until is None else out.hold_until
            return requests.ChangeOrder(name, hold_until=until, key=key, user=USER)
        case Ask.TERMS:
            deadline = math.inf if out.deadline is None else out.deadline
            return requests.ChangeOrder(
                name, deadline, out.priority, split=out.split, key=key, user=USER
            )
        case Ask.CANCEL:
            return requests.CancelOrder(name, key=key, user=USER)
    kinds = {Ask.ADD: requests.AddItems, Ask.REMOVE: requests.RemoveItems}
    return kinds.get(out.ask, requests.WithdrawItems)(name, skus, key=key, user=USER)


def _differences(
    order: CustomerOrder,
    part: Part,
    seen: Sighting,
    terms: Terms,
    now: float,
    should_move: Callable[[str], bool],
) -> Iterator[tuple[Ask, list[str]]]:
    wanted, asked = Counter(order.wanted_of(part)), Counter(seen.wanted)
    if not wanted:
        yield Ask.CANCEL, []
    is_open = part.is_picking and seen.last_delivery is None
    has_other_gate = max(terms.gate, seen.gate) > now and _differ(terms.gate, seen.gate)
    if is_open and has_other_gate and not part.is_committed:
        yield Ask.HOLD, []
    if part.is_picking and (missing := _missing(order, part, asked)):
        yield Ask.ADD, missing
    # One at a time, so that a refusal says which item is being delivered.
    for sku in asked - (wanted | Counter(seen.delivered) | Counter(part.kept)):
        yield Ask.REMOVE, [sku]
    for sku in asked - (Counter(seen.picked) | Counter(part.begun)):
        if is_open and should_move(sku):
            yield Ask.WITHDRAW, [sku]
    has_other_terms = seen.priority != terms.priority or _differ(seen.deadline, terms.deadline)
    if is_open and (has_other_terms or seen.split != _split(seen, terms)):
        yield Ask.TERMS, []


def _missing(order: CustomerOrder, part: Part, asked: Counter[str]) -> list[str]:
    """List the part's SKUs that its module has not been asked for, as the customer listed them."""
    left, missing = asked.copy(), []
    for item in order.lines_of(part):
        left[item.sku] -= 1
        if left[item.sku] < 0:
            missing.append(item.sku)
    return missing


def _split(seen: Sighting, terms: Terms) -> bool:
    """A module refuses to give an order to one robot once several carry it, so it is not asked."""
    return terms.split or (seen.split and len(seen.crew) > 1)


def _differ(a: float | None, b: float | None) -> bool:
    return a != b and (a is None or b is None or abs(a - b) > TOLERANCE)
