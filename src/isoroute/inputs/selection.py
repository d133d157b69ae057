"""Picking satellites by name, glob or catalogue number."""

import re
from collections.abc import Sequence
from fnmatch import translate
from typing import Protocol, TypeVar

from isoroute.base.errors import SettingError
from isoroute.base.words import listed, nearest
from isoroute.inputs.records import catalog_number


class Named(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def catalog_number(self) -> int | None: ...


Entry = TypeVar("Entry", bound=Named)


def matching(patterns: Sequence[str], entries: Sequence[Entry]) -> list[Entry]:
    """Letter case does not matter, and a space stands for a hyphen or an underscore."""
    numbers = {catalog_number(pattern) for pattern in patterns} - {None}
    names = {_folded(pattern) for pattern in patterns}
    globs = re.compile("|".join(translate(_folded(pattern)) for pattern in patterns))
    hit = [
        entry.catalog_number in numbers or name in names or bool(globs.match(name))
        for entry in entries
        for name in [_folded(entry.name)]
    ]
    return [entry for entry, wanted in zip(entries, hit, strict=True) if wanted]


def refuse_unmatched(patterns: Sequence[str], entries: Sequence[Named], where: str) -> None:
    for pattern in patterns:
        if not matching([pattern], entries):
            names = list(dict.fromkeys(entry.name for entry in entries))
            if matching([f"*{pattern}*"], entries):
                hint = f' A pattern must match the whole name: try "*{pattern}*".'
            else:
                hint = nearest(pattern.strip("*"), names) or f" There are {listed(names)}."
            rule = f"selects nothing in {where}.{hint} isoroute missions FILE lists the names."
            raise SettingError("select", pattern, rule)


def _folded(name: str) -> str:
    # A hyphen inside brackets is a range of characters.
    return re.sub(r"[ _]|-(?![^\[]*\])", "~", name.casefold())
