"""Array type aliases, and array utilities that several layers share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
#: A record array (see `make_record_type`). In a kernel, `rows[k].name` is as fast as `rows[k, 2]`.
Records = NDArray[Any]
#: One element of a record array.
Record = Any
FloatOrFloats = TypeVar("FloatOrFloats", float, Floats)
IntOrInts = TypeVar("IntOrInts", int, Ints)


def make_record_type(**fields: type) -> np.dtype[Any]:
    """Make a NumPy record dtype whose fields both kernels and Python can read as attributes."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def fill_growing_array(
    fill: Callable[[Any], int], initial_size: int, *, rows: int = 0, dtype: DTypeLike = float
) -> NDArray[Any]:
    """Return the entries that `fill` writes, retrying with a larger array if they do not all fit.

    Args:
        fill: Writes as many entries as fit into its argument, and returns the total number.
        rows: If not 0, the array has shape (rows, entries), and each entry is a column.
    """
    height = (rows,) if rows else ()
    out = np.empty((*height, initial_size), dtype)
    if (count := fill(out)) > initial_size:
        out = np.empty((*height, count), dtype)
        fill(out)
    return out[..., :count]


def concatenate_ranges(first: Ints, counts: Ints) -> Ints:
    """Concatenate the integer ranges that start at `first[k]` and have `counts[k]` elements."""
    return np.asarray(np.arange(counts.sum()) + (first + counts - counts.cumsum()).repeat(counts))


def compute_offsets(counts: Ints) -> Ints:
    """Compute the start index of each concatenated list from its length, and append the total."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def replace_nan_with_none(values: Floats) -> Any:
    """Convert an array to (nested) lists, with None in place of NaN."""
    objects = values.astype(object)
    objects[np.isnan(values)] = None
    return objects.tolist()
