"""Says how to install a library that only some sites need."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from dmapd_fleet.files.errors import InputError

REQUIREMENTS = {
    "postgresql": ["psycopg[binary]>=3.1.18"],
    "oidc": ["Authlib>=1.7.0", "httpx2>=2.0", "itsdangerous>=2.1"],
}
"""These extras of pyproject.toml are repeated here, because a colcon install has no extras."""


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turn a failed import into an `InputError` that gives the command to run."""
    try:
        yield
    except ImportError as error:
        packages = " ".join(f'"{each}"' for each in REQUIREMENTS[extra])
        raise InputError("", "", f"{error.msg}: run pip install {packages}") from None
