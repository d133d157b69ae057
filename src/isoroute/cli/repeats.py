"""Handling of flags that take one value but are given more than once."""

from typing import Any

from isoroute.base.errors import InvalidValueError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import format_value, join_names
from isoroute.cli.flags import FLAGS
from isoroute.inputs.options.table import Option


def resolve_repeated_flags(flags: dict[str, Any]) -> tuple[dict[str, Any], Notes]:
    """Keep the last value of each single-valued flag, and return notes on the ignored values."""
    resolved_flags, notes = dict(flags), []
    for key, values in flags.items():
        option = FLAGS[key]
        # Two cloud grids are not a set of monthly files, so the second overrides the first.
        is_override = key == "clouds" and len(values) == 2
        if (option.repeatable and not is_override) or not option.metavar:
            continue
        *earlier, last = values
        resolved_flags[key] = [last] if is_override else last
        ignored = [
            format_value(value)
            for value in dict.fromkeys(earlier)
            if not _is_same_value(option, value, last)
        ]
        if ignored:
            text = (
                f"{option.flag} takes one value: {format_value(last)} is used, "
                f"not {join_names(ignored)}."
            )
            notes.append(Note("flag-repeated", text))
    return resolved_flags, tuple(notes)


def _is_same_value(option: Option, first: str, second: str) -> bool:
    """Return whether two texts parse to one value, as 50 and 50.0 do. Files are not read."""
    if first == second or option.names_file:
        return first == second
    try:
        return bool(option.parse(first) == option.parse(second))
    except InvalidValueError:
        return False
