"""Publishes the faults, which are the problems that need an operator."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby, islice
from operator import attrgetter
from typing import Any

from rclpy.node import Node

from dmapd_fleet import msg
from dmapd_fleet.core.model.fault import Fault, FaultKind
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.nodes.common import topics
from dmapd_fleet.nodes.common.convert.by_name import to_message
from dmapd_fleet.nodes.common.convert.places import named

_MAX_PER_KIND = 100
"""The limit is for each kind, so that many faults of one kind cannot hide those of another."""
_RANKS = {kind: rank for rank, kind in enumerate(FaultKind)}


class FaultPublisher:
    """Publishes a server's faults, along with those of its store."""

    def __init__(self, node: Node, fleet: Durable[Any]) -> None:
        self._fleet, self._publisher = fleet, topics.FAULTS.publisher(node)
        self.shown: dict[str, Fault] = {}
        self._is_due = True

    def repeat(self) -> None:
        """Has the next `refresh` publish the faults, whether or not they have changed."""
        self._is_due = True

    def refresh(self, now: float, stored: Mapping[str, Fault], unstored: Iterable[Fault]) -> None:
        """An unstored fault counts from when it was first shown."""
        own = [replace(each, since=now) for each in unstored]
        if trouble := self._fleet.trouble:
            text = f"New orders are refused: {trouble}"
            own.append(Fault("trouble", FaultKind.SERVER, "", None, text, now))
        if damage := self._fleet.damage:
            own.append(Fault("damage", FaultKind.SERVER, "", None, damage.capitalize(), now))
        shown, faults = self.shown, dict(stored)
        faults |= {each.id: replace(each, since=shown.get(each.id, each).since) for each in own}
        if faults != shown or self._is_due:
            self.shown, self._is_due = faults, False
            ranked = sorted(faults.values(), key=lambda each: (_RANKS[each.kind], each.urgency))
            kinds = (islice(some, _MAX_PER_KIND) for _, some in groupby(ranked, attrgetter("kind")))
            messages = [to_message(msg.Fault, each) for some in kinds for each in some]
            listed = msg.Faults(faults=messages, count=len(faults))
            self._publisher.publish(named(listed, self._fleet.site))
