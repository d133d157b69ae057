"""Inference of the months of cloud layers from their labels, such as band names or file names."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from isoroute.ground.cloud_grid import MONTH_NAMES, MONTHS_PER_YEAR
from isoroute.inputs.clouds.layers import WHOLE_YEAR, Months, Schedule

#: The meteorological seasons, by the initials of their months.
SEASONS: dict[str, Months] = {
    "djf": (12, 1, 2),
    "mam": (3, 4, 5),
    "jja": (6, 7, 8),
    "son": (9, 10, 11),
}
_MONTHS_BY_WORD = SEASONS | {
    name[:3].lower(): (month,) for month, name in enumerate(MONTH_NAMES, start=1)
}
_YEAR = r"(?:19|20)\d\d"
#: NASA's file names give a date as A, the year and the day of the year.
_ORDINAL_DATE = re.compile(rf"(?<![A-Za-z])A({_YEAR})([0-3]\d\d)(?!\d)")
_CALENDAR_DATE = re.compile(rf"(?<!\d)({_YEAR})[-_./]?(0[1-9]|1[0-2])")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
#: A label that only numbers a layer, as GIS programs do when it has no name.
_POSITION_LABEL = re.compile(r"(b|band|layer|lyr|x)?[\W_]*\d+", re.IGNORECASE)
#: Twelve layers that are taken as January to December.
ASSUMED_ORDER = Schedule([(month,) for month in WHOLE_YEAR], is_order_assumed=True)


def infer_schedule_from_labels(labels: Sequence[str]) -> Schedule | None:
    """Infer each layer's months from what differs between the labels, or return None.

    The labels may hold dates, the names of months or seasons, month numbers or years.
    """
    dates = list(map(_find_date, labels))
    if all(dates) and len(set(dates)) > 1:
        return Schedule([(day.month,) for day in dates if day])
    words = [[word.lower() for word in _WORD.findall(label)] for label in labels]
    shared_words = set(words[0]).intersection(*words)
    named_months = [
        _find_named_months([word for word in label_words if word not in shared_words])
        for label_words in words
    ]
    if all(named_months):
        return Schedule(named_months)
    if schedule := _infer_from_numbers(labels, not shared_words.isdisjoint(("month", "mon"))):
        return schedule
    # Several days of one month differ only in what follows the month.
    if all(dates):
        return Schedule([(day.month,) for day in dates if day])
    return None


def _find_date(label: str) -> date | None:
    """Return a day in the month of the first date in a label, or None if it has no date."""
    if match := _ORDINAL_DATE.search(label):
        return date(int(match[1]), 1, 1) + timedelta(int(match[2]) - 1)
    match = _CALENDAR_DATE.search(label)
    return date(int(match[1]), int(match[2]), 1) if match else None


def _find_named_months(words: list[str]) -> Months:
    """Return the months of the first word that names a month or a season, or () if none does."""
    return next((_MONTHS_BY_WORD[word[:3]] for word in words if word[:3] in _MONTHS_BY_WORD), ())


def _infer_from_numbers(labels: Sequence[str], says_month: bool) -> Schedule | None:
    """Infer the layers' months from a number that differs between the labels, or return None."""
    numbers = [re.findall(r"\d{1,18}", label) for label in labels]
    if len(set(map(len, numbers))) > 1:
        return None
    columns = [list(map(int, column)) for column in zip(*numbers, strict=True)]
    varying = [column for column in reversed(columns) if len(set(column)) > 1]
    # In 2020-07-01 to 2020-07-12, the number that runs from 1 to 12 is the day.
    if all(re.search(rf"{_YEAR}\D\d\d\D\d\d(?!\d)", label) for label in labels):
        return None
    is_position = all(map(_POSITION_LABEL.fullmatch, labels))
    for column in varying:
        if set(column) == set(WHOLE_YEAR) or (says_month and set(column) <= set(WHOLE_YEAR)):
            return Schedule([(month,) for month in column], is_order_assumed=is_position)
    for column in varying:
        if all(re.fullmatch(_YEAR, str(number)) for number in column):
            return Schedule([WHOLE_YEAR] * len(labels), is_named_by_year=True)
    for column in varying:
        if sorted(column) == list(range(MONTHS_PER_YEAR)):
            return Schedule([(index + 1,) for index in column], is_order_assumed=True)
    return None
