"""Matching of satellites by name, glob pattern or catalogue number."""

import re
from collections.abc import Sequence
from fnmatch import translate
from typing import Protocol, TypeVar

from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.words import join_names, suggest_nearest
from isoroute.inputs.orbits.records import parse_catalog_number


class NamedSatellite(Protocol):
    """Anything with a satellite's name and catalogue number, which patterns can match."""

    @property
    def name(self) -> str: ...
    @property
    def catalog_number(self) -> int | None: ...


Entry = TypeVar("Entry", bound=NamedSatellite)


def select_matching(patterns: Sequence[str], entries: Sequence[Entry]) -> list[Entry]:
    """Return the entries whose name or catalogue number matches any of the patterns.

    Letter case is ignored, and spaces, hyphens and underscores are interchangeable.
    """
    numbers = {parse_catalog_number(pattern) for pattern in patterns} - {None}
    names = [_normalise_name(entry.name) for entry in entries]
    globs = re.compile("|".join(_translate_glob(pattern, names) for pattern in patterns))
    return [
        entry
        for entry, name in zip(entries, names, strict=True)
        if entry.catalog_number in numbers or globs.match(name)
    ]


def exclude_matching(patterns: Sequence[str], entries: Sequence[Entry]) -> list[Entry]:
    """Return the entries that match none of the patterns."""
    matched_ids = set(map(id, select_matching(patterns, entries))) if patterns else set()
    return [entry for entry in entries if id(entry) not in matched_ids]


def require_matches(
    key: str, patterns: Sequence[str], entries: Sequence[NamedSatellite], source_label: str
) -> None:
    """Raise a SettingError, with a suggestion, for the first pattern that matches no entry.

    Args:
        key: "select" or "exclude".
        source_label: The name of the entries' source, for the message.
    """
    for pattern in patterns:
        if not select_matching([pattern], entries):
            names = list(dict.fromkeys(entry.name for entry in entries))
            if select_matching([f"*{pattern}*"], entries):
                suggestion = f' A pattern must match the whole name: try "*{pattern}*".'
            else:
                suggestion = (
                    suggest_nearest(pattern.strip("*"), names)
                    or f" The names are {join_names(names)}."
                )
            rule = f"{key}s nothing in {source_label}.{suggestion}" + Hint(
                "{command:missions=FILE} lists the names."
            )
            raise SettingError(key, pattern, rule)


def _translate_glob(pattern: str, names: Sequence[str]) -> str:
    """Translate a glob pattern to a regular expression for these normalised names.

    Brackets are ambiguous, so three readings are tried until one matches a name. First, all
    brackets are literal, as in "IS-901 [PM]". Next, those that occur in no name are character sets,
    as in "IS-90[12] [PM]". Last, all of them are character sets.
    """
    literal = translate(_escape_brackets(pattern))
    if "[" not in pattern or any(map(re.compile(literal).match, names)):
        return literal
    pieces = re.split(r"(\[!?.[^\]]*\])", pattern.casefold())

    def translate_pieces(known_names: Sequence[str]) -> str:
        """Translate the pattern, taking brackets literally only if a known name has them."""
        # A hyphen in a set of characters makes a range.
        return translate(
            "".join(
                re.sub("[ _]", "~", piece)
                if index % 2 and not any(_normalise_name(piece) in name for name in known_names)
                else _escape_brackets(piece)
                for index, piece in enumerate(pieces)
            )
        )

    mixed = translate_pieces(names)
    return mixed if any(map(re.compile(mixed).match, names)) else translate_pieces(())


def _escape_brackets(pattern: str) -> str:
    """Normalise a glob pattern, and escape its brackets so that they match literally."""
    return _normalise_name(pattern).replace("[", "[[]")


def _normalise_name(name: str) -> str:
    """Fold letter case, and replace spaces, underscores and hyphens by one separator."""
    return name.casefold().replace(" ", "~").replace("_", "~").replace("-", "~")
