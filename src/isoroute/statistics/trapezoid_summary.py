"""A running account of a parallel's trapezoids, where they are too many to keep."""

import math
from collections.abc import Iterable

import numpy as np

from isoroute.base.arrays import Floats, Record, Records, record_type
from isoroute.base.compiled import helper, kernel, prefetch
from isoroute.base.sorting import bits_of
from isoroute.engines.trapezoids import LEVEL_S, Trapezoids
from isoroute.statistics.gap_table import SAME_GAP_S
from isoroute.statistics.point_means import POINTS, means_at_points, no_changes
from isoroute.statistics.wait_summary import Summary

#: A bin is at most 1/2**_BITS of its gap plus `_PLUS_S` wide: 0.012% and 0.016 s. That is finer
#: than the looks are timed, and keeps the bins in the processor's cache.
_BITS, _PLUS_S = 13, 128.0
#: A bin is fetched so many waits before it is needed.
_AHEAD = 24
_SUMS = record_type(unseen=float, open_s=float, longest_s=float, at_longest=float)


def summary_of(batches: Iterable[Trapezoids], first_s: float, last_s: float) -> Summary:
    """Of a window or a period between these times."""
    octaves = math.ceil(math.log2(1.001 + (last_s - first_s) / _PLUS_S))
    bins, changes = np.zeros((octaves << _BITS, 2)), no_changes()
    sums = np.array([(0.0, -math.inf, 0.0, 0.0)], _SUMS)
    for waits in batches:
        _add(*waits, first_s, last_s, bins, changes, sums)
    unseen, open_s, longest_s, at_longest = sums.item()
    gap_s, width = np.empty((2, len(bins) + 1))
    count = _listed(bins, gap_s, width)
    gap_s[count], width[count] = longest_s, at_longest
    count += at_longest > 0
    return Summary(gap_s[:count], width[:count], unseen, open_s, *means_at_points(changes))


@kernel
def _add(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    start_lean_s: Floats,
    end_lean_s: Floats,
    first_s: float,
    last_s: float,
    bins: Floats,
    changes: Floats,
    all_sums: Records,
) -> None:
    """Each whole gap counts at its two ends and its middle, by Simpson's rule.

    A bin has the sums of its widths, and of its gaps times their widths. The longest gap so far is
    kept out of them. `changes` is that of `means_at_points`.
    """
    sums = all_sums[0]
    for wait in range(len(west)):
        ahead = min(wait + _AHEAD, len(west) - 1)
        prefetch(bins, 2 * _bin_of(bins, end_s[ahead] - start_s[ahead]))
        width, gap_s = east[wait] - west[wait], end_s[wait] - start_s[wait]
        lean_s = abs(end_lean_s[wait] - start_lean_s[wait])
        lean_s *= 2 * lean_s > LEVEL_S
        if gap_s < math.inf:
            low, high = int(west[wait] * POINTS + 0.5), int(east[wait] * POINTS + 0.5)
            if high > low:
                rise_s = 2 * (end_lean_s[wait] - start_lean_s[wait]) / width
                base_s = gap_s - rise_s * (west[wait] + width / 2)
                for term, value in enumerate((1.0, base_s, rise_s)):
                    changes[low, term] += value
                    changes[high, term] -= value
            end, longer_s = width * (1 / 6), gap_s + lean_s
            if longer_s < sums.longest_s - SAME_GAP_S:
                _to_bin(bins, gap_s - lean_s, end)
                _to_bin(bins, gap_s, 4 * end)
                _to_bin(bins, longer_s, end)
            elif lean_s:
                _to_bin(bins, gap_s - lean_s, end)
                _to_bin(bins, gap_s, 4 * end)
                _to_longest(bins, sums, longer_s, end)
            else:
                _to_longest(bins, sums, gap_s, width)
        elif start_s[wait] == -math.inf and end_s[wait] == math.inf:
            sums.unseen += width
        else:
            open_s = min(end_s[wait] + lean_s, last_s) - max(start_s[wait] - lean_s, first_s)
            sums.open_s = max(sums.open_s, 0.0, open_s)


@helper
def _bin_of(bins: Floats, gap_s: float) -> int:
    word = bits_of(gap_s + _PLUS_S) - bits_of(_PLUS_S)
    return max(0, min(word >> (52 - _BITS), len(bins) - 1))


@helper
def _to_bin(bins: Floats, gap_s: float, width: float) -> None:
    own = _bin_of(bins, gap_s)
    bins[own, 0] += width
    bins[own, 1] += width * gap_s


@helper
def _to_longest(bins: Floats, sums: Record, gap_s: float, width: float) -> None:
    if gap_s > sums.longest_s + SAME_GAP_S:
        _to_bin(bins, sums.longest_s, sums.at_longest)
        sums.longest_s, sums.at_longest = gap_s, 0.0
    sums.at_longest += width


@kernel
def _listed(bins: Floats, gap_s: Floats, width: Floats) -> int:
    """Write the mean and the width of each bin in use, and count them."""
    count = 0
    for own in range(len(bins)):
        gap_s[count], width[count] = bins[own, 1], bins[own, 0]
        count += bins[own, 0] > 0
    for entry in range(count):
        gap_s[entry] /= width[entry]
    return count
