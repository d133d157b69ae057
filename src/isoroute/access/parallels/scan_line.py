"""The intersection of a scan line with a parallel of the WGS 84 ellipsoid.

A point of the parallel is identified by theta, its inertial longitude from the ascending node. The
scan line passes over it once a revolution, at a cross-track angle whose sine is linear in
sin(theta). The functions here take sin(theta) and the pass `direction` (0 for ascending).
They iterate, because the orbital plane and the height depend slightly on where the satellite is.

Throughout, `rows` is a track's table, `phase` is the argument of latitude in radians, and a
sensor's `edge` is in the unit of its `edge_rule`. `inward` is 1 for a strip's left edge, and -1 for
its right.
"""

import math
from typing import NamedTuple

from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper, noinline_helper
from isoroute.model import earth
from isoroute.model.reach import (
    EdgeRule,
    compute_limit_angle_rad,
    compute_sin_max_incidence,
    compute_strip_edge_rad,
    convert_edge_to_angle_rad,
)
from isoroute.propagation.track import (
    ROWS_PER_REVOLUTION,
    bound_rates,
    interpolate_state,
)

#: Iteration stops when the phase changes by less than this. The remaining error is at most a
#: hundredth of the last step.
_PHASE_TOLERANCE_RAD = 1e-4
#: The looser tolerance for a fixed point under a near-circular orbit, where the remaining error is
#: at most a two-thousandth of the last step.
_NEAR_CIRCULAR_PHASE_TOLERANCE_RAD = 2e-3
#: An upper bound on the derivative of psi (see `_fit_local_sphere`) by geodetic latitude.
_PSI_PER_LATITUDE = 1.01
#: A safety factor on the movement of an edge as the height changes within a margin.
_HEIGHT_SAFETY_FACTOR = 1.5
#: A cap on the iterations, which normally stop on the tolerance much sooner.
_MAX_ITERATIONS = 12

helper(compute_strip_edge_rad)
helper(convert_edge_to_angle_rad)
helper(compute_sin_max_incidence)
noinline_helper(compute_limit_angle_rad)


class ParallelCrossing(NamedTuple):
    """The ascending or descending half of one revolution of a track, with a parallel to cross."""

    first_row: int
    rows_per_revolution: int
    direction: int
    sin_latitude: float
    cos_latitude: float
    prime_vertical_km: float
    #: A point counts only if the pass also sees the ground this far north and south of it.
    margin_rad: float


class ScanPoint(NamedTuple):
    """A point of a parallel, with the time and phase at which a scan line passes over it."""

    #: The arcsine of sin(theta), in radians.
    theta: float
    #: The satellite's argument of latitude.
    phase: float
    #: The Earth-fixed longitude, not wrapped.
    turns: float
    time_s: float


@noinline_helper
def solve_edge_point(
    rows: Floats,
    crossing: ParallelCrossing,
    edge_rule: EdgeRule,
    edge: float,
    inward: float,
    phase: float,
) -> ScanPoint:
    """Return the point at which a sensor's edge meets the parallel.

    Starting from the guess `phase`, each iteration reads the track there and evaluates the edge.
    """
    sin_theta = 0.0
    for _ in range(_MAX_ITERATIONS):
        previous_phase = phase
        _, _, sin_i, cos_i, height_km = interpolate_state(
            rows, crossing.first_row, crossing.rows_per_revolution, phase
        )
        rates = (0.0, 0.0)
        if crossing.margin_rad:
            row_offset = int((phase / math.tau + 0.25) * crossing.rows_per_revolution)
            rates = bound_rates(rows, crossing.first_row + row_offset, crossing.rows_per_revolution)
        sin_theta, phase = evaluate_edge(
            crossing, edge_rule, edge, inward, sin_i, cos_i, height_km, rates
        )
        if abs(phase - previous_phase) < _PHASE_TOLERANCE_RAD:
            break
    return locate_scan_point(rows, crossing, math.asin(sin_theta), phase)


@helper
def evaluate_edge(
    crossing: ParallelCrossing,
    edge_rule: EdgeRule,
    edge: float,
    inward: float,
    sin_i: float,
    cos_i: float,
    height_km: float,
    rates: tuple[float, float],
) -> tuple[float, float]:
    """Return sin(theta) and the phase of an edge for a fixed inclination and height.

    For the edge's central angle alpha (positive to the right), sin(theta) = (sin(psi) cos(i) +
    sin(alpha)) / (cos(psi) sin(i)), clipped to -1..1. With a margin, the result is the innermost of
    the edges on the parallels at its two ends.

    Args:
        rates: For a margin, the bounds of `bound_rates` on the node's and the height's motion.
    """
    sin_psi, cos_psi, radius_km = _fit_local_sphere(crossing, height_km)
    sin_cross_track = math.sin(
        compute_strip_edge_rad(edge_rule, edge, inward, radius_km, height_km)
    )
    numerator, denominator = sin_psi * cos_i + sin_cross_track, cos_psi * sin_i
    sin_theta = _divide_and_clip(numerator, denominator)
    if crossing.margin_rad:
        # The scan line reaches the end of the margin up to `phase_delay` later. By then the Earth
        # has turned and the height has changed.
        psi_margin = _PSI_PER_LATITUDE * crossing.margin_rad
        phase_delay = psi_margin / math.sqrt(1 - sin_cross_track * sin_cross_track)
        node_change, height_change_km = rates[0] * phase_delay, rates[1] * phase_delay
        height_slack = 0.0
        # A limit can stop an edge's movement in one direction, so the other is tried too.
        for sign in range(1, -2 if edge_rule.is_limited else 0, -2):
            moved_km = height_km + sign * height_change_km
            moved = math.sin(compute_strip_edge_rad(edge_rule, edge, inward, radius_km, moved_km))
            height_slack = max(height_slack, _HEIGHT_SAFETY_FACTOR * abs(moved - sin_cross_track))
        numerator += inward * (node_change * denominator + height_slack + phase_delay * phase_delay)
        numerator_change = psi_margin * cos_psi * cos_i
        denominator_change = max(min(psi_margin * sin_psi * sin_i, denominator), -denominator)
        at_north = _divide_and_clip(numerator + numerator_change, denominator - denominator_change)
        at_south = _divide_and_clip(numerator - numerator_change, denominator + denominator_change)
        sin_theta = inward * max(inward * at_north, inward * at_south)
    return sin_theta, _compute_phase(crossing.direction, sin_theta, sin_i, cos_i, sin_psi, cos_psi)


@helper
def _divide_and_clip(numerator: float, denominator: float) -> float:
    """Divide by a non-negative denominator, and clip the quotient to -1..1."""
    if numerator >= denominator:
        return 1.0
    if numerator <= -denominator:
        return -1.0
    return numerator / denominator


@helper
def solve_phase(rows: Floats, crossing: ParallelCrossing, sin_theta: float, phase: float) -> float:
    """Return the phase at which the scan line passes over a point, iterating from a guess."""
    is_near_circular = crossing.rows_per_revolution == ROWS_PER_REVOLUTION
    tolerance_rad = _NEAR_CIRCULAR_PHASE_TOLERANCE_RAD if is_near_circular else _PHASE_TOLERANCE_RAD
    for _ in range(_MAX_ITERATIONS):
        sin_i, cos_i, sin_psi, cos_psi, _, _ = _interpolate_scan_geometry(rows, crossing, phase)
        previous_phase = phase
        phase = _compute_phase(crossing.direction, sin_theta, sin_i, cos_i, sin_psi, cos_psi)
        if abs(phase - previous_phase) < tolerance_rad:
            break
    return phase


@helper
def is_right_of_edge(
    rows: Floats,
    crossing: ParallelCrossing,
    edge_rule: EdgeRule,
    edge: float,
    inward: float,
    sin_theta: float,
    phase: float,
) -> bool:
    """Return whether a point lies right of a sensor's edge as the scan line passes over it."""
    sin_i, cos_i, sin_psi, cos_psi, radius_km, height_km = _interpolate_scan_geometry(
        rows, crossing, phase
    )
    sin_cross_track = math.sin(
        compute_strip_edge_rad(edge_rule, edge, inward, radius_km, height_km)
    )
    return cos_psi * sin_i * sin_theta - sin_psi * cos_i > sin_cross_track


@helper
def locate_scan_point(
    rows: Floats, crossing: ParallelCrossing, theta: float, phase: float
) -> ScanPoint:
    """Return the point at `theta` with its Earth-fixed longitude and time, given its phase."""
    time_s, node, _, _, _ = interpolate_state(
        rows, crossing.first_row, crossing.rows_per_revolution, phase
    )
    return ScanPoint(theta, phase, compute_longitude_turns(crossing, node, theta), time_s)


@helper
def compute_longitude_turns(crossing: ParallelCrossing, node_rad: float, theta: float) -> float:
    """Return the Earth-fixed longitude of the point at `theta`, given that of the node."""
    return (node_rad + (math.pi - theta if crossing.direction else theta)) * (1 / math.tau)


@helper
def _interpolate_scan_geometry(
    rows: Floats, crossing: ParallelCrossing, phase: float
) -> tuple[float, float, float, float, float, float]:
    """Return sin i, cos i, sin psi, cos psi, local radius (km) and height (km) at a phase."""
    _, _, sin_i, cos_i, height_km = interpolate_state(
        rows, crossing.first_row, crossing.rows_per_revolution, phase
    )
    sin_psi, cos_psi, radius_km = _fit_local_sphere(crossing, height_km)
    return sin_i, cos_i, sin_psi, cos_psi, radius_km, height_km


@helper
def _fit_local_sphere(crossing: ParallelCrossing, height_km: float) -> tuple[float, float, float]:
    """Return sin(psi), cos(psi) and the radius (km) of a sphere that replaces the ellipsoid here.

    psi is the declination of the point at the satellite's height above the parallel. The radius
    makes a kilometre along the parallel subtend the same angle on the sphere as on the ground.
    """
    normal_km = crossing.prime_vertical_km
    z_km = (normal_km * (1 - earth.ECCENTRICITY_SQUARED) + height_km) * crossing.sin_latitude
    axis_distance_km = (normal_km + height_km) * crossing.cos_latitude
    distance_km = math.sqrt(z_km * z_km + axis_distance_km * axis_distance_km)
    radius_km = normal_km * distance_km / (normal_km + height_km)
    return z_km / distance_km, axis_distance_km / distance_km, radius_km


@helper
def _compute_phase(
    direction: int, sin_theta: float, sin_i: float, cos_i: float, sin_psi: float, cos_psi: float
) -> float:
    """Return the argument of latitude at which the scan line meets a point, for a fixed plane."""
    in_plane = cos_psi * sin_theta * cos_i + sin_psi * sin_i
    towards_node = cos_psi * math.sqrt(1 - sin_theta * sin_theta)
    # The tiny term prevents division by zero where the track turns.
    phase = math.atan(in_plane / (towards_node + 1e-300))
    return math.pi - phase if direction else phase
