"""Quantities as a person would say them."""

import math

DAY_S = 86400.0

_UNITS = (("days", DAY_S, 1.5), ("h", 3600.0, 1.5), ("min", 60.0, 1.5), ("s", 1.0, 0.0))


def unit_for(seconds: float, wanted: str = "") -> tuple[str, float]:
    """The unit wanted, or else a fitting one, and the seconds in it."""
    named = [(name, size) for name, size, _ in _UNITS if name == wanted]
    fitting = [(name, size) for name, size, least in _UNITS if seconds >= least * size]
    return (named or fitting)[0]


def without_days(seconds: float | None) -> str:
    """The unit to want for a time of daylight, of which 24 hours are not a day."""
    return "h" * (unit_for(max(seconds or 0.0, 0.0))[0] == "days")


def duration(seconds: float | None, digits: int = 3, is_daylight: bool = False) -> str:
    if not seconds:
        return "-" if seconds is None else "0 s"
    name, size = unit_for(max(seconds, 0.0), without_days(seconds) * is_daylight)
    value = seconds / size
    decimals = max(0, digits - len(str(int(round(value, digits - 1)))))
    return f"{value:,.{decimals}f} {name}"


def upper_bound(seconds: float, digits: int = 3, is_daylight: bool = False) -> str:
    """Rounded up, so that "never more than" stays true. It has a digit less if that is exact."""
    name, size = unit_for(seconds, without_days(seconds) * is_daylight)
    # A few parts in 1e9 come from the arithmetic.
    value = seconds / size * (1 - 1e-9)
    decimals = max(0, digits - len(str(int(value))))
    steps = math.ceil(value * 10**decimals)
    shown = decimals - (decimals > 0 and steps % 10 == 0)
    return f"{steps / 10**decimals:,.{shown}f} {name}"


def lower_bound(seconds: float, digits: int = 4) -> str:
    """Rounded down."""
    name, size = unit_for(seconds)
    value = seconds / size * (1 + 1e-9)
    decimals = max(0, digits - len(str(int(value))))
    return f"{math.floor(value * 10**decimals) / 10**decimals:,.{decimals}f} {name}"


def percent(share: float | None) -> str:
    """Never rounds to none or to all what is neither."""
    if share is None:
        return "-"
    if share in (0, 1):
        return f"{share:.0%}"
    if not 0.0005 <= share < 0.9995:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}"


def days_text(seconds: float) -> str:
    number = f"{seconds / DAY_S:,.5g}"
    return f"{number} day{'s' * (number != '1')}"
