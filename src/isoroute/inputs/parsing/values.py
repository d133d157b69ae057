"""Parsers for option values. Each accepts text, or the equivalent Python or TOML value.

A parser raises `InvalidValueError` with the rest of a sentence that starts with the value.
"""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from numbers import Integral, Real
from typing import Any

from isoroute.base.errors import InvalidValueError
from isoroute.base.hints import Hint
from isoroute.base.limits import COORDINATE_TOLERANCE_DEG, MAX_LONGITUDE_DEG, limits
from isoroute.base.quantities import DAY_S, YEAR_S
from isoroute.base.words import format_value, normalise_text, suggest_nearest
from isoroute.inputs.parsing.clock_dates import CLOCK_WORDS, ClockDate, parse_clock_date
from isoroute.inputs.parsing.dates import MAX_YEAR, MIN_YEAR, YEAR_OUT_OF_RANGE, to_numeric_date

Parser = Callable[[Any], Any]

#: A regular expression for a decimal number, with an optional sign and exponent.
NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
#: Regular expressions for the units that may follow a number.
DEGREES = "°|º|deg|degrees?"
KILOMETRES = "km"
METRES = "m"
#: The length of each unit of time, keyed by a regular expression for its spellings.
_SECONDS_PER_UNIT = {
    "s|secs?|seconds?": 1.0,
    "m|mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": DAY_S,
    "w|wks?|weeks?": 7 * DAY_S,
    "mos?|months?": YEAR_S / 12,
    "y|yrs?|years?": YEAR_S,
}


def to_clean_text(value: object) -> str:
    """Convert a value to stripped text with ordinary spaces and minus signs."""
    return normalise_text(str(value)).replace("\u2013", "-").strip()


def parse_number(value: object, unit: str = "") -> float:
    """Parse a finite number, which may be followed by a unit that matches the pattern `unit`."""
    if isinstance(value, str):
        match = re.fullmatch(rf"({NUMBER})\s*(?:{unit})?", to_clean_text(value), re.IGNORECASE)
        if not match:
            hint = " Write decimals with a point." if "," in value else ""
            raise InvalidValueError(f"is not a finite number. Give one such as 12.5.{hint}")
        value = float(match[1])
    with suppress(OverflowError, TypeError):
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    raise InvalidValueError("is not a finite number. Give one such as 12.5.")


class BoundedNumber:
    """A parser for a number from `low` to `high`. With `above`, `low` itself is refused."""

    def __init__(self, low: float, high: float, unit: str = "", *, above: bool = False) -> None:
        self.low, self.high, self.unit, self.above = low, high, unit, above

    @property
    def allowed(self) -> str:
        """The allowed range in words, such as "from 0 to 90°"."""
        start = f"above {self.low:,g}, up" if self.above else f"from {self.low:,g}"
        unit_suffix = {DEGREES: "°", KILOMETRES: " km", METRES: " m"}.get(self.unit, "")
        return f"{start} to {self.high:,.10g}{unit_suffix}"

    def __call__(self, value: object) -> float:
        parsed = parse_number(value, self.unit)
        if not self.low <= parsed <= self.high or (self.above and parsed == self.low):
            raise InvalidValueError(f"is out of range. Give a value {self.allowed}.")
        return parsed


class BoundedInteger(BoundedNumber):
    """A parser for a whole number from `low` to `high`."""

    def __call__(self, value: object) -> int:
        if (parsed := super().__call__(value)) % 1:
            raise InvalidValueError("is not a whole number. Round it.")
        return int(parsed)


class ChoiceParser:
    """A parser for one of a fixed set of words, in any letter case."""

    def __init__(self, *choices: str) -> None:
        self.choices, self.allowed = choices, ", ".join(choices)

    def __call__(self, value: object) -> str:
        if (word := to_clean_text(value).casefold()) not in self.choices:
            raise InvalidValueError(
                f"is not one of {self.allowed}.{suggest_nearest(word, self.choices)}"
            )
        return word


class RangeParser:
    """A parser for a range LOW:HIGH, or a pair, whose first value is the smaller."""

    def __init__(self, parse_end: Parser, example: str) -> None:
        self.parse_end, self.example = parse_end, example
        self.allowed = describe_allowed_values(parse_end)

    def __call__(self, value: object) -> tuple[float, float]:
        ends = split_entries(value, ":")
        if len(ends) != 2:
            raise InvalidValueError(f"is not a range. Write {self.example}.")
        low, high = self.parse_end(ends[0]), self.parse_end(ends[1])
        if low >= high:
            raise InvalidValueError(
                f"is not an increasing range. Put the smaller value first, as in {self.example}."
            )
        return low, high


class PairListParser:
    """A parser for a list of pairs, or for one pair alone, that returns a tuple of parsed pairs."""

    def __init__(self, parse_pair: Parser) -> None:
        self.parse_pair, self.allowed = parse_pair, describe_allowed_values(parse_pair)

    def __call__(self, value: object) -> tuple[Any, ...]:
        entries = split_entries(value)
        if not entries:
            raise InvalidValueError("is empty. Give at least one.")
        if len(entries) > limits.get().satellites:
            raise InvalidValueError(f"exceeds the limit of {limits.get().satellites:,} entries.")
        return tuple(map(self.parse_pair, [entries] if isinstance(entries[0], Real) else entries))


def describe_allowed_values(parser: Parser) -> str:
    """Return the values that a parser allows in words, or "" if it has no simple description."""
    return getattr(parser, "allowed", "")


def parse_boolean(value: object) -> bool:
    """Parse a boolean, or the text "true" or "false" in any letter case."""
    if value not in (True, False) and to_clean_text(value).casefold() not in ("true", "false"):
        raise InvalidValueError("is neither true nor false.")
    return to_clean_text(value).casefold() in ("true", "1")


def split_entries(value: object, separators: str = ",") -> list[Any]:
    """Split text at any of the separators, list an iterable, or wrap a single value in a list."""
    if isinstance(value, str):
        return re.split(f"[{separators}]", to_clean_text(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return list(value) if getattr(value, "ndim", 1) else [float(value)]  # type: ignore[arg-type]
    return [value]


def _parse_coordinate_deg(
    value: object, hemispheres: str, limit_deg: float, axis_name: str
) -> float:
    """Parse decimal degrees with an optional hemisphere letter, and require them within a limit.

    `hemispheres` is the positive letter and then the negative one. A value that exceeds the limit
    only by rounding is clamped to it.
    """
    sign = 1
    if isinstance(value, str) and (text := to_clean_text(value).upper()):
        letter = next((end for end in (text[-1], text[0]) if end in hemispheres), "")
        if letter and text != "NAN":
            value = text.strip(letter + " ")
            sign = 1 if letter == hemispheres[0] else -1
            if value.startswith("-"):
                raise InvalidValueError(
                    "has both a minus sign and a hemisphere. Use only one of them."
                )
        elif text[-1] in "NSEW" and text[:-1].rstrip("° ").replace(".", "", 1).isdecimal():
            raise InvalidValueError(
                f"is not a {axis_name}, which ends in {' or '.join(hemispheres)}."
            )
    degrees = sign * parse_number(value, DEGREES)
    if abs(degrees) > limit_deg + COORDINATE_TOLERANCE_DEG:
        usual_limit_deg = min(limit_deg, 180)
        raise InvalidValueError(
            f"has a {axis_name} of {degrees:g}. Give one from -{usual_limit_deg:g} to "
            f"{usual_limit_deg:g}°."
        )
    # Adding zero turns -0.0 into 0.0.
    return min(max(degrees, -float(limit_deg)), float(limit_deg)) + 0.0


def parse_decimal_latitude(value: object) -> float:
    """Parse a latitude in decimal degrees, with an optional N or S."""
    return _parse_coordinate_deg(value, "NS", 90, "latitude")


def parse_decimal_longitude(value: object) -> float:
    """Parse a longitude in decimal degrees, with an optional E or W, without wrapping it."""
    return _parse_coordinate_deg(value, "EW", MAX_LONGITUDE_DEG, "longitude")


def parse_box(value: object) -> tuple[float, float, float, float]:
    """Parse a bounding box into (west, south, east, north) in degrees."""
    edges = split_entries(value)
    if len(edges) != 4:
        raise InvalidValueError(
            "is not a box. Write WEST,SOUTH,EAST,NORTH, as in 5.9,45.8,10.5,47.8."
        )
    west, south, east, north = (
        parse(edge)
        for parse, edge in zip(
            (parse_decimal_longitude, parse_decimal_latitude) * 2, edges, strict=True
        )
    )
    # A box from 180 to -180 has no width, even if rounding has pushed both edges slightly further.
    beyond_full_turns_deg = (west - east) % 360 if west - east >= 360 else math.inf
    if south >= north or west == east or beyond_full_turns_deg <= 2 * COORDINATE_TOLERANCE_DEG:
        raise InvalidValueError(
            "encloses no area. Write WEST,SOUTH,EAST,NORTH with south below north."
        )
    return west, south, east, north


def parse_boxes(value: object) -> tuple[tuple[float, float, float, float], ...]:
    """Parse one bounding box or several into a tuple of (west, south, east, north) in degrees."""
    entries = [value] if isinstance(value, str) else split_entries(value)
    is_single_box = all(
        isinstance(entry, Real) or (isinstance(entry, str) and "," not in entry)
        for entry in entries
    )
    return (parse_box(entries),) if is_single_box else tuple(map(parse_box, entries))


def parse_duration_s(value: Any, bare_s: float | None = None) -> float:
    """Parse a non-negative duration, such as "90min" or a timedelta, into seconds.

    `bare_s` is the unit, in seconds, of a number without one. If it is None, text other than "0"
    needs a unit, and a Python number is in seconds.
    """
    # The type is checked by name, because this module must load without NumPy.
    if type(value).__name__ == "timedelta64":
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, timedelta):
        value = f"{value.total_seconds()}s"
    if isinstance(value, str):
        for unit, unit_s in _SECONDS_PER_UNIT.items():
            if match := re.fullmatch(
                rf"({NUMBER})\s*(?:{unit})", to_clean_text(value), re.IGNORECASE
            ):
                value, bare_s = match[1], unit_s
                break
        else:
            if not re.fullmatch(NUMBER if bare_s else "0", to_clean_text(value)):
                raise InvalidValueError(
                    "is not a duration with a unit. Write 30s, 90min, 2h, 1.5d, 2w, 3mo or 1y."
                )
    seconds = parse_number(value) * (bare_s or 1.0)
    if seconds < 0:
        raise InvalidValueError("is negative. Give a duration of zero or more.")
    if seconds > limits.get().days * DAY_S:
        raise InvalidValueError(
            f"exceeds the limit of {limits.get().days:,} days. Give a shorter time."
        )
    return seconds


def parse_window_days(value: object) -> float:
    """Parse the length of the analysis window into days, which is also the default unit."""
    seconds = parse_duration_s(value, DAY_S)
    if seconds < 1:
        raise InvalidValueError(
            "is too short for an analysis window. Give a positive number of days."
        )
    return seconds / DAY_S


def parse_instant(value: object) -> datetime:
    """Parse a date or time, and convert it to UTC if it has a zone. Otherwise it stays naive."""
    try:
        moment = datetime.fromisoformat(
            value.isoformat() if isinstance(value, date) else to_numeric_date(to_clean_text(value))
        )
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        raise InvalidValueError(
            "is not a date. Write 2026-08-01, 2026-08-01T10:30Z, now, today or tomorrow."
            + suggest_nearest(to_clean_text(value), CLOCK_WORDS)
        ) from None
    if not MIN_YEAR <= moment.year <= MAX_YEAR:
        raise InvalidValueError(YEAR_OUT_OF_RANGE)
    return moment


def parse_start_instant(value: object) -> datetime | ClockDate:
    """Parse the start of an interval, which may be a word such as "now"."""
    return parse_clock_date(to_clean_text(value)) or parse_instant(value)


def parse_end_instant(value: object) -> datetime | ClockDate:
    """Parse the end of an interval, where a date without a time means the end of that day."""
    if clock_date := parse_clock_date(to_clean_text(value), is_end=True):
        return clock_date
    moment = parse_instant(value)
    with suppress(ValueError):
        date.fromisoformat(
            value.isoformat() if isinstance(value, date) else to_numeric_date(to_clean_text(value))
        )
        return moment + timedelta(days=1)
    return moment


class LimitParser:
    """A parser for the limit of a constraint: a bounded number, or the word "none"."""

    def __init__(self, bounds: BoundedNumber) -> None:
        self._bounds, self.allowed = bounds, f"{bounds.allowed}, or none"

    def __call__(self, value: object) -> float | str:
        if isinstance(value, str) and (word := to_clean_text(value).casefold()).isalpha():
            if word != "none":
                raise InvalidValueError(
                    "is neither a finite number nor the word none. Give one such as 10."
                )
            return word
        return self._bounds(value)


def parse_name_patterns(value: object) -> tuple[str, ...]:
    """Parse one or more satellite names, glob patterns or catalogue numbers into strings."""
    entries = [value] if isinstance(value, str) else split_entries(value)
    if not entries or not all(
        isinstance(entry, str | Integral) and format_value(entry) != '""' for entry in entries
    ):
        raise InvalidValueError("is not a name, a glob or a catalogue number, nor a list of them.")
    return tuple(
        to_clean_text(entry) if isinstance(entry, str) else format_value(entry) for entry in entries
    )


def parse_name(value: object) -> str:
    """Return a string or a path as a string, and refuse any other type."""
    if not isinstance(value, str | os.PathLike):
        raise InvalidValueError("is not a name. Put it in quotes.")
    return str(value)


def parse_element_source(value: object) -> object:
    """Accept a path, the text of an element file or a list of OMM mappings, without reading it."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    is_omm_list = isinstance(value, list) and all(isinstance(entry, Mapping) for entry in value)
    if not value or not (is_omm_list or isinstance(value, str)):
        raise InvalidValueError("is neither an element file, its text, nor a list of OMM tables.")
    return value


def parse_design_satellite_count(value: object) -> int:
    """Parse a number of satellites or planes, up to the limit for a constellation search."""
    return BoundedInteger(1, limits.get().designed_satellites)(value)


def parse_target_s(value: object) -> float:
    """Parse the target revisit time of a search into seconds, and refuse zero."""
    if (seconds := parse_duration_s(value)) <= 0:
        raise InvalidValueError(
            "is not a positive duration."
            + Hint("Give one such as 2h[; for continuous coverage, use {max_gap_s=0s}].")
        )
    return seconds


def parse_time_limit_s(value: object) -> float:
    """Parse a time limit into seconds, and refuse zero."""
    if (seconds := parse_duration_s(value)) <= 0:
        raise InvalidValueError("is not a positive duration. Give one such as 2min.")
    return seconds


def parse_min_duration_s(value: object) -> float:
    """Parse the minimum duration of an access into seconds, and refuse more than a day."""
    if (seconds := parse_duration_s(value)) > DAY_S:
        raise InvalidValueError("is longer than a day. Give a duration such as 5min.")
    return seconds
