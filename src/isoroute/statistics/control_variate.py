"""A control variate that removes sampling error from the gaps between clear looks.

The control is the gaps between all looks, clear or cloudy, which are known exactly for an area. The
sample of the ground that gives the gaps between clear looks also gives an estimate of the control.
Where most looks are clear, the two estimates share most of their error, so the known error of one
corrects the other.
"""

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.statistics.bins import MEDIUM_BITS, find_bins
from isoroute.statistics.gap_table import (
    EFFECTIVE,
    MEAN,
    MEAN_WAIT,
    MEDIAN,
    P95,
    POINT_MEAN,
    GapTable,
    compute_single_row_table,
    make_blank_figures,
)


def correct_sampling_error(
    cloudy: GapTable, sampled_control: GapTable, exact_control: GapTable, strength: float
) -> GapTable:
    """Correct sampled gaps between clear looks by the known sampling error of the all-look gaps.

    The means, the effective gap and the distribution are corrected. Each table has one row.

    Args:
        strength: From 0 to 1. It must not exceed the fraction of the gaps between clear looks that
            span no cloudy look, because that part of the distribution is replaced.
    """
    figures = cloudy.figures.copy()
    sampled, exact = sampled_control.figures[0], exact_control.figures[0]
    if np.isnan([figures[0, MEAN], sampled[MEAN], exact[MEAN]]).any():
        return cloudy
    # Clouds multiply the mean gap, and add to the effective gap.
    for column in (MEAN, POINT_MEAN):
        figures[0, column] *= (exact[column] / sampled[column]) ** strength
    for column in (EFFECTIVE, MEAN_WAIT):
        figures[0, column] += strength * (exact[column] - sampled[column])

    gap_s, remainder = _subtract_distribution(cloudy, sampled_control, strength)
    # Only the list and its percentiles are taken from this, so the exponent plays no part.
    corrected = compute_single_row_table(
        make_blank_figures(np.ones(1)),
        np.append(gap_s, exact_control.gap_s),
        np.append(remainder, strength * exact_control.frequency),
        exponent=2.0,
    )
    figures[0, (MEDIAN, P95)] = corrected.figures[0, (MEDIAN, P95)]
    return corrected._replace(figures=figures)


def _subtract_distribution(table: GapTable, part: GapTable, weight: float) -> tuple[Floats, Floats]:
    """Return the gaps of `table`, and its frequencies minus `weight` times those of `part`.

    The subtraction is made bin by bin, and no frequency goes below 0.
    """
    gap_s = np.append(table.gap_s, part.gap_s)
    _, bins = np.unique(find_bins(gap_s, MEDIUM_BITS), return_inverse=True)
    table_bins, part_bins = np.split(bins, [len(table.gap_s)])
    present = np.bincount(table_bins, table.frequency, len(bins))[table_bins]
    removed = weight * np.bincount(part_bins, part.frequency, len(bins))[table_bins]
    return table.gap_s, table.frequency * (1 - removed / present).clip(0)
