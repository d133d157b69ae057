"""Parsers for clear-sky probabilities, written as fractions or percentages."""

import re

from isoroute.base.errors import Invalid
from isoroute.inputs.parsing.values import number, parts, typed

_FORMAT_HINT = (
    "Give a fraction from 0 to 1, such as 0.4, or a percentage with its sign, such as 40%."
)


def share(value: object) -> float:
    """Parse a fraction or a percentage into a probability from 0 to 1."""
    is_percent = isinstance(value, str) and typed(value).endswith("%")
    try:
        probability = number(value, "%") / (100 if is_percent else 1)
    except Invalid:
        raise Invalid(f"is not a probability. {_FORMAT_HINT}") from None
    if not 0 <= probability <= 1:
        raise Invalid(f"is out of range. {_FORMAT_HINT}")
    return probability + 0.0


def clear_shares(value: object) -> tuple[float, ...]:
    """Parse one clear-sky probability for the whole year, or twelve that start with January."""
    if isinstance(value, str):
        value = re.split(r"\s*[,;]\s*|\s+(?![\s%])", typed(value))
    if len(entries := parts(value)) not in (1, 12):
        hint = " Write decimals with a point." if len(entries) in (2, 24) else ""
        raise Invalid(
            f"has {len(entries)} values. Give one, or twelve starting with January.{hint}"
        )
    return tuple(map(share, entries))
