"""The cloud cover that every grid reader returns, and its averaging by calendar month."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats
from isoroute.base.errors import InvalidValueError
from isoroute.base.limits import limits
from isoroute.base.work import progress
from isoroute.ground.cloud_grid import MONTHS_PER_YEAR


class CloudCover(NamedTuple):
    """A grid of mean cloud cover as read from a file, in the file's own unit and axis order."""

    #: Shape (latitudes, longitudes, 12), or with one layer for the whole year. NaN is missing.
    values: NDArray[np.float32]
    #: The minimum and the maximum in any layer of the file.
    extremes: tuple[float, float]
    latitude_deg: Floats
    longitude_deg: Floats
    #: What messages call the variable.
    name: str
    unit: str
    #: The year and month, as YYYY-MM, if the file has only one date.
    only_date: str = ""


def average_by_month(
    read_layer: Callable[[int], Any], months: Sequence[int] | None, shape: tuple[int, int]
) -> tuple[NDArray[np.float32], tuple[float, float]]:
    """Average a file's layers by calendar month, and return the means and the (min, max) value.

    Layer k belongs to `months[k]`, where January is 1. If `months` is None, one layer covers the
    whole year. The means have the shape (*shape, 12 or 1). Layers are read one at a time, so a long
    series needs no more memory than a short one.
    """
    max_values, month_count = limits.get().cloud_values, MONTHS_PER_YEAR if months else 1
    if month_count * math.prod(shape) > max_values:
        raise InvalidValueError(
            f"{month_count} × {shape[0]:,} × {shape[1]:,} values exceed the limit of "
            f"{max_values:,}. Crop the grid to your region, or make it coarser."
        )
    total, sample_count = np.zeros((2, month_count, *shape), np.float32)
    low, high = math.inf, -math.inf
    for index, month in enumerate(months or [1]):
        values = np.asarray(read_layer(index), np.float32)
        is_valid = ~np.isnan(values)
        low = min(low, float(values.min(where=is_valid, initial=math.inf)))
        high = max(high, float(values.max(where=is_valid, initial=-math.inf)))
        # An undeclared fill value may overflow. The later range check refuses it.
        with np.errstate(all="ignore"):
            total[month - 1] += np.where(is_valid, values, 0)
        sample_count[month - 1] += is_valid
        progress.get()("Clouds", index + 1, len(months or [1]))
    with np.errstate(invalid="ignore"):
        total /= sample_count
    return np.moveaxis(total, 0, -1), (low, high)


def parse_month_name(text: str) -> int | None:
    """Return the month, from 1, whose English name has the text's first three letters, or None."""
    names = "jan feb mar apr may jun jul aug sep oct nov dec"
    prefix = text.strip().casefold()[:3]
    return names.split().index(prefix) + 1 if prefix in names.split() else None
