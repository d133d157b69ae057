"""Where one time for a trace or a slice will not do, and how finely to time it there.

A scan line takes seconds to minutes to run along a parallel. That is nothing beside gaps of days,
but it shapes gaps of minutes, and it decides whether two looks that nearly meet leave a gap at all.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.compiled import helper, kernel
from isoroute.engines.sweep import Rectangles

#: The shares of the longest and of the effective gap by which a gap may at worst be mistimed.
#: Errors along a trace mostly cancel in the effective gap.
_OF_LONGEST, _OF_EFFECTIVE = 0.002, 0.004
#: The share of the gaps that may lie on the wrong side of the least gap.
_UNCERTAIN = 0.002
#: How far a finely timed slice may bend: as a share of the effective gap, and at the least, which
#: is also what gaps near the least gap need.
_BEND, LEAST_BEND_S = 2e-4, 0.02


class _Sums(NamedTuple):
    """Over the whole gaps of a parallel, by their widths."""

    width: float
    uncertain: float
    waited_s: float
    squares: float
    longest_s: float


def bends_needed_s(
    starts: Ints,
    width: Floats,
    gap_s: Floats,
    error_s: Floats,
    min_gap_s: float,
    known_s: float = 0.0,
) -> Floats:
    """For each row of roughly timed waits, the `Cut.bend_s` to time it with; NaN if it will do.

    The waits include those shorter than `min_gap_s`. Either end of one may be off by `error_s`.
    A row whose gaps are all surely under `known_s` will do.
    """
    bend_s = np.empty(len(error_s))
    _bends_needed(starts, width, gap_s, error_s, min_gap_s, known_s, bend_s)
    return bend_s


def bend_needed_s(
    waits: Rectangles, lean_s: Floats, min_gap_s: float, known_s: float
) -> tuple[float, float]:
    """The same for one parallel, from the leans of its slices; and its shortest gap."""
    return _bend_needed(*waits, lean_s, min_gap_s, known_s)


@kernel
def _bends_needed(
    starts: Ints,
    width: Floats,
    gap_s: Floats,
    error_s: Floats,
    min_gap_s: float,
    known_s: float,
    bend_s: Floats,
) -> None:
    """Row k runs from `starts[k]` to `starts[k + 1]`."""
    for row in range(len(bend_s)):
        sums = _Sums(0.0, 0.0, 0.0, 0.0, 0.0)
        for wait in range(starts[row], starts[row + 1]):
            sums = _with_wait(sums, width[wait], gap_s[wait], 2 * error_s[row], min_gap_s)
        bend_s[row] = _bend_for(sums, 2 * error_s[row], known_s)


@kernel
def _bend_needed(
    west: Floats,
    east: Floats,
    start_s: Floats,
    end_s: Floats,
    lean_s: Floats,
    min_gap_s: float,
    known_s: float,
) -> tuple[float, float]:
    sums, doubt_s, shortest_s = _Sums(0.0, 0.0, 0.0, 0.0, 0.0), 0.0, math.inf
    for own_s in lean_s:
        doubt_s = max(doubt_s, 2 * abs(own_s))
    for wait in range(len(west)):
        gap_s = end_s[wait] - start_s[wait]
        sums = _with_wait(sums, east[wait] - west[wait], gap_s, doubt_s, min_gap_s)
        shortest_s = min(shortest_s, gap_s)
    return _bend_for(sums, doubt_s, known_s), shortest_s


@helper
def _with_wait(sums: _Sums, width: float, gap_s: float, doubt_s: float, min_gap_s: float) -> _Sums:
    if gap_s == math.inf:
        return sums
    return _Sums(
        sums.width + width,
        sums.uncertain + (width if abs(gap_s - min_gap_s) < doubt_s else 0.0),
        sums.waited_s + width * gap_s,
        sums.squares + width * gap_s * gap_s,
        max(sums.longest_s, gap_s),
    )


@helper
def _bend_for(sums: _Sums, doubt_s: float, known_s: float) -> float:
    effective_s = sums.squares / max(sums.waited_s, 1e-300)
    if sums.width > 0 and doubt_s > LEAST_BEND_S and sums.longest_s + doubt_s > known_s:
        if sums.uncertain > _UNCERTAIN * sums.width:
            return LEAST_BEND_S
        if doubt_s > min(_OF_LONGEST * sums.longest_s, _OF_EFFECTIVE * effective_s):
            return max(_BEND * effective_s, LEAST_BEND_S)
    return math.nan
