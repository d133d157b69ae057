"""Quick sorting. With NumPy's `argsort`, sorting was half of a large sweep."""

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.compiled import helper, kernel

#: Values that differ by rounding alone should keep their order.
_KEY_BITS = 42
_LARGEST_WORD = 2**63 - 1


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


def sort_long_pairs(key: Floats, other: Floats, least: float) -> None:
    """Sort two arrays in place by the first, to about 11 digits, and not below `least`."""
    words, index_bits = np.empty(len(key), np.int64), len(key).bit_length()
    if not _pack_digits(key, least, index_bits, words):
        words.sort()
        _permute(words, index_bits, key, other, np.empty((len(key), 2)))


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


@kernel
def _pack_digits(values: Floats, least: float, index_bits: int, words: Ints) -> bool:
    """Gives whether they rise already."""
    lowest, highest, rises = _LARGEST_WORD, 0, True
    for index in range(len(values)):
        words[index] = word = bits_of(max(values[index], least))
        lowest, highest, rises = min(lowest, word), max(highest, word), rises & (word >= highest)
    dropped = 0
    while (highest - lowest) >> dropped >> (63 - index_bits):
        dropped += 1
    for index in range(len(values)):
        words[index] = (words[index] - lowest) >> dropped << index_bits | index
    return rises


@kernel
def _permute(words: Ints, index_bits: int, key: Floats, other: Floats, room: Floats) -> None:
    for index in range(len(words)):
        source = words[index] & (1 << index_bits) - 1
        room[index, 0], room[index, 1] = key[source], other[source]
    for index in range(len(words)):
        key[index], other[index] = room[index, 0], room[index, 1]
