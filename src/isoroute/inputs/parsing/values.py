"""Values as people type them. Each parser takes text, or the Python or TOML value that it means."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from numbers import Integral, Real
from typing import Any

from isoroute.base.errors import Invalid
from isoroute.base.hints import Hint
from isoroute.base.limits import HAIR_DEG, MOST_LONGITUDE_DEG, limits
from isoroute.base.quantities import DAY_S
from isoroute.base.words import nearest, plain, shown
from isoroute.ground.belt import Belt, Latitudes
from isoroute.inputs.parsing.dates import in_numbers

Parser = Callable[[Any], Any]

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
DEGREES, KILOMETRES = "°|º|deg|degrees?", "km"
_SECONDS_IN = {
    "s|secs?|seconds?": 1.0,
    "m|mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": DAY_S,
    "w|weeks?": 7 * DAY_S,
}


def typed(value: object) -> str:
    return plain(str(value)).replace("\u2013", "-").strip()


def number(value: object, unit: str = "") -> float:
    if isinstance(value, str):
        found = re.fullmatch(rf"({NUMBER})\s*(?:{unit})?", typed(value), re.IGNORECASE)
        if not found:
            hint = " Write decimals with a point." if "," in value else ""
            raise Invalid(f"is not a finite number. Give one such as 12.5.{hint}")
        value = float(found[1])
    with suppress(OverflowError, TypeError):
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    raise Invalid("is not a finite number. Give one such as 12.5.")


class Within:
    """A number from `low`, or from just above it, to `high`."""

    def __init__(self, low: float, high: float, unit: str = "", *, above: bool = False) -> None:
        self.low, self.high, self.unit, self.above = low, high, unit, above

    @property
    def allowed(self) -> str:
        start = f"above {self.low:,g}, up" if self.above else f"from {self.low:,g}"
        sign = {DEGREES: "°", KILOMETRES: " km"}.get(self.unit, "")
        return f"{start} to {self.high:,.10g}{sign}"

    def __call__(self, value: object) -> float:
        parsed = number(value, self.unit)
        if not self.low <= parsed <= self.high or (self.above and parsed == self.low):
            raise Invalid(f"is out of range. Give a value {self.allowed}.")
        return parsed


class Whole(Within):
    def __call__(self, value: object) -> int:
        if (parsed := super().__call__(value)) % 1:
            raise Invalid("is not a whole number. Round it.")
        return int(parsed)


class OneOf:
    def __init__(self, *choices: str) -> None:
        self.choices, self.allowed = choices, ", ".join(choices)

    def __call__(self, value: object) -> str:
        if (word := typed(value).casefold()) not in self.choices:
            raise Invalid(f"is not one of {self.allowed}.{nearest(word, self.choices)}")
        return word


class RisingPair:
    def __init__(self, each: Parser, example: str) -> None:
        self.each, self.example, self.allowed = each, example, allowed_by(each)

    def __call__(self, value: object) -> tuple[float, float]:
        ends = parts(value, ":")
        if len(ends) != 2:
            raise Invalid(f"is not a range. Write {self.example}.")
        low, high = self.each(ends[0]), self.each(ends[1])
        if low >= high:
            raise Invalid(f"does not rise. Put the smaller value first, as in {self.example}.")
        return low, high


class Several:
    """A list of pairs, or one pair alone."""

    def __init__(self, each: Parser) -> None:
        self.each, self.allowed = each, allowed_by(each)

    def __call__(self, value: object) -> tuple[Any, ...]:
        items = parts(value)
        if not items:
            raise Invalid("is empty. Give at least one.")
        if len(items) > limits.get().satellites:
            raise Invalid(f"is past the limit of {limits.get().satellites:,} entries.")
        return tuple(map(self.each, [items] if isinstance(items[0], Real) else items))


def allowed_by(parser: Parser) -> str:
    """A parser's range in words, where it has a simple one."""
    return getattr(parser, "allowed", "")


def yes_or_no(value: object) -> bool:
    if value not in (True, False) and typed(value).casefold() not in ("true", "false"):
        raise Invalid("is neither true nor false.")
    return typed(value).casefold() in ("true", "1")


def parts(value: object, separators: str = ",") -> list[Any]:
    """The items of a list, or of a text that separates them."""
    if isinstance(value, str):
        return re.split(f"[{separators}]", typed(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return list(value) if getattr(value, "ndim", 1) else [float(value)]  # type: ignore[arg-type]
    return [value]


def _coordinate(value: object, hemispheres: str, limit: float, name: str) -> float:
    sign = 1
    if isinstance(value, str) and (text := typed(value).upper()):
        letter = next((end for end in (text[-1], text[0]) if end in hemispheres), "")
        if letter and text != "NAN":
            value, sign = text.strip(letter + " "), 1 - 2 * hemispheres.index(letter)
            if value.startswith("-"):
                raise Invalid("has both a minus sign and a hemisphere. Give one of them.")
    degrees = sign * number(value, DEGREES)
    if abs(degrees) > limit + HAIR_DEG:
        usual = min(limit, 180)
        raise Invalid(f"has a {name} of {degrees:g}. Give one from -{usual:g} to {usual:g}°.")
    return min(max(degrees, -float(limit)), float(limit)) + 0.0


def latitude(value: object) -> float:
    return _coordinate(value, "NS", 90, "latitude")


def longitude(value: object) -> float:
    return _coordinate(value, "EW", MOST_LONGITUDE_DEG, "longitude")


def latitudes(value: object) -> Latitudes:
    most = limits.get().latitudes
    if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        value = ",".join(value)
    if isinstance(value, str) and ":" in value:
        ends = parts(value, ":")
        if len(ends) > 3 or "," in value:
            raise Invalid("is not a belt. Write SOUTH:NORTH or SOUTH:NORTH:STEP.")
        south, north = RisingPair(latitude, "-60:60")(ends[:2])
        step = number(ends[2], DEGREES) if len(ends) == 3 else Belt.step_deg
        if not step > 0:
            raise Invalid("has a step that is not positive. Give one such as 0.5.")
        if (north - south) / step > most:
            raise Invalid(f"is past the limit of {most:,} latitudes. Take a larger step.")
        return Belt(south, north, step)
    is_array = getattr(value, "ndim", 0) == 1 and hasattr(value, "tolist")
    listed = value.tolist() if is_array else parts(value)  # type: ignore[attr-defined]
    if not 0 < len(listed) <= most:
        raise Invalid(f"has {len(listed):,} latitudes. Give from 1 to the limit of {most:,}.")
    # Many numbers from a program would take longer to parse than to answer for.
    ready = [one + 0.0 for one in listed if type(one) is float and -90.0 <= one <= 90.0]
    return tuple(ready if len(ready) == len(listed) else map(latitude, listed))


def box(value: object) -> tuple[float, float, float, float]:
    edges = parts(value)
    if len(edges) != 4:
        raise Invalid("is not a box. Write WEST,SOUTH,EAST,NORTH, as in 5.9,45.8,10.5,47.8.")
    west, south, east, north = (
        parse(edge) for parse, edge in zip((longitude, latitude) * 2, edges, strict=True)
    )
    # From 180 to -180 is no way at all, nor is it with both a hair past.
    past_turns_deg = (west - east) % 360 if west - east >= 360 else math.inf
    if south >= north or west == east or past_turns_deg <= 2 * HAIR_DEG:
        raise Invalid("encloses no area. Write WEST,SOUTH,EAST,NORTH with south below north.")
    return west, south, east, north


def boxes(value: object) -> tuple[tuple[float, float, float, float], ...]:
    items = [value] if isinstance(value, str) else parts(value)
    is_one = all(
        isinstance(one, Real) or (isinstance(one, str) and "," not in one) for one in items
    )
    return (box(items),) if is_one else tuple(map(box, items))


def duration_s(value: Any, bare_s: float | None = None) -> float:
    """Text needs a unit, unless `bare_s` says what a bare number stands for."""
    # By name, because this module must load without NumPy.
    if type(value).__name__ == "timedelta64":
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, timedelta):
        value = f"{value.total_seconds()}s"
    if isinstance(value, str):
        for unit, unit_s in _SECONDS_IN.items():
            if found := re.fullmatch(rf"({NUMBER})\s*(?:{unit})", typed(value), re.IGNORECASE):
                value, bare_s = found[1], unit_s
                break
        else:
            if not re.fullmatch(NUMBER if bare_s else "0", typed(value)):
                raise Invalid("is not a duration with a unit. Write 30s, 90min, 2h or 1.5d.")
    seconds = number(value) * (bare_s or 1.0)
    if seconds < 0:
        raise Invalid("is negative. Give a length of time.")
    if seconds > limits.get().days * DAY_S:
        raise Invalid(f"is past the limit of {limits.get().days:,} days. Give a shorter time.")
    return seconds


def days(value: object) -> float:
    seconds = duration_s(value, DAY_S)
    if seconds < 1:
        raise Invalid("leaves no window. Give a positive number of days.")
    return seconds / DAY_S


def instant(value: object) -> datetime:
    """In UTC, or without a zone if none is given."""
    try:
        moment = datetime.fromisoformat(
            value.isoformat() if isinstance(value, date) else in_numbers(typed(value))
        )
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        raise Invalid("is not a date. Write 2026-08-01 or 2026-08-01T10:30Z.") from None
    if not 1957 <= moment.year <= 2200:
        raise Invalid("is out of range. Give a date from 1957 to 2200.")
    return moment


def end_instant(value: object) -> datetime:
    """A date without a time includes that day."""
    moment = instant(value)
    with suppress(ValueError):
        date.fromisoformat(
            value.isoformat() if isinstance(value, date) else in_numbers(typed(value))
        )
        return moment + timedelta(days=1)
    return moment


class SunElevation:
    _within = Within(-90, 90, DEGREES)
    allowed = f"{_within.allowed}, or none"

    def __call__(self, value: object) -> float | str:
        if isinstance(value, str) and (word := typed(value).casefold()).isalpha():
            if word != "none":
                raise Invalid("is neither a finite number nor the word none. Give one such as 10.")
            return word
        return self._within(value)


def patterns(value: object) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else parts(value)
    if not items or not all(
        isinstance(item, str | Integral) and shown(item) != '""' for item in items
    ):
        raise Invalid("is not a name, a glob or a catalogue number, nor a list of them.")
    return tuple(typed(item) if isinstance(item, str) else shown(item) for item in items)


def name(value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise Invalid("is not a name. Put it in quotes.")
    return str(value)


def element_source(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    tables = isinstance(value, list) and all(isinstance(item, Mapping) for item in value)
    if not value or not (tables or isinstance(value, str)):
        raise Invalid("is neither an element file, its text, nor a list of OMM tables.")
    return value


def designed_count(value: object) -> int:
    return Whole(1, limits.get().designed_satellites)(value)


def target_s(value: object) -> float:
    if (seconds := duration_s(value)) <= 0:
        raise Invalid(
            "leaves no time." + Hint("Give one such as 2h[; for no gap at all, {max_gap_s=0s}].")
        )
    return seconds


def time_limit_s(value: object) -> float:
    if (seconds := duration_s(value)) <= 0:
        raise Invalid("leaves no time. Give one such as 2min.")
    return seconds
