"""Shortening long lists of gaps. A bin is at most 1/2**bits of its gaps wide."""

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records, record_type
from isoroute.base.compiled import kernel

#: For the lists from slices, as users see them. No figure is computed from these.
COARSE_BITS = 7
#: For the few long lists from whole traces, and for the parallels of a survey, which are all kept
#: until their areas are known.
MEDIUM_BITS = 10
#: Merging at the mean keeps the mean gap, and moves the effective gap by under 1e-9.
FINE_BITS = 14
#: Lists of up to this length are left as they are.
SHORT_ENOUGH = {COARSE_BITS: 16, MEDIUM_BITS: 1000, FINE_BITS: 1000}
_LONG = 50_000
_BIN = record_type(gap_s=float, weight=float, number=int)


def binned(gap_s: Floats, weight: Floats, bits: int) -> tuple[Floats, Floats]:
    """Merge close gaps at their mean, and sort them. The longest stays as it is."""
    return (gap_s, weight) if len(gap_s) < 2 else _bins(gap_s, weight, bits)[:2]


def condensed(gap_s: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """A long list made quick to sort, with the same figures.

    It is binned finely, except where its median and its 95th percentile lie.
    """
    if len(gap_s) < _LONG:
        return gap_s, weight
    means_s, totals, bins = _bins(gap_s, weight, FINE_BITS)
    below = np.cumsum(totals)
    median, p95 = bins[np.searchsorted(below, below[-1] * (np.array([0.5, 0.95]) - 1e-9))]
    own = find_bins(gap_s, FINE_BITS)
    kept, merged = np.flatnonzero((own == median) | (own == p95)), (bins != median) & (bins != p95)
    return np.append(means_s[merged], gap_s[kept]), np.append(totals[merged], weight[kept])


def _bins(gap_s: Floats, weight: Floats, bits: int) -> tuple[Floats, Floats, Ints]:
    """Mean, weight and number of each bin in use. A mean can round into the next bin."""
    longest_s = gap_s.max()
    lowest, highest = find_bins(np.array([gap_s.min(), longest_s]), bits).tolist()
    bins = np.zeros(highest - lowest + 2, _BIN)
    count = _add_up(gap_s, gap_s.view(np.int64), weight, 52 - bits, lowest, longest_s, bins)
    return bins["gap_s"][:count].copy(), bins["weight"][:count].copy(), bins["number"][:count]


def find_bins(gap_s: Floats, bits: int) -> Ints:
    """Find each gap's bin number: the float's leading bits, which rise with its logarithm."""
    return gap_s.view(np.int64) >> (52 - bits)


@kernel
def _add_up(
    gap_s: Floats,
    words: Ints,
    weight: Floats,
    shift: int,
    lowest: int,
    longest_s: float,
    bins: Records,
) -> int:
    """Leave the bins in use, with their mean gaps, at the front of `bins`, and count them.

    `words` are the bits of the gaps, and a word shifted by `shift` is its bin's number. `bins`
    starts zeroed at the number `lowest`, and its last is kept for the longest gap alone.
    """
    last, count = len(bins) - 1, 0
    for entry in range(len(gap_s)):
        own = bins[last if gap_s[entry] == longest_s else (words[entry] >> shift) - lowest]
        own.gap_s += weight[entry] * gap_s[entry]
        own.weight += weight[entry]
    for place in range(len(bins)):
        own, kept = bins[place], bins[count]
        if own.weight > 0:
            kept.gap_s = longest_s if place == last else own.gap_s / own.weight
            kept.weight, kept.number = own.weight, lowest + min(place, last - 1)
            count += 1
    return count
