"""A replay as one HTML file, which holds the dashboard's own floor view."""

from __future__ import annotations

import base64
import html
import json
import posixpath
import re
from pathlib import Path
from string import Template

from pydantic_core import to_json

from dmapd_fleet.replay.timeline import Playback, Timeline

_IMPORT = re.compile(r'(?<=from ")\.[^"]+')


def replay_page(timeline: Timeline, playback: Playback) -> str:
    """It opens from a disk or a mail, and fetches nothing."""
    data = to_json({"timeline": timeline, "playback": playback}).decode()
    return Template(_read("replay/static/replay.html")).substitute(
        title=html.escape(playback.title),
        icon=_data_url("image/svg+xml", _read("web/static/icon.svg")),
        style=_read("web/static/base.css") + _read("replay/static/replay.css"),
        modules=json.dumps({"imports": _modules("replay/static/replay.js")}),
        data=data.replace("<", "\\u003c"),  # Or an id could end the script element.
    )


def _modules(name: str) -> dict[str, str]:
    """An import map of a module and all that it imports. A data URL has no relative imports."""
    modules: dict[str, str] = {}

    def resolve(relative: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative[0]))
        modules.update(_modules(path))
        return path

    modules[name] = _data_url("text/javascript", _IMPORT.sub(resolve, _read(name)))
    return modules


def _read(name: str) -> str:
    return (Path(__file__).parents[1] / name).read_text("utf-8")


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}"
