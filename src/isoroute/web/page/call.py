"""What the page asks: one call of the library, which is also written as a command and as Python.

All three come from the same sources and the same texts, so they give the same answer.
"""

import json
import re
import shlex
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import InputError
from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import OPTIONS
from isoroute.inputs.parsing.text import printable
from isoroute.inputs.study.reader import Study, study_of, without_files
from isoroute.web.asking import Question
from isoroute.web.refusals import spell_by_names

#: The options that the page has, with their labels.
_LABELS = {
    "select": "Only those named",
    "swath_km": "Swath",
    "off_nadir_deg": "Roll",
    "min_elevation_deg": "Least elevation",
    "altitude_km": "Altitude",
    "repeat": "Repeat cycle",
    "inclination_deg": "Inclination",
    "ltan": "Local time of the node",
    "walker": "Satellites",
    "passes": "Passes",
    "latitudes_deg": "Latitudes",
    "at": "Place",
    "region": "Place",
    "bbox_deg": "Box",
    "start": "From",
    "days": "Days",
    "tz": "Time zone",
    "clear": "Clear sky",
    "min_sun_elevation_deg": "Least Sun",
    "clock": "Nights are no gap",
    "figure": "Colour by",
    "target_s": "Target",
    "max_gap_s": "Target",
    "objective": "Target for",
    "satellites": "New satellites",
    "add": "New satellites",
    "planes": "Planes",
    "time_limit_s": "Time limit",
}
spell_for_page = spell_by_names({key: f"“{label}”" for key, label in _LABELS.items()})
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
_WIDEST_LINE = 88


class Dropped(BaseModel):
    """A file that the page holds. The command names it, and the request carries what is in it."""

    name: Annotated[str, StringConstraints(min_length=1, max_length=255)]
    content: str | list[Any] | dict[str, Any]
    #: For element sets, the flags that leave just this content of the whole file.
    picks: dict[str, list[str]] = {}

    @property
    def path(self) -> str:
        """Spelt so that it is taken for no flag, mission or place."""
        name = printable(self.name)
        return name if re.fullmatch(r"\w[^=:]*\.\w+", name) else f"./{name}"


class _Posted(BaseModel):
    model_config = ConfigDict(extra="forbid")

    missions: list[str] = []
    #: The text of a study, as a search wrote it.
    study: str | None = None
    #: As they were typed.
    options: dict[str, str | list[str]] = {}
    #: Under "elements", "at" and "region".
    files: dict[str, Dropped] = {}


@dataclass(frozen=True)
class Call:
    command: str
    _posted: _Posted

    @classmethod
    def of(cls, command: str, table: Mapping[str, Any]) -> "Call":
        try:
            posted = _Posted.model_validate(table)
        except ValidationError:
            posted = None
        if (
            not posted
            or posted.options.keys() - _LABELS.keys()
            or posted.files.keys() - {"elements", "at", "region"}
            or any(one.picks.keys() - {"select", "exclude"} for one in posted.files.values())
        ):
            raise InputError("The page and the server disagree. Load the page again.")
        return cls(command, posted)

    def question(self) -> Question:
        posted = self._posted
        tables: list[Mapping[str, Any]] = [{"mission": name} for name in posted.missions]
        options = without_files(posted.options)
        if elements := posted.files.get("elements"):
            tables.append({"elements": elements.content})
        if posted.study is not None:
            tables.append(_table_of(posted.study))
        for key in posted.files.keys() - {"elements"}:
            place = parsed(without_files({key: posted.files[key].content}), OPTIONS)[key]
            name = printable(posted.files[key].name)
            options[key] = replace(place, source=name) if key == "at" else place
        sources: tuple[Study, ...] = tuple(study_of(one, "", folder=None) for one in tables)
        return Question(self.command, sources, options)

    def texts(self) -> dict[str, str]:
        posted = self._posted
        sources, options = list(posted.missions), dict(posted.options)
        for key, file in posted.files.items():
            if key == "elements":
                sources.append(file.path)
                options |= file.picks
            else:
                options[key] = file.path
        sources += ["design.toml"] * (posted.study is not None)
        return {
            "command": _command_text(self.command, sources, options),
            "python": _python_text(COMMANDS[self.command].function, sources, options),
        }


def _table_of(study: str) -> Mapping[str, Any]:
    try:
        return tomllib.loads(study)
    except (ValueError, RecursionError):
        raise InputError("The design in this address is damaged. Search again.") from None


def _command_text(command: str, sources: list[str], options: Mapping[str, str | list[str]]) -> str:
    words = ["isoroute", command, *sources]
    for key, value in options.items():
        for text in [value] if isinstance(value, str) else value:
            flag = OPTIONS[key].flag
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)


def _python_text(function: str, sources: list[str], options: Mapping[str, str | list[str]]) -> str:
    def literal(value: str | list[str]) -> str:
        is_number = isinstance(value, str) and _NUMBER.fullmatch(value)
        return str(value) if is_number else json.dumps(value, ensure_ascii=False)

    arguments = [json.dumps(one, ensure_ascii=False) for one in sources]
    arguments += [f"{key}={literal(value)}" for key, value in options.items()]
    line = f"isoroute.{function}({', '.join(arguments)})"
    if len(line) <= _WIDEST_LINE:
        return line
    return "\n".join([f"isoroute.{function}(", *(f"    {one}," for one in arguments), ")"])
