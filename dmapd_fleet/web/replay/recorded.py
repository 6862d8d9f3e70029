"""Builds a replay from a run's record, which states every change, so nothing is inferred."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate, pairwise
from operator import attrgetter, itemgetter
from typing import Any

from dmapd_fleet.core.model.digests import floor_digest
from dmapd_fleet.core.model.floor_rules import DoorState
from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Dispenser, Site
from dmapd_fleet.files.document_error import DocumentError
from dmapd_fleet.files.traces import record
from dmapd_fleet.web.api.views import SiteView, StockView
from dmapd_fleet.web.replay.timeline import (
    NEVER,
    UNWELL,
    CellSpan,
    ItemSpan,
    OrderPhase,
    OrderSpan,
    Replay,
    RobotPhase,
    RulesPhase,
    Track,
)


def replay_from_record(site: Site, trace: Mapping[str, Any]) -> Replay:
    """Build a replay from a record. Raises `DocumentError` if it is damaged or of another site."""
    contents = enumerate(trace["record"])
    entries = [record.check_entry(each, ("record", at)) for at, each in contents]
    if {each.floor for each in entries if isinstance(each, record.Recap)} - {floor_digest(site)}:
        raise DocumentError((), "it was recorded on another map, or with other stations")
    return RecordReader(site, site.skus).read(sorted(entries, key=attrgetter("t")), trace["moves"])


class RecordReader:
    """Reads one record, whose entries are in order of time."""

    def __init__(self, site: Site, stock: Mapping[str, tuple[Dispenser, ...]]) -> None:
        self._site = site
        views = SiteView.of(site), StockView.all_of(stock)
        self._replay = Replay(*views, [], [], [], [], end=1, is_recorded=True)
        self._tracks: dict[str, Track] = {}
        self._orders: dict[str, OrderSpan] = {}
        self._unpicked: defaultdict[str, list[ItemSpan]] = defaultdict(list)
        self._addition_steps: defaultdict[str, list[float]] = defaultdict(list)
        """For each order, the steps at which it got new items, which change its robots' routes."""
        self._unwell: set[str] = set()
        self._closed: dict[Cell, CellSpan] = {}
        self._jammed: dict[Cell, CellSpan] = {}

    def read(
        self, entries: Iterable[record.RecordEntry], moves: Mapping[str, list[list[float]]]
    ) -> Replay:
        replay = self._replay
        for entry in entries:
            replay.end = max(replay.end, 0 if isinstance(entry, record.Recap) else entry.t)
            match entry:
                case record.OrderEntry():
                    self._on_order(entry)
                case record.RobotEntry():
                    self._on_robot(entry)
                case record.Moves():
                    self._on_moves(entry)
                case record.FloorEntry():
                    for cell in sorted(set(entry.jammed) - self._jammed.keys()):
                        where = self._site.grid.label(cell)
                        replay.remarks.append((entry.t, f"The dispenser in {where} jammed"))
                    _update_spans(self._closed, entry.closed, entry.t, replay.closures)
                    _update_spans(self._jammed, entry.jammed, entry.t, replay.jams)
                case record.RulesEntry():
                    self._on_rules(entry)
                case record.Remark():
                    replay.remarks.append((entry.t, entry.text))
        for name, path in moves.items():
            track = self._tracks.setdefault(name, Track(name, []))
            track.moves = sorted([*track.moves, *path], key=itemgetter(0, 1))
        replay.tracks = [track for track in self._tracks.values() if track.moves]
        for track in replay.tracks:
            track.horizons = self._horizons(track)
            replay.end = max(replay.end, track.moves[-1][1])
        replay.orders = list(self._orders.values())
        return replay

    def _on_order(self, entry: record.OrderEntry) -> None:
        order = self._orders.setdefault(entry.id, OrderSpan(entry.id, entry.release))
        state = "holding" if entry.held and entry.state == "delivering" else entry.state
        counts = entry.wanted - len(entry.unpicked), entry.wanted, entry.added
        # An entry is written just after the change. Its last history note has the exact step.
        noted = entry.notes[-1][0] if entry.notes else entry.t
        since = max(noted, order.phases[-1].since) if order.phases else noted
        deadline = entry.deadline, entry.deadline_time
        phase = OrderPhase(since, state, *counts, entry.finished, entry.late, *deadline)
        if not order.phases and entry.release < since and entry.state != "cancelled":
            # The record began later than the order.
            is_begun = counts[0] or entry.finished is not None
            order.phases += [] if is_begun else [phase._replace(since=order.since, state="waiting")]
        if not order.phases or order.phases[-1][1:] != phase[1:]:
            order.phases.append(phase)
        if entry.state == "cancelled" and not order.cancelled:
            self._replay.remarks.append((since, f"Order {order.id} was cancelled"))
        order.until = NEVER if entry.finished is None else entry.finished
        order.cancelled, order.hold_ups = entry.state == "cancelled", entry.hold_ups
        order.history += entry.notes
        self._follow_items(entry)

    def _follow_items(self, entry: record.OrderEntry) -> None:
        new, kept = Counter(entry.unpicked), []
        for item in self._unpicked[entry.id]:
            if new[key := (*item.cell, item.batch)]:
                new[key] -= 1
                kept.append(item)
            else:
                item.until = entry.t
        added = [ItemSpan(entry.id, (x, y), batch, entry.t) for x, y, batch in new.elements()]
        self._unpicked[entry.id] = kept + added
        self._replay.items += added
        self._addition_steps[entry.id] += [entry.t] * bool(added)

    def _on_robot(self, entry: record.RobotEntry) -> None:
        track = self._tracks.setdefault(entry.id, Track(entry.id, []))
        if entry.cell and (entry.jumped or not track.moves):
            track.moves.append([entry.t, entry.t, *entry.cell])
        before, orders = track.phases[-1], tuple(entry.orders)
        doing = next(iter(orders), None), entry.helper, entry.load, orders, entry.reason
        track.phases.append(RobotPhase(entry.t, entry.state, *doing, entry.errand))
        # Every robot is `missing` until its first report, so that state is not worth a remark.
        if entry.state in UNWELL and entry.state not in (before.state, "missing"):
            self._unwell.add(entry.id)
            self._replay.remarks.append((entry.t, f"Robot {entry.id}: {entry.reason}"))
        elif entry.id in self._unwell and not entry.reason:
            self._unwell.remove(entry.id)
            self._replay.remarks.append((entry.t, f"Robot {entry.id} is well again"))

    def _on_rules(self, entry: record.RulesEntry) -> None:
        phases = self._replay.rules
        now = RulesPhase(entry.t, entry.alarm, entry.zones, entry.doors, entry.lifts)
        if not phases:
            # On a site with no zones or doors, the first entry is the one that raises the alarm.
            phases.append(now._replace(since=-NEVER, alarm=False))
        for name, state in now.doors.items():
            if state is DoorState.FAULT and phases[-1].doors.get(name) is not state:
                self._replay.remarks.append((entry.t, f"Door {name} is at fault"))
        for name, lift in now.lifts.items():
            if lift.phase is DoorState.FAULT and phases[-1].lifts.get(name) != lift:
                self._replay.remarks.append((entry.t, f"Lift {name} is at fault"))
        if now[1:] != phases[-1][1:]:
            phases.append(now)

    def _on_moves(self, entry: record.Moves) -> None:
        """Add moves of which only the end is recorded. None is drawn as slower than top speed."""
        for name, flat in entry.robots.items():
            moves = self._tracks.setdefault(name, Track(name, [])).moves
            cells = list(zip(flat[::2], flat[1::2], strict=False))
            start = (int(moves[-1][2]), int(moves[-1][3])) if moves else None
            marks = list(accumulate(map(self._steps_of, [start, *cells], cells), initial=0.0))
            begin = max(entry.t - marks[-1], moves[-1][1] if moves else 0)
            each = (entry.t - begin) / (marks[-1] or 1)
            spans = zip(pairwise(marks), cells, strict=True)
            moves += ([begin + a * each, begin + b * each, *cell] for (a, b), cell in spans)

    def _steps_of(self, start: Cell | None, end: Cell) -> float:
        graph = self._site.graph
        return (
            self._site.steps_of(start, end)
            if graph and start and (start, end) in graph.stretches
            else 1
        )

    def _horizons(self, track: Track) -> list[float]:
        """Return the steps at which a robot's orders changed, or one of them got new items."""
        horizons = [track.moves[-1][1]]
        ends = [*(phase.since for phase in track.phases[1:]), NEVER]
        for phase, after, end in zip(track.phases, [*track.phases[1:], None], ends, strict=True):
            changed = (at for order in phase.orders for at in self._addition_steps[order])
            horizons += (at for at in changed if phase.since < at <= end)
            if after and set(after.orders) != set(phase.orders):
                horizons.append(end)
        return sorted(set(horizons))


def _update_spans(
    now: dict[Cell, CellSpan], cells: list[Cell], step: float, spans: list[CellSpan]
) -> None:
    """Record that from `step` on, exactly `cells` are closed (or jammed).

    `now` holds the spans that have not ended, by cell. New spans are also added to `spans`.
    """
    for cell in now.keys() - set(cells):
        now.pop(cell).until = step
    for cell in cells:
        if cell not in now:
            spans.append(now.setdefault(cell, CellSpan(cell, step)))
