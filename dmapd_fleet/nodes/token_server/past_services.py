"""Offers the token server's services that read the fleet's history and its metrics."""

from __future__ import annotations

import json
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import Any

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.model.clock_time import time_text
from dmapd_fleet.core.model.feed_event import FeedEvent
from dmapd_fleet.core.model.limits import MAX_PAGE
from dmapd_fleet.core.model.requests import Reply
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.files.state.feed_log import BadCursor
from dmapd_fleet.files.state.store import CorruptRecord, reading
from dmapd_fleet.nodes.common import services
from dmapd_fleet.nodes.common.convert.by_name import to_message
from dmapd_fleet.nodes.common.convert.values import reply_message
from dmapd_fleet.nodes.token_server.offering import offer

_MAX_NUMBER = 2**62
"""Numbers in a query are capped at this, so that they fit SQLite's 64-bit integers."""
_MAX_FEED_PAGE = 1 << 20
"""A page of the feed ends once it has this many characters."""


class PastServices:
    """Serves the feed, the log of actions, the totals over time, the chronicle and the metrics."""

    def __init__(self, node: Node, fleet: Durable[Any], metrics: Callable[[], str]) -> None:
        self._fleet = fleet
        for name, fill in (
            (services.FIND_ACTIONS, self._actions),
            (services.FIND_TALLIES, self._tallies),
            (services.READ_CHRONICLE, self._chronicle),
            (services.READ_FEED, self._feed),
            (services.READ_METRICS, lambda _, response: setattr(response, "text", metrics())),
        ):
            offer(node, services.LOOK_UPS[name], name, partial(self._serve, fill))

    def _serve(self, fill: Callable[[Any, Any], None], query: Any, response: Any) -> Any:
        try:
            with reading():
                fill(query, response)
            response.reply = reply_message(Reply())
        except BadCursor as error:
            response.reply = reply_message(error.reply)
        except CorruptRecord as error:
            response.reply = reply_message(self._fleet.refusal_for(error))
        return response

    def _actions(self, query: Any, response: Any) -> None:
        before, limit = min(query.before, _MAX_NUMBER), min(query.limit, MAX_PAGE)
        response.actions = [
            to_message(msg.OperatorAction, each, time=time_text(self._time_of(each)))
            for each in self._fleet.feed.actions(before, limit, query.orders)
        ]

    def _time_of(self, action: FeedEvent) -> datetime | None:
        if action.time:
            return datetime.fromtimestamp(action.time, UTC)
        timeline = self._fleet.coordinator.timeline  # Earlier formats stored only the step.
        return timeline.time_of(action.step) if timeline else None

    def _feed(self, query: Any, response: Any) -> None:
        page = self._fleet.feed.read(query.after, min(query.limit, MAX_PAGE))
        response.next, response.position, size = page.cursor, page.number, 0
        for each in page.events:
            response.events.append(text := json.dumps(each.as_json(), separators=(",", ":")))
            response.next, response.position = each.cursor, each.number
            if (size := size + len(text)) > _MAX_FEED_PAGE:
                break

    def _tallies(self, query: Any, response: Any) -> None:
        steps = [step for step in query.steps[:MAX_PAGE] if 0 <= step < _MAX_NUMBER]
        tallies = self._fleet.past.tallies(steps)
        response.steps = [each.step for each in tallies]
        response.open = [each.open for each in tallies]
        response.completed = [each.completed for each in tallies]
        response.flowtime_seconds = [float(each.flowtime_seconds) for each in tallies]
        response.flowtime_sums = [float(each.flowtime_sum) for each in tallies]

    def _chronicle(self, query: Any, response: Any) -> None:
        page = self._fleet.past.entries(min(query.after, _MAX_NUMBER))
        response.entries, response.position, response.more = page
