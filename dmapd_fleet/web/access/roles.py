"""Says which role a request needs. A new route that changes something needs an operator."""

from __future__ import annotations

import re

from dmapd_fleet.files.users import Role

PAGES = "/", "/sign-in", "/sign-in/callback"
"""A browser may be sent to these from a page of another origin."""
_PUBLIC = *PAGES, "/health", "/sign-in/offer", "/sign-out"
_ABOUT_ORDERS = re.compile(r"/(orders|orders\.csv|imports/orders)(/.*)?", re.DOTALL)


def role_needed(method: str, path: str) -> Role | None:
    """Return the lowest role that may make a request, or None if it needs no user."""
    if path in _PUBLIC or path.startswith("/static/"):
        return None
    if path == "/users":
        return Role.ADMIN
    if method in ("GET", "HEAD"):
        return Role.VIEWER
    return Role.ORDERS if _ABOUT_ORDERS.fullmatch(path) else Role.OPERATOR
