"""The waits between the sloping looks of a fleet on one orbit, which recur further west.

Each look is a segment in longitude and time, and segments may cross. The waits after one segment,
the floor, reach up to the lower envelope of the segments above it. Each floor is solved
independently, so a symmetric pattern needs the floors of one satellite only.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import (
    Flags,
    Floats,
    Ints,
    Records,
    compute_offsets,
    fill_growing_array,
    make_record_type,
)
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import argsort_floats
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.sweep import Rectangles
from isoroute.engines.trapezoids import TIE_S, write_simpson_rectangles

#: A look. Its time is `west_s` at its west end and changes by `slope` seconds per turn. `first_s`
#: is its earliest time.
_SEGMENT = make_record_type(
    west=float, width=float, west_s=float, slope=float, first_s=float, is_floor=bool
)
#: A piece of the envelope. At x turns east of the floor's west end, up to `east`, the gap is
#: `gap_s + slope * x`.
_PIECE = make_record_type(east=float, gap_s=float, slope=float)
#: The initial capacity for the pieces of one envelope. The search restarts with more if needed.
_INITIAL_ENVELOPE_CAPACITY = 256


class Segments(NamedTuple):
    """Looks as straight segments in longitude and time, each narrower than half a turn.

    Each group, such as the looks on one parallel, is solved separately.
    """

    west_turns: Floats
    east_turns: Floats
    middle_s: Floats
    #: How much later than the middle the east end is seen.
    lean_s: Floats
    group: Ints
    #: Whether to compute the waits that follow this look.
    is_floor: Flags


class Recurrence(NamedTuple):
    """The period and the westward shift with which all the looks repeat."""

    period_s: float
    west_shift_turns: float
    #: A wait is followed for at most this many periods.
    max_periods: int


def find_recurring_waits(
    looks: Segments, group_count: int, recurrence: Recurrence, min_gap_s: float
) -> tuple[Rectangles, Ints]:
    """Return the waits of at least `min_gap_s`, and the index at which each group's waits start.

    A wait that no look ends within `recurrence.max_periods` lasts until +inf.
    """
    segments = _sort_segments(looks, recurrence)
    starts = compute_offsets(np.bincount(looks.group, minlength=group_count))
    out_starts = np.empty_like(starts)

    def write_waits(out: Floats) -> int:
        """Write the waits to `out` and return their count, enlarging the workspace as needed."""
        capacity = _INITIAL_ENVELOPE_CAPACITY
        while True:
            pieces = np.empty((2, capacity), _PIECE)
            count = _write_envelope_waits(
                segments, starts, recurrence, min_gap_s, pieces, out_starts, out
            )
            if count >= 0:
                return count
            capacity *= 8

    initial_size = 12 * (int(looks.is_floor.sum()) + group_count)
    rows = fill_growing_array(write_waits, initial_size, rows=len(Rectangles._fields))
    return Rectangles(*rows), out_starts


def _sort_segments(looks: Segments, recurrence: Recurrence) -> Records:
    """Return `_SEGMENT` records, shifted into one period and sorted by group and earliest time."""
    west, width = looks.west_turns, looks.east_turns - looks.west_turns
    first_s = looks.middle_s - np.abs(looks.lean_s)
    periods = np.floor(first_s / recurrence.period_s)
    west, shift_s = west + periods * recurrence.west_shift_turns, periods * recurrence.period_s
    first_s = first_s - shift_s
    order = argsort_floats(first_s)
    group_dtype = np.min_scalar_type(int(looks.group.max(initial=0)))
    order = order[np.argsort(looks.group[order].astype(group_dtype), kind="stable")]
    segments = np.empty(len(order), _SEGMENT)
    segments["west"], segments["width"] = west[order], width[order]
    segments["west_s"] = (looks.middle_s - looks.lean_s - shift_s)[order]
    segments["slope"] = (2 * looks.lean_s / width)[order]
    segments["first_s"], segments["is_floor"] = first_s[order], looks.is_floor[order]
    return segments


@kernel
def _write_envelope_waits(
    segments: Records,
    starts: Ints,
    recurrence: Recurrence,
    min_gap_s: float,
    pieces: Records,
    out_starts: Ints,
    out: Floats,
) -> int:
    """Write the waits above every floor to `out`, and return their count or -1 on overflow.

    The envelope over a floor starts as one piece at infinity. The other segments, repeated in each
    period, lower it in order of time, until the next one starts above its highest point.

    Args:
        segments: `_SEGMENT` records in turns and seconds, sorted by group and earliest time.
        starts: Index of each group's first segment, and lastly the number of segments.
        pieces: Workspace of `_PIECE` records, whose two rows hold the envelope alternately. The
            result is -1 if the rows are too short.
        out_starts: Output. Index of each group's first wait, and lastly the number of waits.
        out: Output, with the rows of `Rectangles` in turns and seconds. Waits that do not fit are
            counted but not written.
    """
    count = 0
    for group in range(len(starts) - 1):
        out_starts[group], first, stop = count, starts[group], starts[group + 1]
        max_duration_s = 0.0
        for index in range(first, stop):
            max_duration_s = max(max_duration_s, abs(segments[index].slope) * segments[index].width)

        for floor in range(first, stop):
            look = segments[floor]
            west, width, west_s, slope = look.west, look.width, look.west_s, look.slope
            if not look.is_floor or width <= SLIVER_TURNS:
                continue
            index, period = _find_first_candidate(
                segments, first, stop, floor, max_duration_s, recurrence
            )
            row, max_gap_s = 0, math.inf
            piece_count = _append_piece(pieces[row], 0, width, math.inf, 0.0)
            last_s = west_s + max(0.0, slope * width)
            while period <= recurrence.max_periods:
                candidate, shift_s = segments[index], period * recurrence.period_s
                if candidate.first_s + shift_s - last_s > max_gap_s:
                    break
                low = candidate.west - period * recurrence.west_shift_turns - west
                low -= np.floor(low + 0.5)
                if low < width - SLIVER_TURNS and low + candidate.width > SLIVER_TURNS:
                    gap_slope = candidate.slope - slope
                    gap_s = candidate.west_s + shift_s - west_s - candidate.slope * low
                    # Of two simultaneous looks, the one that is listed later counts as later.
                    is_listed_later = period > 0 or (period == 0 and index > floor)
                    wins_tie = candidate.is_floor and is_listed_later
                    high = min(low + candidate.width, width)
                    low, high = _clip_to_positive_gap(
                        max(low, 0.0), high, gap_s, gap_slope, wins_tie
                    )
                    if high > low:
                        if 3 * piece_count > pieces.shape[1]:
                            return -1
                        piece_count, max_gap_s = _lower_envelope(
                            pieces[row], piece_count, low, high, gap_s, gap_slope, pieces[1 - row]
                        )
                        row = 1 - row
                index += 1
                if index == stop:
                    index, period = first, period + 1

            count = _write_floor_waits(
                pieces[row], piece_count, west, west_s, slope, min_gap_s, out, count
            )
    out_starts[len(starts) - 1] = count
    return count


@helper
def _find_first_candidate(
    segments: Records,
    first: int,
    stop: int,
    floor: int,
    max_duration_s: float,
    recurrence: Recurrence,
) -> tuple[int, int]:
    """Return the index and period of the first segment that may end after the floor begins."""
    index, period, earliest_s = floor, 0, segments[floor].first_s - max_duration_s - TIE_S
    while True:
        previous_index, previous_period = (
            (index - 1, period) if index > first else (stop - 1, period - 1)
        )
        if segments[previous_index].first_s + previous_period * recurrence.period_s < earliest_s:
            break
        index, period = previous_index, previous_period
    return index, period


@helper
def _clip_to_positive_gap(
    low: float, high: float, gap_s: float, slope: float, wins_tie: bool
) -> tuple[float, float]:
    """Return the part of the interval low..high on which gap_s + slope * x is positive.

    If the gap is within `TIE_S` of zero throughout, the interval is kept only if `wins_tie`.
    """
    low_s, high_s = gap_s + slope * low, gap_s + slope * high
    if abs(low_s) < TIE_S and abs(high_s) < TIE_S:
        return low, high if wins_tie else low
    if low_s < 0:
        return (-gap_s / slope if high_s > 0 else high), high
    return low, (high if high_s >= 0 else -gap_s / slope)


@helper
def _lower_envelope(
    envelope: Records,
    piece_count: int,
    low: float,
    high: float,
    gap_s: float,
    slope: float,
    out: Records,
) -> tuple[int, float]:
    """Write the minimum of an envelope and a line to `out`; return its size and longest gap.

    The line is gap_s + slope * x on low..high, in seconds and turns. Each of the `piece_count`
    `_PIECE` records of `envelope` is replaced by the line where that is lower, so one piece can
    become three. Slivers do not count towards the longest gap.
    """
    count, west = 0, 0.0
    for index in range(piece_count):
        piece = envelope[index]
        begin, end = max(west, low), min(piece.east, high)
        if end > begin and piece.gap_s < math.inf:
            begin, end = _clip_to_positive_gap(
                begin, end, piece.gap_s - gap_s, piece.slope - slope, False
            )
        if end > begin:
            if begin > west:
                count = _append_piece(out, count, begin, piece.gap_s, piece.slope)
            extends_last = (
                count > 0 and out[count - 1].gap_s == gap_s and out[count - 1].slope == slope
            )
            count = _append_piece(out, count - 1 if extends_last else count, end, gap_s, slope)
        if end <= begin or end < piece.east:
            count = _append_piece(out, count, piece.east, piece.gap_s, piece.slope)
        west = piece.east

    max_gap_s, west = 0.0, 0.0
    for index in range(count):
        piece = out[index]
        if piece.east - west > SLIVER_TURNS:
            max_gap_s = max(
                max_gap_s, piece.gap_s + max(piece.slope * west, piece.slope * piece.east)
            )
        west = piece.east
    return count, max_gap_s


@helper
def _append_piece(pieces: Records, count: int, east: float, gap_s: float, slope: float) -> int:
    """Write an envelope piece at index `count`, and return the new count."""
    piece = pieces[count]
    piece.east, piece.gap_s, piece.slope = east, gap_s, slope
    return count + 1


@helper
def _write_floor_waits(
    pieces: Records,
    piece_count: int,
    west: float,
    west_s: float,
    slope: float,
    min_gap_s: float,
    out: Floats,
    count: int,
) -> int:
    """Append the waits between a floor and its envelope to `out`, and return the new count.

    The floor starts at longitude `west` (turns) and time `west_s`, with `slope` in seconds per
    turn. Each straight run of `pieces` is a trapezoid, which is clipped to `min_gap_s` and written
    as rectangles.
    """
    east, index = 0.0, 0
    while index < piece_count:
        piece, low = pieces[index], east
        east, index = piece.east, index + 1
        # Collinear pieces form one wait, even if rounding has left a sliver between them.
        while index < piece_count:
            next_piece = pieces[index]
            gap_difference_s = next_piece.gap_s - piece.gap_s
            slope_difference = next_piece.slope - piece.slope
            west_offset_s = abs(gap_difference_s + slope_difference * east)
            east_offset_s = abs(gap_difference_s + slope_difference * next_piece.east)
            is_collinear = west_offset_s + east_offset_s < TIE_S
            if not is_collinear and next_piece.east - east > SLIVER_TURNS:
                break
            east, index = next_piece.east, index + 1
        # The extra TIE_S keeps the gap at the clipped end at `min_gap_s` or more despite rounding.
        low, high = _clip_to_positive_gap(
            low, east, piece.gap_s - min_gap_s - TIE_S, piece.slope, True
        )
        if high - low > SLIVER_TURNS:
            x = (low + high) / 2
            half_width = (high - low) / 2
            end_slope = slope + piece.slope
            start_s, end_s = west_s + slope * x, west_s + piece.gap_s + end_slope * x
            count = write_simpson_rectangles(
                out,
                count,
                west + low,
                west + high,
                start_s,
                end_s,
                slope * half_width,
                end_slope * half_width,
            )
    return count
