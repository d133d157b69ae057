"""Parsers for the dates and times that programs and spreadsheets write, without NumPy."""

import calendar
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from isoroute.base.errors import InvalidValueError

#: English month names. `calendar.month_name` is not used, because it follows the locale.
_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_MONTH = r"(?P<month>[A-Z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)"
_YEAR = r"(?P<year>\d{4})"
_CLOCK = r"(?:(?:[T:]|,? +)(?P<clock>\d\d?:.*))?"
_NAMED_MONTH_PATTERNS = (
    rf"{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}{_CLOCK}",
    rf"{_YEAR}[-/. ]*{_MONTH}[-/ ]*{_DAY}{_CLOCK}",
    rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}{_CLOCK}",
    rf"{_MONTH} +{_DAY} +(?P<clock>\d\d?:.*) {_YEAR}",
)
#: Two or three date fields, then an optional time of day and an optional time zone.
_NUMERIC_DATE = re.compile(
    r"(\d{1,4})[-/.](\d{1,3})(?:[-/.](\d{1,4}))?"
    r"(?:[T, ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))? *([AP]M)?)?"
    r" *(?:Z|UTCG?|GMT|([-+](?:0\d|1[0-4]))(?::?([0-5]\d))?)?",
    re.ASCII,
)
#: The year of the first satellite launch. An earlier date is a mistake.
MIN_YEAR = 1957
#: A later date is more likely a typing error than a real request.
MAX_YEAR = 2200
YEAR_OUT_OF_RANGE = f"is out of range. Give a date from {MIN_YEAR} to {MAX_YEAR}."
_NOT_A_TIME = "is not a time such as 2026-05-20T08:56:33.25."


def to_numeric_date(text: str) -> str:
    """Rewrite a date that names its month as YYYY-MM-DD, and upper-case any other text.

    >>> to_numeric_date("10-Mar-2026 12:00:00")
    '2026-03-10 12:00:00'
    """
    text = text.upper()
    without_weekday = re.sub(r"^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? +", "", text)
    for pattern in _NAMED_MONTH_PATTERNS:
        if match := re.fullmatch(pattern, without_weekday, re.ASCII):
            for month, name in enumerate(_MONTHS.split(), start=1):
                if name.startswith(match["month"]):
                    day = f"{match['year']}-{month:02}-{match['day']:0>2}"
                    return f"{day} {match['clock'] or ''}".rstrip()
    return text


def detect_day_first(texts: Iterable[str]) -> bool | None:
    """Return whether dates such as 05/06/2026 have the day first, or None if none shows it."""
    for text in texts:
        if match := re.match(r"(\d\d?)([-/.])(\d\d?)\2\d", text, re.ASCII):
            if int(match[1]) > 12 or match[2] == ".":
                return True
            if int(match[3]) > 12:
                return False
    return None


def convert_day_of_year(year: int, day: int) -> datetime:
    """Return the UTC midnight that starts a day of the year, where 1 January is day 1."""
    day_count = 366 if calendar.isleap(year) else 365
    if not 1 <= day <= day_count:
        raise InvalidValueError(
            f"is day {day} of {year}, whose days run from 1 to {day_count}. Correct the date."
        )
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)


def parse_minute_and_seconds(text: str, day_first: bool | None) -> tuple[datetime, float | None]:
    """Parse a timestamp into its whole minute in UTC and its seconds, which are None if absent.

    `day_first` says how to read a date such as 05/06/2026. If it is None, such a date is refused.
    """
    match = _NUMERIC_DATE.fullmatch(to_numeric_date(text))
    if not match:
        if re.match(r"\d\d?[- ][A-Za-z]{3}[- ]\d\d\b", text):
            raise InvalidValueError(
                "has a year of two digits, which could be mistaken for the day. Write YYYY-MM-DD."
            )
        raise InvalidValueError(_NOT_A_TIME)
    first, second, third, hours, minutes, seconds, meridiem, zone_hours, zone_minutes = (
        match.groups()
    )
    hour = int(hours or 0)
    if meridiem and hour <= 12:
        hour = hour % 12 + (12 if meridiem == "PM" else 0)
    elif meridiem == "AM":
        raise InvalidValueError("has an hour above 12 but is marked AM. Correct it.")
    try:
        moment = _build_date(first, second, third, day_first).replace(
            hour=hour, minute=int(minutes or 0)
        )
    except ValueError as error:
        raise InvalidValueError(f"does not exist: {error}. Correct it.") from None
    if zone_hours:
        east_minutes = int(zone_hours[0] + (zone_minutes or "0"))
        moment -= timedelta(hours=int(zone_hours), minutes=east_minutes)
    second_s = float(seconds.replace(",", ".")) if seconds else None
    # Rounding writes 60.000 in any minute, but only the last minute of a day can have a leap
    # second.
    is_last_minute = (moment.hour, moment.minute) == (23, 59)
    if second_s and (second_s >= 61 if is_last_minute else second_s > 60):
        raise InvalidValueError(
            f"does not exist: that minute has no second {second_s:g}. Correct it."
        )
    return moment, second_s


def _build_date(first: str, second: str, third: str | None, day_first: bool | None) -> datetime:
    """Build a UTC date from its numeric fields, in the order in which they were written.

    Without a third field, the fields are a year and a day of the year.
    """
    year = first if len(first) == 4 else third or ""
    if len(year) != 4 or (third is None and len(second) != 3):
        raise InvalidValueError(_NOT_A_TIME)
    if not MIN_YEAR <= int(year) <= MAX_YEAR:
        raise InvalidValueError(YEAR_OUT_OF_RANGE)
    if third is None:
        return convert_day_of_year(int(year), int(second))
    if len(first) == 4:
        month, day = second, third
    elif day_first is None and int(first) != int(second):
        raise InvalidValueError("could be day/month or month/day. Write YYYY-MM-DD.")
    else:
        month, day = (second, first) if day_first else (first, second)
    return datetime(int(year), int(month), int(day), tzinfo=UTC)
