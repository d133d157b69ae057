"""The waits between sloping looks in a window or a period, by walking east along the parallel.

The looks over the present longitude are kept in a list, in order of time. A wait lies between two
neighbours, and ends where a look begins between them, where one of them ends, or where they cross
and change places. This is Bentley and Ottmann's sweep: its work follows the number of waits.
"""

import math
from collections.abc import Iterator

import numpy as np

from isoroute.access.layouts import STRETCH_EAST, STRETCH_WEST
from isoroute.base.arrays import Floats, Ints, Record, Records, filled, record_type
from isoroute.base.compiled import helper, kernel, prefetch
from isoroute.engines import SLIVER_TURNS, sliver_of
from isoroute.engines.trapezoids import (
    EAST,
    END,
    END_LEAN,
    START,
    START_LEAN,
    TIE_S,
    WEST,
    Trapezoids,
    part_above,
)

#: So many waits are handed on at a time, while they are still in the processor's cache.
_BATCH = 12_000
#: The time of a look at longitude x is `time_s + slope * x`.
_PIECE = record_type(west=float, east=float, time_s=float, slope=float)
#: A look in the list. The wait after it has been open from the longitude `since` on.
_LOOK = record_type(
    time_s=float, slope=float, east=float, since=float, earlier=np.uint32, later=np.uint32
)
_CROSSING = record_type(longitude=float, earlier=np.uint32, later=np.uint32)
#: How far the walk has come. `crossings` is the size of their heap.
_WALK = record_type(
    begun=int,
    ended=int,
    crossings=int,
    is_over=bool,
    index_bits=int,
    first_s=float,
    hints_a_second=float,
    period_s=float,
    min_gap_s=float,
    sliver=float,
)
#: Two looks that are always in the list, before and after all time. Those of the fleet follow.
_FIRST, _LAST, _ENDS = 0, 1, 2
#: The `later` of a look that has left the list.
_GONE = _FIRST
#: The root of the binary min-heap of crossings, which holds the westernmost one.
_HEAP_ROOT = 0


def sloped_waits(
    west: Floats,
    east: Floats,
    middle_s: Floats,
    lean_s: Floats,
    stretches: Floats,
    period_s: float,
    min_gap_s: float,
) -> Iterator[Trapezoids]:
    """The waits of at least `min_gap_s` on some (west, east) stretches, spread over 0..1.

    Each batch overwrites the last. A look's east end is seen `lean_s` later than its middle. The
    looks come again after `period_s`, unless that is 0: then the waits before the first look start
    at -inf, and those after the last end at +inf. So does a wait on unseen ground.
    """
    reached = np.append(0, np.cumsum(stretches[:, STRETCH_EAST] - stretches[:, STRETCH_WEST]))
    ground = np.ascontiguousarray(stretches), reached
    pieces = filled(
        lambda out: _cut_to_ground(west, east, middle_s, lean_s, *ground, period_s, out),
        guess=100 + len(west) + len(west) // 4,
        kind=_PIECE,
    )
    # Kernels take the state in an array of one record. `walk` is a view of that record.
    walks, size = np.zeros(1, _WALK), len(pieces)
    walk = walks[0]
    walk["index_bits"] = index_bits = (size + _ENDS).bit_length()
    walk["period_s"], walk["min_gap_s"] = period_s, min_gap_s
    walk["sliver"] = sliver_of(reached[-1])
    looks, order = np.empty(size + _ENDS + 1, _LOOK), np.empty(size, np.int64)
    _key_by_west(pieces, index_bits, order)
    order.sort()
    looks_at_a_point = _line_up(pieces, order, looks, walks)
    del pieces
    order.sort()

    hints = np.zeros(int(looks_at_a_point) + 2, np.int64)
    heap, out = np.empty(256, _CROSSING), np.empty((len(Trapezoids._fields), _BATCH))
    while not walk["is_over"]:
        if 2 * walk["crossings"] > len(heap):
            heap = np.concatenate([heap, heap], dtype=_CROSSING)
        count = _walk_east(looks, order, hints, heap, walks, out)
        yield Trapezoids(*(row[:count] for row in out))


@kernel
def _cut_to_ground(
    west: Floats,
    east: Floats,
    middle_s: Floats,
    lean_s: Floats,
    stretches: Floats,
    reached: Floats,
    period_s: float,
    out: Records,
) -> int:
    """Clip the looks to the stretches and to one period, and return the number of pieces.

    The stretches are laid end to end and scaled to 0..1. A binary search finds the first stretch
    that a look overlaps, and the look leaves a piece in each such stretch. The part of a look past
    longitude 1, or past the end of the period, wraps to the start. Slivers are dropped.

    Args:
        west, east: Ends of each look in turns, not wrapped.
        middle_s, lean_s: Time of each look's middle, and how much later its east end is seen.
        stretches: Columns STRETCH_WEST and STRETCH_EAST, in turns.
        reached: Total length in turns of the stretches before each one, and lastly of all.
        period_s: Repeat period of the looks, or 0 for a window.
        out: `_PIECE` records in scaled longitude, with slopes in seconds per unit of it. Pieces
            that do not fit are counted but not written.
    """
    count, total = 0, reached[len(stretches)]
    spread, is_plain = 1 / total, len(stretches) == 1 and total == 1 and not period_s
    for look in range(len(west)):
        width = east[look] - west[look]
        if width <= SLIVER_TURNS:
            continue
        slope, west_s = 2 * lean_s[look] / width, middle_s[look] - lean_s[look]
        if period_s:
            west_s -= period_s * np.floor((middle_s[look] - abs(lean_s[look])) / period_s)
        low, high = west[look] - np.floor(west[look]), east[look] - np.floor(west[look])
        if is_plain and high <= 1:
            count = _piece(out, count, low, high, west_s - slope * low, slope)
            continue
        while high > 0:
            stretch, stop = 0, len(stretches)
            while stop - stretch > 1:
                middle = (stretch + stop) // 2
                if stretches[middle, STRETCH_WEST] <= low:
                    stretch = middle
                else:
                    stop = middle
            while stretch < len(stretches) and stretches[stretch, STRETCH_WEST] < high:
                stretch_west = stretches[stretch, STRETCH_WEST]
                origin = (reached[stretch] + (low - stretch_west)) * spread
                begin = max(origin, reached[stretch] * spread)
                end = min(reached[stretch] + (high - stretch_west), reached[stretch + 1])
                end *= spread
                rate = slope * total
                for lap in range(2 if period_s else 1):
                    time_s, from_x, to_x = west_s - lap * period_s - rate * origin, begin, end
                    if period_s:
                        from_x, to_x = part_above(from_x, to_x, time_s, rate)
                        from_x, to_x = part_above(from_x, to_x, period_s - time_s, -rate)
                    if to_x - from_x > SLIVER_TURNS:
                        count = _piece(out, count, from_x, to_x, time_s, rate)
                stretch += 1
            low, high = low - 1, high - 1
    return count


@helper
def _piece(out: Records, count: int, west: float, east: float, time_s: float, slope: float) -> int:
    """Append a piece to `out` if it fits, and return the new count either way."""
    if count < len(out):
        piece = out[count]
        piece.west, piece.east, piece.time_s, piece.slope = west, east, time_s, slope
    return count + 1


@helper
def _key(longitude: float, index: int, index_bits: int) -> int:
    """Pack a longitude in 0..1 and an index into one integer that sorts by longitude.

    The index takes the low `index_bits`. The longitude is rounded by far less than a sliver.
    """
    return int(longitude * (1 << (62 - index_bits))) << index_bits | index


@kernel
def _key_by_west(pieces: Records, index_bits: int, keys: Ints) -> None:
    """Fill `keys` with the sort key of each `_PIECE`: its west end in 0..1, then its index."""
    for index in range(len(pieces)):
        keys[index] = _key(pieces[index].west, index, index_bits)


@kernel
def _line_up(pieces: Records, keys: Ints, looks: Records, walks: Records) -> float:
    """Copy the pieces into `looks` from west to east, and return the mean looks per point.

    The same pass finds the range of the looks' times, which sets the scale of the hint table.

    Args:
        pieces: `_PIECE` records, in scaled longitude (0..1) and seconds.
        keys: On entry, the sorted keys of the pieces' west ends. On return, the unsorted keys of
            the looks' east ends, with indices into `looks`.
        looks: `_LOOK` records to fill: the sentinels `_FIRST` and `_LAST`, a look for each piece,
            and a final sentinel that never begins. Until a look begins, `since` is its west end.
        walks: One `_WALK` record, whose `first_s` and `hints_a_second` are set here.
    """
    walk = walks[0]
    bits, covered, first_s, last_s = walk.index_bits, 0.0, math.inf, -math.inf
    for index in range(len(pieces)):
        prefetch(pieces, keys[min(index + 32, len(pieces) - 1)] & (1 << bits) - 1)
        piece, look = pieces[keys[index] & (1 << bits) - 1], looks[index + _ENDS]
        look.time_s, look.slope = piece.time_s, piece.slope
        look.since, look.east = piece.west, piece.east
        keys[index] = _key(piece.east, index + _ENDS, bits)
        time_s = piece.time_s + piece.slope * piece.west
        first_s, last_s = min(first_s, time_s), max(last_s, time_s)
        covered += piece.east - piece.west
    for index, time_s in ((_FIRST, -math.inf), (_LAST, math.inf)):
        look = looks[index]
        look.time_s, look.slope, look.since, look.east = time_s, 0.0, 0.0, 1.0
        look.earlier, look.later = _FIRST, _LAST
    looks[len(pieces) + _ENDS].since = math.inf
    walk.first_s, walk.hints_a_second = first_s, covered / (last_s - first_s + 1)
    return covered


@kernel
def _walk_east(
    looks: Records, ends: Ints, hints: Ints, heap: Records, walks: Records, out: Floats
) -> int:
    """Advance the Bentley-Ottmann sweep eastwards, and return the number of waits written.

    The looks over the current longitude form a doubly linked list in order of time. Each step takes
    the westernmost event: a look begins, a look ends, or two neighbours cross. It writes the waits
    that the event ends, relinks the list, and queues the crossings of the new neighbours. A queued
    crossing is skipped if its looks are no longer neighbours. The kernel returns when `out` or
    `heap` is full or the sweep is over, and the next call resumes from there.

    Longitudes are scaled to 0..1, and times are in seconds.

    Args:
        looks: `_LOOK` records in order of their west ends, as `_line_up` leaves them.
        ends: Sorted keys of the looks' east ends.
        hints: For equal steps of time, the index of a look that was recently near that time.
        heap: `_CROSSING` records, as a binary min-heap by longitude.
        walks: One `_WALK` record, which keeps the state between calls.
        out: Rows WEST to END_LEAN, with a column for each wait.
    """
    walk = walks[0]
    begun, ended, crossings, mask = walk.begun, walk.ended, walk.crossings, 1 << walk.index_bits
    count, rule = 0, (walk.period_s, walk.min_gap_s + TIE_S, walk.sliver)
    while count + 3 <= out.shape[1] and crossings + 2 <= len(heap):
        if ended == len(ends):
            count = _close(looks, _FIRST, 1.0, rule, out, count)
            walk.is_over = True
            break
        coming, going = begun + _ENDS, ends[ended] & mask - 1
        x = min(looks[coming].since, looks[going].east)
        if crossings and heap[_HEAP_ROOT].longitude < x:
            crossing = heap[_HEAP_ROOT]
            x, earlier, later = crossing.longitude, crossing.earlier, crossing.later
            crossings = _pop(heap, crossings)
            if looks[earlier].later == later:
                before, after = looks[earlier].earlier, looks[later].later
                count = _close(looks, before, x, rule, out, count)
                count = _close(looks, earlier, x, rule, out, count)
                count = _close(looks, later, x, rule, out, count)
                crossings = _join(looks, before, later, x, heap, crossings)
                crossings = _join(looks, earlier, after, x, heap, crossings)
                looks[later].later, looks[earlier].earlier = earlier, later
        elif x < looks[going].east:
            before = _place(looks, hints, walk, coming, x)
            after = looks[before].later
            count = _close(looks, before, x, rule, out, count)
            crossings = _join(looks, before, coming, x, heap, crossings)
            crossings = _join(looks, coming, after, x, heap, crossings)
            begun += 1
        else:
            before, after = looks[going].earlier, looks[going].later
            count = _close(looks, before, x, rule, out, count)
            count = _close(looks, going, x, rule, out, count)
            crossings = _join(looks, before, after, x, heap, crossings)
            hints[_step_of(_time_s(looks[going], x), walk, hints)] = before
            looks[going].later = _GONE
            ended += 1
    walk.begun, walk.ended, walk.crossings = begun, ended, crossings
    return count


@helper
def _time_s(look: Record, x: float) -> float:
    """Return the time at which a look sees longitude x."""
    time_s: float = look.time_s + look.slope * x
    return time_s


@helper
def _step_of(time_s: float, walk: Record, hints: Ints) -> int:
    """Return the index of the entry of `hints` that covers a time."""
    return max(0, min(int((time_s - walk.first_s) * walk.hints_a_second), len(hints) - 1))


@helper
def _place(looks: Records, hints: Ints, walk: Record, new: int, x: float) -> int:
    """Return the index of the listed look after which the look `new` belongs at longitude x.

    The search follows the list from the nearest valid hint at or before the new look's time. The
    new look then becomes the hint for its time.
    """
    time_s = _time_s(looks[new], x)
    step = near = _step_of(time_s, walk, hints)
    while near >= 0 and (hints[near] == _FIRST or looks[hints[near]].later == _GONE):
        near -= 1
    before: int = hints[near] if near >= 0 else _FIRST
    hints[step] = new
    while _time_s(looks[before], x) > time_s:
        before = looks[before].earlier
    while _time_s(looks[looks[before].later], x) <= time_s:
        before = looks[before].later
    return before


@helper
def _close(
    looks: Records, index: int, x: float, rule: tuple[float, float, float], out: Floats, count: int
) -> int:
    """End the wait after a look at longitude x, open the next, and return the new count.

    Only the part of the wait that reaches the minimum gap is appended to `out`, and a sliver is not
    counted. `rule` holds the period (0 for a window) and the minimum gap in seconds, and the width
    of a sliver in scaled longitude.
    """
    period_s, least_s, sliver = rule
    floor, roof = looks[index], looks[looks[index].later]
    west, later_s = floor.since, 0.0
    floor.since = x
    if period_s and (index == _FIRST) != (floor.later == _LAST):
        # The waits after the last look and before the first are one.
        west = west if index == _FIRST else looks[_FIRST].since
        floor, roof = looks[looks[_LAST].earlier], looks[looks[_FIRST].later]
        looks[_FIRST].since, later_s = x, period_s
    end_s = roof.time_s + later_s
    west, east = part_above(west, x, end_s - floor.time_s - least_s, roof.slope - floor.slope)
    middle, half = (west + east) / 2, (east - west) / 2
    out[WEST, count], out[EAST, count] = west, east
    out[START, count], out[END, count] = _time_s(floor, middle), end_s + roof.slope * middle
    out[START_LEAN, count], out[END_LEAN, count] = floor.slope * half, roof.slope * half
    return count + (east - west > sliver)


@helper
def _join(looks: Records, earlier: int, later: int, x: float, heap: Records, size: int) -> int:
    """Link two looks as neighbours at longitude x, and return the new size of the heap.

    If they cross before either one ends, their crossing is pushed onto the heap.
    """
    floor, roof = looks[earlier], looks[later]
    floor.later, roof.earlier = later, earlier
    gap_s, rise = roof.time_s - floor.time_s, roof.slope - floor.slope
    if max(gap_s + rise * min(floor.east, roof.east), rise) >= 0:
        return size
    longitude, place = max(x, -gap_s / rise), size
    while place and heap[(place - 1) >> 1].longitude > longitude:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place].longitude, heap[place].earlier, heap[place].later = longitude, earlier, later
    return size + 1


@helper
def _pop(heap: Records, size: int) -> int:
    """Remove the westernmost crossing from the heap, and return the heap's new size."""
    size, place = size - 1, _HEAP_ROOT
    while 2 * place + 1 < size:
        child = 2 * place + 1 + (heap[2 * place + 2].longitude < heap[2 * place + 1].longitude)
        if heap[child].longitude >= heap[size].longitude:
            break
        heap[place], place = heap[child], child
    heap[place] = heap[size]
    return size
