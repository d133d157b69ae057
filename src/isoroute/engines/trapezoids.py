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
    """As `Rectangles` at their middles. A lean is how much later the east end is."""

    west: Floats
    east: Floats
    start_s: Floats
    end_s: Floats
    start_lean_s: Floats
    end_lean_s: Floats


def as_rectangles(waits: Trapezoids) -> Rectangles:
    out = np.empty((len(Rectangles._fields), 3 * len(waits.west)))
    return Rectangles(*out[:, : _all_thirds(*waits, out)])


@helper
def part_above(low: float, high: float, height: float, slope: float) -> tuple[float, float]:
    """The part of low..high on which height + slope * x is not negative. It may be reversed."""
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
    """Add what fits of one trapezoid to `out`, which has the rows of `Rectangles`. Count it all."""
    lean_s = end_lean_s * (end_s < math.inf) - start_lean_s * (start_s > -math.inf)
    reach, width = int(2 * abs(lean_s) > LEVEL_S), east - west
    for third in range(-reach, reach + 1):
        if count < out.shape[1]:
            out[0, count] = west if third == -reach else west + width * (4 * third + 1) / 6
            out[1, count] = east if third == reach else west + width * (4 * third + 5) / 6
            out[2, count] = begins_s = start_s + third * start_lean_s
            out[3, count] = max(end_s + third * end_lean_s, begins_s)
        count += 1
    return count


@kernel
def _all_thirds(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    start_lean_s: Floats,
    end_lean_s: Floats,
    out: Floats,
) -> int:
    count = 0
    for k in range(len(west)):
        count = write_thirds(
            out, count, west[k], east[k], start_s[k], end_s[k], start_lean_s[k], end_lean_s[k]
        )
    return count
