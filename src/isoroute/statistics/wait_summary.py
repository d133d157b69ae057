"""The classification of a parallel's waits as complete gaps, unseen ground or cut by the window."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import kernel
from isoroute.engines.sweep import Rectangles
from isoroute.statistics.point_means import compute_row_point_mean


class WaitSummary(NamedTuple):
    """The complete gaps, unseen fraction, longest cut wait and point mean of part of a parallel."""

    #: The complete gaps, some of which may be merged.
    gap_s: Floats
    #: The fraction of the ground's length on which each gap occurs.
    width: Floats
    #: The fraction of the ground that is never seen.
    unseen_fraction: float
    #: The longest wait that an edge of the window cuts, or -inf if there is none.
    max_open_gap_s: float
    #: The fraction of the ground that has a complete gap.
    fraction_with_gaps: float
    #: The mean gap of each point, averaged over that ground.
    point_mean_s: float


def summarise_rectangles(
    waits: Rectangles, first_s: float, last_s: float, with_point_mean: bool
) -> WaitSummary:
    """Summarise rectangular waits in the window from `first_s` to `last_s`, merging no gaps.

    If the point mean is not requested, it and the fraction of ground with gaps are 0.
    """
    size = len(waits.west)
    west, width, gap_s = np.empty(size), np.empty(size), np.empty(size)
    count, unseen, open_s = _classify_waits(*waits, first_s, last_s, west, width, gap_s)
    west, width, gap_s = west[:count], width[:count], gap_s[:count]
    fraction_with_gaps = point_mean_s = 0.0
    if with_point_mean and count:
        fraction_with_gaps, point_mean_s = compute_row_point_mean(west, width, gap_s)
    return WaitSummary(gap_s, width, unseen, open_s, fraction_with_gaps, point_mean_s)


@kernel
def _classify_waits(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    first_s: float,
    last_s: float,
    gap_west: Floats,
    gap_width: Floats,
    gap_s: Floats,
) -> tuple[int, float, float]:
    """Write the complete gaps, and return their count, the unseen width and the longest cut wait.

    A wait with a finite start and end is a complete gap, and one with neither is unseen ground. Any
    other is cut by the window from `first_s` to `last_s`. Longitudes run from 0 to 1. The outputs
    `gap_west`, `gap_width` and `gap_s` need room for every wait.
    """
    count, unseen, open_s = 0, 0.0, -math.inf
    for wait in range(len(west)):
        begins_s, ends_s = start_s[wait], end_s[wait]
        if ends_s - begins_s < math.inf:
            gap_west[count], gap_width[count] = west[wait], east[wait] - west[wait]
            gap_s[count] = ends_s - begins_s
            count += 1
        elif begins_s == -math.inf and ends_s == math.inf:
            unseen += east[wait] - west[wait]
        else:
            open_s = max(open_s, 0.0, min(ends_s, last_s) - max(begins_s, first_s))
    return count, unseen, open_s
