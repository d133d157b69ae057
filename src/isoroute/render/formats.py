"""The suffixes that name the kinds of file."""

import os
from collections.abc import Sequence

from isoroute.base.errors import FileError
from isoroute.base.words import shown

_SUFFIXES = {
    "table": ".txt",
    "report": ".html",
    "study": ".toml",
    "netcdf": ".nc",
    "geotiff": ".tif",
    "omm": ".json",
}
_SYNONYMS = {".htm": ".html", ".ical": ".ics", ".nc4": ".nc", ".tiff": ".tif"}


def format_for(path: str, kinds: Sequence[str]) -> str:
    by_suffix = {_SUFFIXES.get(kind, f".{kind}"): kind for kind in kinds}
    suffix = os.path.splitext(path)[1].lower()
    if kind := by_suffix.get(_SYNONYMS.get(suffix, suffix)):
        return kind
    raise FileError(f"{shown(path)}: the suffix sets the format. Use {', '.join(by_suffix)}.")
