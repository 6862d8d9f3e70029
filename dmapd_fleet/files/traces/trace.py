"""Collects and writes a trace, which records what the robots did rather than what was planned."""

from __future__ import annotations

import json
from array import array
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from dmapd_fleet.core.model.grid import Cell

FORMAT = 1


def _int_if_whole(value: float) -> float:
    return int(value) if value == int(value) else value


class RunClock(NamedTuple):
    """The step clock of a live run. A restarted recorder uses it to recognise the same run."""

    origin: float
    """The ROS time of step 0, in seconds."""
    speed: float
    """The number of steps in a second."""
    step: float
    """The latest step that the recorder has seen."""


class Trace:
    """Collects moves and events, and writes them as JSON."""

    def __init__(self, lockstep: bool, lookahead: int = 3) -> None:
        self.lockstep = lockstep
        self.lookahead = lookahead
        self.clock: RunClock | None = None
        self.events: list[dict[str, Any]] = []
        self.doors: dict[str, list[list[float]]] = {}
        """For each door that has opened, its changes as `[step, whether it is open]`."""
        self.lifts: dict[str, list[tuple[float, str]]] = {}
        """For each lift, its changes as `[step, the level on which it is open, or ""]`."""
        self.record: list[str] = []
        """The log of order and robot states that a replay shows, with each entry as JSON text."""
        self.script = ""
        """A digest of a simulation's robots and orders, by which a replay checks its scenario."""
        # Moves are kept in flat arrays to save memory, as a large run makes millions of them.
        self._moves: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))

    def move(self, robot: str, begin: float, end: float, cell: Cell) -> None:
        """Record a move into a neighbouring cell."""
        self._moves[robot].extend((begin, end, *cell))

    def event(
        self, t: float, kind: str, order: str, robot: str, returns: int | None = None
    ) -> None:
        """Record an `assign`, `pick` or `deliver`. `returns` counts a load's unwanted items."""
        event = {"t": _int_if_whole(t), "type": kind, "order": order, "robot": robot}
        self.events.append(event if returns is None else event | {"returns": returns})

    def flat(self, t: float, robot: str) -> None:
        """Record that a robot's battery has run flat, which strands its load."""
        self.events.append({"t": _int_if_whole(t), "type": "flat", "robot": robot})

    def door(self, t: float, door: str, is_open: bool) -> None:
        """Record that a door is now fully open, or no longer is."""
        self.doors.setdefault(door, []).append([_int_if_whole(t), is_open])

    def lift(self, t: float, lift: str, level: str) -> None:
        """Record that a lift is now open on this level, or with "" that it no longer is."""
        self.lifts.setdefault(lift, []).append((_int_if_whole(t), level))

    def answer(self, t: float, kind: str, event: int) -> None:
        """Record that the scenario's event with this index was `refused`, or came `too_late`."""
        self.events.append({"t": _int_if_whole(t), "type": kind, "event": event})

    @property
    def robots(self) -> list[str]:
        """The ids of the robots that have moved."""
        return list(self._moves)

    def moves(self, robot: str) -> list[list[float]]:
        """Return a robot's moves, each as `[begin, end, x, y]`, with the times in steps."""
        flat = [_int_if_whole(value) for value in self._moves.get(robot, ())]
        return [flat[at : at + 4] for at in range(0, len(flat), 4)]

    def to_dict(self) -> dict[str, Any]:
        """Return the same data that `write` saves, as plain lists and dicts."""
        record = {"record": list(map(json.loads, self.record))} if self.record else {}
        return {**self._head(), **record, "moves": {name: self.moves(name) for name in self.robots}}

    def write(self, path: str | Path) -> None:
        """Write the JSON file, one robot at a time to keep memory low."""
        with Path(path).open("w", encoding="utf-8") as file:
            file.write(json.dumps(self._head())[:-1])
            if self.record:
                file.writelines((', "record": [\n', ",\n".join(self.record), "]"))
            file.write(', "moves": {')
            for number, name in enumerate(self.robots):
                moves = json.dumps(self.moves(name), separators=(",", ":"))
                file.write(f"{',' if number else ''}\n{json.dumps(name)}: {moves}")
            file.write("}}\n")

    def _head(self) -> dict[str, Any]:
        lookahead = {} if self.lockstep else {"lookahead": self.lookahead}
        events = sorted(self.events, key=lambda event: event["t"])
        clock = {"clock": self.clock._asdict()} if self.clock else {}
        script = {"script": self.script} if self.script else {}
        rule = {"format": FORMAT, "lockstep": self.lockstep, **lookahead}
        doors = {"doors": self.doors} if self.doors else {}
        lifts = (
            {"lifts": {n: list(map(list, c)) for n, c in self.lifts.items()}} if self.lifts else {}
        )
        return {**rule, **clock, **script, **doors, **lifts, "events": events}
