"""Fast sorting for the sweep and the statistics. NumPy's `argsort` took half of a large sweep."""

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.compiled import helper, kernel

#: The precision to which values are compared. It is less than the 52 bits of a float, so that
#: values which differ only by rounding keep their order.
_KEY_BITS = 42
#: Shorter arrays go directly to `np.argsort`, because packing them has a fixed overhead.
_MIN_PACKED_LENGTH = 400


def argsort_floats(values: Floats) -> Ints:
    """Return the indices that sort finite floats in ascending order, faster than `np.argsort`.

    Each value is packed into one integer with its index, because NumPy sorts integers three times
    as fast. Values that differ by less than about 1e-12 of the whole range keep their input order.
    """
    if len(values) < _MIN_PACKED_LENGTH:
        return np.argsort(values, kind="stable")
    words, index_bits = np.empty(len(values), np.int64), len(values).bit_length()
    _pack_values_with_indices(np.ascontiguousarray(values), index_bits, words)
    words.sort()
    words &= (1 << index_bits) - 1
    return words


def sort_long_pairs(key: Floats, payload: Floats) -> None:
    """Sort two long arrays in place by `key`, compared to 12 digits (9 for millions of entries).

    The low bits of each key are replaced by its index. Negative keys come first, unsorted.
    """
    index_mask = (1 << len(key).bit_length()) - 1
    order = key.view(np.int64) & ~index_mask
    order |= np.arange(len(key))
    order.sort()
    order &= index_mask
    key[:], payload[:] = key.take(order), payload.take(order)


@helper
def get_float_bits(value: float) -> int:
    """Return the bit pattern of a positive float as an integer, or 0 for a negative float.

    The integer rises with the logarithm of the value, so its leading bits number logarithmic bins.
    """
    word: int = np.float64(value).view(np.int64)  # type: ignore[assignment]
    return max(word, 0)


@helper
def sort_pairs(key: Floats, payload: Floats, first: int, stop: int) -> None:
    """Sort the short range `first:stop` of two arrays in place by `key`, with a Shell sort."""
    stride = stop - first
    while stride > 1:
        stride = stride // 3 | 1
        for entry in range(first + stride, stop):
            entry_key, entry_payload, slot = key[entry], payload[entry], entry
            while slot - stride >= first and key[slot - stride] > entry_key:
                key[slot], payload[slot] = key[slot - stride], payload[slot - stride]
                slot -= stride
            key[slot], payload[slot] = entry_key, entry_payload


@kernel
def _pack_values_with_indices(values: Floats, index_bits: int, words: Ints) -> None:
    """Write one sortable integer per value, with the value's index in its low bits.

    The range of `values` is scaled linearly to integers of at most `_KEY_BITS` bits. `words` is
    the output, and has the same length as `values`.
    """
    lowest = highest = values[0]
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
    # The floor on the range avoids a division by zero when all values are equal.
    scale = (1 << min(_KEY_BITS, 62 - index_bits)) / max(highest - lowest, 1e-200)
    for index in range(len(values)):
        words[index] = int((values[index] - lowest) * scale) << index_bits | index
