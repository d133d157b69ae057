"""A parallel's waits, sorted out into gaps, unseen ground and waits that a window cuts."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import kernel
from isoroute.engines.sweep import Rectangles
from isoroute.statistics.point_means import point_mean


class Summary(NamedTuple):
    """Of the waits on some ground, whose length is 1."""

    #: The whole gaps, some of them merged.
    gap_s: Floats
    width: Floats
    unseen: float
    #: The longest wait that an edge of the window cuts, or -inf.
    open_s: float
    #: The share of the ground that has a whole gap, and the mean there of each point's mean gap.
    gapped: float
    point_mean_s: float


def summarised(waits: Rectangles, first_s: float, last_s: float, with_points: bool) -> Summary:
    """The window runs from `first_s` to `last_s`. No gaps are merged."""
    size = len(waits.west)
    west, width, gap_s = np.empty(size), np.empty(size), np.empty(size)
    count, unseen, open_s = _sort_out(*waits, first_s, last_s, west, width, gap_s)
    west, width, gap_s = west[:count], width[:count], gap_s[:count]
    means = point_mean(west, width, gap_s) if with_points and count else (0.0, 0.0)
    return Summary(gap_s, width, unseen, open_s, *means)


@kernel
def _sort_out(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    first_s: float,
    last_s: float,
    whole_west: Floats,
    width: Floats,
    gap_s: Floats,
) -> tuple[int, float, float]:
    """Write the whole gaps into the last three arrays."""
    count, unseen, open_s = 0, 0.0, -math.inf
    for wait in range(len(west)):
        begins_s, ends_s = start_s[wait], end_s[wait]
        if ends_s - begins_s < math.inf:
            whole_west[count], width[count] = west[wait], east[wait] - west[wait]
            gap_s[count] = ends_s - begins_s
            count += 1
        elif begins_s == -math.inf and ends_s == math.inf:
            unseen += east[wait] - west[wait]
        else:
            open_s = max(open_s, 0.0, min(ends_s, last_s) - max(begins_s, first_s))
    return count, unseen, open_s
