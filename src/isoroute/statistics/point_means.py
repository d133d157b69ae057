"""Each point's own mean gap, averaged along a parallel."""

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records, record_type
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import sort_pairs

#: Edges are dealt into buckets that hold about this many, and then sorted within them.
_EDGES_IN_A_BUCKET = 4
#: A list with more waits than this is read at so many points, which errs by about 0.02%. Their
#: number is prime, so that they keep step with no pattern of tracks.
_MOST_SORTED, POINTS = 30_000, 65_521
#: For sorting, a turn has so many steps, and their number shares a word with an index.
_INDEX_BITS = (2 * _MOST_SORTED).bit_length()
_STEPS = 1 << (60 - _INDEX_BITS)
#: How the sums over a point's gaps differ from those of the point to its west. `gaps` is their
#: number, and their total length is `base_s + rise_s * longitude`.
_CHANGE = record_type(gaps=float, base_s=float, rise_s=float)


def point_means(
    starts: Ints, west: Floats, width: Floats, gap_s: Floats, min_gap_s: float
) -> tuple[Floats, Floats]:
    """For each row of waits: the share of its ground that has a gap, and the mean there.

    Row k runs from `starts[k]` to `starts[k + 1]`. The ground is a circle of length 1, round which
    a wait may wind many times.
    """
    edges = 2 * int((starts[1:] - starts[:-1]).max(initial=0))
    if len(starts) == 2 and edges > 2 * _MOST_SORTED:
        share, mean_s = np.array([_sampled_mean(west, width, gap_s, min_gap_s)]).T
        return share, mean_s
    room = np.empty(edges), np.empty(edges), np.empty(edges // _EDGES_IN_A_BUCKET + 2, np.int64)
    share, mean_s = np.empty((2, len(starts) - 1))
    _point_means(starts, west, width, gap_s, min_gap_s, *room, share, mean_s)
    return share, mean_s


def point_mean(west: Floats, width: Floats, gap_s: Floats) -> tuple[float, float]:
    """The same for one row, whose waits all count and lie within 0..1."""
    if len(west) > _MOST_SORTED:
        return _sampled_mean(west, width, gap_s, 0.0)
    keys, change_s = np.empty(2 * len(west), np.int64), np.empty(2 * len(west))
    keys = keys[: _key_edges(west, width, gap_s, keys, change_s)]
    keys.sort()
    return _mean_along(keys, change_s)


def _sampled_mean(
    west: Floats, width: Floats, gap_s: Floats, min_gap_s: float
) -> tuple[float, float]:
    changes = no_changes()
    _add_changes(west, width, gap_s, min_gap_s, changes)
    return means_at_points(changes)


@kernel
def _key_edges(west: Floats, width: Floats, gap_s: Floats, keys: Ints, change_s: Floats) -> int:
    """Write a key for each edge, with the change in the sum of the gaps there, and count them.

    A key is the edge's place, its index, and one more than the change in the number of gaps. Where
    a wait begins at the end of the last, as most do, one edge serves for both.
    """
    count, reached, last_s = 0, -2, 0.0
    for wait in range(len(west)):
        low, high = int(west[wait] * _STEPS), int((west[wait] + width[wait]) * _STEPS)
        goes_on = int(abs(low - reached) <= 1)
        count -= goes_on
        keys[count] = (low << _INDEX_BITS | count) << 2 | 2 - goes_on
        keys[count + 1] = (high << _INDEX_BITS | count + 1) << 2
        change_s[count], change_s[count + 1] = gap_s[wait] - goes_on * last_s, -gap_s[wait]
        count, reached, last_s = count + 2, high, gap_s[wait]
    return count


@kernel
def _mean_along(keys: Ints, change_s: Floats) -> tuple[float, float]:
    reached = covered = number = 0
    total_s = sum_s = 0.0
    for key in keys:
        place, index = key >> (_INDEX_BITS + 2), key >> 2 & (1 << _INDEX_BITS) - 1
        steps = place - reached if number > 0 else 0
        covered, sum_s = covered + steps, sum_s + steps * total_s / max(number, 1)
        reached, number, total_s = place, number + (key & 3) - 1, total_s + change_s[index]
    return covered / _STEPS, sum_s / max(covered, 1)


@kernel
def means_at_points(changes: Records) -> tuple[float, float]:
    """Return the share of `POINTS` points that have a gap, and the mean of their mean gaps.

    A running sum of the `_CHANGE` records gives the number and total length of each point's gaps.
    """
    number = total_s = rise_s = sum_s = 0.0
    gapped = 0
    for point in range(POINTS):
        change = changes[point]
        number += change.gaps
        total_s, rise_s = total_s + change.base_s, rise_s + change.rise_s
        if number > 0:
            gapped += 1
            sum_s += (total_s + rise_s * (point + 0.5) * (1 / POINTS)) / number
    return gapped / POINTS, sum_s / max(gapped, 1)


def no_changes() -> Records:
    """Return zeroed `_CHANGE` records: one for each point, and one for the east end of the row."""
    return np.zeros(POINTS + 1, _CHANGE)


@kernel
def _add_changes(
    west: Floats, width: Floats, gap_s: Floats, min_gap_s: float, changes: Records
) -> None:
    for wait in range(len(west)):
        if gap_s[wait] >= min_gap_s:
            low, high, laps = _on_the_circle(west[wait], width[wait])
            for edge, gain in ((0.0, laps), (low, 1.0), (high, -1.0)):
                if gain:
                    change = changes[int(edge * POINTS + 0.5)]
                    change.gaps += gain
                    change.base_s += gain * gap_s[wait]


@kernel
def _point_means(
    starts: Ints,
    west: Floats,
    width: Floats,
    gap_s: Floats,
    min_gap_s: float,
    place: Floats,
    change_s: Floats,
    ends: Ints,
    share: Floats,
    mean_s: Floats,
) -> None:
    """Walk along the edges of the waits, keeping the number and the sum of the gaps overhead.

    `place`, `change_s` and `ends` are working room: the edges, with the gap that each adds or
    takes away, and where each bucket of them ends.
    """
    for row in range(len(share)):
        first, stop = starts[row], starts[row + 1]
        buckets = 2 * (stop - first) // _EDGES_IN_A_BUCKET + 1
        for bucket in range(buckets + 1):
            ends[bucket] = 0
        number = total_s = 0.0
        for wait in range(first, stop):
            if gap_s[wait] >= min_gap_s:
                low, high, laps = _on_the_circle(west[wait], width[wait])
                number, total_s = number + laps, total_s + laps * gap_s[wait]
                ends[_bucket(low, buckets) + 1] += 1
                ends[_bucket(high, buckets) + 1] += 1
        for bucket in range(buckets):
            ends[bucket + 1] += ends[bucket]
        for wait in range(first, stop):
            if gap_s[wait] >= min_gap_s:
                low, high, _ = _on_the_circle(west[wait], width[wait])
                for edge, gain_s in ((low, gap_s[wait]), (high, -gap_s[wait])):
                    bucket = _bucket(edge, buckets)
                    place[ends[bucket]], change_s[ends[bucket]] = edge, gain_s
                    ends[bucket] += 1

        edges = ends[buckets - 1]
        for bucket in range(buckets):
            sort_pairs(place, change_s, ends[bucket - 1] if bucket else 0, ends[bucket])
        reached = covered = sum_s = 0.0
        for index in range(edges + 1):
            edge = place[index] if index < edges else 1.0
            if number > 0:
                covered += edge - reached
                sum_s += (edge - reached) * total_s / number
            if index < edges:
                number += 1.0 if change_s[index] > 0 else -1.0
                total_s += change_s[index]
            reached = edge
        share[row], mean_s[row] = covered, sum_s / covered


@helper
def _on_the_circle(west: float, width: float) -> tuple[float, float, float]:
    """Where a wait begins and ends within 0..1, and how often it passes 0."""
    low = west - np.floor(west)
    laps = np.floor(low + width)
    return low, low + width - laps, laps


@helper
def _bucket(edge: float, buckets: int) -> int:
    return min(int(edge * buckets), buckets - 1)
