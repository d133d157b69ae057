"""Whether the text for a place is a file, and names for what a file holds."""

import math
import os
import re
from collections.abc import Sequence

from isoroute.base.errors import FileError, Invalid
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed, nearest, shown
from isoroute.inputs.parsing.text import STANDARD_INPUT, printable
from isoroute.inputs.places.formats.columns import name_field
from isoroute.inputs.places.formats.features import Feature

_LONGEST_NAME = 200


class NeverAFile(str):
    """Text for a place that is not to be looked for among the files."""


def looks_like_a_path(text: str) -> bool:
    """Rather than like a point, a name or WKT."""
    ends = r"\.(csv|tsv|txt|dat|xlsx?|ods|(geo)?json|km[lz]|gpx|shp|zip|gpkg|wkt)$"
    return "=" not in text and bool(
        re.search(rf"{ends}|^(\.{{0,2}}|~|\w:)[/\\]|://", text, re.IGNORECASE)
    )


def file_named(value: object) -> str | None:
    """The path, if the value is one. Text that could only be a path must exist."""
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if not isinstance(value, str):
        return None
    if not isinstance(value, NeverAFile) and (value == STANDARD_INPUT or is_file(value)):
        return value
    if not looks_like_a_path(value):
        return None
    if isinstance(value, NeverAFile):
        raise Invalid("names a file. Send its content instead.")
    folder, name = os.path.split(value)
    beside = (
        os.listdir(folder or ".") if "\0" not in folder and os.path.isdir(folder or ".") else []
    )
    raise FileError(f"{printable(value)}: there is no such file.{nearest(name, beside)}")


def is_file(path: str) -> bool:
    return os.path.exists(path) and not os.path.isdir(path)


def field_text(value: object) -> str:
    """As a name: on one line, and empty where the value is missing."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    return printable(text[:_LONGEST_NAME]).strip()


def names_of(features: Sequence[Feature]) -> list[str]:
    """From the likeliest field that is filled in, or else the first that holds words."""
    fields = list({key: None for one in features for key in one.fields if isinstance(key, str)})
    worded = (
        key
        for key in fields
        if isinstance(first := features[0].fields.get(key), str)
        and re.search(r"[^\W\dNSEW]", first)
    )
    for key in (*name_field(fields), *worded):
        if any(names := [field_text(one.fields.get(key)) for one in features]):
            return names
    return [""] * len(features)


def left_out_notes(name: str, others: Sequence[Feature], kind: str) -> Notes:
    """Of the features that are not of the kind wanted."""
    if not others:
        return ()
    names = [
        f"{one.number} ({shown(own)})" if own else str(one.number)
        for one, own in zip(others, names_of(others), strict=True)
    ]
    which = (
        f"feature {names[0]}" if len(names) == 1 else f"{len(names):,} features: {listed(names)}"
    )
    text = f"{name} has no {kind} in {which}. That is left out."
    return (Note("features-left-out", text),)
