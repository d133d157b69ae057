"""From parallels to a belt (formulas 52 and 53), in memory that does not grow with their number."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.gaps.bins import FINE_BITS, binned, condensed
from isoroute.gaps.table import (
    CLEAR_LOOKS,
    CONTINUOUS,
    COVERAGE,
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
_AVERAGED = [LOOKS, CLEAR_LOOKS, OVERCAST]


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
        seen, gapped = area * figures[:, COVERAGE], area * figures[:, GAPPED]
        row = blank_figures(np.array([_share(figures[:, COVERAGE], area)]))
        row[0, _AVERAGED] = area @ figures[:, _AVERAGED] / area.sum()
        if seen.sum() > 0:
            row[0, NONE_CLEAR:] = seen @ figures[:, NONE_CLEAR:] / seen.sum()
            row[0, CONTINUOUS] = _share(figures[:, CONTINUOUS], area)
            row[0, WAITING] = (seen * figures[:, WAITING]).sum() / seen.sum()
            row[0, OPEN] = np.fmax.reduce(figures[:, OPEN])
        if gapped.sum() > 0:
            row[0, POINT_MEAN] = np.nansum(gapped * figures[:, POINT_MEAN]) / gapped.sum()
        return described_one(row, *condensed(*self._columns()), exponent)

    def _columns(self) -> tuple[Floats, Floats]:
        return np.concatenate(self._gap_s), np.concatenate(self._weight)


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


def _share(shares: Floats, area: Floats) -> float:
    """The mean, which is 1 only if every one is."""
    mean = float((shares * area).sum() / area.sum())
    return 1.0 if shares.min() == 1 else min(mean, 1 - 1e-12)
