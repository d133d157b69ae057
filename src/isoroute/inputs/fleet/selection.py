"""Picking satellites by name, glob or catalogue number."""

import re
from collections.abc import Sequence
from fnmatch import translate
from typing import Protocol, TypeVar

from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.words import listed, nearest
from isoroute.inputs.orbits.records import catalog_number


class Named(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def catalog_number(self) -> int | None: ...


Entry = TypeVar("Entry", bound=Named)


def matching(patterns: Sequence[str], entries: Sequence[Entry]) -> list[Entry]:
    """Letter case does not matter, and a space stands for a hyphen or an underscore."""
    numbers = {catalog_number(pattern) for pattern in patterns} - {None}
    names = [_folded(entry.name) for entry in entries]
    globs = re.compile("|".join(_expression(pattern, names) for pattern in patterns))
    return [
        entry
        for entry, name in zip(entries, names, strict=True)
        if entry.catalog_number in numbers or globs.match(name)
    ]


def not_matching(patterns: Sequence[str], entries: Sequence[Entry]) -> list[Entry]:
    unwanted = set(map(id, matching(patterns, entries))) if patterns else set()
    return [entry for entry in entries if id(entry) not in unwanted]


def refuse_unmatched(
    key: str, patterns: Sequence[str], entries: Sequence[Named], where: str
) -> None:
    for pattern in patterns:
        if not matching([pattern], entries):
            names = list(dict.fromkeys(entry.name for entry in entries))
            if matching([f"*{pattern}*"], entries):
                hint = f' A pattern must match the whole name: try "*{pattern}*".'
            else:
                hint = nearest(pattern.strip("*"), names) or f" There are {listed(names)}."
            rule = f"{key}s nothing in {where}.{hint}" + Hint(
                "{command:missions=FILE} lists the names."
            )
            raise SettingError(key, pattern, rule)


def _expression(pattern: str, names: Sequence[str]) -> str:
    """Brackets are part of a name, as in "IS-901 [PM]", unless that reading picks nothing.

    Then those that no name has are sets of characters, as in "IS-90[12] [PM]"; last, all are.
    """
    literal = translate(_as_text(pattern))
    if "[" not in pattern or any(map(re.compile(literal).match, names)):
        return literal
    pieces = re.split(r"(\[!?.[^\]]*\])", pattern.casefold())

    def reading(among: Sequence[str]) -> str:
        # A hyphen in a set of characters makes a range.
        return translate(
            "".join(
                re.sub("[ _]", "~", piece)
                if index % 2 and not any(_folded(piece) in name for name in among)
                else _as_text(piece)
                for index, piece in enumerate(pieces)
            )
        )

    mixed = reading(names)
    return mixed if any(map(re.compile(mixed).match, names)) else reading(())


def _as_text(pattern: str) -> str:
    return _folded(pattern).replace("[", "[[]")


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "~").replace("_", "~").replace("-", "~")
