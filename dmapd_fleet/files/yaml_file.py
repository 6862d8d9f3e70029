"""Loads YAML as plain lists, dicts and strings, with size limits and line numbers in errors.

Scalars stay strings until a schema gives them a type, so the id `007` does not become 7, and the
SKU `no` does not become False.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import yaml

from dmapd_fleet.files.document_error import DocumentError, KeyPath
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.other_formats import refuse_layout
from dmapd_fleet.files.text import quoted, read_text

MAX_DEPTH = 20
MAX_VALUES = 10_000_000
"""The most values that one file may hold once its aliases are expanded."""
MAX_ALIASED = 1_000_000
"""The most values that expanding a file's aliases may add."""

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u(?i:d[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})")
"""Matches the escape in which JSON writes an emoji, the one piece of JSON that PyYAML refuses."""
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_PASTE_ERRORS = {
    r"^\s*```": "is a Markdown code fence; delete it",
    r"^\s*//": "a comment starts with #, not //",
    r"(^ *-?|:)\xa0": "has a no-break space where YAML needs a plain one",
}
"""Patterns for the debris in text pasted from a web page or a chat, each with its message."""


class Quoted(str):
    """A scalar that was written in quotes, and so stays a string even if it looks like a number."""


class YamlFile:
    """A parsed YAML or JSON file. `content` holds its values, and `text` its source."""

    def __init__(self, path: str | Path, text: str | None = None) -> None:
        """Parse the file at `path` or, if `text` is given, that text as if the file held it."""
        self.path, text = Path(path), read_text(path) if text is None else text
        self.text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
        try:
            self.content = _Builder(self.text).document()
        except yaml.MarkedYAMLError as error:
            refuse_layout(self.path, self.text)
            raise InputError(path, *_explain(error, self.text)) from None
        except yaml.YAMLError as error:
            raise InputError(path, "", str(error).splitlines()[0]) from None

    def error(self, error: DocumentError) -> InputError:
        """Turn a `DocumentError` into an `InputError` that names this file and the line."""
        line = f"line {self._line_of(error.where)}"
        return InputError(self.path, f"{line}, {error.place}" if error.where else "", error.cause)

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Within this context, turn any `DocumentError` into an `InputError` for this file."""
        try:
            yield
        except DocumentError as error:
            raise self.error(error) from None

    def path_of(self, name: str) -> Path:
        """Resolve a file name relative to this file. The name may have Windows backslashes."""
        return self.path.parent / name.replace("\\", "/")

    def existing_path(self, name: str, where: KeyPath) -> Path:
        """Resolve a name as `path_of` does, and raise a `DocumentError` if no such file exists."""
        path = self.path_of(name)
        if not os.path.isfile(path):
            raise DocumentError(where, f"there is no file {path}")
        return path

    @cached_property
    def root(self) -> Any:
        """PyYAML's node tree, which has line numbers. Only errors and edits need it."""
        return next(yaml.compose_all(self.text, LOADER), None)

    def _line_of(self, where: KeyPath) -> int:
        node, line = self.root, 0
        for step in where:
            if isinstance(node, yaml.MappingNode):
                entries = {key.value: (key, value) for key, value in node.value}
            elif isinstance(node, yaml.SequenceNode):
                entries = {index: (value, value) for index, value in enumerate(node.value)}
            else:
                break
            if step not in entries:
                break
            start, node = entries[step]
            line = start.start_mark.line
        return line + 1


def _explain(error: yaml.MarkedYAMLError, text: str) -> tuple[str, str]:
    """Return the place and the cause of a YAML syntax error, worded for a user."""
    mark, cause = error.problem_mark, error.problem or "is not YAML"
    if mark and not isinstance(error, _UnsupportedYaml):
        # The parser often reports an error one line after its cause.
        lines = list(enumerate(text.split("\n")[: mark.line + 1], start=1))
        for (number, line), (pattern, meaning) in product(lines[-2:], _PASTE_ERRORS.items()):
            if re.search(pattern, line):
                return f"line {number}", meaning
    if error.context and error.context_mark and error.context_mark.line != getattr(mark, "line", 0):
        cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
    if "cannot start any token" in cause:
        cause += " (indent with spaces, not tabs, and put text that starts with @ in quotes)"
    return f"line {mark.line + 1}, column {mark.column + 1}" if mark else "", cause


class _UnsupportedYaml(yaml.MarkedYAMLError):
    """The YAML is well formed, but breaks one of this loader's rules or limits."""

    def __init__(self, event: Any, cause: str) -> None:
        super().__init__(problem=cause, problem_mark=event.start_mark)


class _Builder:
    """Builds values from the parser's events, which is several times as fast as `yaml.load`."""

    def __init__(self, text: str) -> None:
        self._events = yaml.parse(text, LOADER)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._aliased = 0

    def document(self) -> Any:
        content = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                following = self._value(next(self._events), 0)
                if content is not None and following is not None:
                    raise _UnsupportedYaml(event, "a second document starts here; a file holds one")
                content = following if content is None else content
        return content

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            text = event.value
            value = Quoted(text) if event.style else None if text in _NULLS else text
        elif depth == MAX_DEPTH:
            raise _UnsupportedYaml(event, f"nested deeper than the limit of {MAX_DEPTH}")
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(entry, depth + 1) for entry in self._entries()]
        else:
            value = self._mapping(depth + 1)
        if self._values > MAX_VALUES:
            raise _UnsupportedYaml(
                event, f"the file holds more than the limit of {MAX_VALUES:,} values"
            )
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _entries(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._entries():
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise _UnsupportedYaml(event, "a key must be a name")
            if key in mapping:
                raise _UnsupportedYaml(event, f"the key {quoted(key)} is repeated")
            value = mapping[str(key)] = self._value(next(self._events), depth)
            if key == "<<" and not all(isinstance(base, dict) for base in _listed(value)):
                raise _UnsupportedYaml(event, "only mappings can be merged with <<")
        for base in _listed(mapping.pop("<<", [])):
            mapping = base | mapping
        return mapping

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise _UnsupportedYaml(
                event, f"the alias *{event.anchor} has no finished anchor before it"
            )
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED:
            raise _UnsupportedYaml(
                event, f"aliases expand past the limit of {MAX_ALIASED:,} values"
            )
        return value


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
