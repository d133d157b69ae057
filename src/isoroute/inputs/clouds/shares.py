"""Chances as people type them."""

import re

from isoroute.base.errors import Invalid
from isoroute.inputs.parsing.values import number, parts, typed

_FORMS = "Give a share from 0 to 1, such as 0.4, or a percentage with its sign, such as 40%."


def share(value: object) -> float:
    is_percent = isinstance(value, str) and typed(value).endswith("%")
    try:
        found = number(value, "%") / (100 if is_percent else 1)
    except Invalid:
        raise Invalid(f"is not a share. {_FORMS}") from None
    if not 0 <= found <= 1:
        raise Invalid(f"is out of range. {_FORMS}")
    return found + 0.0


def clear_shares(value: object) -> tuple[float, ...]:
    """One for all the year, or one for each month from January."""
    if isinstance(value, str):
        value = re.split(r"\s*[,;]\s*|\s+(?![\s%])", typed(value))
    if len(items := parts(value)) not in (1, 12):
        hint = " Write decimals with a point." * (len(items) in (2, 24))
        raise Invalid(f"has {len(items)} values. Give one, or twelve from January on.{hint}")
    return tuple(map(share, items))
