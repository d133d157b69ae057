"""A question from a request, and its answer as one of the command's files."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import isoroute
from isoroute.base.commands import COMMANDS
from isoroute.base.errors import SettingError
from isoroute.commands.result import view_of
from isoroute.inputs.study.reader import Study, study_of
from isoroute.render.view import View

QUESTIONS = ("revisit", "overpasses", "map", "design")
MEDIA = {
    "json": "application/json",
    "csv": "text/csv",
    "study": "application/toml",
    "ics": "text/calendar",
    "geojson": "application/geo+json",
    "kml": "application/vnd.google-earth.kml+xml",
    "tle": "text/plain",
}


class Question(NamedTuple):
    command: str
    #: Nothing in these two can name a file.
    sources: tuple[Study, ...]
    options: Mapping[str, object]

    def view(self) -> View[Any]:
        function = getattr(isoroute, COMMANDS[self.command].function)
        return view_of(function(*self.sources, **self.options))


def study_question(command: str, table: Mapping[str, Any]) -> Question:
    return Question(command, (study_of(table, "", folder=None),), {})


def refuse_other_format(command: str, kind: str) -> None:
    if kind not in (kinds := [one for one in COMMANDS[command].formats if one in MEDIA]):
        raise SettingError("format", kind, f"is not one of {', '.join(kinds)}.")


def content_of(view: View[Any], kind: str) -> bytes:
    return b"".join(view.pieces(kind))
