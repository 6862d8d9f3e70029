"""Reads a token that is given in the clear: a client's own, or the one that a gateway shares."""

from __future__ import annotations

import os
import re

from dmapd_fleet.files.errors import InputError

TOKEN_VARIABLE = "DMAPD_TOKEN"
_TOKEN = re.compile(r"[!-~]{16,512}")


def checked_token(source: object, text: str) -> str:
    """Return the token in a text, or raise an `InputError` that names its source."""
    if not _TOKEN.fullmatch(token := text.strip()):
        raise InputError(source, "", "a token has 16 to 512 ASCII characters and no spaces")
    return token


def token_in_environment() -> str:
    """Return the token in DMAPD_TOKEN, or "" if there is none."""
    text = os.environ.get(TOKEN_VARIABLE, "").strip()
    return text and checked_token(TOKEN_VARIABLE, text)
