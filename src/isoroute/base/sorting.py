"""Quick sorting. With NumPy's `argsort`, sorting was half of a large sweep."""

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.compiled import helper, kernel

#: Values that differ by rounding alone should keep their order.
_KEY_BITS = 42


def rising_order(values: Floats) -> Ints:
    """Like `argsort`, for finite values. NumPy sorts plain integers three times as fast.

    Values share a word with their index, so those that differ by less than about 1e-12 of the range
    of all stay in the order in which they came.
    """
    if len(values) < 400:
        return np.argsort(values, kind="stable")
    words, index_bits = np.empty(len(values), np.int64), len(values).bit_length()
    _pack(np.ascontiguousarray(values), index_bits, words)
    words.sort()
    words &= (1 << index_bits) - 1
    return words


def sort_long_pairs(key: Floats, other: Floats) -> None:
    """Sort two arrays in place by the first, to 12 digits (9 among millions of entries).

    Negative keys come first, in no order.
    """
    mask = (1 << len(key).bit_length()) - 1
    order = key.view(np.int64) & ~mask
    order |= np.arange(len(key))
    order.sort()
    order &= mask
    key[:], other[:] = key.take(order), other.take(order)


@helper
def bits_of(value: float) -> int:
    """Those of a positive float rise with its logarithm. Any other value has none."""
    word: int = np.float64(value).view(np.int64)  # type: ignore[assignment]
    return max(word, 0)


@helper
def sort_pairs(key: Floats, other: Floats, first: int, stop: int) -> None:
    """Shell sort, in place, of a short run of two arrays by the first."""
    stride = stop - first
    while stride > 1:
        stride = stride // 3 | 1
        for entry in range(first + stride, stop):
            own_key, own_other, place = key[entry], other[entry], entry
            while place - stride >= first and key[place - stride] > own_key:
                key[place], other[place] = key[place - stride], other[place - stride]
                place -= stride
            key[place], other[place] = own_key, own_other


@kernel
def _pack(values: Floats, index_bits: int, words: Ints) -> None:
    lowest = highest = values[0]
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
    scale = (1 << min(_KEY_BITS, 62 - index_bits)) / max(highest - lowest, 1e-200)
    for index in range(len(values)):
        words[index] = int((values[index] - lowest) * scale) << index_bits | index
