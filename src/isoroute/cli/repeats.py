"""Flags that take one value, and are given several."""

from typing import Any

from isoroute.base.errors import Invalid
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed, shown
from isoroute.cli.flags import FLAGS
from isoroute.inputs.options.table import Option


def last_values(flags: dict[str, Any]) -> tuple[dict[str, Any], Notes]:
    """From the lists of all that was typed. The last value wins, and a note names the others."""
    kept, notes = dict(flags), []
    for key, typed in flags.items():
        option = FLAGS[key]
        if option.repeatable or not option.form:
            continue
        *earlier, last = typed
        kept[key] = last
        if lost := [shown(one) for one in dict.fromkeys(earlier) if not _same(option, one, last)]:
            text = f"{option.flag} takes one value: {shown(last)} is used, and not {listed(lost)}."
            notes.append(Note("flag-repeated", text))
    return kept, tuple(notes)


def _same(option: Option, first: str, second: str) -> bool:
    """50 and 50.0 are one value. A file is not read to find out."""
    if first == second or option.names_file:
        return first == second
    try:
        return bool(option.parse(first) == option.parse(second))
    except Invalid:
        return False
