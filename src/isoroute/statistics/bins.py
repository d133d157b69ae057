"""Logarithmic binning, which shortens long lists of gaps.

A gap's bin number is the exponent of its float and the leading `bits` bits of the mantissa. A bin
is therefore at most 1/2**bits as wide as the gaps in it are long.
"""

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records, make_record_type
from isoroute.base.compiled import kernel

#: The bits in the mantissa of a double-precision float.
MANTISSA_BITS = 52
#: The resolution (1/128) of the lists from slices that users see. It can be coarse because no
#: statistic is computed from these lists.
COARSE_BITS = 7
#: The resolution (1/1024) of the few long lists from whole traces, and of the parallels of a
#: survey. It limits memory, because all those parallels are stored until their areas are known.
MEDIUM_BITS = 10
#: The resolution of lists from which statistics are computed. Merging gaps at their mean preserves
#: the mean gap, and at this resolution changes the effective gap by under 1e-9.
FINE_BITS = 14
#: For each resolution, the length up to which a list is left unbinned. The manual promises exact
#: lists of up to 1,000 gaps from the vector method.
MAX_UNBINNED_LENGTH = {COARSE_BITS: 16, MEDIUM_BITS: 1000, FINE_BITS: 1000}
#: A cumulative frequency this close to a percentile's level counts as reaching it, so that rounding
#: error does not move the percentile to the next gap.
PERCENTILE_TOLERANCE = 1e-9
#: Shorter lists are not condensed, because fine bins would barely shorten them.
_MIN_CONDENSED_LENGTH = 50_000
_BIN = make_record_type(gap_s=float, weight=float, number=int)


def bin_gaps(gap_s: Floats, weight: Floats, bits: int) -> tuple[Floats, Floats]:
    """Merge the gaps in each bin at their mean, and return the sorted gaps and their weights.

    The longest gap is not merged with shorter ones.
    """
    if len(gap_s) < 2:
        return gap_s, weight
    means_s, totals, _ = _compute_bins(gap_s, weight, bits)
    return means_s, totals


def condense_gaps(gap_s: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Shorten a long list to unsorted gaps and weights that have the same statistics.

    The list is binned finely, so that it is quick to sort. The gaps in the bins of the median and
    the 95th percentile are not merged.
    """
    if len(gap_s) < _MIN_CONDENSED_LENGTH:
        return gap_s, weight
    means_s, totals, bins = _compute_bins(gap_s, weight, FINE_BITS)
    cumulative = np.cumsum(totals)
    levels = cumulative[-1] * (np.array([0.5, 0.95]) - PERCENTILE_TOLERANCE)
    median_bin, p95_bin = bins[np.searchsorted(cumulative, levels)]
    bin_of_gap = find_bins(gap_s, FINE_BITS)
    unmerged = np.flatnonzero((bin_of_gap == median_bin) | (bin_of_gap == p95_bin))
    is_merged = (bins != median_bin) & (bins != p95_bin)
    return (
        np.append(means_s[is_merged], gap_s[unmerged]),
        np.append(totals[is_merged], weight[unmerged]),
    )


def _compute_bins(gap_s: Floats, weight: Floats, bits: int) -> tuple[Floats, Floats, Ints]:
    """Compute the mean gap, the total weight and the bin number of each non-empty bin.

    The numbers are returned because a mean can round into the next bin.
    """
    longest_s = gap_s.max()
    first_bin, last_bin = find_bins(np.array([gap_s.min(), longest_s]), bits).tolist()
    bins = np.zeros(last_bin - first_bin + 2, _BIN)
    shift = MANTISSA_BITS - bits
    count = _accumulate_bins(gap_s, gap_s.view(np.int64), weight, shift, first_bin, longest_s, bins)
    return bins["gap_s"][:count].copy(), bins["weight"][:count].copy(), bins["number"][:count]


def find_bins(gap_s: Floats, bits: int) -> Ints:
    """Find each gap's bin number: the float's leading bits, which rise with its logarithm."""
    return gap_s.view(np.int64) >> (MANTISSA_BITS - bits)


@kernel
def _accumulate_bins(
    gap_s: Floats,
    gap_bits: Ints,
    weight: Floats,
    shift: int,
    first_bin: int,
    longest_s: float,
    bins: Records,
) -> int:
    """Sum gaps into `bins`, move the non-empty bins to the front, and return their count.

    One pass sums the weights and the weighted gaps. A second turns the sums into mean gaps.

    Args:
        gap_bits: The bit patterns of `gap_s`. Shifting one right by `shift` gives its bin number.
        bins: Output, zeroed by the caller. Element 0 is bin number `first_bin`, and the last
            element is reserved for gaps equal to `longest_s`.
    """
    last, count = len(bins) - 1, 0
    for entry in range(len(gap_s)):
        slot = last if gap_s[entry] == longest_s else (gap_bits[entry] >> shift) - first_bin
        gap_bin = bins[slot]
        gap_bin.gap_s += weight[entry] * gap_s[entry]
        gap_bin.weight += weight[entry]
    for slot in range(len(bins)):
        gap_bin, target = bins[slot], bins[count]
        if gap_bin.weight > 0:
            target.gap_s = longest_s if slot == last else gap_bin.gap_s / gap_bin.weight
            target.weight, target.number = gap_bin.weight, first_bin + min(slot, last - 1)
            count += 1
    return count
