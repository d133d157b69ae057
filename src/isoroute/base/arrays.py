"""Array types, and the ways of working with arrays that several layers share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
#: An array of a `record_type`. In a kernel, `rows[k].name` costs no more than `rows[k, 2]`.
Records = NDArray[Any]
#: One element of such an array.
Record = Any
Real = TypeVar("Real", float, Floats)
Whole = TypeVar("Whole", int, Ints)


def record_type(**fields: type) -> np.dtype[Any]:
    """Named numbers, which kernels and plain Python both read as attributes."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def filled(
    fill: Callable[[Any], int], guess: int, *, rows: int = 0, kind: DTypeLike = float
) -> NDArray[Any]:
    """Run `fill` on an array of `guess` entries, and again on a larger one if that was too small.

    `fill` writes the entries that fit and returns how many it has in all. With `rows`, an entry
    is a column of that height.
    """
    height = (rows,) if rows else ()
    out = np.empty((*height, guess), kind)
    if (count := fill(out)) > guess:
        out = np.empty((*height, count), kind)
        fill(out)
    return out[..., :count]


def ranges(first: Ints, counts: Ints) -> Ints:
    """The `counts[k]` whole numbers from each `first[k]` on, end to end."""
    return np.asarray(np.arange(counts.sum()) + (first + counts - counts.cumsum()).repeat(counts))


def starts_of(counts: Ints) -> Ints:
    """Where each of some lists starts when they are laid end to end, and where the last ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def with_nulls(values: Floats) -> Any:
    """As lists, with None for NaN."""
    objects = values.astype(object)
    objects[np.isnan(values)] = None
    return objects.tolist()
