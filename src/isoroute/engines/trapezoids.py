"""The waits between looks that take time to sweep along the parallel.

Each look is then a straight segment in longitude and time, so a wait is a trapezoid. It can be
handed on as three rectangles: its two ends and its middle, in widths of 1:4:1. By Simpson's rule
those have the trapezoid's mean and mean square, and its longest gap is among them.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper, kernel
from isoroute.engines.sweep import Rectangles

#: Segments closer than this all along are one look. No rounding of a time is as large.
TIE_S = 1e-6
#: A trapezoid whose gap varies by less than this stays one rectangle.
LEVEL_S = 0.01


class Trapezoids(NamedTuple):
    """Each wait has the times of a rectangle at its middle longitude, and two sloping edges.

    Longitudes are in turns. A lean is how much later an edge is at the east end than at the middle.
    """

    west: Floats
    east: Floats
    start_s: Floats
    end_s: Floats
    start_lean_s: Floats
    end_lean_s: Floats


#: The rows of an array of `Trapezoids`. An array of `Rectangles` has the first four.
WEST, EAST, START, END, START_LEAN, END_LEAN = range(len(Trapezoids._fields))


def as_rectangles(waits: Trapezoids) -> Rectangles:
    """Replace each trapezoid with three rectangles, or with one if its gap is nearly constant."""
    out = np.empty((len(Rectangles._fields), 3 * len(waits.west)))
    return Rectangles(*out[:, : _write_all_thirds(*waits, out)])


@helper
def part_above(low: float, high: float, height: float, slope: float) -> tuple[float, float]:
    """Return the part of the interval low..high on which height + slope * x is not negative.

    If there is no such part, the returned interval is empty or reversed.
    """
    if slope == 0:
        return low, (high if height >= 0 else low)
    root = -height / slope
    return max(low, root if slope > 0 else low), min(high, high if slope > 0 else root)


@helper
def write_thirds(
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
    and 1/6 of its width (Simpson's rule). If the gap varies by no more than `LEVEL_S`, one
    rectangle with the middle's times takes the whole width. An edge at infinity has no lean.

    Args:
        out: Rows WEST and EAST in turns, and START and END in seconds, with a column for each
            rectangle. Rectangles that do not fit are counted but not written.
        count: Number of rectangles so far.
    """
    lean_s = end_lean_s * (end_s < math.inf) - start_lean_s * (start_s > -math.inf)
    reach, width = int(2 * abs(lean_s) > LEVEL_S), east - west
    for third in range(-reach, reach + 1):
        if count < out.shape[1]:
            out[WEST, count] = west if third == -reach else west + width * (4 * third + 1) / 6
            out[EAST, count] = east if third == reach else west + width * (4 * third + 5) / 6
            out[START, count] = begins_s = start_s + third * start_lean_s
            out[END, count] = max(end_s + third * end_lean_s, begins_s)
        count += 1
    return count


@kernel
def _write_all_thirds(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    start_lean_s: Floats,
    end_lean_s: Floats,
    out: Floats,
) -> int:
    """Apply `write_thirds` to each trapezoid in order, and return the number of rectangles.

    The inputs are the fields of `Trapezoids`, in turns and seconds. `out` has the rows WEST to END,
    and needs up to three columns for each trapezoid.
    """
    count = 0
    for k in range(len(west)):
        count = write_thirds(
            out, count, west[k], east[k], start_s[k], end_s[k], start_lean_s[k], end_lean_s[k]
        )
    return count
