"""The waits between sloping looks of a fleet on one orbit, which come again further west.

Segments may cross. The waits after one of them reach up to the lower envelope of the segments
above it. Each is found by itself, so a symmetric pattern needs those of one satellite only.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints, Records, filled, record_type, starts_of
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import rising_order
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.sweep import Rectangles
from isoroute.engines.trapezoids import TIE_S, write_thirds

#: Its time is `west_s` at its west end, and rises by `slope` seconds a turn.
_SEGMENT = record_type(
    west=float, width=float, west_s=float, slope=float, first_s=float, is_floor=bool
)
#: A piece of the envelope. At x turns east of the floor's west end, up to `east`, the gap is
#: `gap_s + slope * x`.
_PIECE = record_type(east=float, gap_s=float, slope=float)


class Segments(NamedTuple):
    """Looks, each narrower than half a turn. Those of different groups never meet."""

    west_turns: Floats
    east_turns: Floats
    middle_s: Floats
    #: How much later than the middle the east end is seen.
    lean_s: Floats
    group: Ints
    #: Whether the waits after it are wanted.
    is_floor: Flags


class Recurrence(NamedTuple):
    """How all the looks come again."""

    period_s: float
    west_shift_turns: float
    #: No wait is followed for more periods than this.
    most: int


def recurring_waits(
    looks: Segments, groups: int, again: Recurrence, min_gap_s: float
) -> tuple[Rectangles, Ints]:
    """The waits of at least `min_gap_s`, and where those of each group start.

    Waits that nothing ends last until +inf.
    """
    segments = _in_order(looks, again)
    starts = starts_of(np.bincount(looks.group, minlength=groups))
    out_starts = np.empty_like(starts)

    def fill(out: Floats) -> int:
        room = 256
        while True:
            pieces = np.empty((2, room), _PIECE)
            count = _all_waits(segments, starts, again, min_gap_s, pieces, out_starts, out)
            if count >= 0:
                return count
            room *= 8

    guess = 12 * (int(looks.is_floor.sum()) + groups)
    return Rectangles(*filled(fill, guess, rows=len(Rectangles._fields))), out_starts


def _in_order(looks: Segments, again: Recurrence) -> Records:
    """By group, and then by their first instants, which are brought into one period."""
    west, width = looks.west_turns, looks.east_turns - looks.west_turns
    first_s = looks.middle_s - np.abs(looks.lean_s)
    periods = np.floor(first_s / again.period_s)
    west, moved_s = west + periods * again.west_shift_turns, periods * again.period_s
    first_s = first_s - moved_s
    order = rising_order(first_s)
    small = np.min_scalar_type(int(looks.group.max(initial=0)))
    order = order[np.argsort(looks.group[order].astype(small), kind="stable")]
    segments = np.empty(len(order), _SEGMENT)
    segments["west"], segments["width"] = west[order], width[order]
    segments["west_s"] = (looks.middle_s - looks.lean_s - moved_s)[order]
    segments["slope"] = (2 * looks.lean_s / width)[order]
    segments["first_s"], segments["is_floor"] = first_s[order], looks.is_floor[order]
    return segments


@kernel
def _all_waits(
    segments: Records,
    starts: Ints,
    again: Recurrence,
    min_gap_s: float,
    pieces: Records,
    out_starts: Ints,
    out: Floats,
) -> int:
    """Write the waits that fit into `out`, and count all; or give -1 if `pieces` is too small.

    `pieces` has two rows, which take turns to hold the envelope over one floor. Segments are laid
    on it in order of time, until none of those left can come below it.
    """
    count = 0
    for group in range(len(starts) - 1):
        out_starts[group], first, stop = count, starts[group], starts[group + 1]
        longest_s = 0.0
        for index in range(first, stop):
            longest_s = max(longest_s, abs(segments[index].slope) * segments[index].width)

        for floor in range(first, stop):
            look = segments[floor]
            west, width, west_s, slope = look.west, look.width, look.west_s, look.slope
            if not look.is_floor or width <= SLIVER_TURNS:
                continue
            index, period = _first_rival(segments, first, stop, floor, longest_s, again)
            row, highest_s = 0, math.inf
            size = _piece(pieces[row], 0, width, math.inf, 0.0)
            last_s = west_s + max(0.0, slope * width)
            while period <= again.most:
                other, later_s = segments[index], period * again.period_s
                if other.first_s + later_s - last_s > highest_s:
                    break
                low = other.west - period * again.west_shift_turns - west
                low -= np.floor(low + 0.5)
                if low < width - SLIVER_TURNS and low + other.width > SLIVER_TURNS:
                    rise = other.slope - slope
                    gap_s = other.west_s + later_s - west_s - other.slope * low
                    # Of two looks at one instant, the one listed later follows.
                    follows = other.is_floor and (period > 0 or (period == 0 and index > floor))
                    high = min(low + other.width, width)
                    low, high = _above(max(low, 0.0), high, gap_s, rise, follows)
                    if high > low:
                        if 3 * size > pieces.shape[1]:
                            return -1
                        size, highest_s = _lowered(
                            pieces[row], size, low, high, gap_s, rise, pieces[1 - row]
                        )
                        row = 1 - row
                index += 1
                if index == stop:
                    index, period = first, period + 1

            count = _written(pieces[row], size, west, west_s, slope, min_gap_s, out, count)
    out_starts[len(starts) - 1] = count
    return count


@helper
def _first_rival(
    segments: Records, first: int, stop: int, floor: int, longest_s: float, again: Recurrence
) -> tuple[int, int]:
    """The index and the period of the first segment that may last until the floor begins."""
    index, period, since_s = floor, 0, segments[floor].first_s - longest_s - TIE_S
    while True:
        before, earlier = (index - 1, period) if index > first else (stop - 1, period - 1)
        if segments[before].first_s + earlier * again.period_s < since_s:
            break
        index, period = before, earlier
    return index, period


@helper
def _above(
    low: float, high: float, gap_s: float, slope: float, wins_tie: bool
) -> tuple[float, float]:
    """The part of low..high on which gap_s + slope * x is positive."""
    low_s, high_s = gap_s + slope * low, gap_s + slope * high
    if abs(low_s) < TIE_S and abs(high_s) < TIE_S:
        return low, high if wins_tie else low
    if low_s < 0:
        return (-gap_s / slope if high_s > 0 else high), high
    return low, (high if high_s >= 0 else -gap_s / slope)


@helper
def _lowered(
    old: Records, size: int, low: float, high: float, gap_s: float, slope: float, new: Records
) -> tuple[int, float]:
    """Write into `new` the lower of an envelope and a line on low..high. Give its size and top."""
    count, west = 0, 0.0
    for index in range(size):
        piece = old[index]
        begin, end = max(west, low), min(piece.east, high)
        if end > begin and piece.gap_s < math.inf:
            begin, end = _above(begin, end, piece.gap_s - gap_s, piece.slope - slope, False)
        if end > begin:
            if begin > west:
                count = _piece(new, count, begin, piece.gap_s, piece.slope)
            goes_on = count > 0 and new[count - 1].gap_s == gap_s and new[count - 1].slope == slope
            count = _piece(new, count - 1 if goes_on else count, end, gap_s, slope)
        if end <= begin or end < piece.east:
            count = _piece(new, count, piece.east, piece.gap_s, piece.slope)
        west = piece.east

    highest_s, west = 0.0, 0.0
    for index in range(count):
        piece = new[index]
        if piece.east - west > SLIVER_TURNS:
            highest_s = max(
                highest_s, piece.gap_s + max(piece.slope * west, piece.slope * piece.east)
            )
        west = piece.east
    return count, highest_s


@helper
def _piece(pieces: Records, count: int, east: float, gap_s: float, slope: float) -> int:
    piece = pieces[count]
    piece.east, piece.gap_s, piece.slope = east, gap_s, slope
    return count + 1


@helper
def _written(
    pieces: Records,
    size: int,
    west: float,
    west_s: float,
    slope: float,
    min_gap_s: float,
    out: Floats,
    count: int,
) -> int:
    """Add the waits between a floor and its envelope to `out`."""
    east, index = 0.0, 0
    while index < size:
        piece, low = pieces[index], east
        east, index = piece.east, index + 1
        # Slices in one line make one wait, whatever rounding has left between them.
        while index < size:
            then = pieces[index]
            apart_s, rise = then.gap_s - piece.gap_s, then.slope - piece.slope
            is_in_line = abs(apart_s + rise * east) + abs(apart_s + rise * then.east) < TIE_S
            if not is_in_line and then.east - east > SLIVER_TURNS:
                break
            east, index = then.east, index + 1
        # The cut end must stay a gap of `min_gap_s` or more, whatever the rounding.
        low, high = _above(low, east, piece.gap_s - min_gap_s - TIE_S, piece.slope, True)
        if high - low > SLIVER_TURNS:
            x, half, rise = (low + high) / 2, (high - low) / 2, slope + piece.slope
            start_s, end_s = west_s + slope * x, west_s + piece.gap_s + rise * x
            count = write_thirds(
                out, count, west + low, west + high, start_s, end_s, slope * half, rise * half
            )
    return count
