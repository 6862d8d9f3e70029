"""The random delays of a simulated robot whose moves differ in length."""

from __future__ import annotations

from random import Random


class Lateness:
    """Loses each step of driving with the same probability, however the way is cut into moves."""

    def __init__(self, probability: float, random: Random) -> None:
        self._probability, self._random = probability, random
        self._undrawn, self._last_move = 0.0, -1

    def before(self, move: int, steps: float) -> int:
        """Return the steps that are lost before a move. A move's number is counted only once."""
        if move != self._last_move:
            self._undrawn, self._last_move = self._undrawn + steps, move
        lost = 0
        while self._probability and self._undrawn >= 1:
            if self._random.random() < self._probability:
                lost += 1
            else:
                self._undrawn -= 1
        return lost
