"""Recognises a request that has been applied before, or an order book's that was refused."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from datetime import datetime
from typing import Any

from dmapd_fleet.core.coordinator.orders.archive import Archive
from dmapd_fleet.core.coordinator.requests import checks
from dmapd_fleet.core.coordinator.requests.checks import Refused
from dmapd_fleet.core.model.fields import ENVELOPE
from dmapd_fleet.core.model.requests import TIME_FIELDS, NewOrder, Refusal, Reply, Request
from dmapd_fleet.core.model.warehouse import ORDER_BOOK

_ALWAYS_COUNTED = {
    "NewOrder": "station deadline priority",
    "ChangeOrder": "deadline priority station",
    "Pause": "robot",
    "Resume": "robot",
    "SetStock": "quantity",
    "RobotSpec": "start reserve speed capacity charge radius driver driver_options",
}
"""The first release put these optional fields into a fingerprint even when they were unset.

State files hold those fingerprints, so this table must never change.
"""


def is_refusal_final(request: Request) -> bool:
    """Whether every later copy of a refused request must be refused too.

    An order book acts on a refusal, as by giving the items to another module, while copies may
    still be on their way. Any other client may send a refused request again with the same key.
    """
    return bool(request.key) and request.user == ORDER_BOOK


def apply_once(
    request: Request,
    apply: Callable[[Any], object],
    archive: Archive,
    now: float = 0,
    *,
    remember: bool = True,
) -> Reply:
    """Apply a request, unless the same one came before with its key or, if a new order, its id."""
    fingerprint = _fingerprint(request)
    known_as = {fingerprint}
    if isinstance(request, NewOrder) and 0 < request.release <= now:
        # A release time that has passed counts as none. It may still have been in the future when
        # the request first came, so both fingerprints match.
        known_as.add(fingerprint := _fingerprint(replace(request, release=0)))
    keys, refusal_key = [], ""
    if request.key:
        keys.append("key:" + checks.name("key", request.key))
        refusal_key = _refusal_key(request) if is_refusal_final(request) else ""
        if refusal_key and (stored := archive.fingerprint(refusal_key)):
            field, reason, refusal = json.loads(stored)
            raise Refused(field, reason, Refusal(refusal))
        if archive.fingerprint(keys[0]) not in (None, *known_as):
            raise Refused("key", "it was used for a different request", Refusal.CONFLICT)
    if isinstance(request, NewOrder):
        keys.append("order:" + request.order)
    if any(archive.fingerprint(key) in known_as for key in keys):
        return Reply(repeated=True)
    try:
        apply(request)
    except Refused as refused:
        reply = refused.reply
        if refusal_key and remember and reply.refusal is not Refusal.UNAVAILABLE:
            # It is noted under no order, as there may be none, so it is pruned by its age.
            archive.note_key(refusal_key, json.dumps([reply.field, reply.reason, reply.refusal]))
        raise
    for key in keys if remember else ():
        archive.note_key(key, fingerprint, getattr(request, "order", ""))
    return Reply()


def _refusal_key(request: Request) -> str:
    """Return the key under which the archive holds a request's refusal, in place of a fingerprint.

    It covers the content, because an order book that is restored uses some keys again. It leaves
    out the times, because each copy has them converted to clock times anew.
    """
    times = (name for pair in TIME_FIELDS.items() for name in pair if hasattr(request, name))
    blank: dict[str, Any] = dict.fromkeys(times)
    return f"refused:{_fingerprint(replace(request, **blank))}:{request.key}"


def _fingerprint(request: Request) -> str:
    text = json.dumps(request, default=_content)
    # Read back with every number as a float, so that 30 and 30.0 are one deadline.
    content = json.dumps(json.loads(text, parse_int=float), sort_keys=True)
    return hashlib.sha256(f"{type(request).__name__}{content}".encode()).hexdigest()[:16]


def _content(value: Any) -> object:
    """Convert a value for the JSON that is hashed.

    A field is left out while it has its default, so that adding a field to a request does not
    change the fingerprints that are stored.
    """
    if isinstance(value, datetime):
        return value.timestamp()  # So that one instant has one fingerprint in any time zone.
    if not is_dataclass(value):
        return getattr(value, "__dict__", None) or str(value)
    always = _ALWAYS_COUNTED.get(type(value).__name__, "").split()
    return {
        each.name: getattr(value, each.name)
        for each in fields(value)
        if each.name in always or (each.name not in ENVELOPE and not _is_unset(value, each))
    }


def _is_unset(value: object, field: Field[object]) -> bool:
    default = field.default if field.default_factory is MISSING else field.default_factory()
    return bool(default is not MISSING and getattr(value, field.name) == default)
