"""Combines all the markers into one frame for rviz2."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from visualization_msgs.msg import Marker

from dmapd_fleet import msg
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.nodes.visualiser.markers import legend
from dmapd_fleet.nodes.visualiser.markers.floor import fixtures
from dmapd_fleet.nodes.visualiser.markers.rules import ShownRules, rule_markers
from dmapd_fleet.nodes.visualiser.markers.traffic import TrafficMarkers

_NOTICE_SECONDS = 6.0


class Picture:
    """Puts every marker in every frame, so a viewer may start late or skip frames."""

    def __init__(self, site: Site, title: str = "") -> None:
        self._site, self._title = site, title
        self._traffic = TrafficMarkers(site)
        self._fixtures = fixtures(site, site.skus)
        self._legend = legend.legend(site)
        self._shown_rules: ShownRules | None = None
        self._rules: list[Marker] = []
        self._headline: list[Marker] = []
        self._notice: list[Marker] = []
        self._notice_ends = 0.0
        self._deletions: dict[str, list[Marker]] = {}
        """A ready-made DELETE for each marker that was ever shown, by layer and then by id."""
        self._changed = True

    def show_stock(self, stock: Mapping[str, tuple[Dispenser, ...]]) -> None:
        self._fixtures, self._changed = fixtures(self._site, stock), True

    def show_state(self, state: msg.FleetState, now: float) -> None:
        """Takes a new state. A malformed one raises `ValueError` and changes nothing."""
        rules = ShownRules.of(state)
        self._changed |= self._traffic.hear(state, now)
        if rules != self._shown_rules:
            self._shown_rules, self._rules = rules, rule_markers(self._site, rules)
            self._changed = True
        headline = legend.headline(self._site, state.heartbeat, self._title)
        self._changed |= headline != self._headline
        self._headline = headline

    def show_notice(self, text: str, now: float) -> None:
        self._notice, self._changed = legend.notice(self._site, text), True
        self._notice_ends = now + _NOTICE_SECONDS

    def next_frame(self, now: float) -> list[Marker]:
        """Returns the markers to publish, or an empty list if nothing has changed."""
        if self._notice and now >= self._notice_ends:
            self._notice, self._changed = [], True
        if not (self._changed or self._traffic.is_moving):
            return []
        self._changed = False
        words = *self._legend, *self._headline, *self._notice
        floor = *self._fixtures, *self._rules
        return self._with_deletions([*floor, *self._traffic.markers(now), *words])

    def _with_deletions(self, shown: list[Marker]) -> list[Marker]:
        # The first frame clears whatever an earlier visualiser has left on the screen.
        frame = shown if self._deletions else [Marker(action=Marker.DELETEALL), *shown]
        counts = Counter(marker.ns for marker in shown)
        for layer, count in counts.items():
            known = self._deletions.setdefault(layer, [])
            known += (self._deletion(layer, number) for number in range(len(known), count))
        gone = (known[counts[layer] :] for layer, known in self._deletions.items())
        return frame + [marker for markers in gone for marker in markers]

    def _deletion(self, layer: str, number: int) -> Marker:
        marker = Marker(ns=layer, id=number, action=Marker.DELETE)
        marker.header.frame_id = self._site.frame.frame_id
        return marker
