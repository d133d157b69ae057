"""The settings that a trade varies, and their values."""

import math
import re
from collections.abc import Collection, Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Protocol

from isoroute.base.errors import Invalid
from isoroute.base.limits import limits
from isoroute.base.words import nearest, shown
from isoroute.inputs.parsing.values import NUMBER, duration_s, number, parts, typed

#: By key, as users would give each value alone.
Variations = dict[str, tuple[Any, ...]]
_FORM = "Write FLAG=VALUES, as in altitude=500:600:10 or walker=2,4,8."
_FIXED = ("vary", "objective", "elements", "clouds", "by")


class Option(Protocol):
    """What is needed here of an option."""

    @property
    def key(self) -> str: ...
    @property
    def flag(self) -> str: ...
    @property
    def form(self) -> str: ...
    @property
    def separator(self) -> str: ...
    @property
    def names_place(self) -> bool: ...


def variations(value: object, options: Collection[Option]) -> Variations:
    """From texts, or from a mapping of keys to lists or such texts."""
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        texts = [value] if isinstance(value, str) else parts(value)
        if not all(isinstance(one, str) and "=" in one for one in texts):
            raise Invalid(f"has no values. {_FORM}")
        pairs = [tuple(one.split("=", 1)) for one in texts]
    found: Variations = {}
    for name, given in pairs:
        option = _option(str(name), options)
        found[option.key] = (*found.get(option.key, ()), *_values(option, given))
    if not found:
        raise Invalid(f"is empty. {_FORM}")
    _refuse_many(math.prod(map(len, found.values())))
    return found


def _refuse_many(cases: int) -> None:
    if cases > (most := limits.get().cases):
        raise Invalid(f"makes {cases:,} cases, past the limit of {most:,}. Take larger steps.")


def _option(name: str, options: Collection[Option]) -> Option:
    options = [one for one in options if one.key not in _FIXED]
    by_name = {own: one for one in options for own in (one.key, one.flag[2:])}
    name = typed(name).lstrip("-")
    if option := by_name.get(name) or by_name.get(name.replace("_", "-")):
        return option
    hint = nearest(name, by_name) or " Name a flag without its dashes, as in altitude=500,600."
    raise Invalid(f"names {shown(name)}, which cannot be varied.{hint}")


def _values(option: Option, given: object) -> list[Any]:
    """A value that is wrong in itself is left to its case, which is then refused alone."""
    if isinstance(given, str):
        is_listed = option.separator == "," or option.names_place or ";" in given
        is_listed &= option.key not in ("latitudes_deg", "clear") or ";" in given
        items = [
            own for one in parts(given, ";" if is_listed else ",") for own in _steps(option, one)
        ]
    else:
        items = parts(given)
    if not items or any(isinstance(one, str) and not one.strip() for one in items):
        raise Invalid(f"has an empty value for {option.flag}. {_FORM}")
    return [_plain(one) for one in items]


def _steps(option: Option, text: str) -> list[Any]:
    """The range LOW:HIGH:STEP, which includes its end, or else the text as one value."""
    ends, is_time = parts(text, ":"), option.form == "DURATION"
    if len(ends) != 3 or option.form in ("HH:MM", "DATE", "LATITUDES", "PLACE"):
        is_number = re.fullmatch(NUMBER, text.strip()) and option.form not in (
            "PATTERN",
            "DURATION",
        )
        return [number(text) if is_number else text.strip()]
    low, high, step = (
        Decimal(repr(duration_s(one) if is_time else number(one, "km|°|deg|d"))) for one in ends
    )
    if step <= 0 or high < low:
        raise Invalid(f"has the range {shown(text)}, which does not rise. {_FORM}")
    _refuse_many(count := int((high - low) / step) + 1)
    return [float(low + step * index) for index in range(count)]


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, bool | str) or value is None:
        return value
    if isinstance(value, Real):
        if not math.isfinite(value):
            raise Invalid(f"has the value {value}, which is no finite number.")
        return int(float(value)) if isinstance(value, Integral) or not value % 1 else float(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.10g}s"
    if isinstance(value, list | tuple) or getattr(value, "ndim", None):
        return [_plain(one) for one in value]
    return str(value)
