"""Describes a change to one top-level key of a scenario, and tracks where its entries end up."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from dmapd_fleet.files.document_error import KeyPath

Moves = Mapping[KeyPath, KeyPath | None]
"""Maps the old path of an entry in the file to its new path, or to None if it was removed."""

_NAME_KEYED = "stations", "skus", "zones", "doors"
"""In these sections a key is a name, so a missing key means that the entry was removed.

In any other section, a missing key is a setting that has gone back to its default.
"""


@dataclass(frozen=True)
class Edit:
    """The value of one top-level key before and after a change. An empty `new` deletes the key.

    Lists are merged entry by entry. A tuple, such as a cell, is replaced whole.
    """

    old: Any
    """The value that the file has now, entry for entry. With None, the key is rewritten whole."""
    new: Any
    moves: Moves = field(default_factory=dict)
    """Where entries went, if comparing `old` and `new` cannot tell, as when a cell was moved."""
    rewrite: bool = False
    """If true, the key is rewritten whole rather than merged, even though `old` is known."""
    _pairs: dict[KeyPath, dict[int, int]] = field(default_factory=dict, init=False, compare=False)

    def follow(self, where: KeyPath) -> KeyPath | None:
        """Return an entry's path after the edit, or None if it or its parent is removed."""
        for depth in range(len(where), 0, -1):
            if where[:depth] in self.moves:
                new_path = self.moves[where[:depth]]
                return new_path and new_path + where[depth:]
        if not self.new and (where[0] in _NAME_KEYED or isinstance(self.old, list)):
            return None
        old, new, new_path = self.old, self.new, where[:1]
        for depth, step in enumerate(where[1:], start=1):
            if isinstance(old, dict) and isinstance(new, dict) and step in old:
                if step not in new and depth == 1 and where[0] in _NAME_KEYED:
                    return None
                old, new, new_path = old[step], new.get(step), (*new_path, step)
            elif isinstance(new, list) and isinstance(step, int) and not isinstance(old, tuple):
                at = self._paired(where[:depth], new_path, old or [], new).get(step)
                if at is None:
                    return None
                old, new, new_path = old[step], new[at], (*new_path, at)
            else:
                return new_path + where[depth:]
        return new_path

    def _paired(
        self, where: KeyPath, new_path: KeyPath, old: list[Any], new: list[Any]
    ) -> dict[int, int]:
        if where not in self._pairs:
            gone = {was[-1] for was in self.moves if was[:-1] == where}
            taken = {now[-1] for now in self.moves.values() if now and now[:-1] == new_path}
            self._pairs[where] = paired(old, new, gone, taken)
        return self._pairs[where]


def paired(
    old: list[Any], new: list[Any], gone: Collection[object] = (), taken: Collection[object] = ()
) -> dict[int, int]:
    """Match the entries of two lists, and map each surviving entry's old index to its new one.

    The old indexes in `gone` and the new indexes in `taken` are left out of the matching.
    """
    if len(old) == len(new) and all(isinstance(row, str) for row in old + new):
        return {at: at for at in range(len(old))}
    pairs: dict[int, int] = {}
    for match_key in _MATCH_KEYS:
        free: defaultdict[str, deque[int]] = defaultdict(deque)
        for at in sorted(set(range(len(new))).difference(pairs.values(), taken)):
            free[repr(match_key(new[at]))].append(at)
        for was in sorted(set(range(len(old))).difference(pairs, gone)):
            if places := free[repr(match_key(old[was]))]:
                pairs[was] = places.popleft()
    return dict(sorted(pairs.items()))


def _key_by(*keys: str) -> Callable[[Any], Any]:
    """Return a function that gives an entry's value for the first of `keys` that it has.

    For an entry that has none of them, the function gives the whole entry.
    """
    return lambda entry: next(
        (entry[key] for key in keys if isinstance(entry, dict) and key in entry), entry
    )


_MATCH_KEYS: tuple[Callable[[Any], Any], ...] = (
    _key_by("id"),
    _key_by("id", "cell"),
    _key_by("id", "from"),
    _key_by("id", "to"),
    _key_by("id", "quantity"),
    lambda entry: entry.get("id") if isinstance(entry, dict) else None,
)
"""The keys by which `paired` matches old entries to new ones, with the most reliable first.

The last one matches any two entries that have no id.
"""
