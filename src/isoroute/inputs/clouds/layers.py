"""The layers of cloud cover that every grid reader provides, and their averaging by month."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats, Ints
from isoroute.ground.cloud_grid import MONTHS_PER_YEAR

#: The calendar months that a layer describes, where January is 1. It is empty for an unused layer.
Months = tuple[int, ...]
WHOLE_YEAR: Months = tuple(range(1, MONTHS_PER_YEAR + 1))
#: At most this many values are read at once, which takes 32 MB in double precision.
_MAX_BLOCK_VALUES = 4_000_000
#: Rows and columns that are this close are read together. Files are compressed in strips or tiles,
#: so that reading the cells between them costs less than another call.
_MAX_ROW_GAP, _MAX_COLUMN_GAP = 16, 1024
#: The relative difference within which a float is a fill value. GDAL prints six digits of one.
_FILL_TOLERANCE = 1e-5


class Schedule(NamedTuple):
    """The months that each layer of a file describes, and how far they were guessed."""

    months: Sequence[Months]
    #: Whether twelve layers were taken as January to December, though nothing names their months.
    is_order_assumed: bool = False
    #: Whether the layers were taken as annual means because their names are years.
    is_named_by_year: bool = False
    #: The year and month, as YYYY-MM, if the file has only one date.
    only_date: str = ""

    @property
    def is_monthly(self) -> bool:
        return any(months not in (WHOLE_YEAR, ()) for months in self.months)


class CloudLayers(NamedTuple):
    """The cloud cover in an open file, in the file's own unit and axis order."""

    #: Reads the rows and columns of one layer as floats, with NaN where a value is missing.
    read_block: Callable[[int, slice, slice], Any]
    schedule: Schedule
    latitude_deg: Floats
    longitude_deg: Floats
    #: What messages call the variable.
    name: str
    unit: str

    def read_cells(self, layer: int, rows: Ints, columns: Ints) -> NDArray[np.float32]:
        """Read a layer at ascending rows and columns, in blocks of a bounded size."""
        values = np.empty((len(rows), len(columns)), np.float32)
        for column_run in _split_into_runs(columns, _MAX_COLUMN_GAP, _MAX_BLOCK_VALUES):
            west, east = int(columns[column_run.start]), int(columns[column_run.stop - 1]) + 1
            for row_run in _split_into_runs(rows, _MAX_ROW_GAP, _MAX_BLOCK_VALUES // (east - west)):
                top, bottom = int(rows[row_run.start]), int(rows[row_run.stop - 1]) + 1
                block = self.read_block(layer, slice(top, bottom), slice(west, east))
                if block.shape != values[row_run, column_run].shape:
                    block = block[np.ix_(rows[row_run] - top, columns[column_run] - west)]
                values[row_run, column_run] = block
        return values


def is_fill(stored: Any, fill: float) -> Any:
    """Flag the stored values that equal a fill value, to the digits that a user would type."""
    if stored.dtype.kind != "f":
        return stored == fill
    return np.abs(stored.astype(float) - fill) <= _FILL_TOLERANCE * abs(fill)


def _split_into_runs(indices: Ints, max_gap: int, max_length: int) -> list[slice]:
    """Split ascending indices at each wide gap, and so that no run spans more than `max_length`."""
    if not len(indices):
        return []
    is_break = (np.diff(indices) > max_gap) | (np.diff(indices // max_length) > 0)
    starts = [0, *(np.flatnonzero(is_break) + 1).tolist()]
    return list(map(slice, starts, [*starts[1:], len(indices)]))


class MonthlyMean:
    """The running mean of layers by calendar month, so a long series needs no more memory."""

    def __init__(self, shape: tuple[int, int], is_monthly: bool) -> None:
        layer_count = MONTHS_PER_YEAR if is_monthly else 1
        self._total = np.zeros((layer_count, *shape), np.float32)
        self._count = np.zeros((layer_count, *shape), np.float32)
        #: The minimum and the maximum of all the values so far.
        self.extremes = math.inf, -math.inf

    def widen_extremes(self, values: NDArray[np.float32]) -> None:
        """Include values in `extremes`, but not in the mean."""
        low, high = self.extremes
        self.extremes = (
            float(np.fmin.reduce(values, axis=None, initial=low)),
            float(np.fmax.reduce(values, axis=None, initial=high)),
        )

    def add(self, values: NDArray[np.float32], months: Months) -> None:
        """Add a layer to the mean of each of its months."""
        self.widen_extremes(values)
        is_valid = ~np.isnan(values)
        for month in months[: len(self._total)]:
            # An undeclared fill value may overflow. The later range check refuses it.
            with np.errstate(all="ignore"):
                self._total[month - 1] += np.where(is_valid, values, 0)
            self._count[month - 1] += is_valid

    def finish(self) -> NDArray[np.float32]:
        """Turn the totals into means in place, and return them as (rows, columns, 12 or 1)."""
        with np.errstate(invalid="ignore"):
            self._total /= self._count
        return np.moveaxis(self._total, 0, -1)
