"""Collects what a reader has to say about a layout, so that each matter is said once."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from dmapd_fleet.core.model.frame import Frame
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.notes import Note, first_few

_Subjects = dict[str, None]


class Findings:
    """Notes and refusals, each with the nodes or edges that it is about."""

    def __init__(self, path: Path, ignore: Collection[str] = ()) -> None:
        self.path, self._ignore = path, ignore
        self._notes: dict[tuple[str, bool], _Subjects] = {}
        self._refusals: dict[tuple[str, str], _Subjects] = {}
        self.only_vda5050: dict[str, None] = {}
        """The features that only a VDA 5050 vehicle can be told of."""
        self.whole_edges_for: dict[str, None] = {}
        """The features that hold only if robots never stop along an edge."""
        self.frame_id = Frame.frame_id
        """The frame that the file says its positions are in."""

    def note(self, text: str, subject: str = "", is_warning: bool = False) -> None:
        self._notes.setdefault((text, is_warning), {})[subject] = None

    def warn(self, text: str, subject: str = "") -> None:
        self.note(text, subject, is_warning=True)

    def refuse(self, feature: str, why: str, subject: str) -> None:
        """Refuse the file for a feature that cannot be honoured, unless the user waives it."""
        if not self.is_ignored(feature, subject):
            self._refusals.setdefault((feature, why), {})[subject] = None

    def is_ignored(self, feature: str, subject: str) -> bool:
        """Tell whether the user has waived a feature, and note it if so."""
        if feature in self._ignore:
            self.note(f"{feature} is ignored, as asked", subject)
        return feature in self._ignore

    def error(self, subject: str, cause: str) -> InputError:
        return InputError(self.path, subject, cause)

    def conclude(self) -> tuple[Note, ...]:
        """Return the notes, or raise an `InputError` that names every refused feature."""
        if self._refusals:
            causes = (
                _about(f"{feature} cannot be honoured, because {why}", subjects)
                for (feature, why), subjects in self._refusals.items()
            )
            names = ", ".join(dict.fromkeys([*self._ignore, *(n for n, _ in self._refusals)]))
            advice = f"If your robots are safe without that, write ignore: [{names}] under map"
            raise self.error("", ". ".join((*causes, advice)))
        return tuple(
            Note(self.path, _about(text, subjects), is_warning)
            for (text, is_warning), subjects in self._notes.items()
        )


def _about(text: str, subjects: _Subjects) -> str:
    named = list(filter(None, subjects))
    return f"{text} ({first_few(named)})" if named else text
