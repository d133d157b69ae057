"""The cutting of a strip's trace on a parallel into slices, along which time is linear."""

import math
from typing import NamedTuple

from isoroute.access.layouts import EAST, FAMILY, LEAN, START, WEST, SlicingSpec
from isoroute.access.parallels.scan_line import (
    ParallelCrossing,
    ScanPoint,
    locate_scan_point,
    solve_phase,
)
from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper, noinline_helper

#: The maximum extent of a slice in theta, even if no timing accuracy is requested.
_MAX_SLICE_RAD = math.radians(20)
#: The second derivative of the argument of latitude by theta stays below about this factor times
#: the cosine of the latitude.
_CURVATURE_FACTOR = 0.7
#: The columns of an array of strips.
LEFT, RIGHT = range(2)


class SlicingRule(NamedTuple):
    """The family, operational interval and slice density with which one track's traces are cut."""

    family: float
    since_s: float
    until_s: float
    #: The minimum number of slices for each second that a trace lasts.
    slices_per_second: float
    #: The minimum number of slices for each radian of theta.
    slices_per_radian: float


def compute_max_slice_rad(slicing: SlicingSpec, period_s: float) -> float:
    """Return the largest extent in theta for which a slice's time is linear to `slicing.bend_s`."""
    # A chord across d(theta) misses a curve by its second derivative times d(theta)**2 / 8.
    curvature_s = (
        _CURVATURE_FACTOR * math.cos(math.radians(slicing.latitude_deg)) * period_s / math.tau
    )
    return min(_MAX_SLICE_RAD, math.sqrt(8 * slicing.bend_s / curvature_s))


@noinline_helper
def append_sliced_trace(
    rows: Floats,
    crossing: ParallelCrossing,
    first: ScanPoint,
    last: ScanPoint,
    rule: SlicingRule,
    out: Floats,
    count: int,
) -> int:
    """Cut the trace between two points into equal slices, append them, and return the new count."""
    span_rad = last.theta - first.theta
    slice_count, low = 1 + int(measure_in_slices(first, last, rule)), first
    for piece in range(1, slice_count):
        theta = first.theta + span_rad * piece / slice_count
        phase_guess = low.phase + (last.phase - low.phase) / (slice_count - piece + 1)
        phase = solve_phase(rows, crossing, math.sin(theta), phase_guess)
        high = locate_scan_point(rows, crossing, theta, phase)
        count = append_slice(low, high, rule, out, count)
        low = high
    return append_slice(low, last, rule, out, count)


@helper
def measure_in_slices(first: ScanPoint, last: ScanPoint, rule: SlicingRule) -> float:
    """Return the length of the trace between two points, in units of the largest allowed slice."""
    duration_s, span_rad = abs(last.time_s - first.time_s), last.theta - first.theta
    return max(duration_s * rule.slices_per_second, span_rad * rule.slices_per_radian)


@helper
def append_slice(
    low: ScanPoint, high: ScanPoint, rule: SlicingRule, out: Floats, count: int
) -> int:
    """Append the slice between two points, if within the rule's times; return the new count."""
    middle_s = (low.time_s + high.time_s) / 2
    if count < out.shape[1]:
        out[WEST, count], out[EAST, count] = min(low.turns, high.turns), max(low.turns, high.turns)
        out[START, count], out[FAMILY, count] = middle_s, rule.family
        out[LEAN, count] = (high.time_s - low.time_s) * (0.5 if high.turns > low.turns else -0.5)
    # Adding the comparison avoids a branch in the inner loop. A dropped slice is overwritten.
    return count + (rule.since_s <= middle_s < rule.until_s)
