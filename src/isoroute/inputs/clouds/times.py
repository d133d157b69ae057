"""Inference of the months of cloud layers from CF times and their bounds.

Times here are in months since the start of year 0, with a fraction, so any calendar compares alike.
"""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.ground.cloud_grid import MONTHS_PER_YEAR
from isoroute.inputs.clouds.labels import SEASONS
from isoroute.inputs.clouds.layers import WHOLE_YEAR, Months, Schedule

#: Numbers in this range are read as YYYYMMDD dates, of the years 1800 to 2299.
_NUMERIC_DATE_RANGE = (18_000_000, 23_000_000)
#: A day counts as this fraction of a month, so that no day spills into the next month.
_DAY_MONTHS = 1 / 31
#: How far a bound may miss the start of a month, as when a month ends at noon on its last day.
_TOLERANCE_MONTHS = 2 * _DAY_MONTHS
#: Bounds up to this far apart describe one month.
_MAX_MONTH_SPAN = 1 + 2 * _TOLERANCE_MONTHS
#: Bounds this far apart describe a year. If its input has no bounds, CDO writes the first and the
#: last time that it averaged, which for twelve months are only eleven months apart.
_MIN_YEAR_SPAN = 11 - 2 * _TOLERANCE_MONTHS


def decode_times(values: Any, unit: str, calendar: str = "") -> Floats | None:
    """Convert a coordinate's values to times of the same shape, or None if they are not dates."""
    values = np.asarray(values)
    if values.dtype.kind not in "iuf" or not values.size or not np.isfinite(values).all():
        return None
    if match := re.match(r"\s*months? since (\d+)-(\d+)", unit, re.IGNORECASE):
        origin = MONTHS_PER_YEAR * int(match[1]) + max(int(match[2]) - 1, 0)
        return np.asarray(origin + values.astype(float))
    if "since" in unit:
        with suppress(ValueError, OverflowError):
            return _decode_offsets(values, unit, calendar.lower())
    # The Copernicus Climate Data Store has written dates as numbers such as 20240101.
    elif values.min() > _NUMERIC_DATE_RANGE[0] and values.max() < _NUMERIC_DATE_RANGE[1]:
        year, month_and_day = np.divmod(values.astype(np.int64), 10_000)
        month, day = np.divmod(month_and_day, 100)
        if np.isin(month, WHOLE_YEAR).all():
            days = (day - 1).clip(0, 30)
            return np.asarray(MONTHS_PER_YEAR * year + month - 1 + days * _DAY_MONTHS)
    return None


def _decode_offsets(values: Any, unit: str, calendar: str) -> Floats:
    """Convert offsets in a unit such as "days since 1850-01-01" to times."""
    import cftime

    def decode(calendar: str, has_year_zero: bool | None = None) -> Floats:
        dates = cftime.num2date(values.ravel(), unit, calendar, has_year_zero=has_year_zero)
        times = [
            MONTHS_PER_YEAR * date.year
            + (date.month - 1)
            + (date.day - 1 + date.hour / 24) * _DAY_MONTHS
            for date in dates
        ]
        return np.reshape(times, values.shape)

    if not re.search(r"since\s+0+-", unit):
        return decode(calendar or "standard")
    # Climatologies are often dated in year 0, which the standard calendar lacks. Some writers take
    # it for a leap year and some do not, and the wrong choice puts two first days in one month.
    unit = re.sub(r"(since\s+0+)-0+-0+", r"\1-01-01", unit)
    is_standard = calendar in ("", "standard", "gregorian")
    times = decode("proleptic_gregorian" if is_standard else calendar, has_year_zero=True)
    if is_standard and times.max() < MONTHS_PER_YEAR:
        return max(times, decode("noleap"), key=lambda times: len(np.unique(np.floor(times))))
    return times


def infer_schedule_from_times(
    times: Floats, bounds: Floats | None = None, history: str = "", is_climatology: bool = False
) -> Schedule:
    """Infer the months that each time step describes.

    Args:
        bounds: The start and the end of each step, if the file has them.
        history: The file's record of the commands that made it.
        is_climatology: Whether the file declares that the bounds span several years of each step.
    """
    if bounds is not None:
        bounds = np.sort(bounds, axis=1)
        # Bounds that were never filled in, or not updated with the times, are far from them.
        distances = np.maximum(bounds[:, 0] - times, times - bounds[:, 1])
        if not is_climatology and distances.max() > _MAX_MONTH_SPAN:
            bounds = None
    if len(times) == 1:
        return _describe_only_step(times[0], None if bounds is None else bounds[0])
    if bounds is None:
        return Schedule(_infer_from_history(times, history))
    if _are_seasons(bounds):
        return Schedule([_find_season(start) for start in bounds[:, 0]])
    starts, ends = bounds[bounds[:, 0].argsort()].T
    # CDO does not declare its climatologies, but their steps overlap.
    is_climatology |= bool((ends[:-1] - starts[1:] > _MAX_MONTH_SPAN).any())
    months = [
        _list_recurring_months(time, start, end) if is_climatology else _list_months(start, end)
        for time, (start, end) in zip(times.tolist(), bounds.tolist(), strict=True)
    ]
    if WHOLE_YEAR in months:
        # An incomplete first or last year would bias the annual mean towards its season.
        months = [step if step == WHOLE_YEAR else () for step in months]
    return Schedule(months)


def _describe_only_step(time: float, bounds: Floats | None) -> Schedule:
    """Use a file's only step for the whole year, and give its date unless it is an annual mean."""
    if bounds is not None:
        start, end = bounds
        span, middle = end - start, (start + end) / 2
        last_year_span = (span - _TOLERANCE_MONTHS) % MONTHS_PER_YEAR + _TOLERANCE_MONTHS
        is_whole_years = span >= _MIN_YEAR_SPAN and last_year_span >= _MIN_YEAR_SPAN
        # One month of a climatology may span whole years too, but is dated at their end.
        if is_whole_years and time < end - span / 4:
            return Schedule([WHOLE_YEAR])
        if span <= _MAX_MONTH_SPAN:
            time = middle
    date = f"{math.floor(time) // MONTHS_PER_YEAR}-{_find_month(time):02d}"
    return Schedule([WHOLE_YEAR], only_date=date)


def _infer_from_history(times: Floats, history: str) -> list[Months]:
    """Return each time's month, or its year or season if CDO averaged over those.

    GDAL and other converters drop the bounds, but keep the history.
    """
    months = [_find_month(time) for time in times]
    min_step = np.diff(np.sort(times)).min()
    if not re.search(r"sel(mon|seas)|select", history):
        # A step may be dated anywhere in its year or season, so only half of that is required.
        if re.search(r"\byear(mon)?(mean|avg)", history) and min_step > MONTHS_PER_YEAR / 2:
            return [WHOLE_YEAR] * len(times)
        if re.search(r"\by?seas(mean|avg)", history) and min_step > 1 - _TOLERANCE_MONTHS:
            seasons = [_find_season(time) for time in np.sort(times)]
            if all(map(tuple.__ne__, seasons, seasons[1:])):
                return [_find_season(time) for time in times]
    return [(month,) for month in months]


def _are_seasons(bounds: Floats) -> bool:
    """Return whether the steps are meteorological seasons, as CDO's seasonal means are.

    Each must start and end in one season, and at least one must reach from its first month to its
    last. Others need not: a series from January to December starts and ends within a winter.
    """
    has_whole_season = False
    for start, end in bounds.tolist():
        season = _find_season(start)
        last_months = {_find_month(end), _find_month(end - _TOLERANCE_MONTHS)}
        if last_months.isdisjoint(season):
            return False
        has_whole_season |= _find_month(start) == season[0] and season[-1] in last_months
    return has_whole_season


def _list_recurring_months(time: float, start: float, end: float) -> Months:
    """List the months of a climatology's step, whose bounds lie in its first and its last year."""
    span = (end - start + _TOLERANCE_MONTHS) % MONTHS_PER_YEAR - _TOLERANCE_MONTHS
    is_time_inside = (time - start + _TOLERANCE_MONTHS) % MONTHS_PER_YEAR <= (
        span + 2 * _TOLERANCE_MONTHS
    )
    # Some files give every step the bounds of the whole series, and then only the time tells.
    if is_time_inside and span < _MIN_YEAR_SPAN:
        return _list_months(start, start + max(span, 0))
    return (_find_month(time),)


def _list_months(start: float, end: float) -> Months:
    """List the calendar months from one time to another.

    A monthly mean is placed by its middle, because some providers date it at the end of its month.
    """
    if end - start <= _MAX_MONTH_SPAN:
        return (_find_month((start + end) / 2),)
    if end - start >= _MIN_YEAR_SPAN:
        return WHOLE_YEAR
    first, last = math.floor(start + _TOLERANCE_MONTHS), math.floor(end - _TOLERANCE_MONTHS)
    return tuple(map(_find_month, range(first, last + 1)))


def _find_month(time: float) -> int:
    """Return the calendar month of a time, where January is 1."""
    return math.floor(time) % MONTHS_PER_YEAR + 1


def _find_season(time: float) -> Months:
    """Return the months of the meteorological season of a time."""
    return next(months for months in SEASONS.values() if _find_month(time) in months)
