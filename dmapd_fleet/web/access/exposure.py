"""Refuses to listen where strangers could command the fleet, or read a token on its way."""

from __future__ import annotations

import ssl
from typing import NamedTuple

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.hosts import is_loopback
from dmapd_fleet.files.text import read_bytes


class Transport(NamedTuple):
    """Says who encrypts the gateway's traffic: the gateway itself, a proxy, or nobody."""

    certificate: str = ""
    key: str = ""
    behind_proxy: bool = False


def check_exposure(host: str, is_open: bool, transport: Transport) -> None:
    """Raise `InputError` unless it is safe to listen on `host`. An open gateway has no users."""
    if is_open and (transport.behind_proxy or not is_loopback(host)):
        why = "a proxy is in front" if transport.behind_proxy else f"host '{host}' is not loopback"
        cause = "the gateway needs a token: give users_file:=FILE, which `dmapd user add` makes"
        raise InputError("", "", f"{why}, so {cause}")
    if transport.certificate or transport.key:
        _check_certificate(transport)
    elif not (is_loopback(host) or transport.behind_proxy):
        raise InputError(
            "",
            "",
            f"host '{host}' is not loopback, so tokens would cross the network in the clear: give "
            "tls_certificate:=FILE and tls_key:=FILE, or behind_proxy:=true if a proxy in front "
            "of the gateway serves TLS",
        )


def _check_certificate(transport: Transport) -> None:
    if not transport.certificate:
        raise InputError("tls_key", "", "it needs tls_certificate too")
    for path in filter(None, (transport.certificate, transport.key)):
        read_bytes(path)
    try:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        # Without a password, OpenSSL would ask for one on the terminal.
        context.load_cert_chain(transport.certificate, transport.key or None, password="")
    except ssl.SSLError as error:
        if error.reason == "KEY_VALUES_MISMATCH":
            raise InputError(transport.certificate, "", "tls_key is not its key") from None
        cause = "expected a certificate and its private key in PEM form, with no password"
        raise InputError(transport.certificate, "", f"{cause}; check tls_key too") from None
