"""The decision whether a parallel needs fine timing, and how straight its slices must then be.

Rough timing gives each trace or slice a single time, although a scan line takes seconds to minutes
to run along a parallel. That is negligible beside gaps of days. But it shapes gaps of minutes, and
it decides whether two looks that nearly meet leave a gap at all.

Fine timing lets time run linearly along each slice. The bend limit is the maximum departure of the
true time from that line.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.compiled import helper, kernel
from isoroute.engines.sweep import Rectangles

#: Rough timing may be in error by this fraction of the longest gap. A lower limit would send more
#: parallels to the slower fine timing.
_MAX_LONGEST_GAP_ERROR = 0.002
#: The same limit for the effective gap. It is looser because errors along a trace mostly cancel.
_MAX_EFFECTIVE_GAP_ERROR = 0.004
#: Rough timing may put this fraction of the gaps on the wrong side of the minimum gap. Each such
#: gap changes the number of gaps, and so the mean.
_MAX_UNCERTAIN_FRACTION = 0.002
#: The bend limit as a fraction of the effective gap, a twentieth of the error that calls for fine
#: timing.
BEND_FRACTION = 2e-4
#: The smallest bend limit, which gaps near the minimum gap need. A smaller one means more slices.
MIN_BEND_S = 0.02
#: A floor for divisors that may be zero, far below any real value.
_TINY = 1e-300


class _GapSums(NamedTuple):
    """Running sums over the complete gaps of a parallel, weighted by their widths in longitude."""

    width: float
    #: The width of the gaps that lie within the timing error of the minimum gap.
    uncertain_width: float
    #: The sums of width times gap, and of width times the square of the gap.
    waited_s: float
    squared_s2: float
    longest_s: float


def choose_bend_limits_s(
    starts: Ints,
    width: Floats,
    gap_s: Floats,
    error_s: Floats,
    min_gap_s: float,
    known_longest_s: float = 0.0,
) -> Floats:
    """Choose the bend limit for finely timing each parallel, or NaN where rough timing is enough.

    Args:
        starts: The waits of parallel k run from `starts[k]` to `starts[k + 1]`.
        gap_s: The roughly timed waits, including those shorter than `min_gap_s`.
        error_s: For each parallel, the maximum timing error at either end of a wait.
        known_longest_s: Rough timing is enough where all gaps are certainly shorter than this.
    """
    bend_s = np.empty(len(error_s))
    width, error_s = np.ascontiguousarray(width), np.ascontiguousarray(error_s)
    _fill_bend_limits(starts, width, gap_s, error_s, min_gap_s, known_longest_s, bend_s)
    return bend_s


def choose_parallel_bend_limit_s(
    waits: Rectangles, lean_s: Floats, min_gap_s: float, known_longest_s: float
) -> tuple[float, float]:
    """Return one parallel's bend limit (NaN if rough timing is enough) and its shortest wait.

    The timing error follows from `lean_s`, the time from each slice's middle to its east end.
    """
    return _compute_bend_limit(*waits, lean_s, min_gap_s, known_longest_s)


@kernel
def _fill_bend_limits(
    starts: Ints,
    width: Floats,
    gap_s: Floats,
    error_s: Floats,
    min_gap_s: float,
    known_longest_s: float,
    bend_s: Floats,
) -> None:
    """Write each parallel's bend limit, or NaN, into `bend_s`.

    The kernel sums each parallel's waits, and compares the sums with the error of a gap, which is
    twice that of a look.

    Args:
        starts: (parallels + 1,) The index of each parallel's first wait.
        width: (waits,) Widths in longitude, in any one unit.
        gap_s: (waits,) Roughly timed lengths.
        error_s: (parallels,) The maximum timing error of a look.
        bend_s: (parallels,) The output.
    """
    for row in range(len(bend_s)):
        sums = _GapSums(0.0, 0.0, 0.0, 0.0, 0.0)
        for wait in range(starts[row], starts[row + 1]):
            sums = _add_wait(sums, width[wait], gap_s[wait], 2 * error_s[row], min_gap_s)
        bend_s[row] = _choose_bend_limit_s(sums, 2 * error_s[row], known_longest_s)


@kernel
def _compute_bend_limit(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    lean_s: Floats,
    min_gap_s: float,
    known_longest_s: float,
) -> tuple[float, float]:
    """Return one parallel's bend limit, or NaN, and its shortest wait, both in seconds.

    The error of a gap is twice the largest lean of any slice. The kernel sums the waits, and
    compares the sums with that error.

    Args:
        west, east: (waits,) The longitudes of the waits, in turns.
        start_s, end_s: (waits,) Their times, which are infinite where the window cuts them.
        lean_s: (slices,) The time from each slice's middle to its east end.
    """
    sums, gap_error_s, shortest_s = _GapSums(0.0, 0.0, 0.0, 0.0, 0.0), 0.0, math.inf
    for slice_lean_s in lean_s:
        gap_error_s = max(gap_error_s, 2 * abs(slice_lean_s))
    for wait in range(len(west)):
        gap_s = end_s[wait] - start_s[wait]
        sums = _add_wait(sums, east[wait] - west[wait], gap_s, gap_error_s, min_gap_s)
        shortest_s = min(shortest_s, gap_s)
    return _choose_bend_limit_s(sums, gap_error_s, known_longest_s), shortest_s


@helper
def _add_wait(
    sums: _GapSums, width: float, gap_s: float, gap_error_s: float, min_gap_s: float
) -> _GapSums:
    """Return the sums with one more wait added, unless the wait is infinite."""
    if gap_s == math.inf:
        return sums
    return _GapSums(
        sums.width + width,
        sums.uncertain_width + (width if abs(gap_s - min_gap_s) < gap_error_s else 0.0),
        sums.waited_s + width * gap_s,
        sums.squared_s2 + width * gap_s * gap_s,
        max(sums.longest_s, gap_s),
    )


@helper
def _choose_bend_limit_s(sums: _GapSums, gap_error_s: float, known_longest_s: float) -> float:
    """Choose a parallel's bend limit from its gap sums, or return NaN if rough timing is enough.

    Many gaps near the minimum gap need the smallest limit. Otherwise a limit is only needed if the
    error is significant beside the longest or the effective gap.
    """
    effective_s = sums.squared_s2 / max(sums.waited_s, _TINY)
    if (
        sums.width > 0
        and gap_error_s > MIN_BEND_S
        and sums.longest_s + gap_error_s > known_longest_s
    ):
        if sums.uncertain_width > _MAX_UNCERTAIN_FRACTION * sums.width:
            return MIN_BEND_S
        if gap_error_s > min(
            _MAX_LONGEST_GAP_ERROR * sums.longest_s, _MAX_EFFECTIVE_GAP_ERROR * effective_s
        ):
            return max(BEND_FRACTION * effective_s, MIN_BEND_S)
    return math.nan
