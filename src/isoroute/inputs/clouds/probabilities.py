"""Parsers for clear-sky probabilities, written as fractions or percentages."""

import re

from isoroute.base.errors import InvalidValueError
from isoroute.inputs.parsing.values import parse_number, split_entries, to_clean_text

_FORMAT_HINT = (
    "Give a fraction from 0 to 1, such as 0.4, or a percentage with its sign, such as 40%."
)


def parse_probability(value: object) -> float:
    """Parse a fraction or a percentage into a probability from 0 to 1."""
    is_percent = isinstance(value, str) and to_clean_text(value).endswith("%")
    try:
        probability = parse_number(value, "%") / (100 if is_percent else 1)
    except InvalidValueError:
        raise InvalidValueError(f"is not a probability. {_FORMAT_HINT}") from None
    if not 0 <= probability <= 1:
        raise InvalidValueError(f"is out of range. {_FORMAT_HINT}")
    # Adding zero turns -0.0 into 0.0.
    return probability + 0.0


def parse_clear_probabilities(value: object) -> tuple[float, ...]:
    """Parse one clear-sky probability for the whole year, or twelve that start with January."""
    if isinstance(value, str):
        value = re.split(r"\s*[,;]\s*|\s+(?![\s%])", to_clean_text(value))
    if len(entries := split_entries(value)) not in (1, 12):
        hint = " Write decimals with a point." if len(entries) in (2, 24) else ""
        raise InvalidValueError(
            f"has {len(entries)} values. Give one, or twelve starting with January.{hint}"
        )
    return tuple(map(parse_probability, entries))
