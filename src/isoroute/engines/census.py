"""A count of the footprints over a raster of longitude and time, for a dense fleet.

It shows far sooner than the exact boundary that some ground is covered throughout.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats, Records
from isoroute.base.compiled import helper, kernel

#: The raster has this many instants in a typical patch, and this many columns across it.
_ROWS_PER_PATCH = 2.5
_COLUMNS_PER_PATCH = 24
#: It has at most this many cells, which is 32 MB.
_MAX_CELLS = 4_000_000
#: The first and last instants lie this far inside the interval, clear of the caps.
_INSET_S = 1e-4
#: The layers of the raster: the footprints over each cell's corner, and those over all of it.
_AT_CORNER, _THROUGHOUT = range(2)


class Census(NamedTuple):
    """The numbers of footprints over some ground during an interval."""

    #: At least this many cover every point at every instant.
    guaranteed: int
    #: The extremes at the raster's points.
    min_count: int
    max_count: int


def take_census(
    patches: Records, from_s: float, until_s: float, stretches: Floats, copies: int = 1
) -> Census:
    """Count the `PATCH` records over some (west, east) stretches in turns, between two times.

    The raster has `copies` times as many instants as usual.
    """
    if not len(patches):
        return Census(0, 0, 0)
    mean_turns = float(np.mean(patches["last_east"] - patches["last_west"]))
    mean_s = float(np.mean(patches["end_s"] - patches["start_s"]))
    columns = int(_COLUMNS_PER_PATCH / max(mean_turns, 0.005))
    rows = (
        int(min(copies * _ROWS_PER_PATCH * (until_s - from_s) / mean_s, _MAX_CELLS / columns)) + 1
    )
    changes = np.zeros((2, rows + 1, columns + 1), np.int32)
    _stamp_patches(patches, from_s + _INSET_S, until_s - _INSET_S, changes)
    is_ground = np.zeros(columns, np.bool_)
    for west, east in (stretches * columns).tolist():
        is_ground[np.arange(math.floor(west), math.ceil(east)) % columns] = True
    counts = np.cumsum(changes, axis=2, out=changes)[:, :, :-1]
    guaranteed = counts[_THROUGHOUT, 1:].min(axis=0)[is_ground].min()
    min_count, max_count = (
        counts[_AT_CORNER].min(axis=0)[is_ground],
        counts[_AT_CORNER].max(axis=0)[is_ground],
    )
    return Census(int(guaranteed), int(min_count.min()), int(max_count.max()))


@kernel
def _stamp_patches(
    patches: Records, from_s: float, until_s: float, changes: NDArray[np.int32]
) -> None:
    """Add each patch to a raster, as a rise at its west end and a fall at its east end.

    A footprint is convex, so it covers a cell throughout if it does so at both of its instants.

    Args:
        changes: With shape (2, instants, columns + 1). The first and last instants are the two
            times. A cell of `_THROUGHOUT` ends at its row's instant.
    """
    last_row, columns = changes.shape[1] - 1, changes.shape[2] - 1
    step_s = (until_s - from_s) / last_row
    observer, row_before, west_before, east_before = -1, -1, 0.0, 0.0
    for index in range(len(patches)):
        patch = patches[index]
        row = max(0, math.ceil((patch.start_s - from_s) / step_s))
        while row <= last_row and from_s + row * step_s < patch.end_s:
            time_s = from_s + row * step_s
            fraction = (time_s - patch.start_s) / (patch.end_s - patch.start_s)
            west = columns * (patch.first_west + fraction * (patch.last_west - patch.first_west))
            east = columns * (patch.first_east + fraction * (patch.last_east - patch.first_east))
            _stamp_columns(changes, _AT_CORNER, row, math.ceil(west), math.ceil(east))
            if patch.observer == observer and row == row_before + 1:
                first, stop = math.ceil(max(west, west_before)), math.floor(min(east, east_before))
                _stamp_columns(changes, _THROUGHOUT, row, first, stop)
            observer, row_before, west_before, east_before = patch.observer, row, west, east
            row += 1


@helper
def _stamp_columns(changes: NDArray[np.int32], layer: int, row: int, first: int, stop: int) -> None:
    """Add one to a range of columns, which may wrap round the parallel."""
    columns = changes.shape[2] - 1
    if stop > first:
        first, stop = first % columns, first % columns + min(stop - first, columns)
        changes[layer, row, first] += 1
        changes[layer, row, min(stop, columns)] -= 1
        if stop > columns:
            changes[layer, row, 0] += 1
            changes[layer, row, stop - columns] -= 1
