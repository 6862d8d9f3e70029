"""Offers the token server's services."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from dmapd_fleet.core.model.requests import Refusal, Reply
from dmapd_fleet.files.state.database import LeadershipLost
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.values import reply_message

_DEPOSED = Reply(Refusal.UNAVAILABLE, reason="another server is taking over")


def offer(node: Node, kind: Any, name: str, serve: Callable[[Any, Any], Any]) -> None:
    """Creates a service. A server that finds itself deposed tells the caller to ask again."""

    def serve_while_leading(request: Any, response: Any) -> Any:
        try:
            return serve(request, response)
        except LeadershipLost:  # The server's next tick meets it too, and starts over.
            return kind.Response(reply=reply_message(_DEPOSED))

    node.create_service(kind, name, serve_while_leading, qos_profile=topics.QUEUED)
