"""Recognises a request that has been applied before."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable

from dmapd_fleet.fleet import checks
from dmapd_fleet.fleet.archive import Archive
from dmapd_fleet.fleet.checks import Refused
from dmapd_fleet.model.requests import NewOrder, Refusal, Reply, Request


def apply_once(request: Request, apply: Callable[[Request], None], archive: Archive) -> Reply:
    """Apply a request, unless its key or, for a new order, its id came with the same before."""
    fingerprint = _fingerprint(request)
    keys = []
    if request.key:
        keys.append("key:" + checks.name("key", request.key))
        if archive.fingerprint(keys[0]) not in (None, fingerprint):
            raise Refused("key", "it was used for a different request", Refusal.CONFLICT)
    if isinstance(request, NewOrder):
        keys.append("order:" + checks.name("id", request.order))
    if any(archive.fingerprint(key) == fingerprint for key in keys):
        return Reply(repeated=True)
    apply(request)
    for key in keys:
        archive.note_key(key, fingerprint)
    return Reply()


def _fingerprint(request: Request) -> str:
    """It is stored, so fields that are added later must leave it alone while they are unset."""
    values = {name: value for name, value in vars(request).items() if name != "key"}
    text = json.dumps(values, default=lambda each: getattr(each, "__dict__", None) or str(each))
    # Read back with every number as a float, so that 30 and 30.0 are one deadline.
    content = json.dumps(json.loads(text, parse_int=float), sort_keys=True)
    return hashlib.sha256(f"{type(request).__name__}{content}".encode()).hexdigest()[:16]
