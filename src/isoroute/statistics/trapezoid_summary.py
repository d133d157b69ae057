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
#: A bin of the gap histogram: the sum of its waits' widths, and of their gaps times their widths.
_BIN = record_type(width=float, weighted_gap_s=float)
_SUMS = record_type(unseen=float, open_s=float, longest_s=float, at_longest=float)


def summary_of(batches: Iterable[Trapezoids], first_s: float, last_s: float) -> Summary:
    """Of a window or a period between these times."""
    octaves = math.ceil(math.log2(1.001 + (last_s - first_s) / _PLUS_S))
    bins, changes = np.zeros(octaves << _BITS, _BIN), no_changes()
    sums = np.zeros(1, _SUMS)
    sums["open_s"] = -math.inf
    for waits in batches:
        _add(*waits, first_s, last_s, bins, changes, sums)
    gap_s, width = np.empty((2, len(bins) + 1))
    count = _listed(bins, gap_s, width)
    if (at_longest := sums["at_longest"].item()) > 0:
        gap_s[count], width[count] = sums["longest_s"].item(), at_longest
        count += 1
    unseen, open_s = sums["unseen"].item(), sums["open_s"].item()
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
    bins: Records,
    changes: Records,
    all_sums: Records,
) -> None:
    """Each whole gap counts at its two ends and its middle, by Simpson's rule.

    The longest gap so far is kept out of the bins. `changes` is that of `means_at_points`.
    """
    sums = all_sums[0]
    for wait in range(len(west)):
        ahead = min(wait + _AHEAD, len(west) - 1)
        prefetch(bins, _bin_of(bins, end_s[ahead] - start_s[ahead]))
        width, gap_s = east[wait] - west[wait], end_s[wait] - start_s[wait]
        lean_s = abs(end_lean_s[wait] - start_lean_s[wait])
        lean_s *= 2 * lean_s > LEVEL_S
        if gap_s < math.inf:
            low, high = int(west[wait] * POINTS + 0.5), int(east[wait] * POINTS + 0.5)
            if high > low:
                rise_s = 2 * (end_lean_s[wait] - start_lean_s[wait]) / width
                base_s = gap_s - rise_s * (west[wait] + width / 2)
                at_west, at_east = changes[low], changes[high]
                at_west.gaps += 1.0
                at_west.base_s += base_s
                at_west.rise_s += rise_s
                at_east.gaps -= 1.0
                at_east.base_s -= base_s
                at_east.rise_s -= rise_s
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
def _bin_of(bins: Records, gap_s: float) -> int:
    word = bits_of(gap_s + _PLUS_S) - bits_of(_PLUS_S)
    return max(0, min(word >> (52 - _BITS), len(bins) - 1))


@helper
def _to_bin(bins: Records, gap_s: float, width: float) -> None:
    gap_bin = bins[_bin_of(bins, gap_s)]
    gap_bin.width += width
    gap_bin.weighted_gap_s += width * gap_s


@helper
def _to_longest(bins: Records, sums: Record, gap_s: float, width: float) -> None:
    if gap_s > sums.longest_s + SAME_GAP_S:
        _to_bin(bins, sums.longest_s, sums.at_longest)
        sums.longest_s, sums.at_longest = gap_s, 0.0
    sums.at_longest += width


@kernel
def _listed(bins: Records, gap_s: Floats, width: Floats) -> int:
    """Write the mean and the width of each bin in use, and count them."""
    count = 0
    for index in range(len(bins)):
        gap_bin = bins[index]
        gap_s[count], width[count] = gap_bin.weighted_gap_s, gap_bin.width
        count += gap_bin.width > 0
    for entry in range(count):
        gap_s[entry] /= width[entry]
    return count
