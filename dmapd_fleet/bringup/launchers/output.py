"""Passes the output of a launch's programs on, as it is or as lines of JSON."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import threading
from collections.abc import Mapping
from datetime import UTC, datetime
from types import MappingProxyType
from typing import IO

from dmapd_fleet.core.model.clock_time import time_text

_ROS_LINE = re.compile(r"\[(DEBUG|INFO|WARN|ERROR|FATAL)\] \[(\S+)\]: (.*)", re.DOTALL)


class Output:
    """Leaves the programs to write to the launcher's own streams."""

    stream: int | None = None
    environment: Mapping[str, str] = MappingProxyType({})

    def say(self, line: str) -> None:
        """Writes a message of the launcher's own."""
        print(line, file=sys.stderr, flush=True)

    def follow(self, name: str, process: subprocess.Popen[bytes]) -> None:
        """Is told of each program that has been started with `stream` and `environment`."""

    def close(self) -> None:
        """Writes what is left, once the programs have ended."""


class JsonOutput(Output):
    """Wraps every line in JSON, be it ROS's log, a traceback or the middleware's own."""

    stream = subprocess.PIPE
    environment = MappingProxyType(
        {
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}]: {message}",
            "RCUTILS_COLORIZED_OUTPUT": "0",
        }
    )

    def __init__(self) -> None:
        self._readers: list[threading.Thread] = []
        self._lock = threading.Lock()

    def say(self, line: str) -> None:
        self._write("launch", "warn" if line.startswith("Warning") else "info", line)

    def follow(self, name: str, process: subprocess.Popen[bytes]) -> None:
        self._readers = [each for each in self._readers if each.is_alive()]
        for stream, level in (process.stdout, "info"), (process.stderr, "error"):
            reader = threading.Thread(target=self._read, args=(name, stream, level), daemon=True)
            self._readers.append(reader)
            reader.start()

    def close(self) -> None:
        for reader in self._readers:
            reader.join(1)  # A program's own child may keep the pipe open.

    def _read(self, name: str, stream: IO[bytes], level: str) -> None:
        with stream:
            for raw in stream:
                line = raw.decode(errors="backslashreplace").rstrip("\n")
                if logged := _ROS_LINE.fullmatch(line):
                    self._write(name, logged[1].lower(), logged[3], logger=logged[2])
                elif line:
                    self._write(name, level, line)

    def _write(self, program: str, level: str, message: str, **more: str) -> None:
        time = time_text(datetime.now(UTC))
        entry = {"time": time, "level": level, "program": program, **more, "message": message}
        with self._lock:
            print(json.dumps(entry), file=sys.stderr, flush=True)
