"""What a question finds, and the ways in which that is shown and saved."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from isoroute.base import files
from isoroute.base.notes import Notes
from isoroute.inputs.request import Request
from isoroute.render.csv import csv_pieces
from isoroute.render.json import json_pieces
from isoroute.render.page import Chart, Page, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCHEMA_VERSION = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """Plain, frozen data. Each question adds its own."""

    request: Request
    notes: Notes
    assumptions: tuple[str, ...] = ()
    #: The fleet, the ground and the dates, which every picture carries.
    caption: str = ""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note.text for note in self.notes)


Found = TypeVar("Found", bound=Findings)


class View(ABC, Generic[Found]):
    """A question supplies a page, JSON fields, rows and figures. The formats follow from those."""

    #: Its name in the registry, which lists its formats.
    command: ClassVar[str]
    columns: tuple[str, ...]
    #: The command that runs its study.
    rerun: ClassVar[str] = "revisit"

    def __init__(self, findings: Found) -> None:
        self.findings = findings

    def with_notes(self, notes: Notes) -> Self:
        """The same answer, with these notes before its own."""
        if not notes:
            return self
        return type(self)(replace(self.findings, notes=notes + self.findings.notes))

    @abstractmethod
    def page(self) -> Page: ...

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """Its own keys of the JSON document. A long list may be given as an iterator."""

    @abstractmethod
    def rows(self) -> Iterable[Sequence[Any]]:
        """Under `columns`, for CSV and pandas."""

    def draw(self, figure: "Figure") -> None:
        """What `--plot` writes."""
        raise NotImplementedError

    def report_charts(self) -> list[Chart]:
        raise NotImplementedError

    def document(self) -> dict[str, Any]:
        members = self._lazy_document().items()
        return {key: list(one) if isinstance(one, Iterator) else one for key, one in members}

    def _lazy_document(self) -> dict[str, Any]:
        notes = self.findings.notes
        return {
            "schema_version": SCHEMA_VERSION,
            **self.fields(),
            **(
                {"walker": str(chosen[0].pattern)}
                if (chosen := self.findings.request.chosen)
                else {}
            ),
            "warnings": list(self.findings.warnings),
            "notes": [{"code": note.code, "text": note.text} for note in notes],
        }

    def rendered(self, kind: str, folder: str = ".") -> str | bytes:
        """In one of its formats, with paths as seen from `folder`."""
        if kind == "table":
            return as_text(self.page()) + "\n"
        if kind in ("json", "csv"):
            return b"".join(self.pieces(kind)).decode()
        if kind == "study":
            from isoroute.inputs.study_writer import study_text

            return study_text(self.findings.request, folder)
        if kind == "report":
            from isoroute.render.report import report

            return report(
                self.page(),
                self.report_charts(),
                str(self.rendered("study", folder)),
                self.findings.caption,
                self.rerun,
            )
        from isoroute.render.style import rendered

        return rendered(self.draw, kind, self.findings.caption)

    def pieces(self, kind: str, folder: str = ".") -> Iterator[bytes]:
        """The same as bytes. An answer that can be huge gives them a few at a time."""
        if kind == "csv":
            return map(str.encode, csv_pieces(self.columns, self.rows()))
        if kind == "json":
            return map(str.encode, json_pieces(self._lazy_document()))
        content = self.rendered(kind, folder)
        return iter([content.encode() if isinstance(content, str) else content])

    def save(self, kinds_by_path: Mapping[str, str]) -> None:
        """If any of the files is refused, none is written."""
        for path in kinds_by_path:
            files.refuse_to_write(path, self.findings.request.paths)
        for path, kind in kinds_by_path.items():
            files.write_whole(path, self.pieces(kind, os.path.dirname(path) or "."))


def flattened(row: dict[str, Any], columns: tuple[str, ...]) -> tuple[Any, ...]:
    """A JSON object as a CSV row: its cycle in two columns, and its overall figures beside it."""
    cycle = {f"repeat_{key}": value for key, value in (row.get("repeat") or {}).items()}
    return tuple((row.get("overall", {}) | row | cycle).get(name) for name in columns)
