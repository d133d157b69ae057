"""The sweep: the gaps between any traces on a parallel, exact in longitude.

Traces are laid down in order of time over a list of stretches that remember their last look.
Whatever a trace covers up is a wait: a rectangle in longitude and time. Few stretches are alive
at once, so after sorting the work is linear in the number of traces.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints, Records, filled, ranges, record_type
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import rising_order
from isoroute.engines import SLIVER_TURNS


class Rectangles(NamedTuple):
    """Looks, or the waits between them. Longitudes are in turns; time is in any one unit."""

    west: Floats
    east: Floats
    start: Floats
    end: Floats

    def where(self, chosen: Flags | Ints) -> "Rectangles":
        return Rectangles(
            self.west[chosen], self.east[chosen], self.start[chosen], self.end[chosen]
        )


_WEST, _EAST, _START, _END = range(len(Rectangles._fields))
#: In place of a flag for each look.
_ALL = np.empty(0, np.bool_)
_LOOK = record_type(west=float, east=float, start=float, end=float, counts=bool)
#: It runs from its edge to that of the following one, and was last seen at `seen`.
_STRETCH = record_type(edge=float, seen=float, following=np.uint32)


def joined(*parts: Rectangles) -> Rectangles:
    return Rectangles(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def wrapped(looks: Rectangles) -> tuple[Rectangles, Ints, Floats]:
    """Bring looks into 0..1, cutting those that cross the end.

    Also returns the look that each piece came from, and the turns by which it moved west.
    """
    moved = np.floor(looks.west)
    source = np.concatenate([np.arange(len(moved)), (looks.east - moved > 1).nonzero()[0]])
    size, moved = len(moved), moved[source]
    moved[size:] += 1
    west, east, start, end = looks.where(source)
    return (
        Rectangles(np.maximum(west - moved, 0), np.minimum(east - moved, 1), start, end),
        source,
        moved,
    )


def within(looks: Rectangles, stretches: Floats) -> Rectangles:
    """Cut out all but some (west, east) stretches, and spread what is left over 0..1."""
    lengths = stretches[:, 1:] - stretches[:, :1]
    if lengths[0, 0] == 1:
        return looks
    reached = np.cumsum(np.hstack([np.zeros_like(lengths), lengths]))
    west, east = (
        np.interp(edge, stretches.ravel(), reached / reached[-1])
        if len(stretches) > 1
        else ((edge - stretches[0, 0]) / reached[-1]).clip(0, 1)
        for edge in (looks.west, looks.east)
    )
    spread = Rectangles(west, east, looks.start, looks.end)
    return spread if (inside := east > west).all() else spread.where(inside)


def overlaps(west: Floats, east: Floats, stretches: Floats) -> tuple[Ints, Ints]:
    """The indices of each interval and sorted (west, east) stretch that share some longitudes."""
    first = np.searchsorted(stretches[:, 1], west, "right")
    counts = np.maximum(np.searchsorted(stretches[:, 0], east) - first, 0)
    return np.arange(len(west)).repeat(counts), ranges(first, counts)


def waits(
    looks: Rectangles,
    min_gap: float,
    rank: Floats | None = None,
    counted: Flags | None = None,
    sliver: float = SLIVER_TURNS,
) -> Rectangles:
    """Every wait of at least `min_gap` in 0..1, among looks no wider than a turn.

    A wait before the first look starts at -inf, and one after the last ends at +inf. `rank`
    orders the looks in place of their starts. Waits ended by looks not `counted` are left out, and
    so are those no wider than `sliver`.
    """
    size = len(looks.west)
    order = rising_order(looks.start) if rank is None else np.argsort(rank)
    counted = _ALL if counted is None else counted
    pieces = np.empty(2 * size + 1, _LOOK)
    count, covered = _line_up(*looks, counted, order, pieces)
    # Fixed posts, about four traces apart, are the entrances to the list of stretches.
    posts = 1 << int(math.log2(1 + count / (4 * covered + 4)))
    stretches = np.empty(2 * count + posts + 1, _STRETCH)
    found = filled(
        lambda out: _lay_down(pieces[:count], min_gap, sliver, posts, stretches, out),
        guess=4 * count + 2 * posts,
        rows=len(Rectangles._fields),
    )
    return Rectangles(found[_WEST], found[_EAST], found[_START], found[_END])


def closed(open_waits: Rectangles, period: float, min_gap: float) -> Rectangles:
    """Join the waits after the last looks to those before the first, one period later."""
    first, last = np.isinf(open_waits.start), np.isinf(open_waits.end)
    west, east, start, end = open_waits.where(first ^ last)
    time = np.where(np.isinf(start), end + period, start)
    across = waits(Rectangles(west, east, time, time), min_gap, np.isinf(start).astype(float))
    whole = np.isfinite(across.start) & np.isfinite(across.end)
    return joined(open_waits.where(first == last), across.where(whole))


def union_length(west: Floats, east: Floats) -> float:
    """How much of a circle of length 1 the intervals cover."""
    if not len(west):
        return 0.0
    if np.max(east - west) >= 1:
        return 1.0
    pieces = wrapped(Rectangles(west, east, west, west))[0]
    west, east = np.sort(pieces.west), np.sort(pieces.east)
    holes = np.append(west, 1) - np.append(0, east)
    return 1 - float(np.sum(holes[holes > 10 * SLIVER_TURNS]))


@kernel
def _line_up(
    west: Floats,
    east: Floats,
    start: Floats,
    end: Floats,
    counted: Flags,
    order: Ints,
    out: Records,
) -> tuple[int, float]:
    """Write the looks in this order, brought into 0..1. Give their count and their total width.

    One more look, over everything and at the end of time, will close the last waits.
    """
    count, covered = 0, 0.0
    for look in order:
        moved = np.floor(west[look])
        covered += east[look] - west[look]
        counts = counted[look] if len(counted) else True
        for lap in range(1 + (east[look] - moved > 1)):
            piece, count = out[count], count + 1
            piece.west = max(west[look] - (moved + lap), 0.0)
            piece.east = min(east[look] - (moved + lap), 1.0)
            piece.start, piece.end, piece.counts = start[look], end[look], counts
    piece = out[count]
    piece.west, piece.east, piece.start, piece.end = 0.0, 1.0, math.inf, math.inf
    piece.counts = True
    return count + 1, covered


@kernel
def _lay_down(
    looks: Records, min_gap: float, sliver: float, posts: int, stretches: Records, out: Floats
) -> int:
    """Write the waits that fit into `out`, whose rows are those of `Rectangles`, and count all.

    The looks are in order of time, and lie within 0..1 turn. The parallel is a linked list of
    `stretches`. The first `posts` of them start at even steps and are never merged away, so a look
    enters the list near its own longitude.
    """
    for post in range(posts + 1):
        first = stretches[post]
        first.edge, first.seen, first.following = post / posts, -math.inf, post + 1
    count, unused, freed = 0, posts + 1, 0

    for index in range(len(looks)):
        look = looks[index]
        low, high, begins, ends, counts = look.west, look.east, look.start, look.end, look.counts
        if high <= low:
            continue
        stretch, previous, previous_seen = int(low * posts), 0, math.nan
        while stretches[stretches[stretch].following].edge <= low:
            stretch = stretches[stretch].following

        if stretches[stretch].edge < low:
            unused, freed = _split(stretches, stretch, low, unused, freed)
            stretch = stretches[stretch].following

        east = low
        while east < high:
            own, west = stretches[stretch], east
            east = stretches[own.following].edge
            if east > high:
                unused, freed = _split(stretches, stretch, high, unused, freed)
                east = high
            after = own.following
            if count < out.shape[1]:
                out[_WEST, count], out[_EAST, count] = west, east
                out[_START, count], out[_END, count] = own.seen, begins
            count += counts & (begins - own.seen >= min_gap) & (east - west > sliver)
            own.seen = max(own.seen, ends)
            # Neighbours last seen at the same time become one stretch.
            if own.seen == previous_seen and stretch > posts:
                stretches[previous].following, own.following, freed = after, freed, stretch
            else:
                previous, previous_seen = stretch, own.seen
            stretch = after
    return count


@helper
def _split(stretches: Records, index: int, at: float, unused: int, freed: int) -> tuple[int, int]:
    """Make two of a stretch. Gives the next `unused` one, and the first of the `freed`, or 0."""
    new = freed if freed else unused
    own, rest = stretches[index], stretches[new]
    spare = (unused, rest.following + 0) if freed else (unused + 1, 0)
    rest.edge, rest.seen, rest.following = at, own.seen, own.following
    own.following = new
    return spare
