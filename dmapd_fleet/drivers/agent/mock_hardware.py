"""Dispensers and stations with no moving parts, which can be slow, jam or be empty."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from dmapd_fleet.core.model.grid import Cell
from dmapd_fleet.core.model.site import Site
from dmapd_fleet.core.protocol.messages import Action, Outcome
from dmapd_fleet.drivers.agent.handover import steps_for
from dmapd_fleet.drivers.agent.hardware import HardwareRequest, HardwareResult
from dmapd_fleet.drivers.base import Clock

MAX_RESULTS = 64
"""The number of results kept for each robot. A robot only ever repeats its latest request."""
_OUTAGES = {"jam": Outcome.JAMMED, "empty": Outcome.EMPTY}


class MockHardware:
    """Simulates a site's dispensers and stations. Real ones must behave as `request` does."""

    def __init__(
        self,
        site: Site,
        clock: Clock,
        answer: Callable[[HardwareResult], None],
        *,
        step: float = 1.0,
        slow: float = 0.0,
        seed: int = 0,
    ) -> None:
        """Each request takes the site's duration plus up to `slow` steps of `step` seconds."""
        self.acts = 0
        """The number of picks and deliveries that have been carried out."""
        self._site, self._clock, self._answer = site, clock, answer
        self._step, self._slow = step, slow
        self._random = random.Random(seed)
        self._busy: set[str] = set()
        self._results: defaultdict[str, dict[str, HardwareResult]] = defaultdict(dict)
        self._outages: defaultdict[Cell, list[tuple[float, float, Outcome]]] = defaultdict(list)

    def suffer(self, kind: str, cell: Cell, steps: int, begins: float) -> None:
        """Apply a `jam` or an `empty` mishap to a dispenser, and ignore other kinds."""
        if outcome := _OUTAGES.get(kind):
            is_permanent = outcome is Outcome.EMPTY and not steps
            ends = math.inf if is_permanent else begins + steps * self._step
            self.disable(cell, outcome, begins, ends)

    def disable(self, cell: Cell, outcome: Outcome, since: float, until: float) -> None:
        """Make a dispenser jammed or empty between two times."""
        current = [outage for outage in self._outages[cell] if outage[1] > self._clock.now()]
        self._outages[cell] = [*current, (since, until, outcome)]

    def request(self, request: HardwareRequest) -> None:
        """Carry out each request id once. A failure is retried only for a higher `attempt`."""
        if request.id in self._busy:
            return
        known = self._results[request.robot].get(request.id)
        if known and (known.outcome is Outcome.DONE or request.attempt <= known.attempt):
            self._answer(replace(known, attempt=request.attempt))
            return
        self._busy.add(request.id)
        steps = steps_for(request.action, self._site) + self._random.uniform(0, self._slow)
        self._clock.call_at(self._clock.now() + steps * self._step, lambda: self._act(request))

    def _act(self, request: HardwareRequest) -> None:
        outcome = self._state(request.cell) if request.action is Action.PICK else Outcome.DONE
        reason = ""
        if outcome is Outcome.DONE:
            self.acts += 1
        else:
            reason = f"the dispenser at {self._site.grid.label(request.cell)} is {outcome}"
        result = HardwareResult(request.id, request.attempt, request.robot, outcome, reason)
        results = self._results[request.robot]
        results.pop(request.id, None)
        results[request.id] = result
        if len(results) > MAX_RESULTS:
            del results[next(iter(results))]
        self._busy.remove(request.id)
        self._answer(result)

    def _state(self, cell: Cell) -> Outcome:
        now = self._clock.now()
        outages = self._outages.get(cell, ())
        return next((kind for since, until, kind in outages if since <= now < until), Outcome.DONE)
