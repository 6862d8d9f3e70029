"""Formats durations and shares for a report."""

from __future__ import annotations

import math

from dmapd_fleet.core.model.vans import VanResult


def duration(seconds: float) -> str:
    """Format a duration as, for example, `4.5 s`, `3 min 20 s` or `2 h 05 min`."""
    if round(seconds) < 60:
        return f"{seconds:.1f} s" if 0 < seconds < 9.95 else f"{seconds:.0f} s"
    if round(seconds) < 3600:
        return "{} min {:02} s".format(*divmod(round(seconds), 60))
    return "{:,} h {:02} min".format(*divmod(round(seconds / 60), 60))


def on_time(share: float) -> str:
    """Format a share as a percentage, rounded down so that a late order never shows as 100%."""
    return f"{math.floor(1000 * share + 1e-9) / 10:g}%"


def readiness(van: VanResult, step_seconds: float) -> str:
    """Say when a van's last order was complete, as in `ready 4 min before its cut-off`."""
    if van.ready is None:
        return "never ready"
    if van.cut_off is None:
        return "ready, with no cut-off"
    margin = duration(abs(van.cut_off - van.ready) * step_seconds)
    return f"ready {margin} {'before' if van.ready <= van.cut_off else 'after'} its cut-off"
