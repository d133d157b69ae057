"""The traces that strips on eccentric orbits leave on a parallel, found by a search along it."""

import math

from isoroute.access.layouts import encode_family
from isoroute.access.parallels.scan_line import (
    ParallelCrossing,
    is_right_of_edge,
    locate_scan_point,
    solve_phase,
)
from isoroute.access.parallels.trace_slicing import LEFT, RIGHT, SlicingRule, append_sliced_trace
from isoroute.base.arrays import Floats, Ints, Records
from isoroute.base.compiled import kernel, noinline_helper
from isoroute.model import earth
from isoroute.model.reach import EdgeRule

#: Half a parallel is searched for edges in this many steps. More steps cost time, but find an edge
#: that enters and leaves within a shorter distance.
_SEARCH_STEPS = 48
#: The bisections of one such step, which locate an edge to about 0.1 m.
_BISECTIONS = 22


@kernel
def write_eccentric_slices(
    rows: Floats,
    tracks: Records,
    fleet_size: int,
    edge_rule: EdgeRule,
    strips: Floats,
    used_directions: Ints,
    latitude: float,
    slice_s: float,
    slice_rad: float,
    out: Floats,
    count: int,
) -> int:
    """Append the slices that eccentric tracks leave on one parallel, and return the new count.

    The arguments are those of `strips._write_strip_slices`. No margin applies to these tracks.
    """
    sin_latitude, cos_latitude = math.sin(latitude), math.cos(latitude)
    parallel = sin_latitude, cos_latitude, earth.compute_prime_vertical_radius_km(sin_latitude), 0.0
    for index in range(len(tracks)):
        track = tracks[index]
        if track.reach_rad < abs(latitude):
            continue
        for direction in used_directions:
            family = float(encode_family(direction, track.satellite, fleet_size))
            rule = SlicingRule(family, track.since_s, track.until_s, 1 / slice_s, 1 / slice_rad)
            for strip in range(len(strips)):
                left, right = strips[strip, LEFT], strips[strip, RIGHT]
                for revolution in range(track.revolutions):
                    first_row = track.first_row + revolution * track.rows_per_revolution
                    crossing = ParallelCrossing(
                        first_row, track.rows_per_revolution, direction, *parallel
                    )
                    count = _append_traces(rows, crossing, edge_rule, left, right, rule, out, count)
    return count


@noinline_helper
def _append_traces(
    rows: Floats,
    crossing: ParallelCrossing,
    edge_rule: EdgeRule,
    left: float,
    right: float,
    rule: SlicingRule,
    out: Floats,
    count: int,
) -> int:
    """Append the slices of half a revolution of an eccentric orbit, and return the new count.

    An edge can cross the parallel many times on such an orbit. The search therefore steps along the
    parallel in theta, and bisects each step whose ends lie on opposite sides of an edge.
    """
    step = math.pi / _SEARCH_STEPS
    phase = solve_phase(rows, crossing, -1.0, crossing.direction * math.pi)
    for piece in range(_SEARCH_STEPS):
        low, high = piece * step - math.pi / 2, (piece + 1) * step - math.pi / 2
        # Adjacent steps share their ends, so that no false hole opens between them.
        low_phase = phase
        high_phase = phase = solve_phase(rows, crossing, math.sin(high), low_phase)
        for edge, inward in ((left, 1.0), (right, -1.0)):
            inside_is_right = inward > 0
            is_low_inside = (
                is_right_of_edge(rows, crossing, edge_rule, edge, inward, math.sin(low), low_phase)
                == inside_is_right
            )
            is_high_inside = (
                is_right_of_edge(
                    rows, crossing, edge_rule, edge, inward, math.sin(high), high_phase
                )
                == inside_is_right
            )
            if not is_low_inside and not is_high_inside:
                high = low
                break
            if is_low_inside != is_high_inside:
                bracket_low, bracket_high, middle, middle_phase = low, high, low, low_phase
                for _ in range(_BISECTIONS):
                    middle = (bracket_low + bracket_high) / 2
                    sin_theta = math.sin(middle)
                    middle_phase = solve_phase(rows, crossing, sin_theta, middle_phase)
                    is_middle_inside = (
                        is_right_of_edge(
                            rows, crossing, edge_rule, edge, inward, sin_theta, middle_phase
                        )
                        == inside_is_right
                    )
                    if is_middle_inside == is_low_inside:
                        bracket_low = middle
                    else:
                        bracket_high = middle
                if is_low_inside:
                    high, high_phase = middle, middle_phase
                else:
                    low, low_phase = middle, middle_phase
        if high > low:
            low_point = locate_scan_point(rows, crossing, low, low_phase)
            high_point = locate_scan_point(rows, crossing, high, high_phase)
            count = append_sliced_trace(rows, crossing, low_point, high_point, rule, out, count)
    return count
