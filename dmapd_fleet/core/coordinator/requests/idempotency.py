"""Recognises a request that has been applied before."""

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
from dmapd_fleet.core.model.requests import NewOrder, Refusal, Reply, Request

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
    keys = []
    if request.key:
        keys.append("key:" + checks.name("key", request.key))
        if archive.fingerprint(keys[0]) not in (None, *known_as):
            raise Refused("key", "it was used for a different request", Refusal.CONFLICT)
    if isinstance(request, NewOrder):
        keys.append("order:" + request.order)
    if any(archive.fingerprint(key) in known_as for key in keys):
        return Reply(repeated=True)
    apply(request)
    for key in keys if remember else ():
        archive.note_key(key, fingerprint, getattr(request, "order", ""))
    return Reply()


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
