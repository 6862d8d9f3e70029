"""The comparison lets additions through, and nothing that would break a caller."""

import pytest

from test.release.superset import breaks
from test.release.surface import signature

OLD = signature(lambda a, b=1, *, c=(2,): None)


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b=1, *, c=(2,), d=None: None,
        lambda a, b=1, d=None, *, c=(2,): None,
        lambda a=0, b=1, c=(2,): None,
    ],
)
def test_an_optional_addition_passes(function):
    assert breaks(OLD, signature(function)) == []


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b=1: None,
        lambda z, b=1, *, c=(2,): None,
        lambda a, d=0, b=1, *, c=(2,): None,
        lambda a, *, b=1, c=(2,): None,
        lambda a, /, b=1, *, c=(2,): None,
        lambda a, b, *, c=(2,): None,
        lambda a, b=1, *, c=(2,), d: None,
        lambda a, b=5, *, c=(2,): None,
        lambda a, b=1, *, c=(2, 3): None,
    ],
)
def test_any_other_change_fails(function):
    assert breaks(OLD, signature(function))
