"""Angles whose degrees, minutes and seconds are in separate columns of a table."""

import re
from collections.abc import Sequence
from typing import Any

from isoroute.base.errors import InvalidValueError
from isoroute.inputs.parsing.values import to_clean_text

#: How an empty cell prints, including pandas' missing values.
_MISSING = ("", "None", "nan", "<NA>")
_ZERO = re.compile(r"-?0*")
_SCIENTIFIC = re.compile(r"-?\d(\.\d*)?e[-+]\d\d", re.IGNORECASE)
#: A number's decimals are written out to this length, which is finer than any survey.
_DECIMALS = 9


def join_angle_parts(cells: Sequence[Any]) -> str:
    """Join the cells of an angle's degrees, minutes and perhaps seconds into one text.

    A minus sign applies to the whole angle. It may be on the first part that is not zero, because
    a spreadsheet cannot hold -0.

    >>> join_angle_parts([46.0, "48", 36.5]), join_angle_parts([0, -30, 0])
    ('46 48 36.5', '-0 30')
    """
    parts = [_format_part(cell) for cell in cells]
    degrees, minutes, *seconds = parts
    is_decimal = has_decimals(degrees)
    if not degrees or (not minutes and (any(seconds) or not is_decimal)):
        raise InvalidValueError("has an empty part. Fill it in, or delete the row.")
    while len(parts) > 1 and _ZERO.fullmatch(parts[-1]):
        parts.pop()
    if any(map(has_decimals, parts[:-1])):
        raise InvalidValueError(
            "has decimals before its last part. If the other columns are not its minutes and "
            "seconds, rename them."
        )
    first = next((k for k, part in enumerate(parts) if not _ZERO.fullmatch(part)), 0)
    if not any(part.startswith("-") for part in parts[: first + 1]):
        if any(part.startswith("-") for part in parts):
            raise InvalidValueError("has parts with different signs. Put the sign on the degrees.")
        return " ".join(parts)
    return "-" + " ".join(part.removeprefix("-") for part in parts)


def has_decimals(cell: object) -> bool:
    """Return whether a cell holds a number that is not whole."""
    return bool(re.search(r"[.,]\d*[1-9]", str(cell)))


def _format_part(cell: object) -> str:
    """Format one part of an angle without decimals that are all zero, or as "" if it is missing."""
    if (text := to_clean_text(cell)) in _MISSING:
        return ""
    if isinstance(cell, float) or _SCIENTIFIC.fullmatch(text):
        text = f"{float(text):.{_DECIMALS}f}".rstrip("0")
    return re.sub(r"(?<=\d)[.,]0*(?!\d)", "", text.removeprefix("'"))
