"""The trace recorder: writes down what the robots did, even across restarts of the server."""

from __future__ import annotations

import math
import time
from pathlib import Path

from dmapd_fleet import msg
from dmapd_fleet.bringup.parameters import RecorderParameters
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.traces.trace import RunClock, Trace
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.activity import HANDOVER_TIMEOUT, RECORDER
from dmapd_fleet.nodes.common.clock import RosClock
from dmapd_fleet.nodes.common.convert.values import cell_from, time_from
from dmapd_fleet.nodes.common.parameters import read_parameters
from dmapd_fleet.nodes.common.process import Process, run
from dmapd_fleet.nodes.trace_recorder.builder import TraceBuilder
from dmapd_fleet.nodes.trace_recorder.file import TraceFile

_MAX_CPU_SHARE = 0.02
"""Writing takes at most this share of a core, so a long trace is written less often."""
_MIN_SOURCES = 2
"""A running fleet has at least two publishers of activity: the server and a process of agents."""
_QUIET_WITHOUT_SOURCES = 0.3
"""Once all publishers have gone, a stopping recorder exits after this many quiet seconds."""
_QUIET_WITH_SOURCES = 4.0
"""While some remain it waits this long, since Fast DDS resends lost messages every 3 seconds."""
_MAX_FUTURE = 60.0
"""Activity stamped more seconds ahead than this is dropped, or it would hide its robot's moves."""


class TraceRecorder:
    """Writes the fleet's activity to a trace, timed by the first step clock that it hears of.

    A recorder that starts late gets the last 5,000 activities of each process. Activity that was
    stamped before the recorder started, on a clock that has since been set, is misdated.
    """

    def __init__(self, process: Process) -> None:
        self._process, self._node = process, process.node
        self._parameters = read_parameters(process.node, RecorderParameters)
        if not self._parameters.trace:
            raise InputError(RECORDER, "parameter trace", "it must name a file")
        self._file = TraceFile(Path(self._parameters.trace).expanduser())
        self._clock = RosClock(process)
        self._real_time = not process.sim_time
        self._log = process.node.get_logger()
        self._recording: TraceBuilder | None = None
        self._run_clock: RunClock | None = None
        self._unwritten = False
        self._write_at = self._news_at = 0.0
        self._stopping_since = math.inf
        self._sources = self._most_sources = 0
        if not self._file.is_stream:
            self._write()
        process.every(1.0, self._write_if_due)
        process.every(0.1, self._count_sources)
        topics.HEARTBEAT.subscribe(process.node, self._on_heartbeat)
        topics.ORDER_STATUS.subscribe(process.node, self._on_status)
        process.linger_until(self._has_heard_all)
        process.on_close(self._write)

    def _on_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        if not (heartbeat.started and heartbeat.speed > 0):
            return
        self._run_clock = RunClock(time_from(heartbeat.origin), heartbeat.speed, heartbeat.step)
        if not self._recording:
            origin = self._clock.origin_of(heartbeat)
            self._recording = TraceBuilder(origin, heartbeat.speed, self._parameters.lookahead)
            self._keep_earlier(self._recording, self._run_clock)
            self._unwritten, self._news_at = True, time.monotonic()
            # Subscribe only once recording is possible. Publishers exit when DDS has acknowledged
            # their activity, so anything that was received and dropped earlier would be lost.
            topics.ACTIVITY.subscribe(self._node, self._on_activity)
            topics.CHRONICLE.subscribe(self._node, self._on_chronicle)

    def _keep_earlier(self, recording: TraceBuilder, clock: RunClock) -> None:
        if earlier := self._file.take_up(clock):
            recording.resume_from(earlier)
        elif self._file.holds_earlier:
            try:
                self._log.info(f"the earlier trace is kept as {self._file.set_aside()}")
            except InputError as error:
                self._process.refuse("trace", str(error))

    def _on_activity(self, activity: msg.Activity) -> None:
        assert self._recording
        self._unwritten, self._news_at = True, time.monotonic()
        stamp = time_from(activity.end)
        end = self._clock.from_stamp(stamp)
        if self._real_time and end > self._clock.now() + _MAX_FUTURE:
            source = activity.robot or activity.door or activity.lift
            text = f"left out activity of {source} that is stamped in the future"
            self._log.warning(text, throttle_duration_sec=60)
        elif activity.kind == "door":
            self._recording.add_door(activity.door, activity.open, end)
        elif activity.kind == "lift":
            self._recording.add_lift(activity.lift, activity.level, end)
        else:
            begin, cell = time_from(activity.begin) - (stamp - end), cell_from(activity.cell)
            self._recording.note_tote(activity.robot, activity.tote)
            self._recording.add(
                activity.robot, activity.kind, activity.number, activity.order, cell, begin, end
            )

    def _on_chronicle(self, chronicle: msg.Chronicle) -> None:
        assert self._recording
        self._unwritten = True
        self._recording.add_entries(chronicle.entries)

    def _on_status(self, status: msg.OrderStatus) -> None:
        if self._recording and status.started >= 0:
            self._recording.note_start(status.id, status.started)

    def _count_sources(self) -> None:
        sources = self._node.count_publishers(self._node.resolve_topic_name(topics.ACTIVITY.name))
        if sources != self._sources:
            self._sources, self._news_at = sources, time.monotonic()
            self._most_sources = max(self._most_sources, sources)

    def _has_heard_all(self) -> bool:
        """Whether a recorder that was told to stop has received all activity, and may exit."""
        now = time.monotonic()
        self._stopping_since = min(self._stopping_since, now)
        if now - self._stopping_since > HANDOVER_TIMEOUT:
            return True
        if self._recording and self._most_sources < _MIN_SOURCES:
            return False
        return now - max(self._news_at, self._stopping_since) > (
            _QUIET_WITH_SOURCES if self._sources else _QUIET_WITHOUT_SOURCES
        )

    def _write_if_due(self) -> None:
        # The cost is counted in CPU time, or one write on a busy computer would put the next off
        # for minutes.
        began, used = time.monotonic(), time.thread_time()
        if self._unwritten and began >= self._write_at and not self._file.is_stream:
            try:
                self._write()
            except InputError as error:
                self._log.warning(str(error), throttle_duration_sec=60)
            self._write_at = began + (time.thread_time() - used) / _MAX_CPU_SHARE

    def _write(self) -> None:
        empty = Trace(lockstep=False, lookahead=self._parameters.lookahead)
        trace = self._recording.trace() if self._recording else empty
        trace.clock = self._run_clock
        self._file.write(trace)
        self._unwritten = False


def main() -> None:
    run(RECORDER, TraceRecorder)
