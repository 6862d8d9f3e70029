"""The store's tables of the recent past: the totals over time, and the log for replays."""

from __future__ import annotations

from collections.abc import Sequence

from dmapd_fleet.core.coordinator.recovery.records import Records
from dmapd_fleet.core.model.past import Tally
from dmapd_fleet.files.state.database import Database

TALLY_STEPS = 50_000
"""The totals are kept for this many steps into the past."""
MAX_CHRONICLE = 32 << 20
"""The most characters that the stored chronicle may hold."""
_PAGE_SIZE = 1 << 18
"""The characters in one page of the chronicle. It is small so that reading delays no robot."""
_DELETE_BATCH = 100
"""The most rows of the chronicle that one write deletes, so that it does not delay robots."""


class Past:
    """Reads and writes the history tables in its caller's transaction."""

    def __init__(self, database: Database) -> None:
        self._query = database.execute

    def add_tally(self, records: Records) -> None:
        step, totals = int(records.now), records.totals
        tally = step, records.open_orders, totals.completed, totals.flowtime_sum
        self._query(
            """INSERT INTO tallies VALUES (?, ?, ?, ?, ?) ON CONFLICT (step) DO UPDATE
            SET open = excluded.open, completed = excluded.completed,
            flowtime = excluded.flowtime, seconds = excluded.seconds""",
            (*tally, totals.flowtime_seconds),
        )
        self._query("DELETE FROM tallies WHERE step < ?", (step - TALLY_STEPS,))

    def tallies(self, steps: Sequence[float]) -> list[Tally]:
        """Return the totals at each of these steps, leaving out steps that are no longer kept."""
        last = "SELECT * FROM tallies WHERE step <= ? ORDER BY step DESC LIMIT 1"
        return [Tally(step, *row[1:]) for step in steps for row in self._query(last, (int(step),))]

    def add_entries(self, entries: Sequence[str], now: float, kept_steps: float) -> None:
        """Append entries to the chronicle, and delete some that are too old or over its size."""
        text = "\n".join(entries)
        ((end,),) = self._query("SELECT coalesce(max(position), 0) FROM chronicle")
        self._query("INSERT INTO chronicle VALUES (?, ?, ?)", (end := end + len(text), now, text))
        oldest = f"SELECT position, step FROM chronicle ORDER BY position LIMIT {_DELETE_BATCH}"
        self._query(
            f"""DELETE FROM chronicle WHERE position <= (
                SELECT max(position) FROM ({oldest}) AS oldest WHERE step < ? OR position < ?
            )""",
            (now - kept_steps, end - MAX_CHRONICLE),
        )

    def entries(self, after: int) -> tuple[str, int, bool]:
        """Return a page of the chronicle, the position at its end, and whether more may follow."""
        first = "SELECT min(position) FROM chronicle WHERE position > ?"
        page = self._query(
            f"""SELECT position, entries FROM chronicle
            WHERE position > ? AND position <= ({first}) + ? ORDER BY position""",
            (after, after, _PAGE_SIZE),
        )
        end = page[-1][0] if page else after
        ((following,),) = self._query(first, (end,))
        return "\n".join(text for _, text in page), end, following is not None
