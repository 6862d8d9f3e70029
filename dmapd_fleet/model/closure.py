"""Closed areas, and whether people may go in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from dmapd_fleet.model.grid import DIRECTIONS, Cell, label


@dataclass(frozen=True)
class Closure:
    """Closed cells that touch each other."""

    cells: list[Cell]
    robots: list[str]
    """Those that are in it, or may still drive in."""

    @property
    def clear(self) -> bool:
        return not self.robots

    def __str__(self) -> str:
        state = "is clear" if self.clear else f"is not clear of {', '.join(self.robots)}"
        return f"the closure at {label(self.cells[0])} {state}"


def closures(closed: Iterable[Cell], reserved: Mapping[str, Sequence[Cell]]) -> list[Closure]:
    """`reserved` gives each robot's own cell and route, or no cell if it could be anywhere."""
    left, found = set(closed), []
    closure_of: dict[Cell, Closure] = {}
    for first in sorted(left):
        if first not in left:
            continue
        left.remove(first)
        cells = [first]
        for x, y in cells:
            beside = left.intersection((x + dx, y + dy) for dx, dy in DIRECTIONS)
            left -= beside
            cells += beside
        found.append(Closure(sorted(cells), []))
        closure_of |= dict.fromkeys(cells, found[-1])
    for robot, route in reserved.items() if found else ():
        for closure in filter(None, map(closure_of.get, route)) if route else found:
            if robot not in closure.robots[-1:]:
                closure.robots.append(robot)
    return found
