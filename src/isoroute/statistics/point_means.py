"""The point mean gap: the mean gap of each point, averaged along a parallel.

A wait is a gap together with the interval of longitude in which it occurs. Longitudes are fractions
of the ground's length, from 0 to 1. The number and the total length of a point's gaps change only
at the west and east edges of waits, so one eastward pass over the edges gives the average.
"""

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records, make_record_type
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import sort_pairs

#: The mean number of edges in a bucket of the bucket sort. Small buckets are quick to sort, but
#: each has an overhead.
_EDGES_PER_BUCKET = 4
#: A row with more waits than this is sampled at `SAMPLE_POINTS` points, which avoids a long sort.
_MAX_SORTED_WAITS = 30_000
#: The number of sample points, which gives an error of about 0.02%. It is prime, so that the points
#: do not alias with any pattern of ground tracks.
SAMPLE_POINTS = 65_521
#: The bits of a sort key that hold the index of an edge. Each wait has two edges.
_INDEX_BITS = (2 * _MAX_SORTED_WAITS).bit_length()
#: The integer steps into which a sort key divides the ground. They use the key's remaining bits.
_LONGITUDE_STEPS = 1 << (60 - _INDEX_BITS)
#: The change in the sums over a sample point's gaps, relative to the point to its west. `gaps` is
#: their number, and their total length is `base_s + rise_s * longitude`.
_CHANGE = make_record_type(gaps=float, base_s=float, rise_s=float)


def compute_point_means(
    starts: Ints, west: Floats, width: Floats, gap_s: Floats, min_gap_s: float
) -> tuple[Floats, Floats]:
    """Compute, for each row of waits, the fraction of ground with a gap and its point mean gap (s).

    Row k runs from `starts[k]` to `starts[k + 1]`. The ground is a circle of length 1, and a wait
    may wind round it many times.
    """
    max_edges = 2 * int((starts[1:] - starts[:-1]).max(initial=0))
    if len(starts) == 2 and max_edges > 2 * _MAX_SORTED_WAITS:
        fraction, mean_s = np.array([_sample_point_mean(west, width, gap_s, min_gap_s)]).T
        return fraction, mean_s
    bucket_ends = np.empty(max_edges // _EDGES_PER_BUCKET + 2, np.int64)
    workspace = np.empty(max_edges), np.empty(max_edges), bucket_ends
    fraction, mean_s = np.empty((2, len(starts) - 1))
    _write_point_means(starts, west, width, gap_s, min_gap_s, *workspace, fraction, mean_s)
    return fraction, mean_s


def compute_row_point_mean(west: Floats, width: Floats, gap_s: Floats) -> tuple[float, float]:
    """Compute, for one row of waits, the fraction of ground with a gap and its point mean gap (s).

    Every wait counts, however short, and must lie within the longitudes 0 to 1.
    """
    if len(west) > _MAX_SORTED_WAITS:
        return _sample_point_mean(west, width, gap_s, 0.0)
    keys, change_s = np.empty(2 * len(west), np.int64), np.empty(2 * len(west))
    keys = keys[: _write_edge_keys(west, width, gap_s, keys, change_s)]
    keys.sort()
    return _integrate_sorted_edges(keys, change_s)


def _sample_point_mean(
    west: Floats, width: Floats, gap_s: Floats, min_gap_s: float
) -> tuple[float, float]:
    """Estimate the fraction of ground with a gap, and its point mean gap, from sample points."""
    changes = allocate_changes()
    _add_changes(west, width, gap_s, min_gap_s, changes)
    return average_sample_points(changes)


@kernel
def _write_edge_keys(
    west: Floats, width: Floats, gap_s: Floats, keys: Ints, change_s: Floats
) -> int:
    """Write an integer sort key for each edge of the waits, and return the number of edges.

    Most waits begin where the previous one ends, and then one edge serves both.

    Args:
        keys: Output, with room for two per wait. From the high bits down, a key holds the edge's
            longitude, its index, and in two bits the change in the number of gaps plus 1.
        change_s: Output, by edge index: the change in the total length of the gaps at the edge.
    """
    count, previous_high, previous_gap_s = 0, -2, 0.0
    for wait in range(len(west)):
        low = int(west[wait] * _LONGITUDE_STEPS)
        high = int((west[wait] + width[wait]) * _LONGITUDE_STEPS)
        # This is 0 or 1, and is used in arithmetic to keep the loop free of branches.
        shared = int(abs(low - previous_high) <= 1)
        count -= shared
        keys[count] = (low << _INDEX_BITS | count) << 2 | 2 - shared
        keys[count + 1] = (high << _INDEX_BITS | count + 1) << 2
        change_s[count], change_s[count + 1] = gap_s[wait] - shared * previous_gap_s, -gap_s[wait]
        count, previous_high, previous_gap_s = count + 2, high, gap_s[wait]
    return count


@kernel
def _integrate_sorted_edges(keys: Ints, change_s: Floats) -> tuple[float, float]:
    """Return the fraction of ground with a gap, and its point mean gap (s), from sorted edge keys.

    The arrays come from `_write_edge_keys`. Between two edges the mean gap is constant, and is
    weighted by their distance.
    """
    previous_position = steps_with_gaps = gap_count = 0
    total_s = integral_s = 0.0
    for key in keys:
        position = key >> (_INDEX_BITS + 2)
        index = (key >> 2) & ((1 << _INDEX_BITS) - 1)
        steps = position - previous_position if gap_count > 0 else 0
        steps_with_gaps += steps
        integral_s += steps * total_s / max(gap_count, 1)
        previous_position = position
        gap_count += (key & 3) - 1
        total_s += change_s[index]
    return steps_with_gaps / _LONGITUDE_STEPS, integral_s / max(steps_with_gaps, 1)


@kernel
def average_sample_points(changes: Records) -> tuple[float, float]:
    """Return the fraction of the sample points that have a gap, and the mean of their mean gaps.

    A running sum of the `_CHANGE` records gives the count and total length of each point's gaps.
    """
    gap_count = base_s = rise_s = sum_s = 0.0
    points_with_gaps = 0
    for point in range(SAMPLE_POINTS):
        change = changes[point]
        gap_count += change.gaps
        base_s, rise_s = base_s + change.base_s, rise_s + change.rise_s
        if gap_count > 0:
            points_with_gaps += 1
            sum_s += (base_s + rise_s * (point + 0.5) * (1 / SAMPLE_POINTS)) / gap_count
    return points_with_gaps / SAMPLE_POINTS, sum_s / max(points_with_gaps, 1)


def allocate_changes() -> Records:
    """Return zeroed `_CHANGE` records: one for each sample point, and one for the east end."""
    return np.zeros(SAMPLE_POINTS + 1, _CHANGE)


@kernel
def _add_changes(
    west: Floats, width: Floats, gap_s: Floats, min_gap_s: float, changes: Records
) -> None:
    """Record in `changes` the sample points at which each wait starts and ends.

    A wait adds its gap at its west edge and removes it at its east edge. Each time that it passes
    longitude 0, it also adds the gap at the first point. Waits under `min_gap_s` are skipped.
    """
    for wait in range(len(west)):
        if gap_s[wait] >= min_gap_s:
            low, high, laps = _wrap_interval(west[wait], width[wait])
            for edge, gain in ((0.0, laps), (low, 1.0), (high, -1.0)):
                if gain:
                    change = changes[int(edge * SAMPLE_POINTS + 0.5)]
                    change.gaps += gain
                    change.base_s += gain * gap_s[wait]


@kernel
def _write_point_means(
    starts: Ints,
    west: Floats,
    width: Floats,
    gap_s: Floats,
    min_gap_s: float,
    edges: Floats,
    change_s: Floats,
    bucket_ends: Ints,
    fraction: Floats,
    mean_s: Floats,
) -> None:
    """Write each row's fraction of ground with a gap, and its exact point mean gap.

    The edges of a row's waits are bucket-sorted by longitude. An eastward pass then keeps the count
    and the total length of the gaps at the current longitude, and integrates their ratio.

    Args:
        edges: Workspace for the longitudes of the edges of the longest row.
        change_s: Workspace for the gap that each edge adds (positive) or removes (negative).
        bucket_ends: Workspace for the index at which each bucket of edges ends.
        fraction: Output, one per row.
        mean_s: Output, one per row. It is NaN for a row without gaps.
    """
    for row in range(len(fraction)):
        first, stop = starts[row], starts[row + 1]
        buckets = 2 * (stop - first) // _EDGES_PER_BUCKET + 1
        for bucket in range(buckets + 1):
            bucket_ends[bucket] = 0
        # Count the edges in each bucket, and sum the gaps at longitude 0.
        gap_count = total_s = 0.0
        for wait in range(first, stop):
            if gap_s[wait] >= min_gap_s:
                low, high, laps = _wrap_interval(west[wait], width[wait])
                gap_count, total_s = gap_count + laps, total_s + laps * gap_s[wait]
                bucket_ends[_find_bucket(low, buckets) + 1] += 1
                bucket_ends[_find_bucket(high, buckets) + 1] += 1
        for bucket in range(buckets):
            bucket_ends[bucket + 1] += bucket_ends[bucket]
        for wait in range(first, stop):
            if gap_s[wait] >= min_gap_s:
                low, high, _ = _wrap_interval(west[wait], width[wait])
                for edge, gain_s in ((low, gap_s[wait]), (high, -gap_s[wait])):
                    bucket = _find_bucket(edge, buckets)
                    edges[bucket_ends[bucket]], change_s[bucket_ends[bucket]] = edge, gain_s
                    bucket_ends[bucket] += 1

        edge_count = bucket_ends[buckets - 1]
        for bucket in range(buckets):
            bucket_start = bucket_ends[bucket - 1] if bucket else 0
            sort_pairs(edges, change_s, bucket_start, bucket_ends[bucket])
        previous_edge = length_with_gaps = integral_s = 0.0
        for index in range(edge_count + 1):
            edge = edges[index] if index < edge_count else 1.0
            if gap_count > 0:
                length_with_gaps += edge - previous_edge
                integral_s += (edge - previous_edge) * total_s / gap_count
            if index < edge_count:
                gap_count += 1.0 if change_s[index] > 0 else -1.0
                total_s += change_s[index]
            previous_edge = edge
        fraction[row], mean_s[row] = length_with_gaps, integral_s / length_with_gaps


@helper
def _wrap_interval(west: float, width: float) -> tuple[float, float, float]:
    """Return an interval's west and east ends wrapped into 0 to 1, and how often it passes 0."""
    low = west - np.floor(west)
    laps = np.floor(low + width)
    return low, low + width - laps, laps


@helper
def _find_bucket(edge: float, buckets: int) -> int:
    """Find which of some equal buckets between 0 and 1 holds the longitude of an edge."""
    return min(int(edge * buckets), buckets - 1)
