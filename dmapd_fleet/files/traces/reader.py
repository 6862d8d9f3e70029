"""Reads a trace and checks its structure. `sim.judge` checks whether the run was legal."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.text import read_text
from dmapd_fleet.files.traces.trace import FORMAT

MAX_TRACE_BYTES = 2**30


def load_trace(path: str | Path) -> dict[str, Any]:
    """Read a trace as plain JSON data and check its structure, or raise `InputError`."""
    trace = _read_json(path)
    if isinstance(trace, dict) and "modules" in trace:
        raise InputError(path, "", "is the trace of a warehouse, so give the warehouse's file")
    return _checked(path, trace)


def load_warehouse_trace(path: str | Path) -> dict[str, Any]:
    """Read a warehouse's trace. Each of its `modules` is as `load_trace` would return it."""
    trace = _read_json(path)
    if not (isinstance(trace, dict) and isinstance(trace.get("modules"), dict)):
        raise InputError(path, "", "is not the trace of a warehouse: it has no modules")
    if trace.get("format", FORMAT) != FORMAT:
        raise InputError(path, "format", f"this version reads format {FORMAT}")
    modules = {name: _checked(path, its, "modules", name) for name, its in trace["modules"].items()}
    answers = trace.get("events", [])
    if not (isinstance(answers, list) and all(map(_is_answer, answers))):
        raise InputError(path, "events", "expected a list, each with a type and an event's index")
    return {"modules": modules, "events": answers}


def _is_answer(event: object) -> bool:
    fields = event if isinstance(event, dict) else {}
    return isinstance(fields.get("type"), str) and isinstance(fields.get("event"), int)


def _read_json(path: str | Path) -> Any:
    text = read_text(path, MAX_TRACE_BYTES)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(path, place, f"is not JSON: {error.msg.lower()}") from None
    except (RecursionError, ValueError):
        raise InputError(path, "", "is not a trace") from None


def _checked(path: str | Path, trace: Any, *where: str) -> dict[str, Any]:
    try:
        _check_top_level(trace)
        _check_moves(trace["moves"])
        _check_events(trace["events"])
        _check_changes("doors", trace.get("doors", {}), bool, "true or false")
        _check_changes("lifts", trace.get("lifts", {}), str, "level")
    except DocumentError as error:
        place = DocumentError((*where, *error.where), error.cause).place
        raise InputError(path, place, error.cause) from None
    return dict(trace)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def _check_top_level(trace: Any) -> None:
    if not isinstance(trace, dict):
        raise DocumentError((), "is not a trace: expected an object with moves and events")
    if trace.get("format", FORMAT) != FORMAT:
        raise DocumentError(("format",), f"this version reads format {FORMAT}")
    for key, kind, expected in (
        ("lockstep", bool, "true or false"),
        ("moves", dict, "an object"),
        ("events", list, "a list"),
    ):
        if not isinstance(trace.get(key), kind):
            raise DocumentError((key,), f"expected {expected}")
    if not isinstance(trace.get("record", []), list):
        raise DocumentError(("record",), "expected a list")
    if not _is_number(trace.get("lookahead", 0)):
        raise DocumentError(("lookahead",), "expected a number")


def _check_moves(moves: dict[str, Any]) -> None:
    for robot, path in moves.items():
        if not isinstance(path, list):
            raise DocumentError(("moves", robot), "expected a list")
        for index, move in enumerate(path):
            if not (isinstance(move, list) and len(move) == 4 and all(map(_is_number, move))):
                raise DocumentError(("moves", robot, index), "expected [begin, end, x, y]")


def _check_changes(key: str, by_name: Any, kind: type, expected: str) -> None:
    if not isinstance(by_name, dict):
        raise DocumentError((key,), "expected an object")
    for name, changes in by_name.items():
        if not isinstance(changes, list):
            raise DocumentError((key, name), "expected a list")
        for index, change in enumerate(changes):
            is_pair = isinstance(change, list) and len(change) == 2
            if not (is_pair and _is_number(change[0]) and isinstance(change[1], kind)):
                raise DocumentError((key, name, index), f"expected [step, {expected}]")


def _check_events(events: list[Any]) -> None:
    for index, event in enumerate(events):
        if not (isinstance(event, dict) and isinstance(event.get("type"), str)):
            raise DocumentError(("events", index), "expected an object with a type")
        if event["type"] in ("refused", "too_late") and not isinstance(event.get("event", 0), int):
            raise DocumentError(
                ("events", index, "event"), "expected the number of a scenario's event"
            )
        if event["type"] == "deliver" and not isinstance(event.get("returns", 0), int):
            raise DocumentError(("events", index, "returns"), "expected a count")
        if event["type"] not in ("assign", "pick", "deliver", "flat"):
            continue
        if not _is_number(event.get("t")):
            raise DocumentError(("events", index, "t"), "expected a number")
        if not isinstance(event.get("part", ""), str):
            raise DocumentError(("events", index, "part"), "expected an id")
        for key in ("robot",) if event["type"] == "flat" else ("order", "robot"):
            if not isinstance(event.get(key), str):
                raise DocumentError(("events", index, key), "expected an id")
