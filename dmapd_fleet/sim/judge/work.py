"""Each robot's assignments, picks and deliveries, in order of time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

ACTIONS = "assign", "pick", "deliver"


class Work:
    def __init__(self, events: Iterable[Mapping[str, Any]]) -> None:
        self._actions: defaultdict[str, list[Mapping[str, Any]]] = defaultdict(list)
        for event in sorted((e for e in events if e["type"] in ACTIONS), key=lambda e: e["t"]):
            self._actions[event["robot"]].append(event)

    def of(self, robot: str, *types: str) -> list[Mapping[str, Any]]:
        return [each for each in self._actions[robot] if each["type"] in types]

    def is_idle(self, robot: str, since: float, until: float) -> bool:
        """Whether a robot surely had no order between two steps.

        A trace does not say when an order is taken from a robot, so such a robot never counts.
        """
        earlier = [each for each in self._actions[robot] if each["t"] <= until]
        last = {each.get("part", each["order"]): each for each in earlier}
        return all(each["type"] == "deliver" and each["t"] <= since for each in last.values())

    def goes_on(self, robot: str, now: float) -> bool:
        """Whether a robot later picks or delivers, before it is assigned anything new."""
        later = (each["type"] for each in self._actions[robot] if each["t"] >= now)
        return next(later, "assign") != "assign"
