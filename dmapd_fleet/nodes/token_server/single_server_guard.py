"""Makes sure that only one token server runs a fleet."""

from __future__ import annotations

import secrets
import time

from dmapd_fleet import msg
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.process import Process

LISTEN = 1.5
"""A new server listens for another's heartbeat for this many seconds before it serves."""
_SPIN = 0.3
"""The executor must run for this many of those seconds, to deliver what DDS has queued."""
_LISTEN_IF_NOT_ALONE = 5.0
"""The server listens this many seconds instead if DDS lists another publisher of heartbeats."""


class SingleServerGuard:
    """Stops this server if it hears another's heartbeat. DDS discovery would list dead ones too."""

    def __init__(self, process: Process, is_successor: bool) -> None:
        """A successor takes over from a server that has already listened, so it does not."""
        self._is_successor = is_successor
        self.own_id = f"{time.time_ns():016x}-{secrets.token_hex(4)}"
        """The id starts with the time, so an older server's id sorts first."""
        self.serving = False
        self.database = ""
        """The id of a shared database, whose own lock decides among the servers that use it."""
        self._process = process
        self._spinning_since: float | None = None
        topics.HEARTBEAT.subscribe(process.node, self._on_heartbeat)
        self._listening_since = time.monotonic()

    def listened_enough(self) -> bool:
        """Whether the server may serve. Time spent loading its state counts as listening."""
        if self._is_successor:
            return True
        now = time.monotonic()
        self._spinning_since = self._spinning_since or now
        # DDS may discover another server seconds before its first heartbeat gets through.
        alone = self._process.node.count_publishers(topics.HEARTBEAT.name) <= 1
        enough = LISTEN if alone else _LISTEN_IF_NOT_ALONE
        return now - self._listening_since >= enough and now - self._spinning_since >= _SPIN

    def _on_heartbeat(self, other: msg.Heartbeat) -> None:
        if other.database and other.database == self.database:
            return
        # A server that is serving wins over one that is still listening. Otherwise, as when a split
        # network is rejoined, the older one wins.
        if (not other.serving, other.server) < (not self.serving, self.own_id):
            namespace = self._process.node.get_namespace()
            self._process.refuse(
                f"namespace {namespace}",
                "another token server runs this fleet; stop it, or choose another namespace "
                "or ROS_DOMAIN_ID",
            )
