"""What every reader of cloud cover gives: its layers, averaged by calendar month."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats
from isoroute.base.errors import Invalid
from isoroute.base.limits import limits
from isoroute.base.work import progress
from isoroute.ground.cloud_grid import MONTHS


class Cover(NamedTuple):
    #: By latitude, longitude and month, or with one layer. NaN is empty.
    values: NDArray[np.float32]
    #: The least and the most in any layer of the file.
    extremes: tuple[float, float]
    latitude_deg: Floats
    longitude_deg: Floats
    #: For messages.
    name: str
    unit: str
    only_date: str = ""


def monthly_means(
    layer: Callable[[int], Any], months: Sequence[int] | None, shape: tuple[int, int]
) -> tuple[NDArray[np.float32], tuple[float, float]]:
    """The values and extremes of a `Cover`. Layer k is of `months[k]`, from 1, or of all the year.

    Layers are read one at a time, so a long series needs no more memory than a short one.
    """
    most, count = limits.get().cloud_values, MONTHS if months else 1
    if count * math.prod(shape) > most:
        raise Invalid(
            f"{count} × {shape[0]:,} × {shape[1]:,} values are past the limit of {most:,}. Crop "
            "it to your ground, or make it coarser."
        )
    total, taken = np.zeros((2, count, *shape), np.float32)
    low, high = math.inf, -math.inf
    for index, month in enumerate(months or [1]):
        values = np.asarray(layer(index), np.float32)
        is_known = ~np.isnan(values)
        low = min(low, float(values.min(where=is_known, initial=math.inf)))
        high = max(high, float(values.max(where=is_known, initial=-math.inf)))
        # An undeclared fill value may overflow. It is refused afterwards, by the extremes.
        with np.errstate(all="ignore"):
            total[month - 1] += np.where(is_known, values, 0)
        taken[month - 1] += is_known
        progress.get()("Clouds", index + 1, len(months or [1]))
    with np.errstate(invalid="ignore"):
        total /= taken
    return np.moveaxis(total, 0, -1), (low, high)


def month_named(text: str) -> int | None:
    """From 1."""
    names = "jan feb mar apr may jun jul aug sep oct nov dec"
    start = text.strip().casefold()[:3]
    return names.split().index(start) + 1 if start in names.split() else None
