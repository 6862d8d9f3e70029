"""Pydantic types for files that other tools write, which are looser than our own."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import ConfigDict, Field, PlainValidator, model_validator

from dmapd_fleet.files.fields import Entry, to_name

MAX_METRES = 10_000_000
"""This is enough for UTM coordinates."""


def _to_id(value: Any) -> str:
    to_name(value)
    # Vehicles compare ids with their own copy of the layout, so an id is not normalised.
    return str(value)


Id = Annotated[str, PlainValidator(_to_id)]
Coordinate = Annotated[float, Field(ge=-MAX_METRES, le=MAX_METRES)]


class Foreign(Entry):
    """Keeps unknown keys in `others`, and takes an empty text or `None` for a missing value."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {
            key.strip(): value
            for key, value in given.items()
            if value not in (None, "") and (value != "None" or key.endswith("Id"))
        }

    @property
    def others(self) -> dict[str, Any]:
        return self.model_extra or {}
