"""The trace recorder: writes down what the robots did, whatever becomes of the server."""

from __future__ import annotations

import time
from pathlib import Path

from pydantic import Field

from dmapd_fleet import msg
from dmapd_fleet.formats.errors import InputError
from dmapd_fleet.formats.trace import Trace
from dmapd_fleet.nodes import topics
from dmapd_fleet.nodes.parameters import Parameters
from dmapd_fleet.nodes.process import Process, run
from dmapd_fleet.nodes.recording import Recording

_MOST_EFFORT = 0.02
"""The share of its time that the recorder spends on writing. A long trace is written less often."""


class RecorderParameters(Parameters):
    trace: str = Field(default="trace.json", min_length=1, description="The file to write")
    lookahead: int = Field(default=3, ge=1, description="The token server's")


class TraceRecorder:
    """Times everything by the first step clock that it hears of."""

    def __init__(self, process: Process) -> None:
        self._parameters = RecorderParameters.of(process.node)
        self._path = Path(self._parameters.trace).expanduser()
        self._log = process.node.get_logger()
        self._recording: Recording | None = None
        self._early: list[msg.Activity] = []
        self._unwritten = False
        self._write_at = 0.0
        if not (self._path.is_fifo() or self._path.is_char_device()):
            # Tried now, so that a long run does not end by losing its result.
            self._write()
        process.every(1.0, self._write_if_due)
        topics.HEARTBEAT.subscribe(process.node, self._on_heartbeat)
        topics.ACTIVITY.subscribe(process.node, self._on_activity)
        topics.ORDER_STATUS.subscribe(process.node, self._on_status)
        process.on_close(self._write)

    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.started and not self._recording:
            self._recording = Recording(heartbeat, self._parameters.lookahead)
            for early in self._early:
                self._recording.add(early)
            self._early.clear()
            self._unwritten = True

    def _on_activity(self, activity: msg.Activity) -> None:
        self._unwritten = True
        if self._recording:
            self._recording.add(activity)
        else:
            self._early.append(activity)

    def _on_status(self, status: msg.OrderStatus) -> None:
        if self._recording and status.started >= 0:
            self._recording.note_start(status.id, status.started)

    def _write_if_due(self) -> None:
        began = time.monotonic()
        if self._unwritten and began >= self._write_at and self._path.is_file():
            try:
                self._write()
            except InputError as error:
                self._log.warning(str(error), throttle_duration_sec=60)
            self._write_at = began + (time.monotonic() - began) / _MOST_EFFORT

    def _write(self) -> None:
        recording = self._recording or Recording(msg.Heartbeat(), self._parameters.lookahead)
        try:
            _replace(self._path, recording.trace())
        except OSError as error:
            cause = f"the trace cannot be written: {error.strerror}"
            raise InputError(self._path, "", cause) from None
        self._unwritten = False


def _replace(path: Path, trace: Trace) -> None:
    """A reader, or a crash, finds the old file or the new one, and never half of either."""
    if path.exists() and not path.is_file():
        trace.write(path)
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.part")
    try:
        trace.write(draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def main() -> None:
    run("trace_recorder", TraceRecorder)


if __name__ == "__main__":
    main()
