"""The parser for the options that a trade study varies, and for their lists of values."""

import math
import re
from collections.abc import Collection, Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Protocol

from isoroute.base.errors import InvalidValueError
from isoroute.base.limits import limits
from isoroute.base.words import format_value, suggest_nearest
from isoroute.inputs.parsing.values import (
    NUMBER,
    parse_duration_s,
    parse_number,
    split_entries,
    to_clean_text,
)

#: The values for each option key. Each is in the form in which a user would give it alone.
Variations = dict[str, tuple[Any, ...]]
_SYNTAX_HINT = "Write FLAG=VALUES, as in altitude=500:600:10 or walker=2,4,8."
#: The options that cannot be varied.
_FIXED_KEYS = ("vary", "objective", "elements", "clouds", "cloud_scale", "cloud_fill", "by")


class VariableOption(Protocol):
    """The attributes of a declared option that this module reads."""

    @property
    def key(self) -> str: ...
    @property
    def flag(self) -> str: ...
    @property
    def metavar(self) -> str: ...
    @property
    def separator(self) -> str: ...
    @property
    def names_place(self) -> bool: ...


def parse_variations(value: object, options: Collection[VariableOption]) -> Variations:
    """Parse FLAG=VALUES texts, or a mapping of names to values, into the values of each option."""
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        texts = [value] if isinstance(value, str) else split_entries(value)
        if not all(isinstance(text, str) and "=" in text for text in texts):
            raise InvalidValueError(f"has no values. {_SYNTAX_HINT}")
        pairs = [tuple(text.split("=", 1)) for text in texts]
    values_by_key: Variations = {}
    for name, raw_values in pairs:
        option = _find_option(str(name), options)
        values_by_key[option.key] = (
            *values_by_key.get(option.key, ()),
            *_list_values(option, raw_values),
        )
    if not values_by_key:
        raise InvalidValueError(f"is empty. {_SYNTAX_HINT}")
    _refuse_too_many_cases(math.prod(map(len, values_by_key.values())))
    return values_by_key


def _refuse_too_many_cases(case_count: int) -> None:
    if case_count > (max_cases := limits.get().cases):
        raise InvalidValueError(
            f"makes {case_count:,} cases, which exceeds the limit of {max_cases:,}. Use larger "
            "steps."
        )


def _find_option(name: str, options: Collection[VariableOption]) -> VariableOption:
    """Find the option with this key or flag, or raise an error if it cannot be varied."""
    options = [candidate for candidate in options if candidate.key not in _FIXED_KEYS]
    by_name = {
        spelling: candidate
        for candidate in options
        for spelling in (candidate.key, candidate.flag[2:])
    }
    name = to_clean_text(name).lstrip("-")
    if option := by_name.get(name) or by_name.get(name.replace("_", "-")):
        return option
    hint = (
        suggest_nearest(name, by_name) or " Name a flag without its dashes, as in altitude=500,600."
    )
    raise InvalidValueError(f"names {format_value(name)}, which cannot be varied.{hint}")


def _list_values(option: VariableOption, raw_values: object) -> list[Any]:
    """List the values to try for one option, with ranges expanded.

    The values are not validated here. An invalid one fails only its own case of the trade.
    """
    if isinstance(raw_values, str):
        # Semicolons separate values that may contain commas themselves.
        uses_semicolons = option.separator == "," or option.names_place or ";" in raw_values
        uses_semicolons &= option.key not in ("latitudes_deg", "clear") or ";" in raw_values
        entries = [
            step_value
            for entry in split_entries(raw_values, ";" if uses_semicolons else ",")
            for step_value in _expand_range(option, entry)
        ]
    else:
        entries = split_entries(raw_values)
    if not entries or any(isinstance(entry, str) and not entry.strip() for entry in entries):
        raise InvalidValueError(f"has an empty value for {option.flag}. {_SYNTAX_HINT}")
    return [_to_json_value(entry) for entry in entries]


def _expand_range(option: VariableOption, text: str) -> list[Any]:
    """Expand LOW:HIGH:STEP, with HIGH included, or return any other text as a single value."""
    ends, is_duration = split_entries(text, ":"), option.metavar == "DURATION"
    if len(ends) != 3 or option.metavar in ("HH:MM", "DATE", "LATITUDES", "PLACE"):
        is_number = re.fullmatch(NUMBER, text.strip()) and option.metavar not in (
            "PATTERN",
            "DURATION",
        )
        return [parse_number(text) if is_number else text.strip()]
    low, high, step = (
        Decimal(repr(parse_duration_s(end) if is_duration else parse_number(end, "km|°|deg|d")))
        for end in ends
    )
    if step <= 0 or high < low:
        raise InvalidValueError(
            f"has the range {format_value(text)}, which does not increase. {_SYNTAX_HINT}"
        )
    count = int((high - low) / step) + 1
    _refuse_too_many_cases(count)
    return [float(low + step * index) for index in range(count)]


def _to_json_value(value: Any) -> Any:
    """Convert a value to the types that JSON can hold."""
    if isinstance(value, bool | str) or value is None:
        return value
    if isinstance(value, Real):
        if not math.isfinite(value):
            raise InvalidValueError(f"has the value {value}, which is not a finite number.")
        return int(float(value)) if isinstance(value, Integral) or not value % 1 else float(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.10g}s"
    if isinstance(value, list | tuple) or getattr(value, "ndim", None):
        return [_to_json_value(element) for element in value]
    return str(value)
