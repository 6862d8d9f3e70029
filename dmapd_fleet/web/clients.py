"""Sets up this package's own HTTP clients: the command line's, the webhooks' and sign-in's."""

from __future__ import annotations

import ssl
from typing import Any
from urllib.parse import urlsplit

from dmapd_fleet.files.hosts import is_loopback


def client_options(url: str) -> dict[str, Any]:
    """Return the arguments of an httpx client for this address.

    It trusts the system's certificate authorities, or those in the file SSL_CERT_FILE, since a
    company's servers often have certificates of its own.
    """
    return {
        "verify": ssl.create_default_context(),
        "trust_env": not is_loopback(urlsplit(url).hostname or ""),  # No proxy can reach loopback.
    }
