"""Handles a node's stop signals and its exit. It is imported first, so it must import little."""

from __future__ import annotations

import ctypes
import os
import signal
import time
from collections.abc import Callable

_STOP_SIGNALS = signal.SIGINT, signal.SIGTERM
_EXIT_DELAY = 0.25
"""A node waits this many seconds before it exits during start-up.

`ros2 launch` reports status 255 for a node that exits just as the launch forwards SIGINT to it.
"""
_SIGEV_THREAD = 2


class _TimerEvent(ctypes.Structure):
    """Linux's `struct sigevent`, as it is used to call a function on a new thread."""

    _fields_ = (
        ("argument", ctypes.c_long),
        ("signal", ctypes.c_int),
        ("kind", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("unused", ctypes.c_char * 64),
    )


def on_stop_signal(callback: Callable[[], object]) -> None:
    """Calls back on each stop signal, including one that arrived while the signals were blocked."""
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: callback())
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)


def exit_on_stop_signal() -> None:
    """Makes a stop signal exit at once. This suits a node that is still importing its modules."""

    def leave() -> None:
        ignore_stop_signals()
        time.sleep(_EXIT_DELAY)
        # `sys.exit` raises an exception, which the module being imported could swallow.
        os._exit(0)

    on_stop_signal(leave)


def ignore_stop_signals() -> None:
    """Keeps a second signal from interrupting a node that is already exiting."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def exit_within(seconds: int, status: int) -> None:
    """Ends the process with this status if it is still running by then, whatever it is doing.

    A timer of the C library calls `_exit`. A Python thread could not, while a library that hangs
    holds the GIL, or once the interpreter has shut down.
    """
    library, timer = ctypes.CDLL("librt.so.1"), ctypes.c_void_p()
    event = _TimerEvent(status, 0, _SIGEV_THREAD, ctypes.cast(library._exit, ctypes.c_void_p))
    if library.timer_create(time.CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)) == 0:
        once_after = (ctypes.c_long * 4)(0, 0, seconds, 0)
        library.timer_settime(timer, 0, once_after, None)
