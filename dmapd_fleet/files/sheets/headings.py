"""The known column headings, including those of Shopify, WooCommerce and Amazon exports."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from dmapd_fleet.core.model import limits
from dmapd_fleet.core.model.requests import ORDER_TERMS
from dmapd_fleet.files.text import caseless

PREFERRED, USUAL, FALLBACK, LAST_RESORT = range(4)
"""The ranks of headings. If several columns have the same meaning, the lowest rank is read."""


def folded(heading: str) -> str:
    """Return a key that is equal for headings which differ only in case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", caseless(heading)) or heading


@dataclass(frozen=True)
class Headings:
    """The other headings that one meaning may have, as a comma-separated list for each rank."""

    usual: str = ""
    preferred: str = ""
    fallback: str = ""
    last_resort: str = ""
    repeats: bool = False
    """If true, all the columns with this meaning are read, and not only the best-ranked one."""


@dataclass(frozen=True)
class SheetKind:
    """The columns that one kind of sheet, such as an order sheet, may have and must have."""

    meanings: Mapping[str, Headings]
    required: tuple[str, ...]
    largest_quantity: int
    implied: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Maps a heading to `(other heading, meaning)`, if it has that meaning only beside the other.
    """
    ambiguous: tuple[str, ...] = ()
    """Meanings whose own name is not a known heading, since exports use it for other things."""

    @cached_property
    def known(self) -> dict[str, tuple[int, str]]:
        """Maps each known heading, in its `folded` form, to its rank and its meaning."""
        return {
            folded(heading): (rank, meaning)
            for meaning, its in self.meanings.items()
            for rank, listed in enumerate(
                (its.preferred, f"{meaning},{its.usual}", its.fallback, its.last_resort)
            )
            for heading in listed.split(",")
            if heading and heading not in self.ambiguous
        }


_SKU = Headings(
    "sku id, sku code, lineitem sku, item sku, product sku, variant sku, seller sku, merchant sku",
    fallback="item, article, product, item id, item code, item no, item number, product code, "
    "article no, article number, part no, part number, stock code",
    # A shop's own number for a product, or its barcode, is the SKU only where nothing else is.
    last_resort="product id, product no, product number, product ref, article id, article code, "
    "item ref, part id, material number, barcode, ean, gtin, upc",
)
_QUANTITY = "qty, count, units, pieces, pcs"

ORDERS = SheetKind(
    {
        "order": Headings(
            "order id, order no, order nr, amazon order id",
            preferred="order number",
            fallback="id, order name, order ref, order reference, sales order",
        ),
        "sku": _SKU,
        "quantity": Headings(
            f"{_QUANTITY}, qty ordered, quantity ordered, ordered qty, ordered quantity, "
            "order qty, order quantity, units ordered, quantity purchased, lineitem quantity, "
            "line qty, line quantity, item qty, item quantity, product qty, product quantity",
            # These give what is left to pick after shipments and refunds.
            preferred="quantity to ship, qty to ship, quantity to pick, qty to pick, "
            "quantity (- refund)",
        ),
        "station": Headings(
            fallback="packing station, pack station, picking station, pick station, workstation, "
            "delivery station, station name, station id, packing bench, pack bench"
        ),
        # Every order field is a heading itself. The entries below add synonyms for some.
        **dict.fromkeys(ORDER_TERMS, Headings()),
        "release": Headings(fallback="release step, release time, release at"),
        "hold_until": Headings(fallback="held until, hold till, hold until time, hold until step"),
        "deadline": Headings(
            "due",
            fallback="due date, date due, due by, due at, due time, due step, deadline step, "
            "deadline time, ship by, ship by date, deliver by, need by, needed by, required by, "
            "required date",
        ),
        "priority": Headings(fallback="order priority, priority level, prio"),
        "kind": Headings(preferred="robot kind, kind of robot"),
        "at": Headings(fallback="at step"),
        "after": Headings(),
        "status": Headings(
            "line status, item status, lineitem fulfillment status, fulfillment channel",
            repeats=True,
        ),
        "order status": Headings(
            "order state, post status, financial status, fulfillment status, fulfilment status",
            repeats=True,
        ),
        "cancelled": Headings(
            "canceled, is cancelled, is canceled, is buyer requested cancellation", repeats=True
        ),
        "order cancelled": Headings(
            "order canceled, cancelled at, canceled at, cancelled on, canceled on", repeats=True
        ),
        "requires shipping": Headings("lineitem requires shipping", repeats=True),
    },
    required=("order", "sku"),
    largest_quantity=limits.MAX_ITEMS,
    # In Shopify's export, `Name` is the order, because `Id` is only on an order's first row.
    implied={"name": ("lineitemsku", "order")},
    ambiguous=("kind",),
)
ORDERS_WITH_KINDS = replace(ORDERS, ambiguous=())
"""On a site that has kinds of robot, a column called `kind` is about those."""

PROMISED_DATES = frozenset(("promisedate", "latestshipdate", "latestdeliverydate", "deliverydate"))
"""Shops add these date columns to every order. They set no deadline, and the report says so."""

CATALOGUE = SheetKind(
    {
        "sku": _SKU,
        "x": Headings("column", fallback="col, cell x, grid x"),
        "y": Headings("row", fallback="cell y, grid y"),
        "quantity": Headings(
            f"{_QUANTITY}, stock, on hand, qty on hand, quantity on hand, on hand qty, "
            "stock on hand, stock qty, stock quantity, stock level, qty in stock, "
            "quantity in stock, units in stock, inventory quantity, variant inventory qty"
        ),
        "reorder_level": Headings("reorder point"),
    },
    required=("sku", "x", "y"),
    largest_quantity=limits.MAX_STOCK,
)
CATALOGUE_ON_GRAPH = SheetKind(
    {
        **CATALOGUE.meanings,
        "x": Headings(),
        "y": Headings(),
        "level": Headings("floor"),
        "place": Headings("node, node id, node name, waypoint, vertex", fallback="point, location"),
    },
    required=("sku",),
    largest_quantity=limits.MAX_STOCK,
)
"""On a lane graph, a dispenser is given by its `place`, or else by `x` and `y` in metres."""
