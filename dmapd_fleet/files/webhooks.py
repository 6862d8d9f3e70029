"""Reads the file that lists the addresses to which the feed's events are posted."""

from __future__ import annotations

import base64
import binascii
from fnmatch import fnmatchcase
from typing import Annotated

from pydantic import AfterValidator, Field, PlainValidator

from dmapd_fleet.core.model.feed_event import EVENT_TYPES
from dmapd_fleet.files.fields import Entry, NameField, parse
from dmapd_fleet.files.hosts import WebAddress
from dmapd_fleet.files.text import unknown
from dmapd_fleet.files.yaml_file import YamlFile

_MIN_KEY_BYTES = 24


def _to_key(secret: object) -> bytes:
    try:
        key = base64.b64decode(str(secret).removeprefix("whsec_"), validate=True)
    except (binascii.Error, ValueError):
        key = b""
    if len(key) < _MIN_KEY_BYTES:
        cause = f"expected at least {_MIN_KEY_BYTES} random bytes in Base64"
        raise ValueError(f"{cause}, such as `openssl rand -base64 32` prints")
    return key


def _pattern(text: str) -> str:
    """Refuse a misspelt type, with which the webhook would quietly get nothing."""
    if not any(fnmatchcase(each, text) for each in EVENT_TYPES):
        raise ValueError(unknown("type", text, EVENT_TYPES))
    return text


class Webhook(Entry):
    url: WebAddress
    secret: Annotated[bytes, PlainValidator(_to_key), Field(repr=False)]
    types: list[Annotated[str, AfterValidator(_pattern)]] = Field(default=["*"], min_length=1)
    """Patterns such as `order.*`. Only the events whose type matches one are posted."""


class _WebhooksFile(Entry):
    webhooks: dict[NameField, Webhook] = Field(default={})


def read_webhooks(path: str) -> dict[str, Webhook]:
    """Return each webhook by its name. Raises `InputError`."""
    file = YamlFile(path)
    with file.locating_errors():
        return parse(_WebhooksFile, file.content).webhooks
