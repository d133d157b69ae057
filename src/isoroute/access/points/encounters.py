"""The time at which a satellite sees one site, within one step along its track.

A step runs between two arguments of latitude, `start_phase` and `end_phase` (rad), at which the
satellite has the frames `start_frame` and `end_frame`. `rows` is the table of its track.
"""

import math
from typing import NamedTuple

from isoroute.access.points.frames import (
    SatelliteFrame,
    TrackRevolution,
    compute_frame,
    compute_line_of_sight_km,
    compute_sin_elevation,
    dot,
    measure_limit_clearance,
    measure_nadir_offset,
)
from isoroute.base.arrays import Floats, Record, Records
from isoroute.base.compiled import helper, noinline_helper
from isoroute.model.reach import INCIDENCE_DEG, OFF_NADIR_DEG, EdgeRule
from isoroute.model.sensor import STEERINGS

#: The result for a step without a look. Its end precedes its start.
_NO_LOOK = (1.0, 0.0, 0.0, 0.0)
#: A site counts as on the scan line within this distance, which a low satellite covers in 13 µs.
_SCAN_TOLERANCE_KM = 1e-4
#: The start and end of an access are solved to this precision. Overpasses are reported to 1 s.
_RIM_TOLERANCE_S = 0.01
#: A brief access is looked for if the site is abeam within this fraction of a step beyond its ends.
#: The allowance covers the Earth's rotation, which shifts the point of highest elevation.
_ABEAM_ALLOWANCE = 0.2
#: A cap on the searches for the scan line and the peak, which normally converge much sooner.
_MAX_ITERATIONS = 20
#: The corresponding cap on the search for a footprint's rim.
_MAX_RIM_ITERATIONS = 40
#: The step in phase from which the Earth-fixed velocity is found, about a second in low orbit.
_VELOCITY_STEP_RAD = 1e-3
_UNSTEERED, _YAW_STEERED = STEERINGS.index("none"), STEERINGS.index("yaw")


class SensorGeometry(NamedTuple):
    """The parameters of a sensor that the point kernels need."""

    edge_rule: EdgeRule
    #: The maximum Earth central angle between the ground track and a visible point.
    reach_rad: float
    #: The cosine of a footprint's limiting off-nadir or incidence angle.
    cos_rim: float
    #: The index of the instrument's steering in `STEERINGS`.
    steering: int


@helper
def find_strip_look(
    rows: Floats,
    revolution: TrackRevolution,
    start_phase: float,
    end_phase: float,
    start_frame: SatelliteFrame,
    end_frame: SatelliteFrame,
    site: Record,
    sensor: SensorGeometry,
    strips: Records,
) -> tuple[float, float, float, float]:
    """Return a strip's look at a site in one step: start, end and peak times, and sin(elevation).

    False position finds the instant at which the site crosses the scan plane, and all three times
    (s) equal it. The look counts if the site then lies in one of the `strips`, whose edges are in
    the sensor's unit, and if its view meets the sensor's limits. Without a look, the end precedes
    the start.
    """
    start_ahead_km = dot(compute_line_of_sight_km(start_frame, site), start_frame.forward)
    end_ahead_km = dot(compute_line_of_sight_km(end_frame, site), end_frame.forward)
    if (start_ahead_km > 0) == (end_ahead_km > 0):
        return _NO_LOOK
    frame, phase, step_rad = start_frame, start_phase, end_phase - start_phase
    for _ in range(_MAX_ITERATIONS):
        bracket_rad = end_phase - start_phase
        phase = start_phase + bracket_rad * start_ahead_km / (start_ahead_km - end_ahead_km)
        frame = compute_frame(rows, revolution, phase)
        ahead_km = dot(compute_line_of_sight_km(frame, site), frame.forward)
        if abs(ahead_km) < _SCAN_TOLERANCE_KM:
            break
        if (ahead_km > 0) == (start_ahead_km > 0):
            start_phase, start_ahead_km = phase, ahead_km
        else:
            end_phase, end_ahead_km = phase, ahead_km
    right_km = dot(compute_line_of_sight_km(frame, site), frame.right)
    offset = math.copysign(measure_nadir_offset(frame, site, sensor.edge_rule.unit), right_km)
    for strip in range(len(strips)):
        if strips[strip].left <= offset <= strips[strip].right:
            time_s = frame.time_s
            if sensor.steering != _UNSTEERED:
                time_s += _find_steering_delay_s(rows, revolution, phase, frame, site, sensor)
            if sensor.edge_rule.is_limited:
                phase_per_s = step_rad / (end_frame.time_s - start_frame.time_s)
                look_phase = phase + phase_per_s * (time_s - frame.time_s)
                if not _meets_limits(rows, revolution, look_phase, site, sensor):
                    return _NO_LOOK
            return time_s, time_s, time_s, compute_sin_elevation(frame, site)
    return _NO_LOOK


@noinline_helper
def _meets_limits(
    rows: Floats, revolution: TrackRevolution, phase: float, site: Record, sensor: SensorGeometry
) -> bool:
    """Return whether the view of a site meets a sensor's limits, at the phase of the look.

    That is the steered instant, so the limits hold exactly for the angles that are reported.
    """
    frame, limits = compute_frame(rows, revolution, phase), sensor.edge_rule.limits
    is_in_hole = 1 - compute_sin_elevation(frame, site) ** 2 < limits.sin_min_incidence**2
    if limits.sin_min_incidence > 0 and is_in_hole:
        return False
    return measure_limit_clearance(frame, site, limits) >= 0


@noinline_helper
def _find_steering_delay_s(
    rows: Floats,
    revolution: TrackRevolution,
    phase: float,
    frame: SatelliteFrame,
    site: Record,
    sensor: SensorGeometry,
) -> float:
    """Return how much later than `frame` a steered scan line reaches a site.

    The site's distance ahead of that line falls almost linearly, so one secant step finds the time
    to a few milliseconds. Steering changes only the time. It would also widen a swath by up to
    0.25%, which is ignored so that points and parallels agree on what is seen.
    """
    after = compute_frame(rows, revolution, phase + _VELOCITY_STEP_RAD)
    last = compute_frame(rows, revolution, phase + 2 * _VELOCITY_STEP_RAD)
    before = compute_frame(rows, revolution, phase - _VELOCITY_STEP_RAD)
    is_level = sensor.steering == _YAW_STEERED
    ahead_km2 = _measure_ahead_km2(before, frame, after, site, is_level)
    closing_km2 = ahead_km2 - _measure_ahead_km2(frame, after, last, site, is_level)
    return (after.time_s - frame.time_s) * ahead_km2 / closing_km2


@helper
def _measure_ahead_km2(
    before: SatelliteFrame,
    frame: SatelliteFrame,
    after: SatelliteFrame,
    site: Record,
    is_level: bool,
) -> float:
    """Return the line of sight times the Earth-fixed motion around a frame, or its level part."""
    start_km, end_km = before.position_km, after.position_km
    motion_km = (end_km[0] - start_km[0], end_km[1] - start_km[1], end_km[2] - start_km[2])
    sight_km = compute_line_of_sight_km(frame, site)
    vertical_km2 = dot(sight_km, frame.up) * dot(motion_km, frame.up) if is_level else 0.0
    return dot(sight_km, motion_km) - vertical_km2


@noinline_helper
def find_ring_hole(
    rows: Floats,
    revolution: TrackRevolution,
    start_phase: float,
    end_phase: float,
    start_frame: SatelliteFrame,
    end_frame: SatelliteFrame,
    site: Record,
    sensor: SensorGeometry,
) -> tuple[float, float, float]:
    """Return when a site enters and leaves a ring's hole in one step, and sin(elevation) then.

    The hole is itself a footprint. If the site misses it, the second time precedes the first.
    """
    limits = sensor.edge_rule.limits
    cos_rim = math.sqrt(1 - limits.sin_min_incidence**2)
    rule = EdgeRule(INCIDENCE_DEG, False, limits)
    hole = SensorGeometry(rule, sensor.reach_rad, cos_rim, sensor.steering)
    start_s, end_s, _, _ = find_footprint_look(
        rows, revolution, start_phase, end_phase, start_frame, end_frame, site, hole
    )
    return start_s, end_s, cos_rim


@helper
def find_footprint_look(
    rows: Floats,
    revolution: TrackRevolution,
    start_phase: float,
    end_phase: float,
    start_frame: SatelliteFrame,
    end_frame: SatelliteFrame,
    site: Record,
    sensor: SensorGeometry,
) -> tuple[float, float, float, float]:
    """Return a footprint's access in one step: start, end and peak times, and peak sin(elevation).

    The point of highest elevation is found first. If the site is inside the footprint there or at
    an end of the step, the crossings of the rim are solved on either side. Times are in seconds.
    Without an access, the end precedes the start.
    """
    start_depth = _measure_footprint_depth(start_frame, site, sensor)
    end_depth = _measure_footprint_depth(end_frame, site, sensor)
    start_ahead_km = dot(compute_line_of_sight_km(start_frame, site), start_frame.forward)
    end_ahead_km = dot(compute_line_of_sight_km(end_frame, site), end_frame.forward)
    # A brief access lies near the point at which the site is abeam.
    abeam_fraction = start_ahead_km / (start_ahead_km - end_ahead_km)
    is_near_abeam = -_ABEAM_ALLOWANCE < abeam_fraction < 1 + _ABEAM_ALLOWANCE
    if max(start_depth, end_depth) < 0 and not is_near_abeam:
        return _NO_LOOK
    guess = min(abeam_fraction, 1.0) if abeam_fraction > 0 else 0.0
    peak_phase = _find_peak_phase(rows, revolution, start_phase, end_phase, guess, site)
    peak_frame = compute_frame(rows, revolution, peak_phase)
    peak_depth = _measure_footprint_depth(peak_frame, site, sensor)
    if max(peak_depth, start_depth, end_depth) < 0:
        return _NO_LOOK
    if peak_depth < 0:
        if start_depth >= 0:
            peak_phase, peak_frame, peak_depth = start_phase, start_frame, start_depth
        else:
            peak_phase, peak_frame, peak_depth = end_phase, end_frame, end_depth
    start_s, end_s = start_frame.time_s, end_frame.time_s
    if start_depth < 0:
        start_s = _solve_rim_crossing_s(
            rows, revolution, peak_phase, start_phase, peak_depth, start_depth, site, sensor
        )
    if end_depth < 0:
        end_s = _solve_rim_crossing_s(
            rows, revolution, peak_phase, end_phase, peak_depth, end_depth, site, sensor
        )
    return start_s, max(start_s, end_s), peak_frame.time_s, compute_sin_elevation(peak_frame, site)


@helper
def _measure_footprint_depth(frame: SatelliteFrame, site: Record, sensor: SensorGeometry) -> float:
    """Return the cosine of a site's viewing angle minus the rim's: positive inside a footprint."""
    sin_elevation = compute_sin_elevation(frame, site)
    depth = sin_elevation - sensor.cos_rim
    if sensor.edge_rule.unit == OFF_NADIR_DEG:
        sight_km = compute_line_of_sight_km(frame, site)
        cos_off_nadir = -dot(sight_km, frame.up) / math.sqrt(dot(sight_km, sight_km))
        depth = min(sin_elevation, cos_off_nadir - sensor.cos_rim)
    if sensor.edge_rule.is_limited:
        depth = min(depth, measure_limit_clearance(frame, site, sensor.edge_rule.limits))
    return depth


@helper
def _find_peak_phase(
    rows: Floats,
    revolution: TrackRevolution,
    start_phase: float,
    end_phase: float,
    guess_fraction: float,
    site: Record,
) -> float:
    """Return the phase in a step at which the satellite's elevation from a site is highest.

    Each iteration fits a parabola through three nearby samples. It moves to the vertex if that lies
    in the remaining bracket, and otherwise bisects. The first guess is a fraction of the step.
    """
    phase = start_phase + guess_fraction * (end_phase - start_phase)
    spacing = (end_phase - start_phase) / 100
    for _ in range(_MAX_ITERATIONS):
        slope = curvature = 0.0
        for offset in range(-1, 2):
            frame = compute_frame(rows, revolution, phase + offset * spacing)
            sin_elevation = compute_sin_elevation(frame, site)
            slope += offset * sin_elevation / 2
            curvature += sin_elevation if offset else -2 * sin_elevation
        start_phase, end_phase = (phase, end_phase) if slope > 0 else (start_phase, phase)
        vertex = phase - spacing * slope / curvature
        is_inside = curvature < 0 and start_phase <= vertex <= end_phase
        previous_phase = phase
        phase = vertex if is_inside else (start_phase + end_phase) / 2
        if abs(phase - previous_phase) <= (2 * spacing if is_inside else spacing / 20):
            break
    return phase


@helper
def _solve_rim_crossing_s(
    rows: Floats,
    revolution: TrackRevolution,
    peak_phase: float,
    outside_phase: float,
    inner_depth: float,
    outer_depth: float,
    site: Record,
    sensor: SensorGeometry,
) -> float:
    """Return the time at which a site crosses a footprint's rim, between the peak and outside.

    This is the Illinois variant of false position. Its variable is the squared fraction of the way
    from the peak, in which the depth is nearly linear.
    """
    inner, outer, time_s, last_moved_end = 0.0, 1.0, math.inf, 0
    for _ in range(_MAX_RIM_ITERATIONS):
        squared_fraction = inner + (outer - inner) * inner_depth / (inner_depth - outer_depth)
        phase = peak_phase + math.sqrt(squared_fraction) * (outside_phase - peak_phase)
        frame = compute_frame(rows, revolution, phase)
        previous_s, time_s = time_s, frame.time_s
        depth = _measure_footprint_depth(frame, site, sensor)
        if abs(time_s - previous_s) < _RIM_TOLERANCE_S:
            break
        if depth >= 0:
            if last_moved_end > 0:
                outer_depth /= 2
            inner, inner_depth, last_moved_end = squared_fraction, depth, 1
        else:
            if last_moved_end < 0:
                inner_depth /= 2
            outer, outer_depth, last_moved_end = squared_fraction, depth, -1
    return time_s
