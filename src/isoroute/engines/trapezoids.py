"""Trapezoidal waits, which lie between looks that take time to sweep along the parallel.

Each look is a straight segment in longitude and time, so a wait is a trapezoid. It can be replaced
by three rectangles, for its two ends and its middle, with widths in the ratio 1:4:1. By Simpson's
rule these have the trapezoid's mean and mean square, and they include its longest gap.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, concatenate_ranges
from isoroute.base.compiled import helper, kernel
from isoroute.engines.sweep import Rectangles

#: Segments that are closer in time than this throughout are simultaneous. It exceeds the rounding
#: error of any time.
TIE_S = 1e-6
#: A trapezoid whose gap varies by no more than this becomes one rectangle instead of three, which
#: saves work for a negligible error.
CONSTANT_GAP_TOLERANCE_S = 0.01
#: A steep trapezoid is split until its gap varies by at most this fraction within each part, or
#: until there would be more than this many parts in all.
_MAX_GAP_CHANGE = 0.02
_MAX_SPLIT_TRAPEZOIDS = 1000


class Trapezoids(NamedTuple):
    """Waits whose start and end times vary linearly with longitude.

    Longitudes are in turns, and `start_s` and `end_s` apply at the middle longitude. A lean is how
    much later that edge is at the east end than at the middle.
    """

    west: Floats
    east: Floats
    start_s: Floats
    end_s: Floats
    start_lean_s: Floats
    end_lean_s: Floats


#: The rows of an array of `Trapezoids`. An array of `Rectangles` has the first four.
WEST, EAST, START, END, START_LEAN, END_LEAN = range(len(Trapezoids._fields))


def convert_to_rectangles(waits: Trapezoids) -> Rectangles:
    """Replace each trapezoid with three rectangles, or with one if its gap is nearly constant."""
    out = np.empty((len(Rectangles._fields), 3 * len(waits.west)))
    return Rectangles(*out[:, : _write_all_rectangles(*waits, out)])


def split_steep_trapezoids(waits: Trapezoids) -> Trapezoids:
    """Split trapezoids by longitude until the gap varies little within each, if they are few.

    Three rectangles give a trapezoid's moments, but not its percentiles. Those errors cancel among
    many trapezoids.
    """
    gap_s = waits.end_s - waits.start_s
    change_s = 2 * np.abs(waits.end_lean_s - waits.start_lean_s)
    parts = np.ceil(change_s / (_MAX_GAP_CHANGE * gap_s + CONSTANT_GAP_TOLERANCE_S))
    max_parts = max(1, _MAX_SPLIT_TRAPEZOIDS // max(len(gap_s), 1))
    counts = parts.clip(1, max_parts).astype(np.int64)
    west, east, start_s, end_s, start_lean_s, end_lean_s = np.repeat(waits, counts, axis=1)
    part, count = concatenate_ranges(0 * counts, counts), counts.repeat(counts)
    offset = (2 * part + 1) / count - 1
    return Trapezoids(
        west + (east - west) * part / count,
        east - (east - west) * (count - part - 1) / count,
        start_s + offset * start_lean_s,
        end_s + offset * end_lean_s,
        start_lean_s / count,
        end_lean_s / count,
    )


@helper
def clip_to_nonnegative(
    low: float, high: float, height: float, slope: float
) -> tuple[float, float]:
    """Return the part of the interval low..high on which height + slope * x is not negative.

    If there is no such part, the returned interval is empty or reversed.
    """
    if slope == 0:
        return low, (high if height >= 0 else low)
    root = -height / slope
    return max(low, root if slope > 0 else low), min(high, high if slope > 0 else root)


@helper
def write_simpson_rectangles(
    out: Floats,
    count: int,
    west: float,
    east: float,
    start_s: float,
    end_s: float,
    start_lean_s: float,
    end_lean_s: float,
) -> int:
    """Append the rectangles of one trapezoid to `out`, and return the new count.

    The rectangles take the times of the trapezoid's west end, middle and east end, and 1/6, 4/6
    and 1/6 of its width (Simpson's rule). If the gap varies by no more than
    `CONSTANT_GAP_TOLERANCE_S`, one rectangle with the middle's times takes the whole width. An edge
    at infinity has no lean.

    Args:
        out: Rows WEST and EAST in turns, and START and END in seconds, with a column for each
            rectangle. Rectangles that do not fit are counted but not written.
        count: Number of rectangles so far.
    """
    # Multiplying by the comparisons avoids branches in the callers' inner loops.
    lean_s = end_lean_s * (end_s < math.inf) - start_lean_s * (start_s > -math.inf)
    last_part = 1 if 2 * abs(lean_s) > CONSTANT_GAP_TOLERANCE_S else 0
    width = east - west
    for part in range(-last_part, last_part + 1):
        if count < out.shape[1]:
            out[WEST, count] = west if part == -last_part else west + width * (4 * part + 1) / 6
            out[EAST, count] = east if part == last_part else west + width * (4 * part + 5) / 6
            out[START, count] = begins_s = start_s + part * start_lean_s
            out[END, count] = max(end_s + part * end_lean_s, begins_s)
        count += 1
    return count


@kernel
def _write_all_rectangles(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    start_lean_s: Floats,
    end_lean_s: Floats,
    out: Floats,
) -> int:
    """Write each trapezoid as Simpson rectangles, in order, and return the number of rectangles.

    The inputs are the fields of `Trapezoids`, in turns and seconds. The output `out` has the rows
    WEST to END, and needs up to three columns for each trapezoid.
    """
    count = 0
    for k in range(len(west)):
        count = write_simpson_rectangles(
            out, count, west[k], east[k], start_s[k], end_s[k], start_lean_s[k], end_lean_s[k]
        )
    return count
