"""A request from the page, as a library call and as the equivalent command line and Python code.

All three are built from the same sources and option strings, so they give the same result.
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
from isoroute.inputs.options.settings import parse_settings
from isoroute.inputs.options.table import OPTIONS
from isoroute.inputs.parsing.text import make_printable
from isoroute.inputs.study.reader import forbid_file_references, parse_study_table
from isoroute.web.error_responses import make_option_spelling
from isoroute.web.library_call import LibraryCall

#: The options that the page can set, with the labels of their fields.
_OPTION_LABELS = {
    "select": "Name filter",
    "swath_km": "Swath",
    "off_nadir_deg": "Off-nadir angle",
    "min_elevation_deg": "Minimum elevation",
    "altitude_km": "Altitude",
    "repeat": "Repeat cycle",
    "inclination_deg": "Inclination",
    "ltan": "LTAN",
    "walker": "Satellites",
    "passes": "Pass direction",
    "latitudes_deg": "Latitudes",
    "at": "Place",
    "region": "Place",
    "bbox_deg": "Box",
    "start": "Start date",
    "days": "Days",
    "tz": "Time zone",
    "clear": "Clear-sky probability",
    "min_sun_elevation_deg": "Minimum Sun elevation",
    "clock": "Count daylight only",
    "figure": "Colour by",
    "target_s": "Target gap",
    "max_gap_s": "Target gap",
    "objective": "Objective",
    "satellites": "New satellites",
    "add": "New satellites",
    "planes": "Planes",
    "time_limit_s": "Time limit",
}
#: The spelling for the page's errors, which names each option by its label.
spell_for_page = make_option_spelling({key: f"“{label}”" for key, label in _OPTION_LABELS.items()})
#: Option text that is also a valid Python number, and so is written without quotes.
_NUMBER_LITERAL = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
#: The line length above which a Python call gets one argument per line. It is Black's default.
_MAX_PYTHON_LINE_LENGTH = 88


class DroppedFile(BaseModel):
    """A file that was dropped on the page, whose name and content are posted with each request."""

    name: Annotated[str, StringConstraints(min_length=1, max_length=255)]
    content: str | list[Any] | dict[str, Any]
    #: For element sets, the `select` or `exclude` patterns that reduce the file to this content.
    picks: dict[str, list[str]] = {}

    @property
    def path(self) -> str:
        """The file's name, with "./" before it if it could be read as a flag, mission or place."""
        name = make_printable(self.name)
        return name if re.fullmatch(r"\w[^=:]*\.\w+", name) else f"./{name}"


class _PageRequestBody(BaseModel):
    """The JSON body that the page posts: missions, a study, options and dropped files."""

    model_config = ConfigDict(extra="forbid")

    missions: list[str] = []
    #: The TOML text of a study that a design search produced.
    study: str | None = None
    #: The option values, as the user typed them.
    options: dict[str, str | list[str]] = {}
    #: The dropped files, under the keys "elements", "at" and "region".
    files: dict[str, DroppedFile] = {}


@dataclass(frozen=True)
class PageCall:
    """A validated request from the page, which converts to a library call or to equivalent code."""

    command: str
    _body: _PageRequestBody

    @classmethod
    def parse(cls, command: str, document: Mapping[str, Any]) -> "PageCall":
        """Validate the posted JSON, and raise `InputError` for anything the page cannot send."""
        try:
            body = _PageRequestBody.model_validate(document)
        except ValidationError:
            body = None
        if (
            not body
            or body.options.keys() - _OPTION_LABELS.keys()
            or body.files.keys() - {"elements", "at", "region"}
            or any(file.picks.keys() - {"select", "exclude"} for file in body.files.values())
        ):
            raise InputError("The server does not recognise the page's request. Reload the page.")
        return cls(command, body)

    def to_library_call(self) -> LibraryCall:
        """Build the library call from the posted content, without reading any file."""
        body = self._body
        study_tables: list[Mapping[str, Any]] = [{"mission": name} for name in body.missions]
        options = forbid_file_references(body.options)
        if elements := body.files.get("elements"):
            study_tables.append({"elements": elements.content})
        if body.study is not None:
            study_tables.append(_parse_study_toml(body.study))
        for key in body.files.keys() - {"elements"}:
            raw_option = forbid_file_references({key: body.files[key].content})
            place = parse_settings(raw_option, OPTIONS)[key]
            name = make_printable(body.files[key].name)
            options[key] = replace(place, source=name) if key == "at" else place
        sources = tuple(parse_study_table(table, "", folder=None) for table in study_tables)
        return LibraryCall(self.command, sources, options)

    def format_equivalent_code(self) -> dict[str, str]:
        """Return the equivalent command line and Python call, under "command" and "python"."""
        body = self._body
        sources, options = list(body.missions), dict(body.options)
        for key, file in body.files.items():
            if key == "elements":
                sources.append(file.path)
                options |= file.picks
            else:
                options[key] = file.path
        if body.study is not None:
            sources.append("design.toml")
        return {
            "command": _format_command_line(self.command, sources, options),
            "python": _format_python_call(COMMANDS[self.command].function, sources, options),
        }


def _parse_study_toml(study: str) -> Mapping[str, Any]:
    """Parse the study of a design that was saved in the URL, or raise `InputError`."""
    try:
        return tomllib.loads(study)
    except (ValueError, RecursionError):
        raise InputError("The design saved in this URL is damaged. Run the search again.") from None


def _format_command_line(
    command: str, sources: list[str], options: Mapping[str, str | list[str]]
) -> str:
    """Format an `isoroute` command line with these sources and options, quoted for the shell."""
    arguments = ["isoroute", command, *sources]
    for key, value in options.items():
        texts = [value] if isinstance(value, str) else value
        for text in texts:
            flag = OPTIONS[key].flag
            arguments += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(arguments)


def _format_python_call(
    function: str, sources: list[str], options: Mapping[str, str | list[str]]
) -> str:
    """Format Python code that calls an `isoroute` function with these sources and options."""

    def format_literal(value: str | list[str]) -> str:
        """Format an option's value as a Python number, string or list of strings."""
        is_number = isinstance(value, str) and _NUMBER_LITERAL.fullmatch(value)
        return str(value) if is_number else json.dumps(value, ensure_ascii=False)

    arguments = [json.dumps(source, ensure_ascii=False) for source in sources]
    arguments += [f"{key}={format_literal(value)}" for key, value in options.items()]
    line = f"isoroute.{function}({', '.join(arguments)})"
    if len(line) <= _MAX_PYTHON_LINE_LENGTH:
        return line
    argument_lines = [f"    {argument}," for argument in arguments]
    return "\n".join([f"isoroute.{function}(", *argument_lines, ")"])
