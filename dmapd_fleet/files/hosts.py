"""Checks host names and web addresses."""

from __future__ import annotations

import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator


def is_loopback(host: str) -> bool:
    """Return whether this host name or address can only ever mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_private_channel(url: str) -> bool:
    """Return whether nobody on the network can read what is sent to this address."""
    parts = urlsplit(url)
    return parts.scheme == "https" or is_loopback(parts.hostname or "")


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    if not (is_web and url.isprintable() and " " not in url):
        raise ValueError("expected an address that starts with https:// or http://")
    return url


def _private(url: str) -> str:
    if not is_private_channel(url):
        raise ValueError("it must start with https://, as it is not on this machine")
    return url


WebAddress = Annotated[str, AfterValidator(_web_address)]
PrivateWebAddress = Annotated[WebAddress, AfterValidator(_private)]
