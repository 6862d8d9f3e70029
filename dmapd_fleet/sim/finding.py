"""What a survey of a site reports."""

from __future__ import annotations

from typing import NamedTuple

from dmapd_fleet.core.model.grid import Cell


class Finding(NamedTuple):
    """One problem in a site: the place that has it, what is wrong, and the cell to show."""

    place: str
    cause: str
    cell: Cell | None = None


class Findings(NamedTuple):
    warnings: list[Finding]
    notes: list[Finding]
    """What may be intended, such as what holds only while some zone is on."""
