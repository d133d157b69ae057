"""From parallels to a belt (formulas 52 and 53), in memory that does not grow with their number."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import kernel
from isoroute.statistics.bins import FINE_BITS, binned, condensed
from isoroute.statistics.gap_table import (
    CLEAR_LOOKS,
    CONTINUOUS,
    COVERAGE,
    EDGE_WAIT,
    EFFECTIVE,
    GAPPED,
    LOOKS,
    MEAN,
    NONE_CLEAR,
    OPEN,
    OVERCAST,
    POINT_MEAN,
    WAITING,
    GapTable,
    blank_figures,
    described_one,
)

_LONGEST_EXACT_POOL = 1_000_000
#: The columns that are averaged over all the ground.
_AVERAGED_OVER_GROUND = (LOOKS, CLEAR_LOOKS, OVERCAST)
#: The columns that are averaged over the ground that is seen.
_AVERAGED_OVER_SEEN = (NONE_CLEAR, EDGE_WAIT)


class Pool:
    """The gaps of all parallels so far, weighted by the area that has gaps."""

    def __init__(self) -> None:
        self._gap_s: list[Floats] = []
        self._weight: list[Floats] = []
        self._size = 0

    def add(self, table: GapTable, area: Floats) -> None:
        with_gaps = area * (table.figures[:, COVERAGE] - table.figures[:, CONTINUOUS])
        self._gap_s.append(table.gap_s)
        lengths = table.starts[1:] - table.starts[:-1]
        self._weight.append(table.frequency * with_gaps.repeat(lengths))
        self._size += len(table.gap_s)
        if self._size > _LONGEST_EXACT_POOL:
            gap_s, weight = binned(*self._columns(), FINE_BITS)
            self._gap_s, self._weight, self._size = [gap_s], [weight], len(gap_s)

    def overall(self, figures: Floats, area: Floats, exponent: float) -> GapTable:
        """The belt as one row, given the figures and areas of all its parallels."""
        row = blank_figures(np.zeros(1))
        _average(np.ascontiguousarray(figures), np.ascontiguousarray(area, float), row[0])
        return described_one(row, *condensed(*self._columns()), exponent)

    def _columns(self) -> tuple[Floats, Floats]:
        return np.concatenate(self._gap_s), np.concatenate(self._weight)


@kernel
def _average(figures: Floats, area: Floats, row: Floats) -> None:
    """Fill in those figures of a blank row that do not follow from its list of gaps."""
    total = seen = gapped = continuous = waiting = point_sum_s = 0.0
    is_all_seen, is_all_continuous, open_s = True, True, -1.0
    for column in _AVERAGED_OVER_GROUND + _AVERAGED_OVER_SEEN:
        row[column] = 0.0
    for index in range(len(area)):
        own, own_seen = figures[index], area[index] * figures[index, COVERAGE]
        total += area[index]
        seen += own_seen
        gapped += area[index] * own[GAPPED]
        continuous += area[index] * own[CONTINUOUS]
        waiting += own_seen * own[WAITING]
        is_all_seen &= own[COVERAGE] == 1
        is_all_continuous &= own[CONTINUOUS] == 1
        point_sum_s += area[index] * own[GAPPED] * own[POINT_MEAN] if own[POINT_MEAN] > 0 else 0.0
        open_s = own[OPEN] if own[OPEN] > open_s else open_s
        for column in _AVERAGED_OVER_GROUND:
            row[column] += own[column] * area[index]
        for column in _AVERAGED_OVER_SEEN:
            row[column] += own[column] * own_seen
    for column in _AVERAGED_OVER_GROUND:
        row[column] /= total
    for column in _AVERAGED_OVER_SEEN:
        row[column] /= seen
    # A mean of shares is 1 only if every one is.
    row[COVERAGE] = 1.0 if is_all_seen else min(seen / total, 1 - 1e-12)
    if seen > 0:
        row[CONTINUOUS] = 1.0 if is_all_continuous else min(continuous / total, 1 - 1e-12)
        row[WAITING], row[OPEN] = waiting / seen, open_s if open_s >= 0 else math.nan
    if gapped > 0:
        row[GAPPED], row[POINT_MEAN] = gapped / total, point_sum_s / gapped


def pooled(
    table: GapTable, area: Floats, exponent: float, weight: Floats | None = None
) -> GapTable:
    """Its rows as one. Their gaps weigh by their areas, unless other weights are given."""
    pool = Pool()
    pool.add(table, area if weight is None else weight)
    return pool.overall(table.figures, area, exponent)


def trapezoid_weights(latitude_deg: Floats) -> Floats:
    """For sorted parallels, the height of the ground that is nearest to each."""
    padded = np.concatenate([latitude_deg[:1], latitude_deg, latitude_deg[-1:]])
    return (padded[2:] - padded[:-2]) / 2


def averaging_errors(
    latitude_deg: Floats, density: Floats, figures: Floats, exponent: float
) -> tuple[float, Floats]:
    """How far a belt's averages may be off, as a share, and each parallel's part in that.

    `density` is the area for each degree of latitude. A parallel's part is the most by which the
    coverage or one of the means or the effective gap would change without it. Most parts come from
    kinks, whose signs are random, so they add in squares.
    """
    height_deg = trapezoid_weights(latitude_deg)
    coverage, mean_s = figures[:, COVERAGE], np.nan_to_num(figures[:, MEAN])
    effective_s = np.nan_to_num(figures[:, EFFECTIVE])
    with_gaps = (coverage - figures[:, CONTINUOUS]) * (mean_s > 0)
    loss = (effective_s / max(effective_s.max(), 1e-300)) ** (exponent - 1)
    values = np.array([coverage, mean_s, np.nan_to_num(figures[:, POINT_MEAN]), loss])
    weights = density * np.array(
        [np.ones(len(loss)), with_gaps, figures[:, GAPPED], with_gaps * mean_s]
    )
    sums = (weights * values) @ height_deg
    averages = sums / np.maximum(weights @ height_deg, 1e-300)
    # What each parallel adds to the error of each average, for a degree of its height.
    excess = weights * (values - averages[:, None]) / np.maximum(sums, 1e-300)[:, None]
    excess[-1] /= exponent - 1
    step_deg = np.diff(latitude_deg)
    slopes = np.diff(excess) / step_deg
    parts = np.zeros(len(latitude_deg))
    parts[1:-1] = np.abs(np.diff(slopes)).max(axis=0) * step_deg[:-1] * step_deg[1:] / 2
    return math.sqrt(parts @ parts), parts
