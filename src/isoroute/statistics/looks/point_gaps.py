"""The gap statistics of individual sites, computed directly from their looks."""

import math
from collections.abc import Callable

import numpy as np

from isoroute.base.arrays import Floats, Ints, compute_offsets
from isoroute.base.compiled import kernel
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    FRACTION_WITH_GAPS,
    LOOKS,
    MAX_OPEN_GAP,
    MEAN,
    OUT_OF_VIEW_FRACTION,
    POINT_MEAN,
    GapTable,
    compute_gap_table,
    make_blank_figures,
)

#: Given site indices, start times and end times, returns the seconds that count in each interval.
Clock = Callable[[Ints, Floats, Floats], Floats]


def find_previous_ends_s(group: Ints, end_s: Floats) -> Floats:
    """Find, for each look, the latest end of the earlier looks in its group, or -inf if none.

    The looks must be sorted by group and start time.
    """
    previous_end_s = np.empty(len(group))
    _write_previous_ends(np.ascontiguousarray(group), np.ascontiguousarray(end_s), previous_end_s)
    return previous_end_s


def compute_site_gap_table(
    looks: tuple[Ints, Floats, Floats],
    length_s: float,
    is_periodic: bool,
    site_count: int,
    min_gap_s: float,
    exponent: float,
    clock: Clock | None = None,
) -> GapTable:
    """Compute a gap table with one row per site, from the looks in a window or one period.

    Args:
        looks: The site index, start and end of each look, in seconds from the start of the span.
        length_s: The length of the window or the period.
        clock: Measures gaps in daylight time, for example. It applies only to a window.
    """
    site, start_s, end_s = _wrap_into_period(*looks, length_s) if is_periodic else looks
    order = np.lexsort((start_s, site))
    site, start_s, end_s = site[order], start_s[order], end_s[order]
    gap_s = start_s - find_previous_ends_s(site, end_s)
    first_looks = np.flatnonzero(np.isinf(gap_s))
    seen_sites = site[first_looks]
    last_s = np.maximum.reduceat(end_s, first_looks) if len(first_looks) else end_s
    # These are the waits before each site's first look and after its last. In a steady state they
    # join into one gap.
    before_s, after_s = start_s[first_looks], length_s - last_s
    gap_s[first_looks] = before_s + after_s if is_periodic else 0.0
    between_s = length_s if is_periodic else last_s - before_s
    is_gap = gap_s >= min_gap_s
    site, gap_s = site[is_gap], gap_s[is_gap]
    gap_counts = separations = np.bincount(site, minlength=site_count)
    if clock:
        gap_s = clock(site, start_s[is_gap] - gap_s, start_s[is_gap])
        between_s = clock(seen_sites, before_s, last_s)
        after_s = clock(seen_sites, last_s, last_s + after_s)
        before_s = clock(seen_sites, 0 * before_s, before_s)
        site, gap_s = site[gap_s >= min_gap_s], gap_s[gap_s >= min_gap_s]
        gap_counts = np.bincount(site, minlength=site_count)

    figures = make_blank_figures(np.bincount(seen_sites, minlength=site_count).astype(float))
    figures[:, FRACTION_WITH_GAPS], figures[:, LOOKS] = gap_counts > 0, separations
    is_cut = np.zeros(len(seen_sites), np.bool_)
    if is_periodic:
        figures[seen_sites, LOOKS] += gap_counts[seen_sites] == 0
    else:
        figures[seen_sites, MAX_OPEN_GAP] = np.maximum(before_s, after_s).clip(0)
        figures[seen_sites, LOOKS] += 1
        is_cut = figures[seen_sites, MAX_OPEN_GAP] >= min_gap_s
    if np.any(end_s > start_s):
        gap_sum_s = np.bincount(site, gap_s, site_count)[seen_sites]
        # The floor on the divisor turns 0 / 0 into 0.
        figures[seen_sites, OUT_OF_VIEW_FRACTION] = gap_sum_s / np.maximum(between_s, 1e-300)
        figures[seen_sites, CONTINUOUS] = (gap_counts[seen_sites] == 0) & ~is_cut
    table = compute_gap_table(
        figures, compute_offsets(gap_counts), gap_s, np.ones(len(gap_s)), 0.0, exponent
    )
    figures[:, POINT_MEAN] = figures[:, MEAN]
    return table


def _wrap_into_period(
    site: Ints, start_s: Floats, end_s: Floats, period_s: float
) -> tuple[Ints, Floats, Floats]:
    """Shift looks into one period, splitting any that cross its end, as (site, start, end)."""
    shift_s = np.floor(start_s / period_s) * period_s
    start_s, end_s = start_s - shift_s, end_s - shift_s
    crosses_end = end_s > period_s
    return (
        np.append(site, site[crosses_end]),
        np.append(start_s, np.zeros(crosses_end.sum())),
        np.append(np.minimum(end_s, period_s), end_s[crosses_end] - period_s),
    )


@kernel
def _write_previous_ends(group: Ints, end_s: Floats, previous_end_s: Floats) -> None:
    """Write into `previous_end_s` the running maximum of the earlier ends in each group.

    The arrays have one entry per look, sorted by group and start time. Times are in seconds, and
    the first look of a group gets minus infinity.
    """
    latest_s = -math.inf
    for look in range(len(group)):
        if look and group[look] != group[look - 1]:
            latest_s = -math.inf
        previous_end_s[look] = latest_s
        latest_s = max(latest_s, end_s[look])
