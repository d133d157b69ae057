"""A streaming summary of a parallel's trapezoidal waits, for when they are too many to store."""

import math
from collections.abc import Iterable

import numpy as np

from isoroute.base.arrays import Floats, Record, Records, make_record_type
from isoroute.base.compiled import helper, kernel, prefetch
from isoroute.base.sorting import get_float_bits
from isoroute.engines.trapezoids import CONSTANT_GAP_TOLERANCE_S, Trapezoids
from isoroute.statistics.bins import MANTISSA_BITS
from isoroute.statistics.gap_table import SAME_GAP_S
from isoroute.statistics.point_means import SAMPLE_POINTS, allocate_changes, average_sample_points
from isoroute.statistics.wait_summary import WaitSummary

#: A bin is at most (gap + `_BIN_OFFSET_S`) / 2**_BIN_BITS wide, or 0.012% of the gap plus 0.016 s.
#: That is finer than the timing of the looks, and coarse enough to keep the bins in the CPU cache.
_BIN_BITS = 13
#: This is added to a gap before binning, so that short gaps do not need ever narrower bins.
_BIN_OFFSET_S = 128.0
#: A wait's bin is prefetched this many waits ahead, which gives the memory time to respond.
_PREFETCH_DISTANCE = 24
#: A bin of the gap histogram: the sum of its waits' widths, and of their gaps times their widths.
_BIN = make_record_type(width=float, weighted_gap_s=float)
#: The unseen width, the longest wait that the window cuts, and the longest gap with its width.
_SUMS = make_record_type(unseen=float, open_s=float, longest_s=float, longest_width=float)


def summarise_trapezoids(
    batches: Iterable[Trapezoids], first_s: float, last_s: float
) -> WaitSummary:
    """Summarise batches of trapezoidal waits in a window or period, with the gaps finely binned."""
    # The extra 0.001 leaves room for a gap as long as the whole span.
    octaves = math.ceil(math.log2(1.001 + (last_s - first_s) / _BIN_OFFSET_S))
    bins, changes = np.zeros(octaves << _BIN_BITS, _BIN), allocate_changes()
    sums = np.zeros(1, _SUMS)
    sums["open_s"] = -math.inf
    for waits in batches:
        _accumulate_trapezoids(*waits, first_s, last_s, bins, changes, sums)
    bins = bins[: _find_bin(bins, sums["longest_s"].item() + SAME_GAP_S) + 1]
    gap_s, width = np.empty((2, len(bins) + 1))
    count = _extract_nonempty_bins(bins, gap_s, width)
    if (longest_width := sums["longest_width"].item()) > 0:
        gap_s[count], width[count] = sums["longest_s"].item(), longest_width
        count += 1
    unseen, open_s = sums["unseen"].item(), sums["open_s"].item()
    return WaitSummary(
        gap_s[:count], width[:count], unseen, open_s, *average_sample_points(changes)
    )


@kernel
def _accumulate_trapezoids(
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
    """Add a batch of trapezoidal waits to the gap histogram, the sample points and the totals.

    A complete gap varies linearly across its trapezoid. It is counted at its two ends and its
    middle, with the weights of Simpson's rule. The longest gap so far is kept out of the bins. The
    first six arrays are those of `Trapezoids`, and the window runs from `first_s` to `last_s`.

    Args:
        bins: Updated: the histogram of `_BIN` records.
        changes: Updated: the records that `average_sample_points` reads.
        all_sums: Updated: a single `_SUMS` record.
    """
    sums = all_sums[0]
    for wait in range(len(west)):
        ahead = min(wait + _PREFETCH_DISTANCE, len(west) - 1)
        prefetch(bins, _find_bin(bins, end_s[ahead] - start_s[ahead]))
        width, gap_s = east[wait] - west[wait], end_s[wait] - start_s[wait]
        lean_s = abs(end_lean_s[wait] - start_lean_s[wait])
        # A nearly constant gap gets a lean of 0. Multiplying avoids a branch in this inner loop.
        lean_s *= 2 * lean_s > CONSTANT_GAP_TOLERANCE_S
        if gap_s < math.inf:
            low, high = int(west[wait] * SAMPLE_POINTS + 0.5), int(east[wait] * SAMPLE_POINTS + 0.5)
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
            end_weight, longer_s = width * (1 / 6), gap_s + lean_s
            if longer_s < sums.longest_s - SAME_GAP_S:
                _add_to_bin(bins, gap_s - lean_s, end_weight)
                _add_to_bin(bins, gap_s, 4 * end_weight)
                _add_to_bin(bins, longer_s, end_weight)
            elif lean_s:
                _add_to_bin(bins, gap_s - lean_s, end_weight)
                _add_to_bin(bins, gap_s, 4 * end_weight)
                _add_to_longest(bins, sums, longer_s, end_weight)
            else:
                _add_to_longest(bins, sums, gap_s, width)
        elif start_s[wait] == -math.inf and end_s[wait] == math.inf:
            sums.unseen += width
        else:
            open_s = min(end_s[wait] + lean_s, last_s) - max(start_s[wait] - lean_s, first_s)
            sums.open_s = max(sums.open_s, 0.0, open_s)


@helper
def _find_bin(bins: Records, gap_s: float) -> int:
    """Find the index of the histogram bin for a gap, clipped to the range of `bins`."""
    word = get_float_bits(gap_s + _BIN_OFFSET_S) - get_float_bits(_BIN_OFFSET_S)
    return max(0, min(word >> (MANTISSA_BITS - _BIN_BITS), len(bins) - 1))


@helper
def _add_to_bin(bins: Records, gap_s: float, width: float) -> None:
    """Add a gap to its histogram bin, weighted by its width in longitude."""
    gap_bin = bins[_find_bin(bins, gap_s)]
    gap_bin.width += width
    gap_bin.weighted_gap_s += width * gap_s


@helper
def _add_to_longest(bins: Records, sums: Record, gap_s: float, width: float) -> None:
    """Add width to the longest gap, first moving the old one into its bin if `gap_s` is longer."""
    if gap_s > sums.longest_s + SAME_GAP_S:
        _add_to_bin(bins, sums.longest_s, sums.longest_width)
        sums.longest_s, sums.longest_width = gap_s, 0.0
    sums.longest_width += width


@kernel
def _extract_nonempty_bins(bins: Records, gap_s: Floats, width: Floats) -> int:
    """Write the mean gap and total width of each non-empty bin, and return how many there are.

    The outputs `gap_s` and `width` must be at least as long as `bins`.
    """
    count = 0
    for index in range(len(bins)):
        gap_bin = bins[index]
        gap_s[count], width[count] = gap_bin.weighted_gap_s, gap_bin.width
        # The next bin overwrites an empty one, which avoids a branch.
        count += gap_bin.width > 0
    for entry in range(count):
        gap_s[entry] /= width[entry]
    return count
