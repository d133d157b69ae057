"""Orbits and patterns as people type them, with the choices that a design may be left."""

import math
import re
from datetime import time

from isoroute.base.errors import Invalid
from isoroute.base.hints import Hint
from isoroute.base.limits import HIGHEST_KM, LOWEST_KM, limits
from isoroute.inputs.parsing.values import (
    DEGREES,
    KILOMETRES,
    RisingPair,
    Whole,
    Within,
    number,
    parts,
    typed,
)
from isoroute.model.choices import SSO, Inclinations, Rideshares
from isoroute.model.cycle import RepeatCycle
from isoroute.model.walker import Walker

_MOST_CHOICES = 100


class Inclination:
    """One, a range, or a list. From a program, a tuple of two is a range, as for altitudes."""

    _within = Within(0, 180, DEGREES)
    allowed = f"{_within.allowed}, or {SSO}"

    def __call__(self, value: object) -> float | str | Inclinations:
        if isinstance(value, Inclinations):
            return value
        is_pair = isinstance(value, tuple) and len(value) == 2 and SSO not in value
        if is_pair or (isinstance(value, str) and ":" in value):
            return Inclinations(RisingPair(self._within, "45:100")(value), is_range=True)
        if not 0 < len(items := parts(value)) <= _MOST_CHOICES:
            raise Invalid(f"has {len(items):,} values. Give from 1 to {_MOST_CHOICES}.")
        # 97,4 is a decimal comma, and no list.
        if isinstance(value, str) and re.fullmatch(r"\d+,\d", typed(value)):
            number(value)
        choices = tuple(dict.fromkeys(map(self._one, items)))
        return choices[0] if len(choices) == 1 else Inclinations(choices)

    def _one(self, value: object) -> float | str:
        is_sso = isinstance(value, str) and typed(value).casefold() in (SSO, "sun-synchronous")
        return SSO if is_sso else self._within(value)


class Altitude:
    """One altitude, or a range."""

    _within = Within(LOWEST_KM, HIGHEST_KM, KILOMETRES)
    allowed = _within.allowed

    def __call__(self, value: object) -> float | tuple[float, float]:
        ends = parts(value, ":")
        return self._one(ends[0]) if len(ends) == 1 else RisingPair(self._one, "500:900")(ends)

    def _one(self, value: object) -> float:
        if number(value, KILOMETRES) <= 0:
            raise Invalid(f"is at or below ground. Give {LOWEST_KM:.0f} to {HIGHEST_KM:,.0f} km.")
        return self._within(value)


def local_times(value: object) -> tuple[time, ...]:
    """One local time, the two ends of a window, or the `Rideshares` of a list."""
    is_list = isinstance(value, Rideshares) or (isinstance(value, str) and "," in value)
    ends = [value] if isinstance(value, time) else parts(value, "," if is_list else "-")
    found = [re.fullmatch(r"([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?", typed(e)) for e in ends]
    is_list |= len(found) > 2 and not isinstance(value, str)
    if not all(found) or not 0 < len(found) <= (_MOST_CHOICES if is_list else 2):
        raise Invalid("is not a local time. Write HH:MM, as in 22:30.")
    times = tuple(time(int(end[1]) % 24, int(end[2]), int(end[3] or 0)) for end in found if end)
    return Rideshares(dict.fromkeys(times)) if is_list else times


def opposite_local_times(value: object) -> tuple[time, ...]:
    """Of the ascending node, from those of the descending one."""
    times = local_times(value)
    return type(times)(one.replace(hour=(one.hour + 12) % 24) for one in times)


def _whole_numbers(value: object, count: int, rule: str) -> list[int]:
    items = [typed(item) if isinstance(item, str) else item for item in parts(value, "/")]
    try:
        if len(items) == count:
            return [Whole(0, 10**9)(item) for item in items]
    except Invalid:
        pass
    raise Invalid(rule)


def repeat(value: object) -> RepeatCycle | str:
    if isinstance(value, str) and typed(value).casefold() == "none":
        return "none"
    if isinstance(value, RepeatCycle):
        value = str(value)
    rule = "is not a repeat cycle. Write whole revolutions/days, as in 143/10, or none."
    cycle = RepeatCycle(*_whole_numbers(value, 2, rule))
    if not cycle.revolutions or not cycle.days:
        raise Invalid(rule)
    if cycle.reduced().days > limits.get().cycle_days:
        raise Invalid(
            f"is past the limit of {limits.get().cycle_days:,} days." + Hint("Use {altitude_km}.")
        )
    return cycle


def walker(value: object) -> Walker:
    rule = "is not a Walker pattern. Write satellites/planes/phasing, as in 24/6/1, or 24 alone."
    if isinstance(value, Walker):
        return value
    if len(parts(value, "/")) == 1:
        if not 0 < (count := _whole_numbers(value, 1, rule)[0]) <= limits.get().designed_satellites:
            most = limits.get().designed_satellites
            raise Invalid(f"cannot be searched. Give from 1 to {most} satellites, or N/P/F.")
        return Walker(count, 0, 0)
    satellites, planes, phasing = _whole_numbers(value, 3, rule)
    if satellites > limits.get().satellites:
        raise Invalid(f"is past the limit of {limits.get().satellites:,} satellites.")
    if not satellites or not planes or satellites % planes:
        raise Invalid("does not fill its planes evenly. Give planes that divide the satellites.")
    if phasing >= planes:
        raise Invalid(f"has a phasing past its planes. Give one from 0 to {planes - 1}.")
    return Walker(satellites, planes, phasing)


def position(value: object) -> tuple[float, float]:
    angles = parts(value, ":")
    if len(angles) != 2:
        raise Invalid("is not a position. Write RAAN:PHASE in degrees, as in 120:45.")
    raan, phase = (math.fmod(Within(-1e6, 1e6, DEGREES)(angle), 360) for angle in angles)
    return raan, phase
