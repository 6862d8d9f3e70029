"""Changes some top-level keys of a scenario file, and leaves the rest of its text as it is.

ruamel.yaml re-indents a whole document and is slow on a long list of orders, so it is given only
the keys that change. It also drops the comment of any value that is replaced, so `Comments` takes
the comments out first and puts them back afterwards.
"""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import getitem
from typing import Any

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from dmapd_fleet.files.document_error import KeyPath
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.scenarios.editing.comments import Comments
from dmapd_fleet.files.scenarios.editing.edit import Edit, paired
from dmapd_fleet.files.scenarios.writer import flow, section
from dmapd_fleet.files.yaml_file import YamlFile

_NO_CONTENT = re.compile(r"\s*(#.*)?|\.\.\.\s*|---\s*")
_FIRST_ENTRY = re.compile(r"^( *)[^\s#]", re.MULTILINE)
_BLOCK_STYLE_KEYS = "map", "one_way", "stations", "skus", "zones", "doors", "robots", "orders"
"""These top-level keys are written with one entry on each line."""


def edited(file: YamlFile, edits: Mapping[str, Edit]) -> str:
    """Return the file's text with an edit applied to each of the given top-level keys."""
    edits = {
        key: replace(edit, old=file.content.get(key), rewrite=True) if edit.old is None else edit
        for key, edit in edits.items()
        if edit.old != edit.new
    }
    if file.root.flow_style or file.root.start_mark.column:
        return _edited_as_one_document(file, edits)
    lines = file.text.removesuffix("\n").split("\n")
    starts = [key.start_mark.line for key, _ in file.root.value]
    spans = {
        key.value: (start, _end_of_content(lines, following))
        for (key, _), start, following in zip(
            file.root.value, starts, [*starts[1:], len(lines)], strict=True
        )
    }
    # New keys go ahead of the long lists, where a reader finds them.
    last = max(end for key, (_, end) in spans.items() if key not in ("orders", "events"))
    places = {key: spans.get(key, (len(lines) if key == "orders" else last,) * 2) for key in edits}
    try:
        for key in sorted(edits, key=places.__getitem__)[::-1]:
            start, end = places[key]
            lines[start:end] = _section(key, "\n".join(lines[start:end]), edits[key])
        text = "\n".join(lines) + "\n"
        YamlFile(file.path, text)
    except (YAMLError, yaml.YAMLError, InputError):
        # A key cannot be edited alone if an alias links it to another key.
        return _edited_as_one_document(file, edits)
    return text


def _end_of_content(lines: list[str], end: int) -> int:
    """Move a key's end back over any trailing comments, which belong to the next key."""
    while _NO_CONTENT.fullmatch(lines[end - 1]):
        end -= 1
    return end


def _section(key: str, text: str, edit: Edit) -> list[str]:
    comments = Comments(text + "\n") if text else None
    if not edit.new:
        new = ""
    elif comments and edit.old and not edit.rewrite:
        codec = _codec(comments.bare)
        document = _loaded(codec, comments)
        document[key] = _merged(document[key], edit.old, edit.new)
        new = _dumped(codec, document)
    else:
        new = (
            "\n".join(section(key, edit.new))
            if key in _BLOCK_STYLE_KEYS
            else f"{key}: {flow(edit.new)}"
        )
    if comments:
        return comments.put_into(new, edit.follow)
    return new.split("\n") if new else []


def _edited_as_one_document(file: YamlFile, edits: Mapping[str, Edit]) -> str:
    comments = Comments(file.text)
    codec = _codec(comments.bare)
    try:
        document = _loaded(codec, comments)
    except YAMLError as error:
        cause = f"cannot be rewritten: {str(error).strip().splitlines()[0]}"
        raise InputError(file.path, "", cause) from None
    is_json = file.path.suffix.lower() == ".json"
    for key, edit in edits.items():
        if edit.new:
            old = None if edit.rewrite else edit.old
            document[key] = _merged(document.get(key), old, edit.new, is_json)
        else:
            document.pop(key, None)

    def follow(where: KeyPath) -> KeyPath | None:
        return edits[str(where[0])].follow(where) if where and where[0] in edits else where

    return "\n".join(comments.put_into(_dumped(codec, document), follow)) + "\n"


def _loaded(codec: YAML, comments: Comments) -> Any:
    """Load the text, and switch flow-style collections that hold comments to block style.

    ruamel.yaml writes flow style on one line, which would leave no room for the comments.
    """
    document = codec.load(comments.bare)
    for where in comments.in_brackets():
        if "<<" not in where:
            reduce(getitem, where, document).fa.set_block_style()
    return document


def _merged(node: Any, old: Any, new: Any, is_json: bool = False) -> Any:
    """Update a ruamel.yaml node from `old` to `new`, changing only the parts that differ."""
    if old == new:
        return node
    if isinstance(node, CommentedMap) and isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - new.keys():
            node.pop(key, None)
        for key in (key for key in new if old.get(key) != new[key]):
            value = _merged(node.get(key), old.get(key), new[key], is_json)
            node[_node(key, is_json)] = value
        return node
    are_lists = isinstance(node, CommentedSeq) and isinstance(old, list) and isinstance(new, list)
    if are_lists and len(old) == len(node):
        _merge_entries(node, old, new, is_json)
        return node
    return _node(new, is_json, is_flow=not _is_rows(new))


def _is_rows(value: Any) -> bool:
    """Tell whether a value is a list of strings, which only the rows of a map are."""
    return isinstance(value, list) and all(isinstance(row, str) for row in value)


def _merge_entries(node: CommentedSeq, old: list[Any], new: Any, is_json: bool) -> None:
    kept: dict[int, int] = {}
    for was, at in paired(old, new).items():
        if at > next(reversed(kept.values()), -1):
            kept[was] = at
            if old[was] != new[at]:
                node[was] = _merged(node[was], old[was], new[at], is_json)
    for was in sorted(set(range(len(old))) - kept.keys(), reverse=True):
        del node[was]
    for at in sorted(set(range(len(new))) - set(kept.values())):
        node.insert(at, _node(new[at], is_json))


def _node(value: Any, is_json: bool, is_flow: bool = True) -> Any:
    made: CommentedMap | CommentedSeq
    if isinstance(value, dict):
        pairs = ((_node(k, is_json), _node(v, is_json, not _is_rows(v))) for k, v in value.items())
        made = CommentedMap(pairs)
    elif isinstance(value, list | tuple):
        made = CommentedSeq(_node(each, is_json) for each in value)
    elif isinstance(value, str) and (is_json or flow(value) != value):
        return DoubleQuotedScalarString(value)
    else:
        return flow(value)
    if is_flow:
        made.fa.set_flow_style()
    return made


class _AllText(VersionedResolver):
    """Keeps scalars as strings, as `YamlFile` does, so `007` and `1.10` are written unchanged."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        is_text = kind is ScalarNode and value
        return super().resolve(kind, value, (False, True) if is_text else implicit)


def _codec(text: str) -> YAML:
    """Return a ruamel.yaml reader and writer that indents in the same way as `text`."""
    codec = YAML()
    codec.Resolver, codec.preserve_quotes, codec.width = _AllText, True, 1 << 30
    entry = _FIRST_ENTRY.search(text.partition("\n")[2])
    indent = len(entry[1]) if entry else 2
    offset = 0 if re.search(r"^- ", text, re.MULTILINE) else indent or 2
    codec.indent(mapping=indent or 2, sequence=offset + 2, offset=offset)
    return codec


def _dumped(codec: YAML, document: Any) -> str:
    text = io.StringIO()
    codec.dump(document, text)
    return text.getvalue()
