"""Writes the access log, with one line of JSON for each request."""

from __future__ import annotations

import json
import os
import sys
import time
from datetime import UTC, datetime

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dmapd_fleet.core.model.clock_time import time_text


def append(path: str, text: str) -> None:
    """Add to a private file. It is opened each time, so logrotate may move it away."""
    file = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
    try:
        os.write(file, text.encode())
    finally:
        os.close(file)


class AccessLog:
    """ASGI middleware that logs each request as its reply begins, so a stream shows at once.

    It leaves the query out, which may hold a sign-in's code or a customer's name.
    """

    def __init__(self, app: ASGIApp, path: str) -> None:
        self._app, self._path = app, path
        self._is_failing = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, is_logged = time.monotonic(), False

        async def send_and_log(message: Message) -> None:
            nonlocal is_logged
            if message["type"] == "http.response.start":
                is_logged = True
                self._write(scope, message["status"], began)
            await send(message)

        try:
            await self._app(scope, receive, send_and_log)
        except Exception:
            if scope["type"] == "http" and not is_logged:
                self._write(scope, 500, began)
            raise

    def _write(self, scope: Scope, status: int, began: float) -> None:
        entry = {
            "time": time_text(datetime.now(UTC)),
            "client": scope["client"][0] if scope["client"] else None,
            "user": scope.get("user") or None,
            "method": scope["method"],
            "path": scope["raw_path"].decode("latin-1"),
            "status": status,
            "seconds": round(time.monotonic() - began, 4),
        }
        try:
            append(self._path, json.dumps(entry) + "\n")
            self._is_failing = False
        except OSError as error:
            if not self._is_failing:
                print(f"{self._path}: cannot be written: {error.strerror}", file=sys.stderr)
            self._is_failing = True
