"""Dates and times as programs and spreadsheets write them. It loads without NumPy."""

import calendar
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from isoroute.base.errors import Invalid

# Not `calendar.month_name`, which follows the locale.
_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_MONTH, _DAY, _YEAR = r"(?P<month>[A-Z]{3,9})\.?", r"(?P<day>\d\d?)", r"(?P<year>\d{4})"
_CLOCK = r"(?:(?:[T:]|,? +)(?P<clock>\d\d?:.*))?"
_NAMED_MONTH = (
    rf"{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}{_CLOCK}",
    rf"{_YEAR}[-/. ]*{_MONTH}[-/ ]*{_DAY}{_CLOCK}",
    rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}{_CLOCK}",
    rf"{_MONTH} +{_DAY} +(?P<clock>\d\d?:.*) {_YEAR}",
)
_IN_NUMBERS = re.compile(
    r"(\d{1,4})[-/.](\d{1,3})(?:[-/.](\d{1,4}))?"
    r"(?:[T, ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))? *([AP]M)?)?"
    r" *(?:Z|UTCG?|GMT|([-+](?:0\d|1[0-4]))(?::?([0-5]\d))?)?",
    re.ASCII,
)
_UNREADABLE = "is not a time such as 2026-05-20T08:56:33.25."


def in_numbers(text: str) -> str:
    """In capitals, and with the year first if the month was given by its English name.

    >>> in_numbers("10-Mar-2026 12:00:00")
    '2026-03-10 12:00:00'
    """
    text = text.upper()
    dated = re.sub(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? +", "", text)
    for form in _NAMED_MONTH:
        if found := re.fullmatch(form, dated, re.ASCII):
            for month, name in enumerate(_MONTHS.split(), start=1):
                if name.startswith(found["month"]):
                    day = f"{found['year']}-{month:02}-{found['day']:0>2}"
                    return f"{day} {found['clock'] or ''}".rstrip()
    return text


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """How a spreadsheet wrote 05/06/2026, if any date in the file shows it."""
    for text in texts:
        if found := re.match(r"(\d\d?)([-/.])(\d\d?)\2\d", text, re.ASCII):
            if int(found[1]) > 12 or found[2] == ".":
                return True
            if int(found[3]) > 12:
                return False
    return None


def day_of_year(year: int, day: int) -> datetime:
    """Its start in UTC. The first of January is day 1."""
    last = 365 + calendar.isleap(year)
    if not 1 <= day <= last:
        raise Invalid(f"is day {day} of {year}, whose days run from 1 to {last}. Correct the date.")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)


def minute_and_seconds(text: str, day_first: bool | None) -> tuple[datetime, float | None]:
    """The minute in UTC, and the seconds past it if they are given."""
    found = _IN_NUMBERS.fullmatch(in_numbers(text))
    if not found:
        if re.match(r"\d\d?[- ][A-Za-z]{3}[- ]\d\d\b", text):
            raise Invalid("has a year of two digits, which could be the day. Write YYYY-MM-DD.")
        raise Invalid(_UNREADABLE)
    first, second, third, hours, minutes, seconds, half, zone_hours, zone_minutes = found.groups()
    hour = int(hours or 0)
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "PM")
    elif half == "AM":
        raise Invalid("has an hour past 12 before noon. Correct it.")
    try:
        moment = _date(first, second, third, day_first).replace(hour=hour, minute=int(minutes or 0))
    except ValueError as error:
        raise Invalid(f"does not exist: {error}. Correct it.") from None
    if zone_hours:
        east_minutes = int(zone_hours[0] + (zone_minutes or "0"))
        moment -= timedelta(hours=int(zone_hours), minutes=east_minutes)
    second_s = float(seconds.replace(",", ".")) if seconds else None
    # Rounding writes 60.000 in any minute, but only a day's last can have a leap second.
    is_last = (moment.hour, moment.minute) == (23, 59)
    if second_s and (second_s >= 61 if is_last else second_s > 60):
        raise Invalid(f"does not exist: that minute has no second {second_s:g}. Correct it.")
    return moment, second_s


def _date(first: str, second: str, third: str | None, day_first: bool | None) -> datetime:
    year = first if len(first) == 4 else third or ""
    if len(year) != 4 or (third is None and len(second) != 3):
        raise Invalid(_UNREADABLE)
    if not 1957 <= int(year) <= 2200:
        raise Invalid("is out of range. Give a date from 1957 to 2200.")
    if third is None:
        return day_of_year(int(year), int(second))
    if len(first) == 4:
        month, day = second, third
    elif day_first is None and int(first) != int(second):
        raise Invalid("could be day/month or month/day. Write YYYY-MM-DD.")
    else:
        month, day = (second, first) if day_first else (first, second)
    return datetime(int(year), int(month), int(day), tzinfo=UTC)
