"""The sweep engine, which finds the gaps between any traces on a parallel, exactly in longitude.

The parallel is a list of stretches, each with the time of its last look. Traces are applied in
order of time. Each stretch that a trace covers yields a wait, which is a rectangle in longitude and
time. Few stretches exist at once, so after sorting the cost is linear in the number of traces.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import STRETCH_EAST, STRETCH_WEST
from isoroute.base.arrays import (
    Flags,
    Floats,
    Ints,
    Records,
    concatenate_ranges,
    fill_growing_array,
    make_record_type,
)
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import argsort_floats
from isoroute.engines import SLIVER_TURNS


class Rectangles(NamedTuple):
    """Looks or waits as rectangles in longitude (turns) and time (any one unit)."""

    west: Floats
    east: Floats
    start: Floats
    end: Floats

    def select(self, selection: Flags | Ints) -> "Rectangles":
        """Return the rectangles that a mask or an array of indices selects."""
        indices = selection.nonzero()[0] if selection.dtype == np.bool_ else selection
        return Rectangles(*[column.take(indices) for column in self])


#: The rows of an array of `Rectangles`.
_WEST, _EAST, _START, _END = range(len(Rectangles._fields))
#: An empty array of flags, which tells the kernel that every look is counted.
_COUNT_ALL_LOOKS = np.empty(0, np.bool_)
#: A look within 0..1 turn. A wait is reported only if the look that ends it `is_counted`.
_LOOK = make_record_type(west=float, east=float, start=float, end=float, is_counted=bool)
#: A node of the linked list. It runs from its `edge` to the edge of the stretch at `next_index`.
_STRETCH = make_record_type(edge=float, last_seen=float, next_index=np.uint32)
#: Anchors are about this many trace widths apart. More of them shorten the search for a longitude,
#: but split more waits in two.
_TRACES_PER_ANCHOR = 4
#: In a union of intervals, a hole no wider than this is rounding error between abutting intervals.
_HOLE_TOLERANCE_TURNS = 10 * SLIVER_TURNS


def concatenate_rectangles(*parts: Rectangles) -> Rectangles:
    return Rectangles(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def wrap_to_one_turn(looks: Rectangles) -> tuple[Rectangles, Ints, Floats]:
    """Wrap looks into 0..1 turn, and return the pieces, their source indices and their shifts.

    A look that crosses longitude 1 is split in two. A piece's shift is the whole number of turns by
    which it moved west.
    """
    shift_turns = np.floor(looks.west)
    (split_looks,) = (looks.east - shift_turns > 1).nonzero()
    source = np.concatenate([np.arange(len(shift_turns)), split_looks])
    look_count, shift_turns = len(shift_turns), shift_turns[source]
    shift_turns[look_count:] += 1
    west, east, start, end = looks.select(source)
    west, east = np.maximum(west - shift_turns, 0), np.minimum(east - shift_turns, 1)
    return Rectangles(west, east, start, end), source, shift_turns


def clip_to_stretches(looks: Rectangles, stretches: Floats) -> Rectangles:
    """Clip looks to sorted (west, east) stretches, and rescale the remaining ground to 0..1."""
    lengths = stretches[:, STRETCH_EAST] - stretches[:, STRETCH_WEST]
    if lengths[0] == 1:
        return looks
    # The length of ground to the west of each edge, in the order of `stretches.ravel()`.
    cumulative_turns = np.cumsum(np.column_stack([np.zeros_like(lengths), lengths]))
    west, east = (
        np.interp(edge, stretches.ravel(), cumulative_turns / cumulative_turns[-1])
        if len(stretches) > 1
        else ((edge - stretches[0, STRETCH_WEST]) / cumulative_turns[-1]).clip(0, 1)
        for edge in (looks.west, looks.east)
    )
    scaled = Rectangles(west, east, looks.start, looks.end)
    is_inside = east > west
    return scaled if is_inside.all() else scaled.select(is_inside)


def find_stretch_overlaps(west: Floats, east: Floats, stretches: Floats) -> tuple[Ints, Ints]:
    """Return the interval index and the stretch index of every pair that overlaps in longitude.

    The (west, east) `stretches` must be sorted.
    """
    first = np.searchsorted(stretches[:, STRETCH_EAST], west, "right")
    counts = np.maximum(np.searchsorted(stretches[:, STRETCH_WEST], east) - first, 0)
    return np.arange(len(west)).repeat(counts), concatenate_ranges(first, counts)


def sweep_waits(
    looks: Rectangles,
    min_gap: float,
    rank: Floats | None = None,
    is_counted: Flags | None = None,
    sliver: float = SLIVER_TURNS,
) -> Rectangles:
    """Find every wait of at least `min_gap` between the looks on a parallel, in 0..1 turn.

    A wait before the first look starts at -inf, and a wait after the last look ends at +inf.

    Args:
        looks: The looks, each at most one turn wide. They need not be wrapped or sorted.
        rank: The sort key of each look, if that is not its start.
        is_counted: For each look, whether to report the waits that it ends. The default is all.
        sliver: Waits no wider than this are dropped.
    """
    look_count = len(looks.west)
    order = argsort_floats(looks.start) if rank is None else np.argsort(rank)
    is_counted = _COUNT_ALL_LOOKS if is_counted is None else is_counted
    pieces = np.empty(2 * look_count + 1, _LOOK)
    count, total_width = _arrange_looks(*looks, is_counted, order, pieces)
    # Anchors are evenly spaced, permanent entry points into the list of stretches.
    anchor_count = 1 << int(math.log2(1 + count / (_TRACES_PER_ANCHOR * (total_width + 1))))
    stretches = np.empty(2 * count + anchor_count + 1, _STRETCH)
    rows = fill_growing_array(
        lambda out: _sweep_looks(pieces[:count], min_gap, sliver, anchor_count, stretches, out),
        initial_size=4 * count + 2 * anchor_count,
        rows=len(Rectangles._fields),
    )
    return Rectangles(rows[_WEST], rows[_EAST], rows[_START], rows[_END])


def close_periodic_waits(open_waits: Rectangles, period: float, min_gap: float) -> Rectangles:
    """Join each wait after the last look to the wait before the first look, one period later.

    Complete waits and waits on unseen ground are kept. The arrays of `open_waits` are reused.
    """
    (cut,) = (np.isinf(open_waits.start) ^ np.isinf(open_waits.end)).nonzero()
    west, east, start, end = open_waits.select(cut)
    time = np.where(np.isinf(start), end + period, start)
    # Each open wait becomes the look that bounds it, with all last looks ranked before all first.
    rank = np.isinf(start).astype(float)
    wrapped = sweep_waits(Rectangles(west, east, time, time), min_gap, rank)
    wrapped = wrapped.select(np.isfinite(wrapped.end - wrapped.start))
    return _replace_rectangles(open_waits, cut, wrapped)


def _replace_rectangles(rectangles: Rectangles, indices: Ints, new: Rectangles) -> Rectangles:
    """Replace the rectangles at some sorted indices by others, in place if they are no more.

    That avoids copying all the rest. Any places that stay free are filled from the end.
    """
    count = len(rectangles.west) - len(indices) + len(new.west)
    if len(new.west) > len(indices):
        return concatenate_rectangles(Rectangles(*np.delete(rectangles, indices, axis=1)), new)
    filled, free = indices[: len(new.west)], indices[len(new.west) :]
    is_last_kept = np.ones(len(free), np.bool_)
    is_last_kept[free[free >= count] - count] = False
    holes, last = free[free < count], count + is_last_kept.nonzero()[0]
    for column, values in zip(rectangles, new, strict=True):
        column[filled] = values
        column[holes] = column[last]
    return Rectangles(*[column[:count] for column in rectangles])


def measure_union_length(west: Floats, east: Floats) -> float:
    """Return the fraction of a circle of length 1 that the union of the intervals covers."""
    if not len(west):
        return 0.0
    if np.max(east - west) >= 1:
        return 1.0
    pieces, _, _ = wrap_to_one_turn(Rectangles(west, east, west, west))
    west, east = np.sort(pieces.west), np.sort(pieces.east)
    holes = np.append(west, 1) - np.append(0, east)
    return 1 - float(np.sum(holes[holes > _HOLE_TOLERANCE_TURNS]))


@kernel
def _arrange_looks(
    west: Floats,
    east: Floats,
    start: Floats,
    end: Floats,
    is_counted: Flags,
    order: Ints,
    out: Records,
) -> tuple[int, float]:
    """Copy the looks to `out` in order, wrapped into 0..1; return their count and total width.

    A look that crosses longitude 1 becomes two records. A final sentinel look, which covers the
    whole parallel at time +inf, is appended to close the last waits.

    Args:
        west, east, start, end: The fields of `Rectangles`, with longitudes in turns.
        is_counted: A flag for each look, or an empty array if all are counted.
        order: Indices of the looks in order of time.
        out: Output `_LOOK` records. It needs two for each look, and one more.
    """
    count, total_width = 0, 0.0
    for look in order:
        shift_turns = np.floor(west[look])
        total_width += east[look] - west[look]
        is_look_counted = is_counted[look] if len(is_counted) else True
        for lap in range(2 if east[look] - shift_turns > 1 else 1):
            piece, count = out[count], count + 1
            piece.west = max(west[look] - (shift_turns + lap), 0.0)
            piece.east = min(east[look] - (shift_turns + lap), 1.0)
            piece.start, piece.end, piece.is_counted = start[look], end[look], is_look_counted
    piece = out[count]
    piece.west, piece.east, piece.start, piece.end = 0.0, 1.0, math.inf, math.inf
    piece.is_counted = True
    return count + 1, total_width


@kernel
def _sweep_looks(
    looks: Records,
    min_gap: float,
    sliver: float,
    anchor_count: int,
    stretches: Records,
    out: Floats,
) -> int:
    """Apply looks to the parallel in order, write the waits to `out`, and return their count.

    The parallel is a linked list of stretches, each with the time at which it was last seen. A look
    enters the list at the nearest anchor to its west, and splits the stretches at its two ends.
    Each stretch in between yields a wait and takes the look's time. Neighbours with equal times are
    then merged.

    Args:
        looks: `_LOOK` records in order of time, within 0..1 turn.
        min_gap: The shortest wait to keep, in the unit of the looks' times.
        sliver: Waits no wider than this, in turns, are dropped.
        anchor_count: Number of evenly spaced stretches that are never merged away.
        stretches: Workspace of `_STRETCH` records: the anchors, an end marker and two per look.
        out: Output, with the rows of `Rectangles`. Waits that do not fit are counted but not
            written.
    """
    for anchor in range(anchor_count + 1):
        anchor_stretch = stretches[anchor]
        anchor_stretch.edge = anchor / anchor_count
        anchor_stretch.last_seen = -math.inf
        anchor_stretch.next_index = anchor + 1
    count, next_unused, free_head = 0, anchor_count + 1, 0

    for index in range(len(looks)):
        look = looks[index]
        low, high, start, end = look.west, look.east, look.start, look.end
        is_counted = look.is_counted
        if high <= low:
            continue
        stretch, previous, previous_seen = int(low * anchor_count), 0, math.nan
        while stretches[stretches[stretch].next_index].edge <= low:
            stretch = stretches[stretch].next_index

        if stretches[stretch].edge < low:
            next_unused, free_head = _split_stretch(stretches, stretch, low, next_unused, free_head)
            stretch = stretches[stretch].next_index

        east = low
        while east < high:
            current, west = stretches[stretch], east
            east = stretches[current.next_index].edge
            if east > high:
                next_unused, free_head = _split_stretch(
                    stretches, stretch, high, next_unused, free_head
                )
                east = high
            next_stretch = current.next_index
            if count < out.shape[1]:
                out[_WEST, count], out[_EAST, count] = west, east
                out[_START, count], out[_END, count] = current.last_seen, start
            # This inner loop avoids a branch: a wait that is not counted is overwritten later.
            count += is_counted & (start - current.last_seen >= min_gap) & (east - west > sliver)
            current.last_seen = max(current.last_seen, end)
            # Neighbours last seen at the same time become one stretch.
            if current.last_seen == previous_seen and stretch > anchor_count:
                stretches[previous].next_index = next_stretch
                current.next_index = free_head
                free_head = stretch
            else:
                previous, previous_seen = stretch, current.last_seen
            stretch = next_stretch
    return count


@helper
def _split_stretch(
    stretches: Records, index: int, longitude: float, next_unused: int, free_head: int
) -> tuple[int, int]:
    """Split a stretch at a longitude, and return the updated `next_unused` and `free_head`.

    The new record comes from the free list, whose head is 0 if it is empty, or else from the
    records that have never been used.
    """
    new_index = free_head if free_head else next_unused
    west_part, east_part = stretches[index], stretches[new_index]
    # Adding 0 widens the uint32 link, so that both tuples have the same type in Numba.
    allocator_state = (next_unused, east_part.next_index + 0) if free_head else (next_unused + 1, 0)
    east_part.edge = longitude
    east_part.last_seen = west_part.last_seen
    east_part.next_index = west_part.next_index
    west_part.next_index = new_index
    return allocator_state
