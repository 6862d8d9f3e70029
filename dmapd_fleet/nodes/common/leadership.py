"""Tells a server's clients which of the servers that share a database leads."""

from __future__ import annotations

from dmapd_fleet import msg


def is_deposed(heartbeat: msg.Heartbeat, last: msg.Heartbeat | None) -> bool:
    """Whether a heartbeat is from an earlier leader of the same database than the last one was.

    Ignore it only while the last server is still heard, because a restore lowers the term too.
    """
    return (
        last is not None
        and last.database == heartbeat.database != ""
        and heartbeat.term < last.term
    )
